"""Reads the words of `drainsweep solve` as a request."""

from collections.abc import Callable, Collection, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

from .._engine.request import Request, make_request
from .._errors import InputError, about
from .._inputs import read_input
from .._models import model_named
from .._sites.headers import input_named, meaning_of
from .._study.entries import words_in
from .._study.toml_file import parse_toml
from .text import read_list, read_pairs, split_list, unit_of


@dataclass(frozen=True)
class Typed:
    """The command's arguments, as they were typed."""

    model: str
    inputs: Sequence[str]
    unknown: str | None
    methods: Sequence[str]
    sizes: str | None
    formulas: Sequence[str]
    target: str | None
    between: str | None


@dataclass(frozen=True)
class Asked:
    """`units` are those that values were typed in. `left_out` says why a method cannot answer."""

    request: Request
    units: dict[str, str]
    left_out: dict[str, str]


def read_question(typed: Typed, checked: bool = True) -> Asked:
    """Unless they are `checked`, values that are impossible together get a status, as a site's do."""
    model, pairs = model_named(typed.model), read_pairs(typed.inputs)
    formulas = _read_formulas(typed.formulas)
    own_words = {*model.inputs, *words_in(formulas)}
    sizes = typed.sizes if "sizes" in own_words else pairs.pop("sizes", typed.sizes)
    wanted = [*typed.methods, pairs.pop("method")] if "method" in pairs else typed.methods
    inputs = _with_own_names(pairs, own_words)
    unknown = None if typed.unknown is None else _meant(typed.unknown, own_words)[0]
    target = None if typed.target is None else read_pairs([typed.target])

    values: dict[str, object] = dict(inputs)
    if not checked:
        for name in inputs.keys() & set(model.inputs):
            values[name] = replace(read_input(model.quantity(name), inputs[name]), checked=False)
    on_sale = read_list(sizes) if sizes else None
    between = read_list(typed.between) if typed.between else None

    def request_by(methods: Sequence[str]) -> Request:
        return make_request(
            model.name,
            methods or None,
            unknown,
            None,
            on_sale,
            values,
            formulas=formulas or None,
            target=target,
            between=between,
        )

    left_out: dict[str, str] = {}
    if wanted:
        request = request_by([method for word in wanted for method in split_list(word)])
    else:
        request, left_out = _by_all_that_can(model.methods, request_by)
    samples = {**inputs, **(target or {})}
    if unknown and (listed := on_sale or between):
        samples[unknown] = listed[-1]
    return Asked(request, {name: unit_of(text) or "" for name, text in samples.items()}, left_out)


def _read_formulas(words: Sequence[str]) -> dict[str, object]:
    """NAME=FORMULA, or NAME={...} with the table of a config."""
    for word in words:
        if "=" not in word:
            raise InputError(f"--formula takes NAME=FORMULA, like 'cost = price / E', not {word!r}.")
    formulas: dict[str, object] = {}
    for name, text in read_pairs(words).items():
        with about(f"formula {name}"):
            formulas[name] = parse_toml(f"table = {text}")["table"] if text.startswith("{") else text
    return formulas


def _with_own_names(pairs: dict[str, str], own_words: Collection[str]) -> dict[str, str]:
    inputs: dict[str, str] = {}
    spelt: dict[str, str] = {}
    for word, value in pairs.items():
        name, unit = _meant(word, own_words)
        if name in inputs:
            raise InputError(f"{spelt[name]} and {word} both mean {name}. Keep one.")
        spelt[name] = word
        inputs[name] = f"{value} {unit}" if unit and unit_of(value) == "" else value
    return inputs


def _meant(word: str, own_words: Collection[str]) -> tuple[str, str]:
    """The input that a word would mean as a table's header, and any unit in it, as in `spacing_ft`."""
    if word in own_words:
        return word, ""
    if (meaning := meaning_of(word)) and meaning.name in own_words:
        return meaning.name, meaning.unit
    name = input_named(word)
    return name if name and name in own_words else word, ""


def _by_all_that_can(
    methods: Sequence[str], request_by: Callable[[Sequence[str]], Request]
) -> tuple[Request, dict[str, str]]:
    """A request for the methods that can take the case, and why each of the others cannot."""
    with suppress(InputError):
        return request_by(methods), {}
    refusals = {}
    for method in methods:
        try:
            request_by([method])
        except InputError as error:
            refusals[method] = str(error)
    # If none can, the refusal of the last, which is the most general, is raised.
    return request_by([method for method in methods if method not in refusals] or methods[-1:]), refusals
