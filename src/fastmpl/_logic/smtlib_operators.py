"""What the operators of SMT-LIB's core theory and theory of reals mean."""

import re
from collections.abc import Callable
from functools import partial, reduce
from itertools import combinations, pairwise

from fastmpl._errors import InputError
from fastmpl._logic.formula import MAX_DEPTH, TRUE, Atom, Formula, Junction
from fastmpl._logic.terms import Builder, Linear, Piecewise, Term, Value, as_formula, as_term

_MOST_COUNTED = MAX_DEPTH // 2


def apply_operator(build: Builder, operator: str, values: list[Value]) -> Value:
    match operator, values:
        case (("and" | "or"), _):
            return build.join(operator == "and", values)
        case "not", [value]:
            return build.negate(value)
        case (("=>" | "implies"), [*premises, conclusion]) if premises:
            return build.implies(build.join(True, premises), conclusion)
        case "xor", [_, _, *_]:
            return reduce(lambda left, right: _equal(build, as_formula(left), right, False), values)
        case (("ite" | "if"), [condition, then, otherwise]):
            return build.choose(condition, then, otherwise)
        case (("=" | "iff"), [_, _, *_]):
            return build.join(True, [_equal(build, *pair, True) for pair in pairwise(values)])
        case "distinct", _:
            build.spend(len(values) ** 2 // 2)
            pairs = combinations(values, 2)
            return build.join(True, [_equal(build, *pair, False) for pair in pairs])
        case (("<" | "<=" | ">" | ">="), [_, _, *_]):
            links = [build.compare(left, operator, right) for left, right in pairwise(values)]
            return build.join(True, links)
        case "-", [value]:
            return build.scale(value, -1)
        case "abs", [value]:
            return build.absolute(value)
        case (("to_real" | "+" | "*"), [value]):
            return as_term(value)
        case (("+" | "-"), [_, _, *_]):
            return reduce(build.add if operator == "+" else build.subtract, values)
        case (("*" | "/"), [_, _, *_]):
            step = build.multiply if operator == "*" else build.divide
            return reduce(partial(_by_cases, build, step), values)
        case "^", [base, exponent]:
            return as_term(base) if exponent == Linear({}, 1) else build.power(base, exponent)
        case "to_int", [Linear(weights, constant)] if not weights:
            return Linear({}, constant // 1)
        case (("div" | "mod"), [Linear(), Linear()]):
            number, divisor = map(_integer, values)
            if number is not None and divisor:
                rest = number % abs(divisor)  # SMT-LIB's remainder is never negative.
                return Linear({}, rest if operator == "mod" else (number - rest) // divisor)
    raise InputError(
        f"{operator[:40]!r} with {len(values)} argument(s) is not part of linear real arithmetic"
    )


def apply_indexed(build: Builder, head: list[str], values: list[Value]) -> Formula:
    """Z3's counting constraints, such as ((_ at-most 1) p q r) and ((_ pbeq 3 2 1) p q)."""
    kind, indices = " ".join(head[:2]).removeprefix("_ "), head[2:]
    if kind in ("at-most", "at-least"):
        indices = indices + ["1"] * len(values)
    if (
        kind not in ("at-most", "at-least", "pble", "pbge", "pbeq")
        or len(indices) != 1 + len(values)
        or not all(re.fullmatch(r"-?[0-9]{1,18}", index) for index in indices)
    ):
        raise InputError("this operator is not part of linear real arithmetic")
    bound, *weights = map(int, indices)
    items = list(zip(weights, map(as_formula, values), strict=True))
    sides = []
    if kind not in ("at-most", "pble"):
        sides.append(_at_least(build, items, bound))
    if kind not in ("at-least", "pbge"):
        sides.append(build.negate(_at_least(build, items, bound + 1)))
    return build.join(True, sides)


def _at_least(build: Builder, items: list[tuple[int, Formula]], bound: int) -> Formula:
    """The weights of the conditions that hold sum to `bound` or more."""
    bound -= sum(min(weight, 0) for weight, _ in items)
    items = [(abs(w), build.negate(part) if w < 0 else part) for w, part in items]

    def first_of(start: int, needed: int, depth: int) -> Formula:
        if needed <= 0:
            return TRUE
        if depth > _MOST_COUNTED:
            raise InputError(f"a count is past the limit of {_MOST_COUNTED} conditions")
        build.spend(len(items) - start)
        cases: list[Formula] = []
        left = sum(weight for weight, _ in items[start:])
        for place, (weight, part) in enumerate(items[start:], start + 1):
            if left >= needed:
                cases.append(build.join(True, [part, first_of(place, needed - weight, depth + 1)]))
            left -= weight
        return build.join(False, cases)

    return first_of(0, bound, 0)


def _by_cases(
    build: Builder, step: Callable[[Value, Value], Term], left: Value, right: Value
) -> Value:
    """A product or a quotient with an `ite` is linear if it is so in both cases."""
    for term, other in (right, left), (left, right):
        if isinstance(term, Piecewise) and not isinstance(term.rule, bool):
            pairs = [(other, piece) if term is right else (piece, other) for piece in term.pieces]
            return build.choose(term.rule, *(_by_cases(build, step, *pair) for pair in pairs))
    return step(left, right)


def _integer(value: Value) -> int | None:
    if isinstance(value, Linear) and not value.weights and value.constant.denominator == 1:
        return value.constant.numerator
    return None


def _equal(build: Builder, left: Value, right: Value, wanted: bool) -> Formula:
    if isinstance(left, Atom | Junction):
        cases = (as_formula(right), build.negate(right))[:: 1 if wanted else -1]
        return as_formula(build.choose(left, *cases))
    return build.compare(left, "=" if wanted else "!=", right)
