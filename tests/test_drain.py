"""`drain`, `transit_limit`, `transit_parameter` and `effective`."""

import mpmath as mp
import numpy as np
import pytest
from scipy.integrate import simpson

import oracles
from helpers import BACKFLOW, EXTRAPOLATED, METHODS, NO_SOLUTION, OK, close, domain, points, reference, solved

EXACT = ["friction", "full"]
READINGS = ["paper", "paper_rescaled"]


def rows(inputs):
    return zip(*(values.values.tolist() for values in inputs.values()), strict=True)


@pytest.mark.parametrize("row", reference("drain"))
def test_reference_drains(row):
    result = solved("drain", row["method"], **{name: row[name] for name in ("zeta", "A", "V_tr", "x")})
    assert (result.status == BACKFLOW) == np.isnan(row["V_end"])
    for name in ("V_end", "z_start", "V", "z"):
        close(result[name], row[name], 1e-11)


@pytest.mark.parametrize("row", reference("transit_limit"))
def test_reference_limits(row):
    close(
        solved("transit_limit", row["method"], zeta=row["zeta"], A=row["A"]).V_tr_max, row["V_tr_max"], 1e-11
    )


def test_published_formulas_hold_1e12_over_the_domain():
    random = np.random.default_rng(1)
    transit = 10 ** random.uniform(-6, 2, 400) * (random.random(400) < 0.7)
    inputs = {**domain(400), "V_tr": points(transit), "x": points(random.random(400))}
    result, expected = solved("drain", **inputs), [oracles.drain_paper(*row) for row in rows(inputs)]
    for name in expected[0]:
        close(result[name], [values[name] for values in expected], 1e-12)


@pytest.mark.parametrize("method", READINGS)
def test_eq19_holds_1e12_for_either_unknown(method):
    inputs, rescaled = domain(300, seed=2), method == "paper_rescaled"
    V = solved("transit_limit", method, **inputs).V_tr_max
    A = solved("transit_parameter", method, zeta=inputs["zeta"], V_tr=V).A_min
    below, above = 1 - mp.mpf("1e-12"), 1 + mp.mpf("1e-12")
    for zeta, given_A, root, found_A in rows({**inputs, "V": V, "A_min": A}):
        assert oracles.eq19(zeta, given_A, root * below, rescaled) < 0
        assert oracles.eq19(zeta, given_A, root * above, rescaled) > 0
        assert oracles.eq19(zeta, found_A * below, root, rescaled) < 0
        assert oracles.eq19(zeta, found_A * above, root, rescaled) > 0


@pytest.mark.parametrize("method", READINGS)
def test_eq19_is_right_or_flagged_far_outside_the_domain(method):
    axis = np.geomspace(1e-40, 1e40, 17)
    frame = solved("transit_limit", method, zeta=axis, A=axis).to_dataframe()
    answered = frame[frame.status == OK].V_tr_max
    assert len(answered) > len(frame) / 2
    with mp.workdps(200):
        for (zeta, A), root in answered.items():
            signs = [oracles.eq19(zeta, A, root * (1 + step), method != "paper") for step in (-1e-10, 1e-10)]
            assert signs[0] < 0 < signs[1], (zeta, A)


@pytest.mark.parametrize("method", EXACT)
def test_exact_solutions_hold_1e9_over_the_domain(method):
    corners = {"zeta": [1e-2, 1e-2, 1e4, 1e4], "A": [1e-3, 1e3, 1e-3, 1e3]}
    inputs = {name: points([*values.values, *corners[name]]) for name, values in domain(12, seed=3).items()}
    limits = [oracles.backflow_limit(method, *row) for row in rows(inputs)]
    close(solved("transit_limit", method, **inputs).V_tr_max, limits, 1e-9)
    inputs |= {
        "V_tr": points(np.resize([0, 0.3, 0.95], 16) * limits),
        "x": points(np.linspace(0.1, 0.99, 16)),
    }
    result = solved("drain", method, **inputs)
    expected = [oracles.drain_exact(method, *row) for row in rows(inputs)]
    for name in expected[0]:
        close(result[name], [values[name] for values in expected], 1e-9)


@pytest.mark.parametrize("method", EXACT)
@pytest.mark.parametrize(("zeta", "A"), [(89.4, 1.98), (5, 0.2), (1e4, 1e3), (300, 0.01)])
def test_the_start_head_holds_1e11_next_to_backflow(method, zeta, A):
    limit = oracles.backflow_limit(method, zeta, A)
    result = solved("drain", method, zeta=zeta, A=A, V_tr=[limit * (1 - 1e-7), limit * (1 + 1e-7)])
    expected = oracles.drain_exact(method, zeta, A, limit * (1 - 1e-7), 0.5)
    close(result.z_start[0], expected["z_start"], 0, atol=1e-11)
    assert result.status.values.tolist() == [OK, BACKFLOW]
    assert np.isnan(result.V_end[1])


@pytest.mark.parametrize("method", [*READINGS, *EXACT])
def test_a_million_random_points_converge_and_are_flagged_by_their_limit(method):
    inputs, random = domain(10**6, seed=4), np.random.default_rng(5)
    limit = solved("transit_limit", method, **inputs)
    assert (limit.status == OK).all()
    share = np.where(
        random.random(10**6) < 0.2, 0, 1 + random.choice([-1, 1], 10**6) * 10 ** random.uniform(-7, 0, 10**6)
    )
    result = solved("drain", method, **inputs, V_tr=points(limit.V_tr_max.values * share))
    np.testing.assert_array_equal(
        result.status, (share > 1) * (BACKFLOW if method in EXACT else EXTRAPOLATED)
    )
    np.testing.assert_array_equal(np.isnan(result.z_start), result.status == BACKFLOW)


def test_friction_keeps_its_first_integral():
    inputs = domain(2000, seed=6)
    V_tr = points(0.5 * solved("transit_limit", "friction", **inputs).V_tr_max)
    result = solved("drain", "friction", **inputs, V_tr=V_tr, x=[0.3, 0.9, 1])
    close(result.z**2, (result.V**3 - V_tr**3) * result.zeta * result.A * 2 / 3 + result.z_start**2, 1e-9)
    close(result.z.sel(x=1), 1, 1e-9)


@pytest.mark.parametrize("method", METHODS)
def test_mass_balance(method):
    result = solved("drain", method, zeta=20, A=[0.2, 2], V_tr=0.05, x=np.linspace(0, 1, 2001))
    close(result.V_end - result.V.sel(x=0), simpson(result.z, x=result.x) / (2 * result.A), 1e-9)


@pytest.mark.parametrize("method", METHODS)
def test_short_and_long_pipes(method):
    short, long = solved("drain", method, zeta=1e-4, A=1e6), solved("drain", method, zeta=1e7, A=1e-3)
    close([short.V_end * 2e6, short.z_start], 1, 1e-5)
    close(long.V_end, long.V_inf, 2e-3)  # `full` keeps a momentum loss of about V_inf²


@pytest.mark.parametrize("method", EXACT)
def test_A_min_inverts_the_limit_up_to_the_plain_pipe(method):
    inputs = domain(5000, seed=7)
    limit = solved("transit_limit", method, **inputs).V_tr_max
    close(solved("transit_parameter", method, zeta=inputs["zeta"], V_tr=limit).A_min, inputs["A"], 1e-9)
    beyond = solved("transit_parameter", method, zeta=50, V_tr=[0.199, 0.201])
    assert beyond.status.values.tolist() == [OK, NO_SOLUTION]


@pytest.mark.parametrize("method", METHODS)
def test_effective_agrees_with_drain_both_ways(method):
    inputs = domain(500, seed=8)
    drain = solved("drain", method, **inputs)
    V_inf = points(drain.V_inf)
    forward = solved("effective", method, V_inf=V_inf, A=inputs["A"])
    close([forward.z_start, forward.V_end], [drain.z_start, drain.V_end], 1e-9)
    telling = (drain.z_start < 0.99).values  # nearer to 1, the float z_start no longer fixes A to 1e-9
    back = solved("effective", method, V_inf=V_inf[telling], z_start=points(drain.z_start[telling]))
    close(back.A, inputs["A"][telling], 1e-9)


def test_effective_at_A_zero_is_the_infinite_pipe():
    result = solved("effective", METHODS, V_inf=0.5, A=0)
    close(result.z_start, 0, 0)
    close(result.V_end, [0.5, 0.5, oracles.infinite_full(1.5 / 0.5**3)], 1e-9)
