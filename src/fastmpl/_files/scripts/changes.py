"""What a statement does to variables: the entries that it sets, or the names that it spoils."""

import itertools
import re
from collections.abc import Iterator
from typing import Final

from fastmpl._clock import check_time
from fastmpl._errors import InputError
from fastmpl._files.faults import shown
from fastmpl._files.limits import MAX_ASSIGNED
from fastmpl._files.scripts.brackets import find_rows
from fastmpl._files.scripts.expressions import Expressions
from fastmpl._files.scripts.languages import STRING
from fastmpl._files.scripts.statements import NAME
from fastmpl._files.scripts.values import Value

ENTRY: Final = re.compile(
    rf"({NAME}) *(?:\((?P<round>[^()=]*+)\)"
    r"|\[(?P<square>[^\[\]=]*+)\](?:\[(?P<then>[^\[\]=]*+)\])?)"
    r" *\.?=(?!=)\s*+"
)

_INDEX = re.compile(r"(?<=[\w§]) *(?:\([^()\[\]{}]*+\)|\{[^()\[\]{}]*+\}|(\[[^()\[\]{}]*+\]))")
_GROUP = re.compile(r"[(\[{][^()\[\]{}]*+[)\]}](?!\s*=(?!=))")
_TARGET = re.compile(
    r"(?<![\w.§])([\[(][^=\[(]{0,500}[\])]|(?:[\w.§]++ *, *){0,30}[\w.§]++)"
    r" *(?:([-+*/^|&@%.]{0,3})=(?!=)|(?:\+\+|--)$)"
)
_LOOP = re.compile(r"(?:par)?for\b([\w\s,()]{0,200}?)(?:\bin\b|=)")
_IN_PLACE = re.compile(
    rf"(?:!|\b(?:fill_diagonal|copyto|put\w*|place|shuffle|at))\( *({NAME})|\bout *= *({NAME})"
    r"|(?<![\w.])(\w++)(?:\[[^\]\n]{0,80}\])*\."
    r"(?:fill|sort|resize|put|itemset|setdiag|append|extend|insert|pop|remove|reverse|\w*[a-z]_)\("
)
_RUNS_TEXT = re.compile(r"\b(?:eval|evalc|exec|execstr|assignin)\(")


def set_entries(value: Value, entry: re.Match[str], end: int, known: Expressions) -> None:
    """Do an assignment such as `A(1, 2) = 7` or `A[0, :] = [3, 7]`, or raise a `Fault`."""
    script, name = known.script, shown(entry[1])
    first = 1 if entry["round"] is not None else script.first_index
    if first is None:
        cause = "the indices may count from 0 or from 1: end the file's name in .py or .jl"
        raise script.fault(cause, entry.start())
    indices = (entry["round"] or entry["square"] or "").split(",")
    if entry["then"] is not None:
        indices = [*indices, entry["then"]] if ":" not in indices[0] else []
    elif len(indices) == 1 and 1 in value.shape:
        indices.insert(int(value.shape[0] != 1), ":")
    elif len(indices) == 1 and first == 0:
        indices.append(":")
    ranges = [_range(*pair, first, known) for pair in zip(indices, value.shape, strict=False)]
    words = _words(entry.end(), end, known)
    if len(indices) != 2 or ranges[0] is None or ranges[1] is None or not words:
        raise script.fault(changed(entry[1]), entry.start())
    rows, columns = ranges[0], ranges[1]
    if (
        min(rows.start, columns.start) < 0
        or rows.stop > value.shape[0]
        or columns.stop > value.shape[1]
    ):
        size = "{} × {}".format(*value.shape)
        cause = f"the entry is outside {name}, which is {size}: make it whole first, as -inf(n, n)"
        raise script.fault(cause, entry.start())
    flat, count = list(itertools.chain(*words)), len(rows) * len(columns)
    fits = len(flat) == count and (len(words) == len(rows) or 1 in (len(rows), len(columns)))
    if len(flat) != 1 and not fits:
        raise script.fault(changed(entry[1]), entry.start())
    if len(value.entries) + count > MAX_ASSIGNED:
        cause = f"the entries assigned to {name} are past the limit of {MAX_ASSIGNED:,}"
        raise script.fault(cause, entry.start())
    check_time()
    placed = itertools.cycle([(word, entry.end()) for word in flat])
    value.entries.update(zip(itertools.product(rows, columns), placed, strict=False))


def changed(name: str) -> str:
    return f"{shown(name)} is changed here, and code is not run: save the result"


def targets(statement: str) -> Iterator[tuple[str, bool]]:
    """Each name that a statement may change, and whether in place, where aliases see it too."""
    if _RUNS_TEXT.search(statement):
        yield from targets(_RUNS_TEXT.sub(" ", re.sub("[\"']", " ", statement)))
    bare = re.sub(STRING, "''", statement)
    for match in _IN_PLACE.finditer(bare):
        yield match[1] or match[2] or match[3], True
    if loop := _LOOP.match(bare):
        yield from ((name, False) for name in re.findall(NAME, loop[1]))
    # Indices and arguments are only used. A § is left for square brackets.
    for pattern in itertools.islice(itertools.cycle([_INDEX, _GROUP]), 200):
        if pattern is _INDEX and not (_INDEX.search(bare) or _GROUP.search(bare)):
            break
        bare = pattern.sub(lambda group: "§" if group.lastindex else "", bare)
    for target in _TARGET.finditer(bare):
        for name, square in re.findall(rf"({NAME})(§?)", target[1]):
            yield name.rstrip("."), bool(square or target[2] or "." in name)


def _range(index: str, size: int, first: int, known: Expressions) -> range | None:
    """The places, counted from 0, that a number, `:` or `a:b` picks."""
    bounds = [size if word == "end" else known.integer(word) for word in index.split(":")]
    blank = [not word.strip() for word in index.split(":")]
    if blank == [True, True]:
        return range(size)
    if len(bounds) > 2 or any(b is None and not e for b, e in zip(bounds, blank, strict=True)):
        return None
    if first == 0 and len(bounds) == 2:
        return range(size)[bounds[0] : bounds[1]]
    low, high = bounds[0], bounds[-1]
    if low is None or high is None:
        return None
    shift = size if first == 0 and low < 0 else -first
    return range(low + shift, high + shift + 1)


def _words(start: int, end: int, known: Expressions) -> list[list[str]] | None:
    """The rows of a number or a literal, if it is one."""
    script = known.script
    if script.code[start : start + 1] != "[":
        word = known.number(script.code[start:end].removesuffix(","))
        return [[word]] if word else None
    brackets = find_rows(script.text, script.code, start)
    if brackets.end != end:
        return None
    try:
        rows = [[script.spelling(word, known.scalars) for word in row] for row in brackets.words()]
    except InputError:
        return None
    return rows if all(rows) else None
