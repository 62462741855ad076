"""Numbers and units as people type them."""

import math
import subprocess
import sys
from contextlib import suppress
from fractions import Fraction

import pint
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from drainsweep import InputError, _units

SEEDED = settings(derandomize=True, database=None, deadline=None, max_examples=300)
FOOT, INCH, DAY = 0.3048, 0.0254, 86400
TYPED = [
    *((text, "m", 1250.5) for text in ("1 250,5", "1,250.5 m", "1.250,5", "1'250.5", "1\u202f250.5 m")),
    *((text, "m", 0.25) for text in ("0,25 m", ".25", "2.5e-1", "2,5Е−1 м", "¼ m", "1/4 m", "Ø250 mm")),
    *((text, "m", 0.25) for text in ("2.5 x 10^-1", "2,5·10⁻¹ m", "2.5*10**-1", "2.5×10-1", "2.5×10² mm")),
    *((text, "m", 1.5 * INCH) for text in ("1 1/2 in", '1½"', "1-1/2 in", "1¹⁄₂ in", "1.5-inch")),
    *((text, "m", 3.5 * FOOT) for text in ("3' 6\"", "3′6″", "3 ft 6 in", "3'-6\"")),
    *((text, "m/s", 0.375 * INCH / DAY) for text in ("3/8 in/day", '⅜"/day', "3/8 inch per 24 h")),
    *((text, "1", 0.001) for text in ("0.1 %", "0,1%", "1 ‰", "0.1 ft/100 ft", "10 cm/100 m", "1:1000")),
    *((text, "1", 0.001) for text in ("1 in 1000", "1/1000", "1 : 1 000", "1 m/km", "1.2 in/100'")),
    *((text, "1", 0.001) for text in ("0.1 ft per 100ft", "0.001 ft/ft", "1 per mille", "10 см на 100 м")),
    ("45°", "1", 1),
    ("10⁻⁵ m/s", "m/s", 1e-5),
    ("1,250,000 mm", "m", 1250),
    ("2 cfs", "m^3/s", 2 * FOOT**3),
    ("60 gpm", "m^3/s", 231 * INCH**3),
    ("100 sq ft", "m^2", 100 * FOOT**2),
    ("2 1/day", "1/s", 2 / DAY),
    ("3 kPa", "kg/m/s^2", 3000),
]


def value_of(text, unit):
    number, own = _units.split_value(text, unit)
    return _units.convert(number, own or unit, unit)


@pytest.mark.parametrize(("text", "unit", "value"), TYPED)
def test_a_number_as_it_is_typed(text, unit, value):
    assert value_of(text, unit) == pytest.approx(value, rel=1e-15, abs=0)


@pytest.mark.parametrize(
    "text",
    ["", "1,250", "10²", "12¹ m", "1①", "10-12", "1/2", "1 3/2 in", "1.2.3", "12 15", "2x105", "1:0", "1:50"],
)
def test_what_is_not_plainly_one_length_is_refused(text):
    with pytest.raises(InputError):
        value_of(text, "m")


def test_a_bare_fraction_counts_in_inches_and_as_a_ratio():
    assert value_of("3/8", "in/day") == 0.375
    assert value_of("1/4", "%") == 0.25
    assert value_of("1/500", "%") == 0.2


def test_the_usual_units_are_exactly_those_of_pint():
    registry = pint.UnitRegistry(non_int_type=Fraction)
    for name in _units._USUAL.keys() - {"ratio", "acre"}:
        base = registry.Quantity(Fraction(1), name).to_base_units()
        assert _units.factor(name, _units.si_unit(name)) == base.magnitude
        assert registry.Unit(_units.si_unit(name).replace("1", "")) == base.units


def test_the_acre_is_the_international_one_whatever_pint_takes():
    assert _units.factor("acre", "m^2") == Fraction("4046.8564224")


def test_the_usual_units_need_no_heavy_import():
    script = (
        "import sys; from drainsweep import _units; _units.factor('gpm/acre', 'm/s');"
        "assert not {'pint', 'numpy', 'pandas', 'xarray'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", script], check=True)


PIECES = [*"0123456789.,-+eE/:^*x×⁻²½ '\"%‰°()_\n", "10", "100", "m", "ft", "in", "day", "per", "кг", "acre4"]
ANY_TEXT = st.text(max_size=30) | st.lists(st.sampled_from(PIECES), max_size=14).map("".join)


@SEEDED
@given(ANY_TEXT, st.sampled_from(["1", "m", "m/s", "%"]))
def test_any_text_gives_a_value_or_an_input_error(text, unit):
    with suppress(InputError):
        assert not math.isnan(value_of(text, unit))
    with suppress(InputError):
        assert _units.scaled(1.0, _units.factor(text, unit, mangled=True)) > 0


@SEEDED
@given(
    st.decimals(0, 10**7, places=2),
    st.sampled_from([("", "."), ("", ","), (",", "."), (".", ","), (" ", ","), ("\u00a0", ","), ("'", ".")]),
    st.sampled_from([("", 1), (" m", 1), ("mm", 0.001), (" FT ", FOOT), (" см", 0.01)]),
)
def test_a_number_reads_back_however_its_digits_are_marked(number, marks, unit):
    text = f"{number:,}".translate(str.maketrans({",": marks[0], ".": marks[1]})) + unit[0]
    assert value_of(text, "m") == pytest.approx(float(number) * unit[1], rel=1e-15, abs=0)
