"""Reads users' files within a size limit, and decodes text in the encodings that editors save."""

import codecs
import re
import unicodedata
from pathlib import Path

from ._errors import InputError, readable_size

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_LETTER = rb"[\xc0-\xff\xa5\xaa\xaf\xb2\xb3\xb4\xba\xbf]"  # the Ukrainian alphabet in Windows-1251
_PLAIN_SIGNS = str.maketrans({"″": '"', "”": '"', "′": "'", "’": "'"})


def repair_encoding(text: str) -> str:
    """Undo UTF-8 that was read as a Windows code page, and straighten curly quotes."""
    if text.isascii():
        return text
    for code_page in ("cp1252", "cp1251"):
        try:
            text = text.encode(code_page).decode("utf-8")
            break
        except UnicodeError:
            continue
    return text.translate(_PLAIN_SIGNS)


def repair_text(text: str) -> str:
    """Repair the encoding, and fold superscripts, odd spaces and look-alike signs."""
    if text.isascii():
        return text
    folded = unicodedata.normalize("NFKC", repair_encoding(text))
    return folded.replace("−", "-").replace("⁄", "/").replace("∕", "/")


def read_bytes(path: Path, limit: int) -> bytes:
    try:
        size = path.stat().st_size
        with path.open("rb") as file:
            raw = b"" if size > limit else file.read(size + 1 if size else limit + 1)  # a pipe has no size
    except OSError as error:
        raise InputError(f"cannot read the file: {error.strerror}.") from None
    if max(size, len(raw)) > limit:
        raise InputError(f"the file is larger than the limit of {readable_size(limit)}. Split it.")
    return raw


def decode(raw: bytes, encoding: str | None = None, remedy: str = "Save it as UTF-8.") -> str:
    """The text, with plain newlines."""
    try:
        text = raw.decode(encoding or encoding_of(raw, remedy))
    except LookupError:
        raise InputError(f"unknown encoding {encoding!r}. Try utf-8, cp1251 or cp1252.") from None
    except UnicodeError as error:
        raise InputError(f"the text cannot be decoded ({error}). {remedy}") from None
    text = text.lstrip("\ufeff").rstrip("\x1a\x00")
    if "\x00" in text:
        raise InputError("this is not a text file.")
    return re.sub(r"\r+\n?", "\n", text) if "\r" in text else text


def encoding_of(raw: bytes, remedy: str) -> str:
    for mark, encoding in _MARKS:
        if raw.startswith(mark):
            return encoding
    even, odd = raw[0:4000:2].count(0), raw[1:4000:2].count(0)
    if max(even, odd) > max(len(raw[:4000]) // 20, 4 * min(even, odd)):
        return "utf-16-be" if even > odd else "utf-16-le"
    try:
        raw.decode("utf-8")
    except UnicodeDecodeError as error:
        return _code_page(raw, error.start, remedy)
    return "utf-8"


def _code_page(raw: bytes, start: int, remedy: str) -> str:
    """Cyrillic fills whole words with high bytes; Western accents sit among ASCII letters.

    Statistical detectors need more text than the few words of a table's header.
    """
    sample = raw[max(0, start - 1) : start + 1_000_000]
    line = raw.count(b"\n", 0, start) + 1
    if _is_mostly_utf8(raw):
        raise InputError(f"line {line} is not UTF-8, but the rest is. {remedy}")
    cyrillic = re.findall(rb"(?<![A-Za-z])%s{2,}(?![A-Za-z])" % _LETTER, sample)
    if cyrillic and _jumbled(cyrillic, sample) > len(cyrillic) / 3:
        raise InputError(f"line {line} is in neither UTF-8, Windows-1251 nor Windows-1252. {remedy}")
    western = re.findall(rb"[A-Za-z][\xc0-\xff]|[\xc0-\xff][A-Za-z]", sample)
    letters = set(re.findall(rb"[\xc0-\xd6\xd9-\xff]", sample))  # not × and Ø, which stand alone in the West
    are_units = bool(letters) and letters <= {unit.encode("cp1251") for unit in "млс"}
    if len(cyrillic) > len(western) or (are_units and not western):
        return "cp1251"
    if len(western) > len(cyrillic) or not letters:
        return "cp1252"
    raise InputError(f"cannot tell whether line {line} is in Windows-1251 or Windows-1252. {remedy}")


def _is_mostly_utf8(raw: bytes) -> bool:
    text = raw[:10_000_000].decode(errors="replace")
    beyond_ascii = len(text) - len(text.encode("ascii", "ignore"))
    return beyond_ascii >= 2 * text.count("\ufffd")


def _jumbled(words: list[bytes], sample: bytes) -> int:
    """Read as Windows-1251, other scripts give words with capitals or signs in the middle."""
    texts = [word.decode("cp1251") for word in words]
    with_capitals = [text for text in texts if not (text.isupper() or text[1:].islower())]
    with_signs = re.findall(rb"%s[\x80-\x90\xa1-\xa4\xa6\xa7\xb1\xb6\xbc-\xbe]" % _LETTER, sample)
    return len(with_capitals) + len(with_signs)
