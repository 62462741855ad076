"""Units at the door, and bad input."""

import numpy as np
import pint
import pytest
import xarray as xr

import drainsweep as dsw
from helpers import EXAMPLE, close, solved, without


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("diameter", "100mm"),
        ("diameter", xr.Variable((), 100, {"units": "mm"})),
        ("diameter", " 10 CM "),
        ("diameter", f"{0.1 / 0.0254} in"),
        ("diameter", pint.Quantity(100, "mm")),
        ("diameter", xr.DataArray(100, attrs={"units": "mm"})),
        ("length", f"{255.6 / 0.3048} ft"),
        ("resistance", "0.5 day/m"),
        ("resistance", "12 h/m"),
        ("q_m", "5 l/s/ha"),
        ("q_m", "5 l/(s·ha)"),
        ("q_m", "5 L s⁻¹ ha⁻¹"),
        ("q_m", "5 л/(с·га)"),
        ("q_m", "43.2 mm/day"),
    ],
)
def test_equal_inputs_in_other_units_give_equal_results(name, value):
    result = solved("pipe", **EXAMPLE | {name: value})
    close([result[name], result.margin], [EXAMPLE[name], solved("pipe", **EXAMPLE).margin], 1e-14)


def on_sites(*names):
    return xr.DataArray([1.0] * len(names), {"site": list(names)}, "site")


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"diametr": 0.1}, "Did you mean 'diameter'"),
        ({"method": "ful"}, "Did you mean 'full'"),
        ({"method": ["full", "full"]}, "more than once"),
        ({"outputs": ["margn"]}, "Did you mean 'margin'"),
        ({"outputs": ["head"]}, "head needs x"),
        ({"diameter": "3 l/s"}, "diameter: .* wrong dimension"),
        ({"diameter": pint.Quantity(3, "s")}, "wrong dimension"),
        ({"diameter": "3 cubits"}, "cannot read the unit"),
        ({"diameter": "1,250 m"}, "decimal point"),
        ({"diameter": "__import__('os')"}, "cannot read"),
        ({"length": "10² m"}, "cannot read"),
        ({"spacing": 12}, "Did you mean 'E'"),
        ({"diameter": -0.1}, "must be above 0"),
        ({"diameter": [0.1, np.nan]}, "finite"),
        ({"diameter": True}, "expected a number"),
        ({"diameter": []}, "empty"),
        ({"diameter": [0.1, "100 mm"]}, "repeats 0.1 m"),
        ({"diameter": np.ones((2, 2))}, "DataArray"),
        ({"diameter": range(1, 10**12)}, "past the limit"),
        ({"diameter": None}, "needs diameter"),
        ({"x": 1.5}, "from 0 to 1"),
        ({"E": None}, "q_m is only used together with E"),
        ({"water_table": 1.4}, "two ways to give head_end"),
        ({"conductivity": 1e-5}, "two ways to give resistance"),
        ({"resistance": None, "barrier_depth": 2}, "together with conductivity"),
        ({"head_end": None, "water_table": 0.2, "outlet_head": 0.3}, "must be above outlet_head"),
        ({"solve_for": "length"}, "leave length out"),
        ({"solve_for": "length", "length": None, "q_m": None}, "needs q_m"),
        ({"sizes": [0.1]}, "solve_for = 'diameter'"),
        ({"chunks": 0}, "whole numbers"),
        ({"length": on_sites("a", "b"), "E": on_sites("b", "a")}, "different labels"),
        ({"length": on_sites("a", "b"), "E": on_sites("a")}, "along 'site'"),
        (dict.fromkeys(["length", "E", "head_end"], np.linspace(1, 9, 20000)), "past the limit"),
    ],
)
def test_bad_input_is_refused_before_computing(change, message, no_computing):
    with pytest.raises(dsw.InputError, match=message):
        dsw.sweep("pipe", **EXAMPLE | change)


def test_an_implausible_value_warns_with_the_likely_unit():
    with pytest.warns(dsw.InputWarning, match="did you mean '100 mm'") as caught:
        dsw.sweep("pipe", **without(EXAMPLE, "diameter"), diameter=100)
    assert caught[0].filename == __file__


def test_changing_inputs_or_coordinates_afterwards_changes_no_result():
    axis = np.array([1.5, 12.0])
    lazy = dsw.sweep("drain", zeta=axis, A=1)
    axis[:] = 99
    lazy["A"] *= 1000
    close(lazy.V_inf, [1, 0.5], 1e-15)
