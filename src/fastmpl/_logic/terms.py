"""The meaning of arithmetic and of connectives, shared by the readers, within limits on size."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Final, TypeAlias

from fastmpl._algebra.scalars import MAX_DIGITS, parse_weight
from fastmpl._clock import check_time
from fastmpl._errors import InputError
from fastmpl._logic.formula import MAX_DEPTH, Atom, Formula, Junction, inequality, join, negate

MAX_ATOMS: Final = 100_000
MAX_CHARACTERS: Final = 3_000_000
TOO_LARGE: Final = f"the formula is past the limit of {MAX_ATOMS:,} comparisons"

_TOO_LONG: Final = 10 ** (2 * MAX_DIGITS)
_TOO_MANY_DIGITS: Final = f"a number is past the limit of {2 * MAX_DIGITS:,} digits"
_COPIES_PER_STEP: Final = 100  # Copying a reference is that much cheaper than making an atom.


@dataclass(slots=True)  # Never changed, but a frozen one takes three times as long to make.
class Linear:
    """Σ weight · variable + constant."""

    weights: dict[str, Fraction | int]
    constant: Fraction | int = 0  # Integers are many times faster than Fractions.

    size = 1
    depth = 0


@dataclass(frozen=True, slots=True)
class Piecewise:
    """The greatest piece if `rule` is True, the least if False; else, if `rule` holds, the first
    of two pieces, and the second if not."""

    rule: bool | Formula
    pieces: tuple[Term, ...]
    size: int
    depth: int


Term: TypeAlias = Linear | Piecewise
Value: TypeAlias = Term | Formula


def as_term(value: Value) -> Term:
    if isinstance(value, (Atom, Junction)):
        raise InputError("expected a number or a state, but found a condition")
    return value


def as_formula(value: Value) -> Formula:
    if isinstance(value, (Linear, Piecewise)):
        raise InputError("expected a condition such as x1 <= 3, but found a number or a state")
    return value


def read_number(text: str) -> Linear:
    if text.isdigit():  # An integer may be as long as any that is computed, which so reads back.
        if len(text) > 2 * MAX_DIGITS:
            raise InputError(_TOO_MANY_DIGITS)
        return Linear({}, int(text))
    whole, _, decimals = text.partition(".")
    if whole.isdigit() and decimals.isdigit() and len(text) <= MAX_DIGITS:
        return Linear({}, Fraction(int(whole + decimals), 10 ** len(decimals)))
    return Linear({}, Fraction(parse_weight(text)))


def _constant(term: Term) -> Fraction | int | None:
    return term.constant if isinstance(term, Linear) and not any(term.weights.values()) else None


def _checked(number: Fraction | int) -> Fraction | int:
    if abs(number.numerator) >= _TOO_LONG or number.denominator >= _TOO_LONG:
        raise InputError(_TOO_MANY_DIGITS)
    return number


class Builder:
    """Builds the terms and formulas of one text.

    Definitions let a short text stand for a vast formula, so work is counted, against an
    allowance that grows with the text.
    """

    def __init__(self, text: object) -> None:
        if not isinstance(text, str):
            raise InputError(f"text must be a string, got {type(text).__name__}")
        if len(text) > MAX_CHARACTERS:
            raise InputError(f"the text is past the limit of {MAX_CHARACTERS:,} characters")
        self._allowance = MAX_ATOMS + 2 * len(text)

    def spend(self, steps: int) -> None:
        check_time()
        self._allowance -= steps
        if self._allowance < 0:
            raise InputError(f"{TOO_LARGE}, or takes as many steps to write out")

    def join(self, conjunctive: bool, values: Sequence[Value]) -> Formula:
        formulas = [as_formula(value) for value in values]
        joined = join(conjunctive, formulas)
        if joined.size > MAX_ATOMS:
            raise InputError(TOO_LARGE)
        self.spend(len(joined.parts) // _COPIES_PER_STEP if isinstance(joined, Junction) else 0)
        return joined

    def negate(self, value: Value) -> Formula:
        self.spend(value.size)
        return negate(as_formula(value))

    def implies(self, premise: Value, conclusion: Value) -> Formula:
        return self.join(False, [self.negate(premise), conclusion])

    def choose(self, condition: Value, then: Value, otherwise: Value) -> Value:
        if isinstance(then, Atom | Junction):
            cases = [condition, then], [self.negate(condition), otherwise]
            return self.join(False, [self.join(True, case) for case in cases])
        rule = as_formula(condition)
        if not rule.size:
            return then if isinstance(rule, Junction) and rule.conjunctive else as_term(otherwise)
        return self._piecewise(rule, [then, as_term(otherwise)])

    def extreme(self, greatest: bool, values: Sequence[Value]) -> Term:
        terms = [as_term(value) for value in values]
        constants = [number for number in map(_constant, terms) if number is not None]
        if len(constants) == len(terms):
            return Linear({}, max(constants) if greatest else min(constants))
        return self._piecewise(greatest, terms)

    def absolute(self, value: Value) -> Term:
        return self.extreme(True, [value, self.scale(value, -1)])

    def add(self, first: Value, second: Value, sign: int = 1) -> Term:
        left, right = as_term(first), as_term(second)
        if isinstance(left, Piecewise):
            return self._each(left, lambda piece: self.add(piece, right, sign))
        if isinstance(right, Piecewise):
            return self._each(right, lambda piece: self.add(left, piece, sign), sign < 0)
        if sign > 0 and len(left.weights) < len(right.weights):
            left, right = right, left
        self.spend(1 + len(right.weights) + len(left.weights) // _COPIES_PER_STEP)
        weights = left.weights.copy()
        for name, weight in right.weights.items():
            weights[name] = _checked(weights.get(name, 0) + sign * weight)
        if not right.constant:
            return Linear(weights, left.constant)
        constant = left.constant + right.constant if sign > 0 else left.constant - right.constant
        return Linear(weights, _checked(constant))

    def subtract(self, first: Value, second: Value) -> Term:
        return self.add(first, second, -1)

    def scale(self, value: Value, factor: Fraction | int) -> Term:
        term = as_term(value)
        if isinstance(term, Piecewise):
            return self._each(term, lambda piece: self.scale(piece, factor), factor < 0)
        self.spend(1 + len(term.weights))
        weights = {name: _checked(weight * factor) for name, weight in term.weights.items()}
        return Linear(weights, _checked(term.constant * factor))

    def multiply(self, first: Value, second: Value) -> Term:
        for one, other in (first, second), (second, first):
            if (factor := _constant(as_term(one))) is not None:
                return self.scale(other, factor)
        raise InputError("a product of states is non-linear: one factor must be a number")

    def divide(self, first: Value, second: Value) -> Term:
        divisor = _constant(as_term(second))
        if divisor is None:
            raise InputError("division by a state is non-linear: the divisor must be a number")
        if not divisor:
            raise InputError("division by zero")
        return self.scale(first, Fraction(1, divisor))

    def power(self, first: Value, second: Value) -> Term:
        base, exponent = _constant(as_term(first)), _constant(as_term(second))
        if base is None or exponent is None:
            raise InputError("a power with a state in it is non-linear")
        if exponent.denominator != 1:
            raise InputError("an exponent must be a whole number")
        bits = max(abs(base.numerator), base.denominator).bit_length() - 1
        if bits * abs(exponent.numerator) > _TOO_LONG.bit_length():  # Refuse it unmade.
            raise InputError(_TOO_MANY_DIGITS)
        result = Linear({}, _checked(base ** abs(exponent.numerator)))
        return result if exponent >= 0 else self.divide(Linear({}, 1), result)

    def compare(self, first: Value, relation: str, second: Value) -> Formula:
        """`relation` is one of <, <=, >, >=, = and !=."""
        if relation == "=":
            return self.join(True, [self.compare(first, side, second) for side in (">=", "<=")])
        if relation == "!=":
            return self.join(False, [self.compare(first, side, second) for side in "<>"])
        high, low = (first, second) if relation[0] == ">" else (second, first)
        return self._positive(self.subtract(high, low), strict=len(relation) == 1)

    def _positive(self, term: Term, strict: bool) -> Formula:
        if isinstance(term, Linear):
            return inequality(term.weights, Fraction(-term.constant), strict)
        pieces = [self._positive(piece, strict) for piece in term.pieces]
        if isinstance(term.rule, bool):
            return self.join(not term.rule, pieces)
        return as_formula(self.choose(term.rule, *pieces))

    def _each(self, term: Piecewise, change: Callable[[Term], Term], flip: bool = False) -> Term:
        rule = term.rule != flip if isinstance(term.rule, bool) else term.rule
        return self._piecewise(rule, list(map(change, term.pieces)))

    def _piecewise(self, rule: bool | Formula, pieces: Sequence[Term]) -> Term:
        size, depth = sum(piece.size for piece in pieces), 1 + max(p.depth for p in pieces)
        if size > MAX_ATOMS:
            raise InputError(TOO_LARGE)
        if depth > MAX_DEPTH:
            raise InputError(f"a term is nested past the limit of {MAX_DEPTH} levels")
        return Piecewise(rule, tuple(pieces), size, depth)


def located(error: InputError, text: str, offset: int, noun: str = "region") -> InputError:
    """The same complaint, with its place in the text and a mark under it."""
    start = text.rfind("\n", 0, offset) + 1
    place = f"column {offset - start + 1}"
    if "\n" in text.strip():
        place = f"line {text.count(chr(10), 0, offset) + 1}, {place}"
    first = max(start, offset - 40)
    line = text[first : offset + 30].partition("\n")[0]
    shown = "".join(letter if letter.isprintable() else " " for letter in line)
    return InputError(f"{noun}, {place}: {error}\n  {shown}\n  {' ' * (offset - first)}^")
