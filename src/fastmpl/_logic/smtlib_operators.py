"""What the operators of SMT-LIB's core theory and theory of reals mean."""

from functools import reduce
from itertools import combinations, pairwise

from fastmpl._errors import InputError
from fastmpl._logic.formula import Atom, Formula, Junction
from fastmpl._logic.terms import Builder, Value, as_formula, as_term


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
        case "distinct", [_, *_]:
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
        case (("+" | "-" | "*" | "/"), [_, _, *_]):
            steps = {"+": build.add, "-": build.subtract, "*": build.multiply, "/": build.divide}
            return reduce(steps[operator], values)
        case "^", [base, exponent]:
            return build.power(base, exponent)
    raise InputError(
        f"{operator[:40]!r} with {len(values)} argument(s) is not part of linear real arithmetic"
    )


def _equal(build: Builder, left: Value, right: Value, wanted: bool) -> Formula:
    if isinstance(left, Atom | Junction):
        cases = (as_formula(right), build.negate(right))[:: 1 if wanted else -1]
        return as_formula(build.choose(left, *cases))
    return build.compare(left, "=" if wanted else "!=", right)
