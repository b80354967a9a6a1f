"""Writes a formula for people, in a form that `read_text` reads back."""

from collections.abc import Mapping
from fractions import Fraction

from fastmpl._clock import check_time
from fastmpl._logic.formula import Atom, Formula, Terms, opposite
from fastmpl._logic.smtlib_writer import digits
from fastmpl._logic.text_tokens import KEYWORDS, PLAIN_NAME


def write_name(name: str) -> str:
    if PLAIN_NAME.fullmatch(name) and name.lower() not in KEYWORDS:
        return name
    return '"' + name.replace('"', '""') + '"'


def write_text(formula: Formula, labels: Mapping[str, str]) -> str:
    """Write a formula, with `labels` in the place of the variables that have one."""
    if isinstance(formula, Atom):
        return _bounds([formula], labels)
    if not formula.parts:
        return "true" if formula.conjunctive else "false"
    groups: dict[Terms, list[Atom]] = {}
    for part in formula.parts:
        if isinstance(part, Atom):
            groups.setdefault(_upright(part), []).append(part)
    texts = []
    for terms in sorted(groups, key=lambda terms: [(len(name), name, w) for name, w in terms]):
        group = sorted(groups[terms], key=lambda atom: (atom.terms == terms) != formula.conjunctive)
        if len(group) == 2 and group[0].terms != group[1].terms:
            if formula.conjunctive:
                texts.append(_bounds(group, labels))
                continue
            if all(atom.strict for atom in group) and _meet(*group):
                texts.append(f"{_sum(terms, labels)} != {write_number(group[1].bound)}")
                continue
        texts += [_bounds([atom], labels) for atom in group]
    for part in formula.parts:
        if not isinstance(part, Atom):
            text = write_text(part, labels)
            texts.append(f"({text})" if " and " in text or " or " in text else text)
    return (" and " if formula.conjunctive else " or ").join(texts)


def _upright(atom: Atom) -> Terms:
    """The atom's terms, signed so that the first state, in natural order, counts positively."""
    _, weight = min(atom.terms, key=_natural)
    return atom.terms if weight > 0 else opposite(atom.terms)


def _natural(term: tuple[str, int]) -> tuple[int, str]:
    return len(term[0]), term[0]


def _meet(lower: Atom, upper: Atom) -> bool:
    return lower.bound == -upper.bound


def _bounds(group: list[Atom], labels: Mapping[str, str]) -> str:
    """Write one bound on a sum, or a lower and an upper one as a single comparison."""
    check_time()
    first, last = group[0], group[-1]
    terms = _upright(first)
    total = _sum(terms, labels)
    below = f"{'<' if last.strict else '<='} {write_number(-last.bound)}"
    if len(group) == 1:
        above = f"{'>' if first.strict else '>='} {write_number(first.bound)}"
        return f"{total} {above if terms == first.terms else below}"
    if _meet(first, last) and not first.strict and not last.strict:
        return f"{total} = {write_number(first.bound)}"
    return f"{write_number(first.bound)} {'<' if first.strict else '<='} {total} {below}"


def _sum(terms: Terms, labels: Mapping[str, str]) -> str:
    words = []
    for name, weight in sorted(terms, key=_natural):
        factor = "" if abs(weight) == 1 else f"{digits(abs(weight))}*"
        words += ["+" if weight > 0 else "-", factor + write_name(labels.get(name, name))]
    return " ".join(words[1:])


def write_number(value: Fraction) -> str:
    below = "" if value.denominator == 1 else f"/{digits(value.denominator)}"
    return digits(value.numerator) + below
