"""Users' own words, symbols and letters."""

import xml.etree.ElementTree as ET

import pytest
import xarray as xr
from matplotlib import font_manager

import drainsweep as dsw


@pytest.fixture
def own_fonts_only(monkeypatch):
    """Those that come with Matplotlib, whatever else the machine has."""
    fonts = [font for font in font_manager.fontManager.ttflist if "mpl-data" in font.fname]
    monkeypatch.setattr(font_manager.fontManager, "ttflist", fonts)


def svg_texts(path):
    return {"".join(element.itertext()) for element in ET.parse(path).iterfind(".//{*}text")}


def over_sites(names, **attributes):
    values = [[1.0 + i, 2.0 + i] for i in range(len(names))]
    return xr.DataArray(values, {"site": names, "E": [10.0, 20]}, name="cost", attrs=attributes)


@pytest.mark.parametrize("options", [{"x": "site", "curves": "E"}, {"x": "E", "curves": "site"}])
def test_letters_that_no_font_has_get_one_warning(own_fonts_only, tmp_path, caplog, options):
    result = over_sites(["北田", "खेत"], long_name="水", symbol=r"\bar{\zeta}_1")
    for name in ("a.png", "a.pdf", "a.svg"):
        with pytest.warns(Warning, match="no installed font has .*北") as caught:
            dsw.chart(result, y="cost", path=tmp_path / name, **options)
        assert [warning.category for warning in caught] == [dsw.InputWarning]
    assert not [record for record in caplog.records if record.levelname == "WARNING"]
    assert {"北田", "खेत", "水 ζ_1"} <= svg_texts(tmp_path / "a.svg")


@pytest.mark.filterwarnings("error")
def test_a_letter_comes_from_another_font_that_has_it(own_fonts_only, tmp_path):
    figure = dsw.chart(over_sites(["Field Ⓐ", "Поле"]), "site", "cost", "E")
    figure.savefig(tmp_path / "a.png")  # Matplotlib itself would warn of a missing glyph
    assert "STIXGeneral" in figure.axes[0].get_yticklabels()[0].get_fontfamily()


@pytest.mark.parametrize(
    "symbol",
    [
        r"\oops",
        "a_b_c",
        "x^",
        "a$b",
        "$C$",
        "{" * 40 + "x" + "}" * 40,
        r"\hspace{99999}x",
        "unit cost",
        "C\\",
    ],
)
def test_a_symbol_that_is_not_mathtext_is_shown_as_typed(tmp_path, symbol):
    result = over_sites(["a"], long_name="cost in $ or $$", symbol=symbol, units="$/ha")
    dsw.chart(result, "E", "cost", case={"E": 15}, path=tmp_path / "a.svg")
    shown = " ".join(sorted(svg_texts(tmp_path / "a.svg")))
    assert all(part in shown for part in ("Cost in $ or $$", symbol[:40], "= 1.5 $/ha"))


def test_a_sound_symbol_is_mathtext():
    figure = dsw.chart(over_sites(["a"], long_name="cost", symbol=r"\Sigma_{ha}"), "E", "cost")
    assert figure.axes[0].get_ylabel() == r"Cost $\Sigma_{ha}$"


@pytest.mark.parametrize(("count", "rotation"), [(5, 0), (30, 90)])
def test_a_grids_long_names_wrap_before_they_stand_up(count, rotation):
    names = [f"the wet corner of field {number}" for number in range(count)]
    labels = dsw.chart(over_sites(names), "site", "E", z="cost").axes[0].get_xticklabels()
    assert [label.get_text().replace("\n", " ") for label in labels] == names
    assert labels[0].get_rotation() == rotation
    assert not labels[0].get_window_extent().overlaps(labels[1].get_window_extent())
