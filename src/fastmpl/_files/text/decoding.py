"""From bytes to text with plain line ends, whichever program saved them."""

import codecs
import re
from collections.abc import Iterable
from typing import NamedTuple

from fastmpl._files.faults import Fault, shown

ENCODING_ADVICE = "the file is not UTF-8: give its encoding (--encoding cp1251, for example)"

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_WESTERN = {0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(128, 256)}
# Other code pages, read as cp1252, give runs of accented letters, or signs inside words.
_NOT_WESTERN = re.compile(r"[^\x00-\x7fÀ-ÖØ-öø-ÿœ’–°\xa0]|[^\x00-\x7f]{3}|^[^A-Za-z]*$")
_FENCE = re.compile(r"^[ \t]*```.*", re.MULTILINE)


class Decoded(NamedTuple):
    text: str
    guessed: bool
    """Whether some bytes were taken for cp1252, as they are not UTF-8."""


def decode(data: bytes, encoding: str | None) -> Decoded:
    """Decode by the byte-order mark, else by `encoding`, else as UTF-8 or cp1252."""
    encoding = _marked_encoding(data) or encoding or _wide_encoding(data)
    guessed = False
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeError as error:
        if encoding:
            before = data[: getattr(error, "start", 0)].decode(encoding, "ignore")
            raise Fault.at(f"the text is not valid {encoding}", before, len(before)) from None
        text, guessed = data.decode("utf-8", "surrogateescape").translate(_WESTERN), True
    if "\r" in text:
        text = text.replace("\r\n", "\n").replace("\r", "\n")
    text = text.rstrip("\0\x1a")  # Padding, and DOS's end-of-file mark.
    if "\0" in text:
        raise Fault.at("found a NUL byte: this is not a text file", text, text.index("\0"))
    if not text.isascii():
        text = text.replace("\ufeff", "").replace("\u200b", "")
    return Decoded(_FENCE.sub("", text) if "`" in text else text, guessed)


def check_guess(text: str, labels: Iterable[str]) -> None:
    """Refuse labels that cp1252 has garbled. Weights are ASCII in every code page."""
    for label in labels:
        if not label.isascii() and _NOT_WESTERN.search(label):
            cause = f"cannot decode the label {shown(label)}; {ENCODING_ADVICE}"
            raise Fault.at(cause, text, max(text.find(label), 0))


def _marked_encoding(data: bytes) -> str | None:
    return next((name for mark, name in _MARKS if data.startswith(mark)), None)


def _wide_encoding(data: bytes) -> str | None:
    """UTF-16 without a mark shows in the zero half of each ASCII character."""
    even, odd = data[0:256:2], data[1:256:2]
    for low, high, name in ((even, odd, "utf-16-le"), (odd, even, "utf-16-be")):
        if high.count(0) > len(high) / 2 > low.count(0):
            return name
    return None
