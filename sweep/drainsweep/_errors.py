"""What bad input raises, and the wording that its messages share."""

import difflib
import sys
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from types import FrameType

from ._quantities import QUANTITIES


class InputError(ValueError):
    """An input, config, table or destination that cannot be used. The message names the cause."""


class MissingInput(InputError):
    """A study lacks an input, which a table may hold under a header that was not recognised."""


class InputWarning(UserWarning):
    """An input that can be used, but may not be what was meant."""


def warn(message: str) -> None:
    """Warn at the first line outside this package."""
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame is not None and frame.f_globals.get("__name__", "").startswith("drainsweep"):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, InputWarning, stacklevel=level)


@contextmanager
def about(subject: object) -> Iterator[None]:
    """Begin the message of any `InputError` with what it is about."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{subject}: {error}") from None


def listed(items: Iterable[object], last: str = "and", most: int = 40) -> str:
    words = [str(item) for item in items]
    if len(words) > most:
        return f"{', '.join(words[:most])} and {len(words) - most:,} more"
    return f"{', '.join(words[:-1])} {last} {words[-1]}" if len(words) > 1 else "".join(words)


def quoted(value: object) -> str:
    text = repr(value)
    return text if len(text) <= 80 else text[:77] + "..."


def unknown(kind: str, name: object, choices: Iterable[object]) -> InputError:
    """An error for a name that is not among the choices, with the nearest one."""
    by_lower_case = {str(choice).lower(): str(choice) for choice in choices}
    spellings = {word.lower(): q.name for q in QUANTITIES.values() for word in (q.description, *q.synonyms)}
    spellings = {word: choice for word, choice in spellings.items() if choice in by_lower_case.values()}
    spellings |= by_lower_case
    close = difflib.get_close_matches(str(name).lower()[:200], spellings, n=1)
    hint = f" Did you mean {spellings[close[0]]!r}?" if close else ""
    rest = f"Choose from {listed(by_lower_case.values(), 'or')}." if by_lower_case else "There is none."
    return InputError(f"unknown {kind} {quoted(name)}.{hint} {rest}")


def readable_size(count: float) -> str:
    for unit in ("B", "kB", "MB", "GB"):
        if count < 999.5:
            return f"{count:.3g} {unit}"
        count /= 1000
    return f"{count:,.1f} TB"
