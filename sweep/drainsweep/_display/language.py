"""A language's messages, numbers and names of units.

Messages are written in English where they are used, as the literal first argument of `text`, `plural`
or `mark`. Their translations are in `locale/`, in gettext's .po format.
"""

import gettext
import io
import re
from dataclasses import dataclass
from decimal import Decimal
from functools import cache
from importlib import resources

from .. import _units


def mark(message: str) -> str:
    """Enters a message in the catalogue, for `text` to translate later."""
    return message


@cache
def _catalogue(code: str) -> gettext.NullTranslations:
    """Compiled in memory, so that no compiled copy can fall behind its source."""
    if code == "en":
        return gettext.NullTranslations()
    from babel.messages.mofile import write_mo
    from babel.messages.pofile import read_po

    compiled = io.BytesIO()
    with (resources.files(__package__) / "locale" / f"{code}.po").open("rb") as source:
        write_mo(compiled, read_po(source))
    compiled.seek(0)
    return gettext.GNUTranslations(compiled)


@dataclass(frozen=True)
class Language:
    code: str
    decimal_mark: str
    thousands_mark: str
    separator: str  # between the numbers of a list

    def text(self, message: str, /, **values: object) -> str:
        """The translated message, with its `{placeholders}` filled. Any other text comes back as it is."""
        translated = _catalogue(self.code).gettext(message) if message else ""
        return translated.format(**values) if values else translated

    def plural(self, one: str, many: str, count: int, /, **values: object) -> str:
        """The form of a message that suits a count, which fills `{count}`."""
        return _catalogue(self.code).ngettext(one, many, count).format(count=self.count(count), **values)

    def term(self, name: str) -> str:
        """A status, method, model or column that English calls by its name in the code."""
        return _catalogue(self.code).pgettext("term", name)

    def unit_name(self, unit: str) -> str:
        """A unit as it is printed, like m³/s. A pure number has none."""
        return _units.pretty(self.unit_words(unit))

    def unit_words(self, unit: str) -> str:
        """A unit with its words translated, and its powers left as typed. A price's unit stays whole."""
        if self.code == "en" or not _units.parse(unit):
            return unit
        catalogue = _catalogue(self.code)
        if (whole := catalogue.pgettext("unit", unit)) != unit:
            return whole
        return re.sub(r"[A-Za-z]+", lambda word: catalogue.pgettext("unit", word[0]), unit)

    def number(self, value: float, digits: int = 4) -> str:
        """Plain digits where they are short, with a true minus sign."""
        text = f"{value + 0.0:.{digits}g}"
        if 1e-4 <= abs(value) < 1e7:
            text = f"{Decimal(text):f}"
        text = text.replace("e-0", "e-").replace("e+0", "e").replace("e+", "e")
        return self.decimals(text.replace("-", "−"))

    def decimals(self, number: str) -> str:
        """A number that was formatted elsewhere, with this language's decimal mark."""
        return re.sub(r"(?<=\d)\.(?=\d)", self.decimal_mark, number)

    def count(self, count: int) -> str:
        return f"{count:,}".replace(",", self.thousands_mark)


LANGUAGES = {
    "en": Language("en", decimal_mark=".", thousands_mark=",", separator=", "),
    "uk": Language("uk", decimal_mark=",", thousands_mark="\N{NO-BREAK SPACE}", separator="; "),
}
