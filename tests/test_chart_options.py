import inspect
import subprocess
import sys

import numpy as np
import pytest

import drainsweep as dsw
from drainsweep._charts.options import HELP
from helpers import five_axes


def test_the_function_takes_every_option_of_the_record():
    assert set(inspect.signature(dsw.chart).parameters) - {"result", "path", "ax"} == set(HELP)


def test_the_record_needs_none_of_the_scientific_stack():
    code = "import sys, drainsweep._charts.options; print({'numpy', 'matplotlib'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"


@pytest.mark.parametrize("role", ["x", "y", "z", "curves", "panels", "styles"])
def test_an_array_in_place_of_its_name(role, no_computing):
    result = five_axes()
    with pytest.raises(dsw.InputError, match=f"write {role}='zeta'"):
        dsw.chart(result, **{"x": "zeta", "y": "V_end", role: result.zeta})


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"x": ["zeta", "A"]}, "x takes the name of one variable"),
        ({"y": ["V_end", "Margin"]}, "Did you mean 'margin'"),
        ({"y": []}, "two outputs or more"),
        ({"select": "A=1"}, "select takes a table"),
        ({"case": [20, 1]}, "case takes a table"),
        ({"curves": "A", "panels": "V_tr", "case": {"zeta": 2, "A": []}}, "A: expected one value"),
        ({"select": {"A": [[1, 2], [3]]}}, "A: expected one value"),
        ({"kind": "nomogram"}, "unknown kind"),
        ({"kind": "alignment"}, "takes two axes as x and y, an output as z"),
        ({"kind": "alignment", "y": "A", "z": "V_end"}, "leaves V_tr unplaced. Use select"),
        ({"kind": "map", "curves": "A", "panels": "V_tr"}, "kind can be curves or ranking, but not map"),
        ({"levels": 10}, "levels takes a list"),
        ({"difference": "paper"}, "difference takes a list"),
        ({"xscale": "logarithmic"}, "unknown xscale"),
    ],
)
def test_an_option_of_the_wrong_form(options, message, no_computing):
    with pytest.raises(dsw.InputError, match=message):
        dsw.chart(five_axes(), **{"x": "zeta", "y": "V_end"} | options)


@pytest.mark.parametrize("levels", [np.linspace(0, 1, 10_000), range(10**12), [], [1, np.nan], [[1, 2], [3]]])
def test_levels_that_cannot_be_drawn(levels, no_computing):
    with pytest.raises(dsw.InputError, match="levels"):
        dsw.chart(five_axes(), "zeta", "A", z="V_end", panels="V_tr", levels=levels)
