"""The statements of a piece of MATLAB, Scilab, Julia or Python, and the blocks that they are in."""

import itertools
import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Final, NamedTuple

from fastmpl._clock import check_time
from fastmpl._files.faults import Fault
from fastmpl._files.scripts.brackets import check_nesting
from fastmpl._files.scripts.languages import STRING

NAME: Final = r"[^\W\d][\w.]*+"

_OUTSIDE = re.compile(
    rf"{STRING}|[\[({{;\n]|,(?=[ \t]*+(?:end\b|{NAME} *(?:\([^=\n]*\) *)?=(?!=)))"
)
_INSIDE = re.compile(r"[\[\](){}\"']")
_ARGUMENT = re.compile(rf"(?<=[(,=] |.[(,=])(?:{STRING})")
_TARGETS = re.compile(r"(?!(?:else)?if |while |else\b|try\b|case )[^=]*+")
_KEYWORD = re.compile(
    r"(?:(?P<function>function|def|class)|(?P<loop>for|parfor|while|do)"
    r"|if|switch|select|try|begin|let|with|unwind_protect"
    r"|(?P<branch>else|elseif|elif|case|otherwise|catch|except|finally)"
    r"|(?P<leave>return|exit|quit|sys\.exit))\b(?! *=[^=])"
)
_END = re.compile(r"(?:^|[\s,])end(?:if|for|while|function|switch|_try_catch|_unwind_protect)?,?$")
_OPENS = re.compile(r"\s(?:begin|do(?: [\w, ]*)?)$")


class Statement(NamedTuple):
    """A range of the code.

    Attributes
    ----------
    block
        The branches, loops and functions round it, outermost first. If one statement runs, so
        does a later one whose `block` is the same or a prefix of it.
    function
        The outermost function round it, or 0.
    """

    start: int
    end: int
    block: tuple[int, ...]
    function: int
    in_loop: bool


@dataclass
class _Block:
    number: int
    indent: int = -1  # A line that is indented no further closes it; at -1, `end` does.
    function: int = 0
    loop: bool = False


def spans(text: str, code: str) -> Iterator[tuple[int, int]]:
    """The range of each statement. It ends at a line end, ';' or ',' outside all brackets."""
    start = offset = 0
    opened: list[int] = []
    while match := (_INSIDE if opened else _OUTSIDE).search(code, offset):
        check_time()
        sign, offset = match[0], match.end()
        if sign in "[({":
            opened.append(match.start())
            check_nesting(text, len(opened), match.start())
        elif opened and (string := _ARGUMENT.match(code, match.start())):
            offset = string.end()
        elif sign in "])}":
            if code[opened.pop()] + sign not in ("[]", "()", "{}"):
                raise Fault.at(f"this {sign!r} closes another kind of bracket", text, match.start())
        elif sign in ";\n,":
            piece = code[start : match.start()].strip()
            # `A =` goes on with a bracket on the next line, and Python's `A, v = f()` is whole.
            if piece.endswith("=") and code[offset : offset + 200].lstrip()[:1] == "[":
                continue
            if sign != "," or not _TARGETS.fullmatch(piece):
                yield from _stripped(code, start, match.start())
                start = offset
    if opened:
        raise Fault.at("this bracket is never closed", text, opened[-1])
    yield from _stripped(code, start, len(code))


def in_blocks(text: str, code: str, ranges: list[tuple[int, int]]) -> Iterator[Statement]:
    """Follow `end` or the indentation. Where in doubt, statements fall into different blocks."""
    fresh = itertools.count(1).__next__
    stack = [_Block(0)]
    ends = [bool(_END.search(code[max(start, end - 30) : end])) for start, end in ranges]
    has_ends = any(ends)
    for (start, end), closes in zip(ranges, ends, strict=True):
        before = code[max(start - 200, 0) : start].rpartition("\n")[2]
        while not before.strip() and stack[-1].indent >= len(before.expandtabs()):
            stack.pop()
        keyword = _KEYWORD.match(code, start, end)
        indented = code[end - 1] == ":" or not has_ends
        if keyword and keyword["leave"]:
            next((b for b in stack if b.function), stack[0]).number = fresh()
        elif keyword and keyword["branch"] and not indented:
            stack[-1].number = fresh()
        elif keyword or _OPENS.search(code, max(start, end - 80), end):
            indent = len(before.expandtabs()) - len(before.lstrip()) if indented else -1
            if keyword and keyword[0] == "function" and not has_ends:  # The next one ends it.
                stack, indent = stack[:1], -1
            number = fresh()
            function = number if keyword and keyword["function"] else 0
            stack.append(_Block(number, indent, function, bool(keyword and keyword["loop"])))
            check_nesting(text, len(stack), start, "blocks")
        yield Statement(
            start,
            end,
            tuple(block.number for block in stack),
            next((block.function for block in stack if block.function), 0),
            any(block.loop for block in stack),
        )
        if closes and len(stack) > 1:
            stack.pop()


def _stripped(code: str, start: int, end: int) -> Iterator[tuple[int, int]]:
    piece = code[start:end]
    if piece and not piece.isspace():
        yield end - len(piece.lstrip()), start + len(piece.rstrip())
