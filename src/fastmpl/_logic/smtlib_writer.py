"""Writes formulas as SMT-LIB 2, for export and as the one way into the solver."""

import re
from collections.abc import Iterable, Mapping
from decimal import Decimal
from fractions import Fraction

from fastmpl._clock import check_time
from fastmpl._errors import InputError
from fastmpl._logic.formula import Atom, Formula, Terms


def digits(integer: int) -> str:
    """An integer in decimal, also past the length at which `str` refuses."""
    return str(integer if integer.bit_length() < 2000 else Decimal(integer))


def write_symbol(name: str) -> str:
    if re.fullmatch(r"x[0-9]+", name):
        return name
    if re.search(r"[|\\]", name) or not name.isprintable():
        raise InputError(f"SMT-LIB has no way to write the name {name!r}")
    return f"|{name}|"


def write_declarations(symbols: Iterable[str]) -> str:
    return "".join(f"(declare-fun {symbol} () Real)\n" for symbol in symbols)


def write_term(formula: Formula, symbols: Mapping[str, str]) -> str:
    """Write a formula, given the symbol for each of its variables."""
    if isinstance(formula, Atom):
        relation = ">" if formula.strict else ">="
        return f"({relation} {_sum(formula.terms, symbols)} {_number(formula.bound)})"
    if not formula.parts:
        return "true" if formula.conjunctive else "false"
    check_time()
    parts = " ".join([write_term(part, symbols) for part in formula.parts])
    return f"({'and' if formula.conjunctive else 'or'} {parts})"


def _sum(terms: Terms, symbols: Mapping[str, str]) -> str:
    match terms:
        case ((plus, 1), (minus, -1)) | ((minus, -1), (plus, 1)):
            return f"(- {symbols[plus]} {symbols[minus]})"
    products = [
        symbols[name] if weight == 1 else f"(* {_number(weight)} {symbols[name]})"
        for name, weight in terms
    ]
    return products[0] if len(products) == 1 else f"(+ {' '.join(products)})"


def _number(value: Fraction | int) -> str:
    # With a point, a numeral is a Real in every logic.
    text = f"{digits(abs(value.numerator))}.0"
    if value.denominator != 1:
        text = f"(/ {text} {digits(value.denominator)}.0)"
    return f"(- {text})" if value.numerator < 0 else text
