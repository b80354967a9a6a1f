"""JSON: a list of rows, or an object that holds some."""

import json
import re
from collections.abc import Iterator
from functools import partial
from typing import Any

from fastmpl._files.choosing import Candidate, choose, refuse_name
from fastmpl._files.faults import Fault, position, shown
from fastmpl._files.limits import MAX_NESTING, check_brackets, check_shape
from fastmpl._files.options import Contents, Options
from fastmpl._files.other_formats import refuse_json
from fastmpl._files.tables.labels import column_order, is_numbering, refuse_legs
from fastmpl._files.text.comments import as_json_text
from fastmpl._files.text.many_weights import in_matrix, read_entries
from fastmpl._files.text.spelling import spelt_rows

_TOKEN = re.compile(r'"(?:[^"\\]++|\\.)*+"|[^\s,:\[\]{}"]++')


def read_json(text: str, options: Options) -> Contents:
    check_brackets(text)
    document = _parse(text)
    if not isinstance(document, dict):
        refuse_name(options.name)
        return _read_rows(text, {"": document}, "")
    tables = {
        key: Candidate(
            (len(value), len(value[0])),
            partial(_read_rows, text, document, key),
            doubtful=any(isinstance(row, list) and len(row) == len(value) for row in value),
        )
        for key, value in document.items()
        if isinstance(value, list) and value and isinstance(value[0], list)
    }
    if (wanted := options.name or "A") in document:
        return _read_rows(text, document, wanted)._replace(name=wanted)
    refuse_json(set(document))
    headings, index = document.get("columns"), document.get("index")
    if isinstance(headings, list) and not (
        isinstance(index, list) and index and index[0] in headings
    ):
        refuse_legs(headings)
    if not tables and document and all(isinstance(row, dict) for row in document.values()):
        raise Fault(
            "an object of objects may list the rows or the columns: write a list of rows, or "
            'in pandas use to_json(orient="split")',
            *position(text, text.index("{")),
        )
    return choose(tables, options.name)


def _parse(text: str) -> Any:
    """Numbers stay text, so that none is rounded to a float."""
    code = re.sub(r"(?m)^[ \t]*(?://|#).*", lambda comment: " " * len(comment[0]), text)
    try:
        return json.loads(
            code, parse_float=str, parse_int=str, parse_constant=str, object_pairs_hook=_object
        )
    except json.JSONDecodeError as error:
        raise Fault(f"not valid JSON: {error.msg}", error.lineno, error.colno) from None
    except RecursionError:
        raise Fault(f"the brackets are nested past the limit of {MAX_NESTING}") from None


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    found: dict[str, Any] = {}
    for key, value in pairs:
        if key in found:
            raise Fault(f"the key {shown(key)} is used twice")
        found[key] = value
    return found


def _read_rows(text: str, document: dict[str, Any], key: str) -> Contents:
    rows = document[key]
    if not (isinstance(rows, list) and all(isinstance(row, list) for row in rows)):
        raise Fault(f"a matrix must be a list of rows, each a list, got {shown(rows)}")
    shape = len(rows), len(rows[0]) if rows else 0
    check_shape(*shape)

    def locate(index: int, cause: str) -> Fault:
        return Fault(in_matrix(index, shape[1], cause), *_place(text, key, index))

    def words(number: int) -> list[str]:
        row = rows[number]
        if len(row) != shape[1]:
            cause = f"the matrix is ragged: row {number + 1} has {len(row)} entries"
            raise Fault(f"{cause}, and row 1 has {shape[1]}", *_place(text, key, number * shape[1]))
        if not set(map(type, row)) <= {str, type(None)}:
            column = next(i for i, entry in enumerate(row) if not isinstance(entry, str | None))
            raise locate(number * shape[1] + column, f"{shown(row[column])} is not a weight")
        return ["-inf" if entry is None else entry for entry in row]

    weights = read_entries(map(words, range(shape[0])), shape, locate)
    if not {"labels", "index", "columns"} & document.keys():
        return Contents(weights)
    if key == "data" and "columns" in document and shape[0] == shape[1]:  # A pandas frame.
        columns = _labels(text, document, "columns", shape[1])
        index = _labels(text, document, "index", shape[0])
        order = column_order(index, columns) if index and columns else list(range(shape[1]))
        if order is None:
            raise Fault("'index' and 'columns' name different states", *_place(text, "columns", 0))
        return Contents(weights.rearranged(lambda entries: entries[:, order]), index or columns)
    names = document.get("labels")
    if shape[0] != shape[1] and isinstance(names, list) and len(names) != shape[0]:
        return Contents(weights)  # They name the states of another matrix in the file.
    return Contents(weights, _labels(text, document, "labels", shape[0]))


def _labels(text: str, document: dict[str, Any], key: str, size: int) -> tuple[str, ...] | None:
    names = document.get(key)
    if names is None:
        return None
    place = _place(text, key, 0)
    if not (isinstance(names, list) and len(names) == size and all(type(n) is str for n in names)):
        raise Fault(f"{key!r} must be a list of {size} names, got {shown(names)}", *place)
    if key != "labels" and is_numbering(names) and names[0] == "0":
        return None
    return tuple(names)


def _place(text: str, key: str, index: int) -> tuple[int, int]:
    """The line and column of a value under `key`, by counting: `json` keeps no positions."""
    spellings = "|".join(re.escape(json.dumps(key, ensure_ascii=flag)) for flag in (False, True))
    found = re.search(rf"(?:{spellings})\s*:" if key else r"(?m)^\s*\[", text)
    offset = found.end() if found else 0
    for count, token in enumerate(_TOKEN.finditer(text, offset)):
        offset = token.start()
        if count == index:
            break
    return position(text, offset)


def as_json(contents: Contents) -> Iterator[str]:
    rows = (f"  [{', '.join(row)}]" for row in spelt_rows(contents.weights, "null", '"{}"'))
    text = "[\n" + ",\n".join(rows) + "\n]"
    if contents.labels:
        text = f'{{"labels": {as_json_text(contents.labels)}, "A": {text}}}'
    yield text + "\n"
