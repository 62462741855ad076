"""Units, language and labels, as one choice."""

import subprocess
import sys

import numpy as np
import pytest
import xarray as xr
from hypothesis import given, settings
from hypothesis import strategies as st

from drainsweep import InputError
from drainsweep._display import SYSTEMS, Display, merged_units
from drainsweep._quantities import QUANTITIES

INCH, FOOT, DAY = 0.0254, 0.3048, 86400


@pytest.mark.parametrize(
    ("units", "name", "stored", "unit", "shown"),
    [
        (None, "diameter", 0.1, "mm", 100),
        (None, "q_m", 1e-7, "l/s/ha", 1),
        ("metric", "q_m", 0.007 / DAY, "mm/day", 7),
        ("si", "diameter", 0.1, "m", 0.1),
        ("si", "slope", 0.001, "1", 0.001),
        ("us", "slope", 0.001, "%", 0.1),
        ("us", "diameter_selected", 3 * INCH, "in", 3),
        ("us", "q_m", 0.375 * INCH / DAY, "in/day", 0.375),
        ("US", "E", 60 * FOOT, "ft", 60),
        ("us", "discharge_end", FOOT**3, "ft^3/s", 1),
        ("us", "area", 43560 * FOOT**2, "acre", 1),
        ("us", "resistance", DAY / FOOT, "day/ft", 1),
        ({"system": "us", "diameter": "cm"}, "diameter_selected", 0.1, "cm", 10),
        ({"system": "us", "diameter": "cm"}, "length", FOOT, "ft", 1),
        ({"spacing": "ft"}, "E", FOOT, "ft", 1),
    ],
)
def test_units_shown(units, name, stored, unit, shown):
    variable = Display(units).quantity(name)
    assert variable.unit == unit
    assert variable.convert(stored) == pytest.approx(shown, rel=1e-12)


@pytest.mark.parametrize("system", SYSTEMS)
def test_every_quantity_has_a_unit_in_each_system(system):
    for name, quantity in QUANTITIES.items():
        variable = Display(system, "uk").quantity(name)
        assert variable.convert(1.0) > 0
        assert not any(letter.isascii() and letter.isalpha() for letter in variable.unit_name)
        if system == "si":
            assert variable.unit == quantity.unit
        if system == "us":
            assert not {"m", "mm", "cm", "l", "ha"} & set(variable.unit.replace("^", "/").split("/"))


@pytest.mark.parametrize(
    ("name", "stored", "unit"),
    [
        ("diameter_given", "m", "in"),
        ("q_m_target", "m/s", "in/day"),
        ("trench_volume", "m^3", "ft^3"),
        ("cost", "EUR/ha", "EUR/ha"),
        ("diameter_max", "1", "1"),
    ],
)
def test_derived_variables_and_formulas(name, stored, unit):
    assert Display({"system": "us", "diameter": "in"}).described(name, {"units": stored}).unit == unit


@pytest.mark.parametrize(
    ("own", "system", "unit", "one"),
    [
        ("ft", "metric", "m", FOOT),
        ("in", "metric", "mm", 25.4),
        ("in/hr", "metric", "m/day", 24 * INCH),
        ("gpm", "metric", "l/s", 3.785411784 / 60),
        ("gpm", "us", "gpm", 1),
        ("acre", "si", "m^2", 4046.8564224),
        ("l", "us", "ft^3", 1e-3 / FOOT**3),
        ("m^3/day", "us", "ft^3/s", 1 / FOOT**3 / DAY),
        ("m^3/day", "metric", "m^3/day", 1),
        ("h", "us", "h", 1),
        ("USD/ft", "metric", "USD/ft", 1),
    ],
)
def test_a_formula_in_any_unit_follows_the_system(own, system, unit, one):
    shown = Display(system).described("mine", {"units": own})
    assert (shown.unit, shown.convert(1)) == (unit, pytest.approx(one, rel=1e-12))


def test_ukrainian_words_units_and_commas():
    discharge = Display(language="uk", units="si").quantity("discharge_end")
    assert discharge.header == "витрата в кінцевому перерізі [м³/с]"
    assert discharge.amount(-0.00125) == "−0,00125 м³/с"
    assert Display().quantity("discharge_end").header == "discharge_end [l/s]"


def test_a_label_reaches_what_derives_from_its_quantity():
    display = Display(labels={"margin": "reserve", "E": "gap"})
    least = display.described("margin_min", {"long_name": "least margin over zeta, E"})
    assert least.description == "least reserve over zeta, gap"
    assert display.quantity("E").header == "gap [m]"


def test_a_users_column_keeps_its_name():
    column = xr.DataArray(["north"], dims="site", name="Notes")
    assert Display("us", "uk").shown(column).header == "Notes"


@settings(derandomize=True, max_examples=200, deadline=None)
@given(st.floats(allow_nan=False, min_value=-1e300, max_value=1e300), st.integers(1, 15))
def test_numbers_read_back(value, digits):
    text = Display(language="uk").number(value, digits)
    assert "." not in text
    assert float(text.replace(",", ".").replace("−", "-")) == float(f"{value:.{digits}g}")


@pytest.mark.parametrize(
    ("choice", "cause"),
    [
        ({"units": "imperial"}, "unknown system of units 'imperial'"),
        ({"units": ["us"]}, "units takes"),
        ({"units": {"base": "us"}}, "Write system = 'us'"),
        ({"units": {"diameter": 3}}, "takes text"),
        ({"units": {"diameter": "l/s"}}, "wrong dimension"),
        ({"units": {"length": "l/s"}}, "wrong dimension"),
        ({"units": {"diamter": "in"}}, "Did you mean 'diameter'"),
        ({"labels": {"diamter": "bore"}}, "Did you mean 'diameter'"),
        ({"labels": {"diameter": " "}}, "from 1 to 200 characters"),
        ({"language": "fr"}, "Choose from en or uk"),
    ],
)
def test_bad_choices_name_their_cause(choice, cause):
    result = xr.Dataset({"diameter": ("site", np.ones(2), {"units": "m"})})
    with pytest.raises(InputError, match=cause):
        Display(**choice).check(result)


def test_a_charts_units_lie_over_its_configs():
    assert merged_units("us", {"E": "m"}) == {"system": "us", "E": "m"}
    assert merged_units({"E": "ft"}, "si") == {"system": "si"}
    assert merged_units(None, {}) is None


@pytest.mark.slow
def test_nothing_heavy_is_imported():
    script = (
        "import sys; from drainsweep._display import Display; Display('us').quantity('E').header; "
        "print(*{'pint', 'pandas', 'xarray', 'matplotlib', 'babel'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == ""
