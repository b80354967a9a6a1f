"""Matrices as they are pasted from MATLAB, Scilab, Julia or Python."""

import re
from collections.abc import Iterator
from functools import partial
from typing import NoReturn

from fastmpl._files.choosing import Candidate, choose, refuse_name
from fastmpl._files.faults import Fault, shown
from fastmpl._files.limits import check_brackets, check_lines
from fastmpl._files.options import Contents, Options
from fastmpl._files.scripts.brackets import Brackets, find_rows
from fastmpl._files.scripts.statements import PROMPT, blank_comments, statements
from fastmpl._files.text.comments import labels_note
from fastmpl._files.text.one_weight import is_name, is_weight
from fastmpl._files.text.spelling import spelt_rows

_TARGET = r"(?:const +)?([^\W\d][\w.]*+)[ \t]*+:?=(?!=)\s*+"
_ASSIGNMENT = re.compile(_TARGET)
_START = re.compile(
    rf"(?:^|;)[ \t]*+(?:{_TARGET}(?:-? ?[\w.#{{}}]*+\(\s*+|[-+\d. */]++)*+[\w{{}}]*+\["
    r"|(?:[\w.#]++\(\s*+)++\[|(?:MP|Any|Float\d+|Int\d*|Rational[\w{}]*)\[|\[([^\]\n]{0,80}))",
    re.MULTILINE,
)
# Calls and element types that leave the entries as they are.
_OPENING = re.compile(
    r"((?:(?:\w+\.)?(?:array|asarray|[mM]atrix|tensor|MP|maxplus|#|double|full)\.?\(\s*+)*+)"
    r"(?:MP|Any|Float\d+|Int\d*|Rational[\w{}]*)?(?=\[)"
)
_CLOSING = re.compile(
    r"\s*+(?:(?P<turn>\.?'|\.T\b)|\)|,(?:\s*+dtype\s*=\s*['\"]?[\w.<]+['\"]?|\s*float\b"
    r"|\s*+shape=\([\d, ]+\)"
    r"|\s*+labels\s*=\s*(?P<labels>\[(?:[\s,]|'[^'\\\n]*'|\"[^\"\\\n]*\")*+\]))?"
    r"(?=\s*(?:[,)]|\Z)))"
)
_IN_PLACE = re.compile(r"(?<![=<>!])=(?!=)|!\(|fill|put|sort|copyto|resize")
_WRAPPED = re.compile(r"""([+-]?)(?:(?:\w+\.)?(?:float\d*|int\d*|MP|Decimal))?\((.*)\)""")
_FRACTION = re.compile(r"([+-]?)(?:fractions\.)?Fraction\(\s*([^,]+?)\s*(?:,\s*(\d+)\s*)?\)")
_MODULE = re.compile(r"^([+-]?)(?:np|numpy|math|torch|mpl|fastmpl)\.")


def has_literal(text: str) -> bool:
    """Whether a matrix in brackets opens somewhere. A title may have brackets too: "[min]"."""
    if "[" not in text:
        return False
    return any(
        match[2] is None or "[" in match[2] or not is_name(match[2]) or _is_code(match[2])
        for match in _START.finditer(blank_comments(text))
    )


def read_literal(text: str, options: Options) -> Contents:
    check_lines(text)
    check_brackets(text)
    code = blank_comments(text)
    spans = list(statements(text, code))
    prompt = re.compile(PROMPT)
    typed = [span for span in spans if prompt.match(text, text.rfind("\n", 0, span[0]) + 1)]
    if any(_START.match(code[start : start + 200]) for start, _ in typed):
        spans = typed  # The rest of the session is what the program printed.
    matrices: dict[str, Candidate] = {}
    scalars: dict[str, str] = {}
    for start, end in spans:
        assignment = _ASSIGNMENT.match(code, start, end)
        name, value = (assignment[1], assignment.end()) if assignment else ("", start)
        head = code[start : min(end, start + 200)]
        if name in matrices and (name or has_literal(head)):
            cause = f"{shown(name)} is assigned twice" if name else "a second matrix has no name"
            matrices[name] = _refused(matrices[name].shape, cause, text, start)
        elif has_literal(head):
            matrices[name] = _candidate(text, code, value, end, dict(scalars))
        elif name == (options.name or "A"):
            cause = f"cannot work out {shown(code[value:end])}: only a plain matrix is read"
            matrices[name] = _refused((), cause, text, value)
        elif name:
            scalars[name] = _spelling(code[value:end], scalars)
        elif all(map(is_weight, head.replace(",", " ").split())):
            raise Fault.at(f"{shown(head)} stands outside the brackets", text, start)
        elif _IN_PLACE.search(code, start, end):
            for key in matrices.keys() & set(re.findall(r"\w+", code[start:end])):
                cause = f"{shown(key)} is changed here, and code is not run: save the result"
                matrices[key] = _refused(matrices[key].shape, cause, text, start)
    if list(matrices) == [""]:
        refuse_name(options.name)
    return choose(matrices, options.name)


def _is_code(row: str) -> bool:
    """Whether a line that opens with a bracket goes on as a row does."""
    return ";" in row or any(
        is_weight(_spelling(word, {})) for word in re.findall(r"[^\s,]+", row)[:1]
    )


def _candidate(text: str, code: str, start: int, end: int, scalars: dict[str, str]) -> Candidate:
    try:
        opening = _OPENING.match(code, start, end)
        if opening is None:
            _not_a_literal(text, code[start : code.find("[", start)], start)
        brackets = find_rows(text, code, opening.end())
    except Fault as fault:
        return Candidate((), partial(_raise, fault))
    return Candidate(brackets.shape, partial(_read, brackets, end, scalars))


def _read(brackets: Brackets, end: int, scalars: dict[str, str]) -> Contents:
    text, code, rows = brackets.text, brackets.code, brackets.rows
    offset, turned, labels = brackets.end, False, None
    while offset < end:
        closing = _CLOSING.match(code, offset, end)
        if closing is None:
            rest = code[offset:end].lstrip()
            _not_a_literal(text, rest, end - len(rest))
        offset, turned = closing.end(), turned != bool(closing["turn"])
        if closing["labels"]:
            labels = tuple(
                name[1:-1] for name in re.findall(r"'[^']*'|\"[^\"]*\"", closing["labels"])
            )
    if (
        len(rows) > 1
        and re.fullmatch(r"\] *\[", code[rows[0][1] : rows[1][0]])
        and "," in code[slice(*rows[0])]
    ):
        cause = "lists side by side are columns in Julia: put ';' or ',' between rows"
        raise Fault.at(cause, text, rows[1][0] - 1)
    body = code[brackets.start : brackets.end]
    spelt = scalars or any(
        sign in body for sign in ("(", "'", '"', "p.", "y.", "h.", "l.", "No", "nu")
    )
    weights = brackets.read(partial(_spelling, scalars=scalars) if spelt else None)
    return Contents(weights.T if turned else weights, labels)


def _spelling(word: str, scalars: dict[str, str]) -> str:
    """Reduce `-np.inf`, `float("-inf")`, `Fraction(1, 3)` or a variable to a plain word."""
    if word in scalars:
        return scalars[word]
    if word[:1] == "-" and word[1:] in scalars:
        return _signed("-", scalars[word[1:]])
    if word[-1:].isdigit() or len(word) > 10_000:
        return word
    if fraction := _FRACTION.fullmatch(word):
        return _signed(fraction[1], _unquoted(fraction[2]) + f"/{fraction[3]}" * bool(fraction[3]))
    if wrapped := _WRAPPED.fullmatch(word):
        return _signed(wrapped[1], _MODULE.sub(r"\1", _unquoted(wrapped[2].strip())) or word)
    plain = _MODULE.sub(r"\1", _unquoted(word))
    return "-inf" if plain in ("None", "null", "NINF") else plain or "''"


def _unquoted(word: str) -> str:
    return word[1:-1] if len(word) > 1 and word[0] == word[-1] in "'\"" else word


def _signed(sign: str, word: str) -> str:
    if sign != "-":
        return word
    return word[1:] if word[:1] == "-" else "-" + word.removeprefix("+")


def _not_a_literal(text: str, piece: str, offset: int) -> NoReturn:
    raise Fault.at(f"cannot work out {shown(piece)}: only a plain matrix is read", text, offset)


def _refused(shape: tuple[int, ...], cause: str, text: str, offset: int) -> Candidate:
    return Candidate(shape, lambda: _raise(Fault.at(cause, text, offset)))


def _raise(fault: Fault) -> NoReturn:
    raise fault


def as_literal(contents: Contents, comment: str) -> Iterator[str]:
    rows = "".join(f"  {' '.join(row)}\n" for row in spelt_rows(contents.weights, "-Inf"))
    yield f"{labels_note(comment, contents)}A = [\n{rows}];\n"
