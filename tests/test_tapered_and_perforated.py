import mpmath as mp
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import simpson

import oracles
from helpers import EXTRAPOLATED, NO_SOLUTION, OK, close, reference, scattered, solved, without

COLLECTOR = {"velocity": 0.4, "head_end": 0.8, "resistance": 20000, "friction_factor": 0.035}
ORIFICES = {"diameter": 0.15, "length": 12, "head_end": 0.3, "friction_factor": 0.025}


@pytest.mark.parametrize("row", reference("tapered"))
def test_reference_tapers(row):
    result = solved("tapered", V=0.285, D_start=row["D_start"], x=row["x"])
    close([result.D, result.z], [row["D"], row["z"]], 1e-11)


@given(st.floats(0.01, 5), st.floats(0, 0.99), st.floats(1e-9, 1))
def test_the_taper_solves_the_2026_cubic(V, D_start, x):
    result = solved("tapered", V=V, D_start=D_start, x=x)
    phi = float(result.z) * np.sqrt(1 - D_start)
    close(phi**3 + 3 * D_start * phi, 3 * result.x_scaled / (4 * V * np.sqrt(1 - D_start)), 1e-12)
    close(result.zeta * 4 * result.A * V**3 * (1 - D_start), 1, 1e-14)


@pytest.mark.parametrize("row", reference("tapered_pipe"))
def test_reference_collectors(row):
    inputs = {name: row[name] for name in (*COLLECTOR, "transit", "length") if not np.isnan(row[name])}
    result = solved("tapered_pipe", **inputs)
    for name in ("diameter_start", "diameter_end", "head_start", "length_max"):
        close(result[name], row[name], 1e-11)
    back = solved(
        "tapered_pipe", solve_for="head_end", diameter_end=row["diameter_end"], **without(inputs, "head_end")
    )
    close(back.head_end, row["head_end"], 1e-10)


@pytest.mark.parametrize("transit", [0, 0.002])
def test_a_collector_conserves_mass_and_has_a_greatest_length(transit):
    result = solved("tapered_pipe", **COLLECTOR, transit=transit, length=50, x=np.linspace(0, 1, 4001))
    close(simpson(result["head"], x=50 * result.x) / 20000, result.discharge_end - transit, 1e-6)
    close(result.diameter[[0, -1]], [result.diameter_start, result.diameter_end], 1e-12)
    most = float(result.length_max)
    edge = solved("tapered_pipe", **COLLECTOR, transit=transit, length=[most, most * 1.001], x=[0, 1])
    assert edge.status.values.tolist() == [[OK, OK], [NO_SOLUTION, NO_SOLUTION]]
    close(edge["head"][0], [0, 0.8], 1e-12)


@pytest.mark.parametrize("row", reference("perforated"))
def test_reference_perforations(row):
    result = solved("perforated", row["method"], zeta=row["zeta"], f_eff=row["f_eff"], x=row["x"])
    for name in ("Q_end", "z_start", "open_share"):
        close(result[name], row[name], 1e-11)


def test_perforation_against_mpmath():
    inputs = scattered(15, zeta=(1e-2, 1e4), f_eff=(1e-2, 6), x=(1e-3, 1))
    for _, row in solved("perforated", ["paper", "full"], **inputs).to_dataframe().reset_index().iterrows():
        if row["method"] == "paper":
            u = mp.sqrt(2 + mp.mpf(row.zeta) * row.x / 2) * row.f_eff
            close(row.open_share, mp.asinh(row.x * mp.sinh(u)) / u, 1e-12)
        else:
            r = np.sqrt(row.z_start) / row.Q_end
            integrals = [oracles.perforated_integral(row.zeta, r, x) for x in (1, row.x)]
            close(integrals, [row.f_eff, row.f_eff * row.open_share], 1e-11)


def test_a_perforated_pipe():
    inputs = {**ORIFICES, "open_ratio": [0.1, 1, 1.7, 3], "hole_diameter": 0.01, "x": [0, 1]}
    result = solved("perforated_pipe", **inputs)
    assert result.status.sel(x=1).values.tolist() == [EXTRAPOLATED, OK, OK, EXTRAPOLATED]
    close(result.beta, [1.62 * 0.1**-0.37, 1.62, 1.33, 1.33], 1e-14)
    close(result.holes, np.outer(inputs["open_ratio"], [0, 225]), 1e-12)
    k = np.sqrt(2 + 1.62 * 0.025 * 12 / 0.15 / 2)
    close(
        result.discharge_end[1], np.tanh(k * 0.694) / k * np.pi * 0.15**2 / 4 * np.sqrt(2 * 9.81 * 0.3), 1e-12
    )
