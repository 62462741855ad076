"""The catalogue holds every message that the product shows, with its placeholders, and no other."""

import ast
import string
import tomllib

import pytest
from babel.messages.extract import extract_from_file
from babel.messages.pofile import read_po

from drainkernels.status import MEANINGS
from drainsweep._display import LANGUAGES
from drainsweep._models import MODELS
from drainsweep._quantities import QUANTITIES
from drainsweep._sensitivity.result import _STATISTICS
from helpers import ROOT

SOURCE = ROOT / "sweep" / "drainsweep"
MARKERS = {"text": None, "mark": None, "plural": (1, 2)}
# Stored descriptions that reach their `long_name` through a variable.
BUILT = {
    "site",
    "row in the table of sites",
    "gravest status among the samples",
    "status at the site's own values",
}


@pytest.fixture(scope="module", params=sorted(LANGUAGES.keys() - {"en"}))
def catalogue(request):
    with (SOURCE / "_display" / "locale" / f"{request.param}.po").open("rb") as file:
        return read_po(file, abort_invalid=True)


def literals(nodes):
    return tuple(node.value for node in nodes if isinstance(node, ast.Constant))


def messages_in(path):
    """The literal arguments of the markers, and the `long_name` attributes that results store."""
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Call):
            marker = getattr(node.func, "attr", getattr(node.func, "id", None))
            if marker == "plural" and literals(node.args[:2]):
                yield literals(node.args[:2])
            elif marker in MARKERS:
                yield from (text for text in literals(node.args[:1]) if isinstance(text, str))
        elif isinstance(node, ast.Dict):
            pairs = zip(node.keys, node.values, strict=True)
            yield from literals(value for key, value in pairs if literals([key]) == ("long_name",))


def wanted_messages():
    wanted = {*BUILT, *(words for _, words in _STATISTICS.values())}
    wanted.update(quantity.description for quantity in QUANTITIES.values())
    wanted.update(model.summary for model in MODELS.values())
    for path in SOURCE.rglob("*.py"):
        wanted.update(() if "_bench" in path.parts else messages_in(path))
    for path in SOURCE.rglob("*.html"):
        wanted.update(found[1] for found in extract_from_file("jinja2.ext:babel_extract", path, MARKERS))
    for path in ROOT.glob("configs/*.toml"):
        config = tomllib.loads(path.read_text(encoding="utf-8"))
        formulas = [formula for formula in config.get("formulas", {}).values() if isinstance(formula, dict)]
        wanted.update(part.get("title") for part in (config, *config.get("charts", ())))
        wanted.update(formula.get("description") for formula in formulas)
    return wanted - {None}


def placeholders(text):
    return {name for _, name, _, _ in string.Formatter().parse(text) if name is not None}


def forms(text):
    return [text] if isinstance(text, str) else list(text)


def test_the_catalogue_has_the_products_messages(catalogue):
    translated, wanted = {one.id for one in catalogue if one.id and not one.context}, wanted_messages()
    assert wanted - translated == set(), "add these to the .po file"
    assert translated - wanted == set(), "remove these from the .po file"


def test_statuses_models_and_methods_have_their_terms(catalogue):
    methods = {method for model in MODELS.values() for method in model.methods if method}
    assert {*MEANINGS, *MODELS, *methods} <= {one.id for one in catalogue if one.context == "term"}


def test_translations_keep_their_placeholders(catalogue):
    for message in (one for one in catalogue if one.id):
        assert not message.fuzzy
        assert len(forms(message.string)) == (catalogue.num_plurals if message.pluralizable else 1)
        for translation in forms(message.string):
            assert translation, message.id
            assert placeholders(translation) == placeholders(forms(message.id)[-1]), message.id


def test_no_two_quantities_share_their_words(catalogue):
    words = [catalogue[quantity.description].string for quantity in QUANTITIES.values()]
    assert len(set(words)) == len({quantity.description for quantity in QUANTITIES.values()})


def test_ukrainian_has_three_plural_forms():
    one, many = "{count} value from {low} to {high}", "{count} values from {low} to {high}"
    said = [LANGUAGES["uk"].plural(one, many, count, low=1, high=2).split(" ")[1] for count in (21, 3, 11)]
    assert said == ["значення", "значення", "значень"]
