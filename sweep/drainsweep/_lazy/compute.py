"""`drainsweep.compute`."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import xarray as xr

from .._errors import InputError
from .._memory import check_memory
from .._typing import Variable
from .fill import fill
from .scheduler import local_threads
from .select import Data, narrowed, variables_of
from .trace import is_lazy, output_of
from .view import Output, View, same_picks


def compute(result: Data, *, scheduler: object = None, num_workers: int | None = None) -> Data:
    """What `result.compute()` gives, sooner and in half the memory.

    A sweep's outputs, whole or cut by `isel` and `sel`, are written straight into their arrays, and
    only the selected points are computed. Anything else, and all work on a cluster, is left to dask.
    `scheduler` and `num_workers` are dask's. Raises `MemoryError` for a result larger than the memory.

    >>> import drainsweep
    >>> lazy = drainsweep.sweep("transit_limit", zeta=[5, 100], A=2)
    >>> compute(lazy).V_tr_max.values.round(4)
    array([0.1787, 0.118 ])
    """
    if not isinstance(result, xr.Dataset | xr.DataArray):
        raise InputError(f"compute takes a Dataset or a DataArray, not a {type(result).__name__}.")
    if num_workers is not None and (not hasattr(num_workers, "__index__") or num_workers < 1):
        raise InputError(f"num_workers takes a whole number of 1 or more, not {num_workers!r}.")
    computed = result.copy(deep=False)
    lazy = [variable for variable in variables_of(computed) if is_lazy(variable)]
    check_memory(sum(variable.nbytes for variable in lazy))
    threads = local_threads(scheduler, num_workers)
    if threads and (groups := _grouped(lazy)) is not None:
        for group in groups:
            group.fill(threads)
        return computed.load()
    options = {"num_workers": num_workers} if num_workers else {}
    return narrowed(computed).load(scheduler=scheduler, **options)


@dataclass
class _Group:
    """Different outputs of one sweep that agree on their points, and so share their kernels' work."""

    view: View
    variables: dict[str, Variable] = field(default_factory=dict)

    def accepts(self, output: Output) -> bool:
        mine, theirs = self.view.picks, output.view.picks
        return (
            output.view.token == self.view.token
            and output.name not in self.variables
            and all(same_picks(mine[dim], theirs[dim]) for dim in output.node.dims if dim in mine)
        )

    def add(self, output: Output, variable: Variable) -> None:
        own = {dim: output.view.picks[dim] for dim in output.node.dims}
        self.view = replace(self.view, picks={**self.view.picks, **own})
        self.variables[output.name] = variable

    def fill(self, threads: int) -> None:
        for name, array in fill(self.view, self.variables, threads).items():
            self.variables[name].data = array.reshape(self.variables[name].shape)


def _grouped(variables: Sequence[Variable]) -> list[_Group] | None:
    """None unless all are outputs: dask would run the kernels a second time for the others."""
    groups: list[_Group] = []
    for variable in variables:
        output = output_of(variable)
        if output is None:
            return None
        group = next((group for group in groups if group.accepts(output)), None)
        if group is None:
            group = _Group(replace(output.view, picks={}))
            groups.append(group)
        group.add(output, variable)
    return groups
