"""Bytes to text, in the encodings that editors and spreadsheets write."""

import codecs
import os
import re

from xcheck.formats.places import warn
from xcheck.model.errors import InputError

ENCODING_VARIABLE = "XCHECK_ENCODING"

# UTF-32 comes first, because its little-endian mark begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_OTHER_FILES = {
    b"PK\x03\x04": "a workbook or zip archive, not text; `xcheck import` reads xlsx",
    b"\xd0\xcf\x11\xe0": "an old or encrypted Excel workbook; save it as plain xlsx or CSV",
    b"\x1f\x8b": "a gzip archive, not text; unpack it",
}
_ADVICE = f"save it as UTF-8, or name its code page, as in {ENCODING_VARIABLE}=cp1250"
# What other code pages look like when read as Windows-1252: a byte that it lacks, a run of
# accented letters, a symbol inside a word, or a piece of UTF-8.
_NOT_WESTERN = re.compile(
    r"\ufffd|[\xc0-\xff]{4}|[\xc2\xc3][\xa1-\xbf]"
    r"|[A-Za-z\xc0-\xff][\xa3\xa5\xaf\xb3\xb9\xbc-\xbf]|[\xa3\xa5\xaf\xb3\xb9\xbc-\xbe][a-z]"
)


def decode(data: bytes, where: str) -> str:
    """The text without its byte-order mark. `where` names the file in a warning."""
    for signature, kind in _OTHER_FILES.items():
        if data.startswith(signature):
            raise InputError(f"this is {kind}")
    if encoding := _evident_encoding(data):
        text = _decode_as(data, encoding)
    else:
        try:
            text = data.decode()
        except UnicodeDecodeError as error:
            text = _decode_code_page(data, error.start, where)
    if "\0" in text:
        raise InputError("this is not a text file: it contains NUL bytes")
    return text.lstrip("\ufeff").removesuffix("\x1a")  # DOS tools end a file with Ctrl-Z


def _evident_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # Unmarked UTF-16 shows as a zero beside each ASCII character.
    even, odd = data[0:4096:2].count(0), data[1:4096:2].count(0)
    if max(even, odd) > 4 * min(even, odd) + min(len(data), 4096) // 16:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _decode_as(data: bytes, encoding: str) -> str:
    try:
        return data.decode(encoding)
    except LookupError:
        raise InputError(f"{ENCODING_VARIABLE} names an unknown encoding, {encoding!r}") from None
    except UnicodeError as error:
        raise InputError(f"the text is not valid {encoding}: {error}") from None


def _decode_code_page(data: bytes, first_odd_byte: int, where: str) -> str:
    """A file does not say which code page it is in, so the assumption is never silent."""
    if encoding := os.environ.get(ENCODING_VARIABLE):
        return _decode_as(data, encoding)
    text = data.decode("cp1252", errors="replace")
    if "\0" in text:
        return text
    if garbled := _NOT_WESTERN.search(text):
        raise InputError(
            f"the encoding is not UTF-8, and as Windows-1252 {_excerpt(text, garbled.start())}; "
            + _ADVICE
        )
    warn(
        f"{where}: not UTF-8, so read as Windows-1252, in which "
        f"{_excerpt(text, first_odd_byte)}. If that is wrong, {_ADVICE}."
    )
    return text


def _excerpt(text: str, position: int) -> str:
    line = text.count("\n", 0, position) + 1
    start = max(text.rfind("\n", 0, position) + 1, position - 15)
    return f"line {line} has {text[start : position + 15].splitlines()[0]!r}"
