"""Reductions, against xarray's own on the computed result."""

import tracemalloc

import numpy as np
import pytest
import xarray as xr
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

import drainsweep as dsw
from drainsweep._storage.reduce import Reduction
from helpers import EXTRAPOLATED, OK, close

ALL = {"min": ["margin", "V_end"], "max": ["z_required"], "mean": ["margin", "V_end"]}


def study(chunks):
    return dsw.sweep(
        "drain",
        ["paper", "friction"],
        zeta=np.geomspace(1, 300, 7),
        A=xr.DataArray([0.2, 0.5, -1, 2], dims="pipe"),
        V_tr=[0, 0.15],
        E=[8, 12, 20],
        q_m="5 l/s/ha",
        resistance="0.5 day/m",
        head_end=1.1,
        chunks=chunks,
    )


@pytest.mark.slow
@settings(max_examples=12, phases=[Phase.generate])
@given(
    over=st.lists(st.sampled_from(["method", "zeta", "pipe", "V_tr", "E"]), min_size=1, unique=True),
    chunks=st.sampled_from([60, 1000, {"zeta": 2}]),
    tile=st.sampled_from([11, 2**18]),
)
def test_a_reduction_agrees_with_xarray(over, chunks, tile):
    whole = study(None).compute()
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("drainsweep._lazy.reader._TILE", tile)
        reduction = Reduction(study(chunks), over, ALL, "margin")
        answers = [reduction.whole().compute(), reduction.combine(reduction.parts().compute())]
    status = whole.status.astype(int)
    for found in answers:
        for statistic, names in ALL.items():
            for name in names:
                expected = getattr(whole[name], statistic)([dim for dim in over if dim in whole[name].dims])
                assert found[f"{name}_{statistic}"].dims == expected.dims
                close(found[f"{name}_{statistic}"], expected, 1e-14 if statistic == "mean" else 0)
        close(found.effective_share, (whole.margin >= 1).mean(over), 1e-15)
        close(found.failed_points, (~status.isin([OK, EXTRAPOLATED])).sum(over), 0)
        close(found.status, status.where(status != OK).min(over).fillna(OK), 0)
        assert (found.status.dtype, found.failed_points.dtype) == (np.uint8, np.int64)


def test_a_reduction_solves_each_point_once(computed_points):
    study(100).compute()
    by_dask = sum(computed_points)
    Reduction(study(100), ["zeta", "E"], ALL, None).whole().compute()
    assert sum(computed_points) == 2 * by_dask


@pytest.mark.parametrize("over", [["zeta", "A"], ["A"], ["zeta"]])
def test_tasks_of_several_blocks_miss_none(over):
    lazy = dsw.sweep("drain", zeta=np.geomspace(1, 300, 37), A=np.geomspace(0.1, 9, 21), chunks=3)
    reduction = Reduction(lazy, over, {"mean": ["V_end"]}, None)
    expected = lazy.compute().V_end.mean(over)
    close(reduction.whole().V_end_mean, expected, 1e-14)
    close(reduction.combine(reduction.parts().compute()).V_end_mean, expected, 1e-14)


def test_a_reduction_never_holds_a_block():
    lazy = dsw.sweep("drain", zeta=np.geomspace(1, 300, 2000), A=np.geomspace(0.1, 9, 2000), chunks=10**7)
    reduced = Reduction(lazy, ["zeta", "A"], {"min": ["V_end"], "mean": ["V_end"]}, None).whole()
    reduced.compute()
    tracemalloc.start()
    reduced.compute()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < lazy.V_end.nbytes / 4


@pytest.mark.parametrize("over", [["zeta", "A"], ["A"], ["V_tr"]])
def test_a_reduction_of_1e12_points_makes_no_task_until_it_runs(over, monkeypatch):
    monkeypatch.setattr("drainsweep._lazy.layers.BlockLayer.__iter__", None)
    axis = np.geomspace(1, 300, 500_000)
    lazy = dsw.sweep("drain", zeta=axis, A=axis, V_tr=[0, 0.01, 0.02, 0.03], outputs="V_end", chunks=10**7)
    reduction = Reduction(lazy, over, {"mean": ["V_end"]}, None)
    assert set(reduction.whole().V_end_mean.dims) == {"zeta", "A", "V_tr"} - set(over)
    assert reduction.parts().sizes["part"] == reduction.part_count <= 32


@pytest.mark.parametrize("column", ["V_end_min", "failed_points", "part"])
def test_a_label_may_have_the_name_of_a_result(column):
    zeta = xr.DataArray([5, 50], {column: ("site", ["north", "south"])}, "site")
    reduction = Reduction(dsw.sweep("drain", zeta=zeta, A=[1, 2], chunks=1), ["A"], {"min": ["V_end"]}, None)
    found = reduction.combine(reduction.parts().compute())
    assert found[column if column == "part" else f"{column}_label"].values.tolist() == ["north", "south"]
    assert found.failed_points.values.tolist() == [0, 0]


def test_a_dimension_may_be_called_part_but_not_like_a_result():
    def reduced(dim):
        lazy = dsw.sweep("drain", zeta=xr.DataArray([5, 50], dims=dim), A=[1, 2], chunks=1)
        reduction = Reduction(lazy, ["A"], {"min": ["V_end"]}, None)
        return reduction.combine(reduction.parts().compute())

    close(reduced("part").V_end_min, reduced("site").V_end_min, 0)
    with pytest.raises(dsw.InputError, match="V_end_min names both"):
        reduced("V_end_min")
