import os
import signal
import threading
from concurrent.futures import ThreadPoolExecutor

import dask
import numpy as np
import pytest
import xarray as xr
from SALib.analyze import sobol as salib_analyze
from SALib.sample import sobol as salib_sample
from scipy import stats

import drainsweep as dsw
from drainsweep._sensitivity import estimators
from drainsweep._sensitivity.cases import Cases
from helpers import BACKFLOW, EXAMPLE, INVALID_INPUT, close, points, solved, without

pytestmark = pytest.mark.filterwarnings("ignore:the sample is too small")
SITES = EXAMPLE | {"length": xr.DataArray([80, 250, 600.0], {"site": ["a", "b", "c"]}, "site")}
VARIED = {
    "uncertain": {"friction_factor": stats.uniform(0.03, 0.03)},
    "factors": {"resistance": stats.lognorm(0.5)},
}
# Ishigami's function with a = 7 and b = 0.1.
PARTS = np.array([(1 + 0.1 * np.pi**4 / 5) ** 2 / 2, 49 / 8, 0, 0.08 * np.pi**8 / 225])
FIRST, TOTAL = PARTS[:3] / PARTS.sum(), (PARTS[:3] + PARTS[3] * np.array([1, 0, 1])) / PARTS.sum()


def ishigami(shares):
    x, y, z = np.pi * (2 * shares - 1)
    return np.sin(x) + 7 * np.sin(y) ** 2 + 0.1 * z**4 * np.sin(x)


def test_ishigami_indices():
    found = estimators.sobol_indices(
        ishigami(estimators.design(estimators.base_shares(3, 2**15, 0)))[None], 0.95
    )
    close([found.first_order[0], found.total_order[0]], [FIRST, TOTAL], 0, atol=2e-3)


@pytest.mark.slow
def test_intervals_cover_the_truth_as_often_as_they_claim():
    a, b = np.random.default_rng(0).random((2, 3, 1000, 1024))
    matrices = [a, b, *(np.where(np.arange(3)[:, None, None] == column, b, a) for column in range(3))]
    found = estimators.sobol_indices(np.stack([ishigami(matrix) for matrix in matrices], axis=1), 0.95)
    close((np.abs(found.first_order - FIRST) < found.first_order_error).mean(axis=0), 0.95, 0, atol=0.025)
    close((np.abs(found.total_order - TOTAL) < found.total_order_error).mean(axis=0), 0.95, 0, atol=0.025)


@pytest.mark.slow
@pytest.mark.parametrize("method", ["paper", "full"])
def test_against_salib(method):
    bounds = {"friction_factor": [0.02, 0.06], "resistance": [2e4, 9e4], "diameter": [0.07, 0.12]}
    problem = {"num_vars": 3, "names": list(bounds), "bounds": list(bounds.values())}
    draws = salib_sample.sample(problem, 2**13, calc_second_order=False, seed=1)
    values = solved(
        "pipe", method, **EXAMPLE | dict(zip(bounds, map(points, draws.T), strict=True))
    ).margin.values
    expected = salib_analyze.analyze(problem, values, calc_second_order=False, num_resamples=1000, seed=1)
    uncertain = {name: {"uniform": ends} for name, ends in bounds.items()}
    found = dsw.sensitivity("pipe", method, outputs="margin", uncertain=uncertain, samples=2**13, **EXAMPLE)
    close([found.first_order[0], found.total_order[0]], [expected["S1"], expected["ST"]], 0, atol=3e-3)
    close((found.total_order_high - found.total_order)[0], expected["ST_conf"], 0.25)
    close(found.probability_effective, (values >= 1).mean(), 0, atol=5e-3)


def test_elasticities_quantiles_and_probability_of_a_power_law():
    factors = {
        "q_m": stats.lognorm(0.3),
        "E": {"lognormal": [1, 0.4]},
        "diameter": {"uniform": [1, 1 + 1e-9]},
    }
    found = dsw.sensitivity("pipe", outputs=["margin", "A"], factors=factors, **SITES)
    assert found.first_order.dims == ("output", "parameter", "site")
    close(found.elasticity.sel(output="A"), np.outer([0, 0, 2], np.ones(3)), 1e-7)
    margin = found.sel(output="margin")
    close(margin.elasticity[:2], -1, 1e-7)
    close(margin.quantiles, np.outer(stats.lognorm(0.5).ppf([0.05, 0.5, 0.95]), found.margin), 5e-3)
    close(found.probability_effective, stats.norm.cdf(np.log(found.margin) / 0.5), 0, atol=4e-3)


@pytest.mark.parametrize(
    ("table", "frozen"),
    [
        ({"uniform": [80, 120], "unit": "mm"}, stats.uniform(0.08, 0.04)),
        ({"loguniform": ["80 mm", "120 mm"]}, stats.loguniform(0.08, 0.12)),
        ({"normal": [100, 5], "unit": "mm"}, stats.norm(0.1, 0.005)),
        ({"lognormal": [100, 0.1], "unit": "mm"}, stats.lognorm(0.1, scale=0.1)),
        ({"triangular": [0.08, 0.09, 0.12]}, stats.triang(0.25, 0.08, 0.04)),
    ],
)
def test_distributions_as_tables(table, frozen):
    found = dsw.sensitivity(
        "pipe", outputs="zeta", uncertain={"diameter": table}, **without(EXAMPLE, "diameter")
    )
    close(found.quantiles[0], 0.035 * 255.6 / frozen.ppf([0.95, 0.5, 0.05]), 1e-3)


def test_a_seed_reproduces_a_study_under_any_chunking():
    studies = [
        dsw.sensitivity("pipe", outputs="margin", chunks=size, **VARIED, **SITES) for size in (1, 2, None)
    ]
    xr.testing.assert_identical(studies[0], studies[1])
    xr.testing.assert_identical(studies[0], studies[2])
    assert not studies[0].first_order.equals(
        dsw.sensitivity("pipe", outputs="margin", seed=1, **VARIED, **SITES).first_order
    )


def test_failed_samples_are_counted_and_never_zero_indices():
    sites = SITES | {"transit": xr.DataArray([1e-5, 2e-3, np.nan], dims="site"), "length": 400}
    with pytest.warns(dsw.InputWarning, match="samples failed in 2 of 3"):
        found = dsw.sensitivity("pipe", "full", outputs="margin", samples=256, **VARIED, **sites)
    assert 0 == found.failed_samples[0] < found.failed_samples[1] < found.failed_samples[2] == 4 * 256
    assert found.sample_status.values.tolist() == [0, BACKFLOW, INVALID_INPUT]
    assert found.total_order.isnull().all("parameter").values.tolist() == [[False, True, True]]


def test_a_constant_output_and_a_small_sample_are_reported():
    with pytest.warns(dsw.InputWarning) as caught:
        found = dsw.sensitivity("pipe", outputs=["V_tr", "margin"], samples=8, **VARIED, **SITES)
    messages = " ".join(str(warning.message) for warning in caught)
    assert "V_tr does not vary" in messages
    assert "too small to rank the inputs of margin" in messages
    assert found.constant.all("site").values.tolist() == [True, False]
    assert found.first_order.sel(output="V_tr").isnull().all()


def test_a_wide_first_order_interval_is_reported():
    with pytest.warns(dsw.InputWarning, match="too small"):
        found = dsw.sensitivity("pipe", outputs="margin", factors={"E": {"lognormal": [1, 2]}}, **EXAMPLE)
    assert (found.first_order_high - found.first_order > 0.15).all()
    assert found.unranked.all()


def test_evaluating_in_steps_changes_nothing(monkeypatch):
    whole = dsw.sensitivity("pipe", "full", outputs="margin", samples=256, **VARIED, **SITES)
    monkeypatch.setattr("drainsweep._sensitivity.cases._MOST_POINTS_AT_ONCE", 100)
    in_steps = dsw.sensitivity("pipe", "full", outputs="margin", samples=256, **VARIED, **SITES)
    xr.testing.assert_identical(in_steps, whole)


@pytest.mark.skipif(os.name == "nt", reason="uses POSIX signals")
def test_ctrl_c_ends_the_task_in_hand(monkeypatch):
    steps, evaluate, interrupted = [], Cases._evaluate, threading.Event()

    def interrupting(*arguments):
        steps.append(arguments)
        if len(steps) == 1:
            signal.pthread_kill(threading.main_thread().ident, signal.SIGINT)
            interrupted.wait(60)
        return evaluate(*arguments)

    monkeypatch.setattr(Cases, "_evaluate", interrupting)
    handler = signal.signal(signal.SIGINT, signal.default_int_handler)
    sites = EXAMPLE | {"length": points(np.linspace(50, 500, 1000))}
    with ThreadPoolExecutor(1) as pool, dask.config.set(pool=pool):
        with pytest.raises(KeyboardInterrupt):
            dsw.sensitivity("pipe", outputs="margin", chunks=1000, **VARIED, **sites)
        interrupted.set()
    signal.signal(signal.SIGINT, handler)
    assert len(steps) == 1


@pytest.mark.slow
def test_the_elasticity_to_a_slope_is_that_of_the_sweep():
    pipe = without(EXAMPLE, "head_end") | {"water_table": 0.8, "length": 600}
    factors = {"slope": {"uniform": [0.8, 1.2]}}
    found = dsw.sensitivity("pipe", "full", outputs="discharge_end", factors=factors, slope="0.2%", **pipe)
    low, high = solved("pipe", "full", slope=0.002 * np.exp([-1e-3, 1e-3]), **pipe).discharge_end.values
    close(found.elasticity, np.log(high / low) / 2e-3, 1e-4)
    assert found.failed_samples == 0


def test_the_unknown_of_a_design_can_be_studied():
    found = dsw.sensitivity(
        "pipe", "paper", solve_for="length", outputs="length", **VARIED, **without(EXAMPLE, "length")
    )
    close(found.elasticity.sel(parameter="friction_factor"), -1 / 3, 1e-7)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"samples": 1000}, "power of two"),
        ({"factors": {"resistanse": stats.lognorm(1)}}, "Did you mean 'resistance'"),
        ({"factors": {"resistance": 0.5}}, "expected a SciPy distribution"),
        ({"factors": {"resistance": {"uniform": [2, 1]}}}, r"uniform takes \[low, high\]"),
        ({"factors": {"friction_factor": stats.lognorm(1)}}, "both uncertain and factors"),
        ({"factors": {"manning_n": stats.lognorm(1)}}, "must be among the inputs"),
        ({"factors": None, "uncertain": None}, "no input varies"),
    ],
)
def test_bad_studies_are_refused(change, message, no_computing):
    with pytest.raises(dsw.InputError, match=message):
        dsw.sensitivity("pipe", **VARIED | change, **SITES)
