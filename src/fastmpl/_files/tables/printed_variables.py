"""A table under the name of each variable, as MATLAB prints them and as Octave's `save` writes."""

import re
from functools import partial

from fastmpl._clock import check_time
from fastmpl._files.choosing import Candidate, choose, without_scalars
from fastmpl._files.faults import Fault, shown
from fastmpl._files.limits import check_lines
from fastmpl._files.options import Contents, Options
from fastmpl._files.tables.delimited import read_table
from fastmpl._files.tables.splitting import content_lines
from fastmpl._files.text.one_weight import is_weight

_SAVED = re.compile(
    r"^# name: (\S+)\n# type: (.*)\n(?:# rows: (\d{1,18})\n# columns: (\d{1,18})$)?", re.MULTILINE
)
_PRINTED = re.compile(r"^[ \t]*+([^\W\d]\w*+)[ \t]*+=[ \t]*+$", re.MULTILINE)
_BETWEEN = re.compile(r"^[ \t]*+(?:>>|-->|octave:\d+>|[^\W\d]\w*+ *= *\S+ *$).*", re.MULTILINE)
"""A command, or a single number on the line of its name."""
_COLUMNS = re.compile(r"^ *Columns? (\d{1,9})(?: (?:through|and|to) \d+)?:? *$", re.MULTILINE)


def is_saved_by_octave(text: str) -> bool:
    return "# type: " in text[:4096] and _SAVED.search(text) is not None


def read_saved(text: str, options: Options) -> Contents:
    candidates = {
        heading[1]: Candidate(
            _saved_shape(heading),
            partial(_read_saved, heading, end),
            doubtful=not _saved_shape(heading) and bool(re.match("(?!bool).+ matrix", heading[2])),
        )
        for heading, end in _sections(_SAVED, text)
    }
    return choose(without_scalars(candidates, options.name), options.name)


def is_printed(text: str) -> bool:
    """Whether some line is `NAME =`, with nothing like a row of weights before it."""
    first = _PRINTED.search(text) if "=" in text else None
    above = content_lines(_BETWEEN.sub("", text[: first.start()])) if first else []
    rows = (re.findall(r"[^\s,;]+", line) for _, line in above)
    return first is not None and not any(map(is_weight, (w for r in rows for w in r[:1] + r[-1:])))


def read_printed(text: str, options: Options) -> Contents:
    check_lines(text)
    text = _BETWEEN.sub("", text)
    candidates: dict[str, Candidate] = {}
    for heading, end in _sections(_PRINTED, text):
        check_time()
        name, body = heading[1], text[heading.end() : end]
        rows = [line.split() for _, line in content_lines(body) if not line.isspace()]
        is_plain = bool(rows) and all(map(is_weight, rows[0] + rows[-1]))
        is_plain = is_plain and len(set(map(len, rows))) == 1 and not set(body) & set(",;")
        candidates[name] = Candidate(
            (len(rows), len(rows[0])) if is_plain else (),
            partial(_read_printed, heading, end, options, name in candidates),
            doubtful=not is_plain and len(rows) > 1 and ": " not in body,  # A struct has fields.
        )
    return choose(without_scalars(candidates, options.name), options.name)


def _sections(heading: re.Pattern[str], text: str) -> list[tuple[re.Match[str], int]]:
    found = list(heading.finditer(text))
    return list(zip(found, [match.start() for match in found[1:]] + [len(text)], strict=True))


def _in_place(heading: re.Match[str], table: str) -> str:
    """The lines keep their numbers."""
    return "\n" * heading.string.count("\n", 0, heading.end()) + table


def _saved_shape(heading: re.Match[str]) -> tuple[int, ...]:
    if heading[2].removeprefix("global ") in ("matrix", "float matrix") and heading[3]:
        return int(heading[3]), int(heading[4])
    return (1, 1) if heading[2] == "scalar" else ()


def _read_saved(heading: re.Match[str], end: int) -> Contents:
    text, name = heading.string, shown(heading[1])
    if not _saved_shape(heading):
        cause = f"{name} is of the type {shown(heading[2])}: save it with -v7"
        raise Fault.at(cause, text, heading.start())
    contents = read_table(_in_place(heading, text[heading.end() : end]), Options(labels="none"))
    if contents.weights.shape != _saved_shape(heading):
        raise Fault.at(f"{name} is not of the size that its header gives", text, heading.start())
    return contents


def _read_printed(heading: re.Match[str], end: int, options: Options, again: bool) -> Contents:
    text = heading.string
    if again:
        cause = f"{shown(heading[1])} is printed more than once: keep one of them"
        raise Fault.at(cause, text, heading.start())
    return read_table(_in_place(heading, _side_by_side(text[heading.end() : end])), options)


def _side_by_side(table: str) -> str:
    """Join the blocks of columns in which a wide matrix is printed."""
    before, *parts = _COLUMNS.split(table)
    if not parts or before.strip():
        return table
    blocks = [[line for line in block.split("\n") if line.strip()] for block in parts[1::2]]
    column = 1
    for first, block in zip(parts[::2], blocks, strict=True):
        if int(first) != column or not block or len(block) != len(blocks[0]):
            raise Fault(f"the blocks of columns do not fit together at column {first}")
        column += len(block[0].split())
    gap = "\n" * (before + parts[1][: -len(parts[1].lstrip())]).count("\n")
    return gap + "\n".join(map(" ".join, zip(*blocks, strict=True)))
