"""Reads Z3's terms, as `z3_objects` lists them, into a formula without quantifiers.

They are not printed and parsed: in Z3's printout a name can pass for a number, or be captured by a
quantifier's variable.
"""

from collections.abc import Sequence
from typing import Final

from fastmpl._clock import check_time
from fastmpl._logic.formula import FALSE, TRUE
from fastmpl._logic.quantifiers import bound_variable, free_variable, quantify, without_booleans
from fastmpl._logic.smtlib_operators import apply_indexed, apply_operator
from fastmpl._logic.terms import Builder, Value, as_formula, read_number
from fastmpl._logic.text_reader import Reading
from fastmpl._logic.z3_objects import Subterm

_STEPS_A_MENTION: Final = 20  # About what its text would be allowed.


def read_z3(subterms: Sequence[Subterm]) -> Reading:
    build = Builder("")
    build.spend(-_STEPS_A_MENTION * sum(1 + len(term.arguments) for term in subterms))
    values: list[Value] = []
    for kind, words, arguments in subterms:
        check_time()
        given = [values[place] for place in arguments]
        value: Value
        match kind, words:
            case "number", [number]:
                above, _, below = number.removeprefix("-").partition("/")
                value = build.divide(read_number(above), read_number(below or "1"))
                value = build.scale(value, -1) if number.startswith("-") else value
            case "constant", [name, sort]:
                value = free_variable(name, sort)
            case "variable", [level, name, sort]:
                value = bound_variable(int(level), name, sort)
            case (("exists" | "forall"), _):
                value = quantify(build, kind, given[:-1], given[-1])
            case _, [("true" | "false") as truth]:
                value = TRUE if truth == "true" else FALSE
            case _, [operator]:
                value = apply_operator(build, operator, given)
            case _:
                value = apply_indexed(build, ["_", *words], given)
        values.append(value)
    states = [words[0] for kind, words, _ in subterms if kind == "constant" and words[1] == "Real"]
    return Reading(without_booleans(as_formula(values[-1])), frozenset(states))
