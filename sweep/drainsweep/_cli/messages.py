"""Shows warnings and errors as plain lines."""

import io
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, NoReturn, TextIO

from typer.core import TyperGroup

from .._errors import InputError, InputWarning


class Commands(TyperGroup):
    def invoke(self, ctx: Any) -> Any:
        """Typer takes any EOFError for the end of the keyboard's input, and says only "Aborted!"."""
        try:
            return super().invoke(ctx)
        except EOFError as error:
            raise OSError(f"a file or a connection ended too early: {error or 'no more data'}.") from error


@contextmanager
def plain_messages() -> Iterator[None]:
    """Bad input exits with 2, and a failure of the machine with 1; neither shows a traceback."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")
    with warnings.catch_warnings():
        warnings.showwarning = _show_warning
        try:
            yield
        except InputError as error:
            _fail(str(error), code=2)
        except OSError as error:
            cause = error.strerror or str(error)
            _fail(f"{error.filename}: {cause}." if error.filename else cause, code=1)
        except MemoryError as error:
            _fail(f"out of memory. {error}".strip(), code=1)


def _fail(message: str, code: int) -> NoReturn:
    print(f"error: {message}", file=sys.stderr)
    sys.exit(code)


def _show_warning(
    message: Warning | str,
    category: type[Warning],
    filename: str,
    lineno: int,
    file: TextIO | None = None,
    line: str | None = None,
) -> None:
    if issubclass(category, InputWarning):
        print(f"warning: {message}", file=sys.stderr)
    else:
        sys.stderr.write(warnings.formatwarning(message, category, filename, lineno, line))
