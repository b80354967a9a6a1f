"""The statements of a piece of MATLAB, Scilab, Julia or Python. Nothing is ever run."""

import re
from collections.abc import Iterator
from typing import Final

from fastmpl._files.faults import Fault
from fastmpl._files.scripts.brackets import CONTINUED, check_nesting
from fastmpl._files.text.comments import HASH, PERCENT

PROMPT: Final = r"(?:>>>?|julia>|-->|In \[\d+\]:)"

_STRING = r""""[^"\n]*+"|'(?<![\w\])'.]')[^'\n]*+'"""
_NOT_CODE = re.compile(
    rf"(?=[\"'%#/.>jIO-])(?:(?P<string>{_STRING})"
    r"|%\{[ \t]*\n(?s:.*?)(?:%\}|\Z)|#=(?!=)(?s:.*?)(?:=#|\Z)|/\*(?s:.*?)(?:\*/|\Z)"
    rf"|(?!#\(\s*\[)(?:{HASH}|{PERCENT}"
    r"|//(?<![\d)]//)(?! *-?\d+ *(?:$|[-\d,;\]]))|//(?![-\d])(?<=\d//)).*"
    rf"|^{PROMPT}|^Out\[\d+\]:|^\.\.\.(?= +[\[\]])"
    r"|(?P<continued>\.\.\.(?<!^ \.\.\.)[^\]\n]{0,300}+\n))",
    re.MULTILINE,
)
_OUTSIDE = re.compile(rf"{_STRING}|[\[({{;\n]")
_INSIDE = re.compile(r"[\[\](){}]")


def blank_comments(text: str) -> str:
    """Put spaces for comments, prompts and continuations, so that every offset stays."""
    last = max(map(text.rfind, ("%", "#", "/", "...", ">", "]:")))
    end = text.find("\n", last) + 1 or len(text) if last >= 0 else 0  # The rest needs no search.

    def blank(match: re.Match[str]) -> str:
        if match["string"]:
            return match[0]
        return (CONTINUED if match["continued"] else "").ljust(len(match[0]))

    return _NOT_CODE.sub(blank, text[:end]) + text[end:]


def statements(text: str, code: str) -> Iterator[tuple[int, int]]:
    """The range of each statement. It ends at a line end or a ';' outside all brackets."""
    start = offset = 0
    opened: list[int] = []
    while match := (_INSIDE if opened else _OUTSIDE).search(code, offset):
        sign, offset = match[0], match.end()
        if sign in "[({":
            opened.append(match.start())
            check_nesting(text, len(opened), match.start())
        elif sign in "])}":
            if code[opened.pop()] + sign not in ("[]", "()", "{}"):
                raise Fault.at(f"this {sign!r} closes another kind of bracket", text, match.start())
        elif sign in ";\n":
            # In `A =` with the bracket on the next line, the statement goes on.
            if (
                code[start:offset].rstrip().endswith("=")
                and code[offset : offset + 200].lstrip()[:1] == "["
            ):
                continue
            yield from _stripped(code, start, match.start())
            start = offset
    if opened:
        raise Fault.at("this bracket is never closed", text, opened[-1])
    yield from _stripped(code, start, len(code))


def _stripped(code: str, start: int, end: int) -> Iterator[tuple[int, int]]:
    piece = code[start:end]
    if piece and not piece.isspace():
        yield end - len(piece.lstrip()), start + len(piece.rstrip())
