"""Lazy results are ordinary dask arrays, and the quick ways to compute them change no value."""

import copy
import doctest
import pickle
import sys
import tracemalloc
from types import SimpleNamespace

import dask
import dask.array as da
import numpy as np
import psutil
import pytest
import xarray as xr
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

import drainsweep as dsw
from drainsweep import compute
from drainsweep._lazy.fill import _shrinking_blocks
from drainsweep._lazy.select import narrowed, select
from helpers import five_axes, solved

ZETA, A = np.geomspace(1, 300, 10**5), np.geomspace(0.05, 10, 10**5)


def small(chunks=40, **more):
    """Four nodes, two methods, and one row of failed points."""
    return dsw.sweep(
        "drain",
        ["paper", "friction"],
        zeta=np.geomspace(1, 300, 11),
        A=xr.DataArray([0.2, 0.5, -1, 2], {"pipe": list("abcd")}, "pipe"),
        E=[8, 12, 20],
        q_m="5 l/s/ha",
        resistance="0.5 day/m",
        head_end=1.1,
        chunks=chunks,
        **more,
    )


def indexers(size):
    whole = st.integers(-size, size - 1)
    filled = st.slices(size).filter(lambda part: len(range(size)[part]))
    return whole | filled | st.lists(whole, min_size=1, max_size=5)


def selections(sizes):
    return st.fixed_dictionaries({}, optional={dim: indexers(size) for dim, size in sizes.items()})


def overwritten(result, dim):
    result = result.copy(deep=True)
    result["margin"][{dim: 0}] = -1.0
    return result


# Each takes a result and one of the dimensions of its margin.
OPERATIONS = {
    "deep copy": lambda ds, dim: copy.deepcopy(ds),
    "pickle": lambda ds, dim: pickle.loads(pickle.dumps(ds)),
    "scale two": lambda ds, dim: ds.assign(V_end=ds.V_end * 100, margin=ds.margin * 100),
    "alias": lambda ds, dim: ds.assign(other=ds.margin.copy()),
    "swap names": lambda ds, dim: ds.rename(V_end="margin", margin="V_end"),
    "transpose": lambda ds, dim: ds.transpose(..., dim),
    "where": lambda ds, dim: ds.assign(margin=ds.margin.where(ds.margin > 1)),
    "greatest": lambda ds, dim: ds.assign(greatest=ds.margin.fillna(0).max(dim)),
    "roll": lambda ds, dim: ds.roll({dim: 1}),
    "reverse one": lambda ds, dim: ds.assign(margin=ds.margin.variable.isel({dim: slice(None, None, -1)})),
    "sort": lambda ds, dim: ds.sortby(dim, ascending=False),
    "concat": lambda ds, dim: xr.concat([ds, ds.isel({dim: [0]})], dim, data_vars="minimal"),
    "rechunk": lambda ds, dim: ds.chunk({dim: 3}) if ds.margin.chunks else ds,
    "persist": lambda ds, dim: ds.persist(),
    "load one": lambda ds, dim: ds.assign(V_end=ds.V_end.compute()),
    "overwrite": overwritten,
}


def test_the_docstring_examples():
    for function in (dsw.compute, dsw.best):
        assert doctest.testmod(sys.modules[function.__module__]) == (0, 3)


def test_results_are_plain_dask_arrays():
    assert {type(array.data) for array in five_axes().values()} == {da.Array}


@pytest.mark.slow
@settings(max_examples=40, phases=[Phase.generate])
@given(st.data())
def test_chains_of_operations_agree_on_lazy_and_computed_results(data):
    lazy, expected = small(), small().compute()
    for name in data.draw(st.lists(st.sampled_from([*OPERATIONS, *["isel"] * 6]), min_size=1, max_size=4)):
        if name == "isel":
            selection = data.draw(selections(expected.sizes))
            lazy, expected = lazy.isel(selection), expected.isel(selection)
        elif expected.margin.dims:
            dim = data.draw(st.sampled_from(expected.margin.dims))
            lazy, expected = OPERATIONS[name](lazy, dim), OPERATIONS[name](expected, dim)
    xr.testing.assert_identical(lazy.compute(), expected)
    xr.testing.assert_identical(compute(lazy), expected)


@given(st.data())
@settings(max_examples=15, phases=[Phase.generate])
def test_every_way_to_select_gives_the_same_points(data):
    lazy, expected = small(), small().compute()
    passed_down = lazy
    for _ in range(2):
        selection = data.draw(selections(expected.sizes))
        lazy, expected = lazy.isel(selection), expected.isel(selection)
        passed_down = select(passed_down, selection)
    assert list(passed_down) == list(expected)
    for found in (compute(lazy), narrowed(lazy).compute(), passed_down.compute(), compute(passed_down)):
        xr.testing.assert_identical(found, expected)


@pytest.mark.parametrize(
    "selection", [{"zeta": slice(0)}, {"E": [True, False, True]}, {"E": xr.DataArray([2, 0], dims="row")}]
)
def test_select_takes_all_that_isel_takes(selection):
    xr.testing.assert_identical(compute(select(small(), selection)), small().compute().isel(selection))


def test_sweeps_mix_with_one_another():
    def mixed(first, second):
        return [
            first.assign(other=second.V_tr_max.copy()),
            second.reindex_like(first.isel(zeta=[2, 0])),
            xr.merge([first.V_end, pickle.loads(pickle.dumps(second)).V_tr_max], compat="equals"),
        ]

    lazy = [dsw.sweep(model, zeta=[1, 5, 9], A=2, chunks=2) for model in ("drain", "transit_limit")]
    for found, expected in zip(mixed(*lazy), mixed(*dask.compute(*lazy)), strict=True):
        xr.testing.assert_identical(found.compute(), expected)
        xr.testing.assert_identical(compute(found), expected)


def test_scaled_variables_keep_their_places():
    def scaled(result):
        return result.assign(V_inf=result.V_inf * 100, z_start=result.z_start * 100)

    lazy = dsw.sweep("drain", zeta=[1, 5, 9], A=[1, 2])
    xr.testing.assert_identical(scaled(lazy).compute(), scaled(lazy.compute()))


def test_results_share_no_memory():
    lazy = small(chunks=None)
    twice = compute(lazy.assign(again=lazy.margin))
    together = dask.compute(lazy, lazy.margin)
    arrays = [twice.margin, twice.again, compute(lazy).margin, together[0].margin, together[1]]
    for number, array in enumerate(arrays):
        assert not any(np.shares_memory(array.values, other.values) for other in arrays[:number])
    assert lazy.margin.chunks


@pytest.mark.parametrize("options", [{"num_workers": 1}, {"num_workers": 3}, {"scheduler": "synchronous"}])
def test_compute_fills_in_place_with_the_same_bits(options):
    lazy = dsw.sweep("drain", zeta=ZETA[::100], A=A[::100], V_tr=[0, 0.01])
    expected = lazy.compute()
    tracemalloc.start()
    found = compute(lazy, **options)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    xr.testing.assert_identical(found, expected)
    assert peak < 1.5 * expected.nbytes


def test_compute_solves_each_node_once(computed_points):
    five_axes().compute()
    by_dask = sum(computed_points)
    compute(five_axes())
    assert sum(computed_points) == 2 * by_dask


def test_compute_takes_data_arrays_and_computed_results():
    expected = small().compute()
    xr.testing.assert_identical(compute(small().margin.sel(E=12)), expected.margin.sel(E=12))
    xr.testing.assert_identical(compute(expected), expected)


def test_compute_takes_a_single_point():
    lazy = dsw.sweep("drain", zeta=5, A=2)
    xr.testing.assert_identical(compute(lazy), lazy.compute())


def test_compute_uses_the_chosen_scheduler():
    calls = []

    def scheduler(graph, keys, **_options):
        calls.append(keys)
        return dask.get(graph, keys)

    with dask.config.set(scheduler=scheduler):
        found = compute(small())
    assert len(calls) == 1
    xr.testing.assert_identical(found, small().compute())


def test_compute_names_bad_arguments():
    with pytest.raises(dsw.InputError, match="not a list"):
        compute([small()])
    with pytest.raises(dsw.InputError, match="num_workers"):
        compute(small(), num_workers="2")


def test_a_function_of_the_user_sees_only_real_blocks():
    seen, lazy = set(), small().V_end

    def watch(block):
        seen.add(type(block))
        return block

    compute(lazy.copy(data=lazy.data.map_blocks(watch, meta=np.empty(0))))
    assert seen == {np.ndarray}


def test_one_point_of_ten_billion_costs_one_block(computed_points):
    huge = dsw.sweep("transit_limit", zeta=ZETA, A=A)
    point = huge.isel(zeta=500, A=7).compute()
    assert len(computed_points) == 1
    assert point.V_tr_max == solved("transit_limit", zeta=ZETA[500], A=A[7]).V_tr_max


def test_compute_finds_the_selected_points_of_ten_billion(computed_points):
    huge = dsw.sweep("transit_limit", zeta=ZETA, A=A)
    part = compute(huge.isel(zeta=slice(500, 900, 20)).sel(A=A[[70_000, 7, 9]]))
    thinned = compute(select(huge, {"zeta": slice(None, None, 1000), "A": 7}))
    assert sum(computed_points) == 20 * 3 + 100
    expected = solved("transit_limit", zeta=ZETA[500:900:20], A=A[[70_000, 7, 9]])
    xr.testing.assert_equal(part, expected)
    xr.testing.assert_equal(thinned, solved("transit_limit", zeta=ZETA[::1000], A=A[7]))


@pytest.mark.parametrize("gather", [compute, xr.Dataset.compute, lambda result: result.V_tr_max.values])
def test_a_result_larger_than_memory_is_refused(gather, computed_points):
    axis = np.geomspace(1, 300, 10**6)
    with pytest.raises(MemoryError, match=r"TB, more than the machine's memory.*drainsweep\.save"):
        gather(dsw.sweep("transit_limit", zeta=axis, A=axis))
    assert not computed_points


def test_a_derived_result_stops_when_the_memory_is_full(monkeypatch):
    monkeypatch.setattr(psutil, "virtual_memory", lambda: SimpleNamespace(total=2**30, available=2**20))
    monkeypatch.setattr(psutil, "swap_memory", lambda: SimpleNamespace(free=0))
    with pytest.raises(MemoryError, match="has filled the machine's memory"):
        (dsw.sweep("transit_limit", zeta=ZETA, A=A[:2000]).V_tr_max * 2).compute()


@pytest.mark.parametrize("threads", [1, 2, 7])
@pytest.mark.parametrize(
    "sizes", [{}, {"a": 1000}, {"method": 2, "a": 3, "b": 700}, {"a": 1, "b": 90, "c": 11}]
)
def test_shrinking_blocks_cover_each_point_once_and_hold_one_method(sizes, threads):
    visits = np.zeros(tuple(sizes.values()), int)
    for block in _shrinking_blocks(sizes, 20, 500, threads):
        visits[tuple(block.values())] += 1
        assert visits[tuple(block.values())].size <= 500
        assert "method" not in block or block["method"].stop - block["method"].start == 1
    assert (visits == 1).all()
