"""Tells the files that a run made from the user's own, so that it replaces only the first kind.

Results, charts and pages carry a mark. A CSV has no room for one, and tables are what people edit, so a
record beside the result holds their hashes.
"""

import hashlib
import itertools
import json
import os
import tempfile
import zipfile
from collections.abc import Iterable
from contextlib import suppress
from functools import cached_property
from pathlib import Path

from .._errors import InputError
from .._paths import companion, replacing
from .._version import MARK
from .destination import in_the_way
from .read import open_result
from .table import TABLE_SUFFIXES, write_table

_RELEASED_MARKS = (b"Matplotlib", b"With drainsweep 0.1.")
_SEARCHED = 2**24  # bytes at each end of a file


class RunFolder:
    """The files beside `result`. Those in `inputs`, like a table of sites, are never replaced."""

    def __init__(self, result: Path, inputs: Iterable[Path] = ()) -> None:
        self.result, self.inputs = result, list(inputs)
        self.record = companion(result.with_suffix(""), ".", ".drainsweep")
        self._released: set[str] = set()  # hashes of tables proved ours before their result was replaced

    def check_result(self) -> None:
        """Raise if the result's name is taken by a file that is not one, whole or damaged."""
        is_taken = os.path.isfile(self.result) and self.result.stat().st_size > 0
        if is_taken and self._earlier_version is None and not _holds(self.result, b"drainsweep_"):
            raise in_the_way(self.result)

    def free_path(self, wanted: Path) -> Path:
        """`wanted`, unless a file of the user's is there: then NAME-results, NAME-results-2 and so on."""
        path, numbers = wanted, itertools.count(1)
        while os.path.isfile(path) and not self._is_ours(path):
            number = next(numbers)
            path = wanted.with_stem(f"{wanted.stem}-results" + (f"-{number}" if number > 1 else ""))
        return path

    def record_table(self, finished: Path, target: Path) -> None:
        """For `write_table`. The table that is about to go stays on record, in case a kill leaves it."""
        hashes = [_hash(finished)]
        if target.exists():
            if not self._is_ours(target):
                raise InputError(f"{target} was changed during the run, so it is kept. Run this again.")
            hashes.append(_hash(target))
        with replacing(self.record) as temporary:
            temporary.write_text(json.dumps({**self._recorded(), target.name: hashes}, indent=1))

    def _recorded(self) -> dict[str, list[str]]:
        try:
            return dict(json.loads(self.record.read_bytes()))
        except (OSError, ValueError, TypeError):
            return {}

    def _is_ours(self, path: Path) -> bool:
        is_input = any(os.path.exists(given) and path.samefile(given) for given in self.inputs)
        if is_input or not os.access(path, os.R_OK):
            return False
        if path.suffix.lower() in TABLE_SUFFIXES:
            return _hash(path) in self._recorded().get(path.name, ()) or self._is_released_table(path)
        return _holds(path, MARK.encode()) or (self._earlier_version == 1 and _holds(path, *_RELEASED_MARKS))

    @cached_property
    def _earlier_version(self) -> int | None:
        with suppress(InputError), open_result(self.result) as earlier:
            return earlier.attrs.get("drainsweep_format_version")
        return None

    def _is_released_table(self, path: Path) -> bool:
        """Release 0.1 kept no record. Its table is the one that its result gives again."""
        if _hash(path) not in self._released and self._earlier_version == 1:
            with suppress(InputError, zipfile.BadZipFile), tempfile.TemporaryDirectory() as folder:
                again = Path(folder) / path.name
                with open_result(self.result) as earlier:
                    write_table(earlier, again)
                if _content(again) == _content(path):
                    self._released.add(_hash(path))
        return _hash(path) in self._released


def _hash(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def _content(table: Path) -> object:
    """A workbook's properties hold the time of writing."""
    if table.suffix.lower() == ".csv":
        return _hash(table)
    with zipfile.ZipFile(table) as book:
        return {part.filename: part.CRC for part in book.infolist() if "docProps" not in part.filename}


def _holds(path: Path, *marks: bytes) -> bool:
    with path.open("rb") as file:
        start = file.read(_SEARCHED)
        file.seek(max(file.tell(), path.stat().st_size - _SEARCHED))
        ends = start + file.read()
    return any(mark in ends for mark in marks)
