"""The zip archive that xlsx, xlsb and ods all are, and its XML."""

import io
import posixpath
import zipfile
from collections.abc import Iterator
from functools import lru_cache
from typing import IO
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from ..._errors import InputError, readable_size

_LARGEST_UNPACKED = 2_000_000_000


class Package:
    """Exporters differ in the case and the slashes of their parts' names."""

    def __init__(self, raw: bytes) -> None:
        self.raw = raw
        self._archive = zipfile.ZipFile(io.BytesIO(raw))
        self._parts = {_key(part.filename): part for part in self._archive.infolist()}
        if sum(part.file_size for part in self._parts.values()) > _LARGEST_UNPACKED:
            raise InputError(
                f"the workbook unpacks to over {readable_size(_LARGEST_UNPACKED)}. Save it as CSV."
            )

    def __contains__(self, name: str) -> bool:
        return _key(name) in self._parts

    def size(self, name: str) -> int:
        return self._parts[_key(name)].file_size if name in self else 0

    def open(self, name: str) -> IO[bytes]:
        return self._archive.open(self._parts[_key(name)])

    def read(self, name: str) -> bytes:
        """A part that is absent is empty."""
        return self._archive.read(self._parts[_key(name)]) if name in self else b""

    def tree(self, name: str) -> Element:
        return ElementTree.fromstring(self.read(name).lstrip() or b"<absent/>")

    def elements(self, name: str) -> Iterator[Element]:
        """Each element as it ends. Clear those that are many, or the whole part stays in memory."""
        with self.open(name) as part:
            for _, element in ElementTree.iterparse(part):
                yield element

    def links(self, name: str) -> dict[str, str]:
        """The parts that a part refers to, both by the link's id and by its kind, like `styles`."""
        folder, file = posixpath.split(name)
        links = {}
        for link in self.tree(posixpath.join(folder, "_rels", f"{file}.rels")):
            target = posixpath.normpath(posixpath.join(folder, link.get("Target", "").replace("\\", "/")))
            links[link.get("Id", "")] = links[posixpath.basename(link.get("Type", ""))] = target.lstrip("/")
        return links


def _key(name: str) -> str:
    return name.replace("\\", "/").lstrip("/").lower()


@lru_cache(maxsize=1024)
def local(name: str) -> str:
    """A tag or attribute without its namespace, which strict and ordinary files give differently."""
    return name.rpartition("}")[2]


def attributes(element: Element) -> dict[str, str]:
    """Of two with one local name, the first."""
    return {local(name): value for name, value in reversed(element.attrib.items())}


def is_true(value: str | None) -> bool:
    return value in ("1", "true")
