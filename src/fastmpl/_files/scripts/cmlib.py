"""cmlib's max-plus models."""

import re
from collections.abc import Iterator
from functools import partial

from fastmpl._files.choosing import Candidate, choose
from fastmpl._files.faults import Fault, position, shown
from fastmpl._files.options import Contents, Options
from fastmpl._files.scripts.brackets import Brackets, find_rows
from fastmpl._files.scripts.languages import Script
from fastmpl._files.tables.labels import checked, column_order
from fastmpl._files.text.comments import labels_note
from fastmpl._files.text.spelling import spelt_rows

_HEADER = re.compile(r"^\s*?max-plus\s+model\s+\w+\s*:", re.MULTILINE)
_ITEM = re.compile(
    r"\s*+(?:(?P<section>matrices|vector\s+sequences|event\s+sequences)\b(?!\s*[=(])"
    r"|(?P<name>\w++)\s*+(?:\((?P<labels>[^()]*+)\)\s*+,?\s*+)?=\s*+(?=\[)|\Z)"
)


def read_mpm(text: str, options: Options) -> Contents:
    code = Script(text).code
    header = _HEADER.search(code)
    if header is None:
        raise Fault("the model must begin with 'max-plus model NAME:'", 1, 1)
    candidates: dict[str, Candidate] = {}
    offset, section = header.end(), "matrices"
    while offset < len(code):
        item = _ITEM.match(code, offset)
        if item is None:
            rest = code[offset:].lstrip()
            cause = f"expected 'NAME = [' or a section, got {shown(rest.split()[0])}"
            raise Fault.at(cause, text, len(code) - len(rest))
        offset, section, name = item.end(), item["section"] or section, item["name"]
        if name:
            brackets = find_rows(text, code, offset)
            offset = brackets.end
            if section == "matrices" and name in candidates:
                raise Fault.at(f"{shown(name)} is defined twice", text, item.start("name"))
            if section == "matrices" or name == options.name:  # A sequence is read only by name.
                candidates.setdefault(
                    name, Candidate(brackets.shape, partial(_read, brackets, item))
                )
    return choose(candidates, options.name)


def _read(brackets: Brackets, item: re.Match[str]) -> Contents:
    weights = brackets.read()
    size, columns = weights.shape
    names = (item["labels"] or "").replace(",", " ").split()
    # On B, C and D, one label may stand for a whole group of inputs or outputs.
    if not names or size != columns or (item["name"] in ("B", "C", "D") and len(names) != size):
        return Contents(weights)
    place = position(brackets.text, item.start("labels"))
    order = column_order(names[:size], names[size:]) if len(names) == 2 * size else None
    if order is not None:
        weights = weights.rearranged(lambda entries: entries[:, order])
    elif len(names) != size:
        raise Fault(f"the labels {shown(names)} do not name the {size} states", *place)
    return Contents(weights, checked(names[:size], [place] * size))


def as_mpm(contents: Contents) -> Iterator[str]:
    rows = "".join(f"  [ {' '.join(row)} ]\n" for row in spelt_rows(contents.weights))
    model = "max-plus model Model:\n\nmatrices\nA {}= [\n{}]\n"
    if contents.labels and all(re.fullmatch(r"[A-Za-z_]\w*", label) for label in contents.labels):
        yield model.format(f"({' '.join(contents.labels)}) ", rows)
    yield model.format("", rows) + labels_note("//", contents)
