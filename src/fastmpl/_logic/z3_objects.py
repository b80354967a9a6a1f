"""The caller's own Z3 objects: taken apart into plain data, and made from a formula."""

from __future__ import annotations

import sys
import threading
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, NamedTuple

from fastmpl._clock import check_time
from fastmpl._errors import InputError
from fastmpl._logic.formula import Formula
from fastmpl._logic.smtlib_writer import write_term
from fastmpl._logic.solver import call_z3, load_z3

_callers_context = threading.Lock()


def is_z3(value: object) -> bool:
    """Whether this is a Z3 term, or something of Z3's that holds formulas, or a list of terms."""
    if "z3" not in sys.modules:
        return False
    z3 = load_z3()
    if isinstance(value, list | tuple):
        return any(isinstance(part, z3.AstRef) for part in value)
    return isinstance(value, z3.AstRef | z3.AstVector | z3.Solver | z3.Goal | z3.ApplyResult)


class Subterm(NamedTuple):
    """A piece of a Z3 formula, as plain data. Its arguments are places of earlier subterms.

    The words of a "number" are its p/q; of a "constant", its name and sort; of a bound "variable",
    its level, name and sort; of an "operator", its name and any parameters. The arguments of
    "exists" and "forall" are their variables, and then their body.
    """

    kind: str
    words: tuple[str, ...]
    arguments: tuple[int, ...] = ()


def subterms_of(source: Any) -> list[Subterm]:
    """Each distinct subterm of what `is_z3` accepts. The whole formula comes last."""
    with _callers_context:
        formula = _as_formula(source)
        call = partial(call_z3, formula.ctx)
        listed: list[Subterm] = []
        places: dict[tuple[int, int], int] = {}  # By Z3's id, and the count of bound variables.
        pending: list[tuple[Any, int, tuple[Subterm, list[tuple[int, int]]] | None]]
        pending = [(formula.as_ast(), 0, None)]
        while pending:
            check_time()
            ast, depth, opened = pending.pop()
            key = call("get_ast_id", ast), depth
            if opened is not None:
                term, keys = opened
                places[key] = len(listed)
                listed.append(
                    term._replace(arguments=(*term.arguments, *(places[k] for k in keys)))
                )
            elif key not in places:
                term, children = _open(call, ast, depth, listed)
                inner = depth + len(term.arguments)
                keys = [(call("get_ast_id", child), inner) for child in children]
                pending.append((ast, depth, (term, keys)))
                pending += [(child, inner, None) for child in reversed(children)]
        return listed


def _as_formula(source: Any) -> Any:
    z3 = load_z3()
    if isinstance(source, z3.Solver):
        source = source.assertions()
    if isinstance(source, z3.Goal | z3.ApplyResult):
        source = source.as_expr()
    if isinstance(source, z3.AstVector | list | tuple):
        try:
            source = z3.And(*source, *([source.ctx] if isinstance(source, z3.AstVector) else []))
        except (z3.Z3Exception, AttributeError):  # Which of the two depends on Z3's version.
            raise InputError("formula must hold only Boolean Z3 formulas, of one context") from None
    if not z3.is_bool(source):
        raise InputError(f"formula must be a Boolean Z3 formula, got {type(source).__name__}")
    return source


def _open(
    call: Callable[..., Any], ast: Any, depth: int, listed: list[Subterm]
) -> tuple[Subterm, list[Any]]:
    """What a term is, and the terms under it. A quantifier's variables are listed at once."""
    z3, kind = load_z3(), call("get_ast_kind", ast)

    def name(symbol: Any) -> str:
        return str(call("get_symbol_string", symbol))

    def sort() -> str:
        return name(call("get_sort_name", call("get_sort", ast)))

    if kind == z3.Z3_VAR_AST:
        if (level := depth - 1 - call("get_index_value", ast)) < 0:
            raise InputError("the formula has a variable that no quantifier binds")
        return Subterm("variable", (str(level), "", sort())), []
    if kind == z3.Z3_QUANTIFIER_AST:
        if call("is_lambda", ast):
            raise InputError("a lambda is not part of linear real arithmetic")
        first = len(listed)
        for place in range(call("get_quantifier_num_bound", ast)):
            own = name(call("get_quantifier_bound_name", ast, place))
            its_sort = name(call("get_sort_name", call("get_quantifier_bound_sort", ast, place)))
            listed.append(Subterm("variable", (str(depth + place), own, its_sort)))
        word = "forall" if call("is_quantifier_forall", ast) else "exists"
        bound = tuple(range(first, len(listed)))
        return Subterm(word, (), bound), [call("get_quantifier_body", ast)]
    if kind == z3.Z3_NUMERAL_AST and sort() in ("Int", "Real"):
        return Subterm("number", (call("get_numeral_string", ast),)), []
    function = call("get_app_decl", ast)
    word = name(call("get_decl_name", function))
    children = [call("get_app_arg", ast, place) for place in range(call("get_app_num_args", ast))]
    if call("get_decl_kind", function) in (z3.Z3_OP_UNINTERPRETED, z3.Z3_OP_RECURSIVE):
        if children:
            raise InputError(f"the function {word[:40]!r} is not part of linear real arithmetic")
        return Subterm("constant", (word, sort())), []
    parameters = []
    for place in range(call("get_decl_num_parameters", function)):
        is_int = call("get_decl_parameter_kind", function, place) == z3.Z3_PARAMETER_INT
        parameters.append(str(call("get_decl_int_parameter", function, place)) if is_int else "?")
    return Subterm("operator", (word, *parameters)), children


def to_z3(formula: Formula, symbols: dict[str, str], names: Sequence[str], context: Any) -> Any:
    """A Z3 formula for the caller, in which `symbols` stand, in order, for reals called `names`."""
    z3 = load_z3()
    with _callers_context:
        reals = [z3.Real(name, context) for name in names]
        text = f"(assert {write_term(formula, symbols)})"
        declared = dict(zip(symbols.values(), reals, strict=True))
        return z3.parse_smt2_string(text, decls=declared, ctx=context)[0]
