"""Several outputs of one unit as `y`: they become one variable, along a dimension of their own."""

from dataclasses import dataclass, replace

import numpy as np
import xarray as xr

from .._display import Shown
from .._errors import InputError, listed, unknown
from .options import Options

OUTPUT = "output"


@dataclass(frozen=True)
class Several:
    names: list[str]

    @classmethod
    def asked_for(cls, dataset: xr.Dataset, options: Options) -> "Several | None":
        """A list, or names with commas as on the command line."""
        y = options.y
        if y is None or (isinstance(y, str) and (y in dataset.variables or "," not in y)):
            return None
        names = [name.strip() for name in y.split(",")] if isinstance(y, str) else list(map(str, y))
        several = cls(list(dict.fromkeys(names)))
        several._check(dataset, options)
        return several

    def _check(self, dataset: xr.Dataset, options: Options) -> None:
        outputs = [name for name, array in dataset.data_vars.items() if array.dtype.kind == "f"]
        for name in self.names:
            if name not in outputs:
                raise unknown("output for y:", name, outputs)
        if len(self.names) < 2 or options.z is not None:
            raise InputError("a list for y takes two outputs or more, and makes curves or a ranking.")
        if OUTPUT in dataset.variables:
            raise InputError(f"y takes one name here, since the result has an {OUTPUT} of its own.")
        units = [dataset[name].attrs.get("units", "1") for name in self.names]
        if len(set(units)) > 1:
            raise InputError(f"{listed(self.names)} cannot share an axis: their units are {listed(units)}.")

    @property
    def name(self) -> str:
        return f"({', '.join(self.names)})"

    def with_blank(self, dataset: xr.Dataset) -> xr.Dataset:
        """A stand-in that has the joint variable's dimensions, and takes no memory."""
        sizes = {OUTPUT: len(self.names)}
        sizes |= {str(dim): size for name in self.names for dim, size in dataset[name].sizes.items()}
        blank = xr.Variable(list(sizes), np.broadcast_to(np.nan, list(sizes.values())))
        return dataset.assign({self.name: blank}).assign_coords({OUTPUT: self.names})

    def joined(self, loaded: xr.Dataset) -> xr.Dataset:
        arrays = xr.broadcast(*(loaded[name] for name in self.names))
        return loaded.assign({self.name: xr.Variable.concat([array.variable for array in arrays], OUTPUT)})

    def shown(self, each: list[Shown]) -> Shown:
        """In the first one's unit, and named by their symbols if all have one."""
        names = ", ".join(one.caption for one in each)
        symbol = r",\ ".join(one.symbol for one in each) if all(one.symbol for one in each) else ""
        return replace(each[0], name=names, caption=names, description="" if symbol else names, symbol=symbol)
