"""The best choice, against a plain loop over the computed result."""

import json
import pickle
import tracemalloc

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

import drainsweep as dsw
from drainsweep import best
from drainsweep._best.choice import Choice
from drainsweep._best.record import with_candidates
from drainsweep._storage.save import store
from helpers import EXAMPLE, EXTRAPOLATED, NO_SOLUTION, OK, close, stored

NAMES = ["50 mm", "broken", "труба 80", "80 again", "100 mm", "160 mm"]


def catalogue(**options):
    """Made-up pipes: one with a bad diameter, and two that tie. The last site has a bad length."""
    labels = {"product": NAMES, "price": ("product", [1, 0, 2, 2, 3, 7])}
    inputs = EXAMPLE | {
        "length": xr.DataArray([30, 150, 300, 5000, -1], {"site": list("abcde")}, "site"),
        "diameter": xr.DataArray([0.05, -1, 0.08, 0.08, 0.1, 0.16], labels, "product"),
        "E": [8, 12, 20],
    }
    return dsw.sweep("pipe", **inputs, **options)


def by_loop(whole, over, score, allowed):
    """For each place along the other dimensions, the result at the winner, or None."""
    kept = {dim: size for dim, size in whole.status.sizes.items() if dim not in over}
    folded = {dim: size for dim, size in whole.status.sizes.items() if dim in over}
    allowed = (allowed & whole.status.isin([OK, EXTRAPOLATED])).transpose(*kept, *folded).values
    score = score.broadcast_like(whole.status).transpose(*kept, *folded).values
    for place in np.ndindex(*kept.values()):
        candidates = [one for one in np.ndindex(*folded.values()) if allowed[place + one]]
        winner = min(candidates, key=score[place].__getitem__, default=None)
        at = dict(zip(kept, place, strict=True))
        yield at, winner and whole.isel(at | dict(zip(folded, winner, strict=True)))


FORMS = {
    "lazy": lambda lazy: lazy,
    "computed": lambda lazy: lazy.compute(),
    "derived": lambda lazy: lazy.assign(margin=lazy.margin * 1).transpose("E", ...).chunk(product=4),
    "selected": lambda lazy: lazy.isel(product=[5, 3, 2, 1], site=slice(None, None, -2)),
    "pickled": lambda lazy: pickle.loads(pickle.dumps(lazy)),
}


@pytest.mark.slow
@settings(max_examples=25, phases=[Phase.generate])
@given(
    over=st.lists(st.sampled_from(["site", "product", "E"]), min_size=1, unique=True),
    way=st.sampled_from(["least", "greatest"]),
    judged=st.sampled_from(["price", "margin", "discharge_end", "E"]),
    form=st.sampled_from(list(FORMS)),
    chunks=st.sampled_from([None, 8, {"product": 1, "E": 2}]),
    tile=st.sampled_from([4, 2**18]),
)
def test_the_choice_agrees_with_a_loop(over, way, judged, form, chunks, tile):
    source = FORMS[form](catalogue(chunks=chunks))
    whole = source.compute()
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("drainsweep._lazy.reader._TILE", tile)
        choice = Choice(source, over, require="margin >= 1 and price < 5", **{way: judged})
        found = choice.whole().compute()
        xr.testing.assert_identical(choice.combine(choice.parts().compute()), found)
    assert set(found.dims) == set(whole.dims) - set(over)
    score = whole[judged] if way == "least" else -whole[judged]
    for at, winner in by_loop(whole, over, score, (whole.margin >= 1) & (whole.price < 5)):
        here = found.isel(at)
        if winner is None:
            assert here.status == NO_SOLUTION
            assert here.margin.isnull()
        else:
            assert {name: here[name].item() for name in here.variables} == {
                name: winner[name].item() for name in winner.variables
            }


def test_the_cheapest_pipe_is_named(no_computing):
    choice = best(catalogue().sel(E=12), "product", least="price", require="margin >= 1")
    assert choice.status.chunks
    assert next(iter(choice)) == "product"
    assert choice.diameter.attrs["units"] == "m"


def test_the_first_wins_a_tie_and_no_candidate_leaves_blanks():
    lazy = catalogue(chunks=1).sel(E=12, site=["b", "e"])
    choice = best(lazy, "product", least="price", require="diameter > 0.06").compute()
    assert choice["product"].values.tolist() == ["труба 80", ""]
    close(choice.price, [2, np.nan], 0)
    assert choice.status.values.tolist() == [OK, NO_SOLUTION]
    assert choice.length.values.tolist() == [150, -1]


def test_any_dataset_with_any_labels_can_be_chosen_from():
    labels = {
        "day": ("offer", pd.to_datetime(["2020-01-01", "2021-01-01"])),
        "maker": ("offer", pd.Categorical(["x", "y"])),
        "note": (("site", "offer"), np.array([["a", None], ["c", "d"], ["e", "f"]], object)),
    }
    offers = xr.Dataset({"cost": (("site", "offer"), [[2, 1], [1, 2], [np.nan, np.nan]])}, labels)
    choice = best(offers, "offer", least="cost").compute()
    close(choice.offer, [1, 0, np.nan], 0)
    assert choice.maker.values.tolist() == ["y", "x", ""]
    assert choice.note.values.tolist() == ["", "c", ""]
    assert choice.day.dt.year.fillna(0).values.tolist() == [2021, 2020, 0]


@pytest.mark.filterwarnings("ignore::drainsweep.InputWarning")
def test_a_choice_from_a_sensitivity_study_has_one_winner_for_each_site(tmp_path):
    inputs = EXAMPLE | {"length": [100, 250], "diameter": [0.04, 0.06, 0.08, 0.12, 0.3], "q_m": 2e-7}
    factors = {"resistance": {"uniform": [0.8, 1.2]}, "q_m": {"uniform": [0.8, 1.2]}}
    study = dsw.sensitivity("pipe", "full", factors=factors, outputs="margin", samples=64, **inputs)
    choice = best(study, "diameter", least="diameter", require="probability_effective > 0.9")
    smallest = study.diameter.where(study.probability_effective > 0.9).min("diameter")
    assert len(set(smallest.values)) == 2
    for found in (dsw.compute(choice), stored(dsw.save(choice, tmp_path / "choice.nc"))):
        assert found.diameter.dims == found.status.dims == ("length",)
        close(found.diameter, smallest, 0)
        expected = study.total_order.sel(diameter=smallest)
        close(found.total_order.transpose(*expected.dims), expected, 0)


def test_a_choice_may_follow_a_choice():
    rule = {"least": "discharge_end", "require": "margin >= 1"}
    in_two = best(best(catalogue(), "E", **rule), "product", **rule)
    in_one = best(catalogue(), ["product", "E"], **rule)
    xr.testing.assert_equal(in_two.compute(), in_one.compute())


@pytest.mark.parametrize("suffix", [".nc", ".zarr"])
def test_a_choice_is_stored_in_one_pass_and_keeps_its_candidates(tmp_path, suffix, computed_points):
    lazy = catalogue(chunks=20)
    choice = best(lazy, "product", least="price", require="margin >= 1")
    expected = choice.compute()
    once = sum(computed_points)
    found = stored(dsw.save(choice, tmp_path / f"choice{suffix}"))
    assert sum(computed_points) == 2 * once
    xr.testing.assert_equal(found, expected)
    assert json.loads(found.attrs["drainsweep_best"])["least"] == "price"
    xr.testing.assert_identical(with_candidates(found).diameter, lazy.diameter)


@pytest.mark.parametrize("suffix", [".nc", ".zarr"])
def test_a_choice_resumes_from_its_parts(tmp_path, suffix):
    def write(progress):
        choice = Choice(catalogue(chunks={"product": 1}), "product", least="price", require="margin >= 1")
        store(choice.parts(), path, "float64", False, progress, choice.combine)
        return choice

    def interrupt(done, _total):
        if done == 3:
            raise KeyboardInterrupt

    path, calls = tmp_path / f"choice{suffix}", []
    with pytest.raises(KeyboardInterrupt):
        write(interrupt)
    choice = write(lambda *counts: calls.append(counts))
    assert calls[0][0] >= 3
    xr.testing.assert_equal(stored(path), choice.whole().compute())


def test_a_stored_sweep_is_chosen_from_like_a_lazy_one(tmp_path):
    with dsw.open_result(dsw.save(catalogue(), tmp_path / "all.nc")) as result:
        found = best(result, "product", greatest="margin").compute()
    xr.testing.assert_equal(found, best(catalogue(), "product", greatest="margin").compute())


def test_memory_does_not_grow_with_the_grid():
    lazy = dsw.sweep("drain", zeta=np.geomspace(1, 300, 3000), A=np.geomspace(0.1, 9, 3000))
    best(lazy.isel(A=[0]), "zeta", least="V_end").compute()
    tracemalloc.start()
    choice = best(lazy, "zeta", greatest="V_end", require="z_start < 0.5").compute(num_workers=2)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < lazy.nbytes / 8
    column = lazy.isel(A=1234).compute()
    assert choice.V_end[1234] == column.V_end.where(column.z_start < 0.5).max()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"over": "products"}, "Did you mean 'product'"),
        ({"over": []}, "over takes"),
        ({"least": None}, "either least or greatest"),
        ({"greatest": "margin"}, "either least or greatest"),
        ({"least": "prize"}, "Did you mean 'price'"),
        ({"least": "site"}, "does not hold numbers"),
        ({"require": "margn > 1"}, "(?s)require.*Did you mean 'margin'"),
        ({"require": "margin >"}, "require"),
        ({"require": "__import__('os')"}, "require"),
        ({"require": True}, "as text"),
    ],
)
def test_a_bad_request_is_named(options, message):
    with pytest.raises(dsw.InputError, match=message):
        best(catalogue(), **{"over": "product", "least": "price"} | options)
