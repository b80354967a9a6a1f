"""The only module that imports Z3, which is loaded on first use.

Formulas go in as one text a query, made here from numbers and our own symbols. The C interface
is used directly: Z3's Python objects are slow, and are freed by whichever thread collects them.
"""

from __future__ import annotations

import contextvars
import functools
import threading
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import Future, wait
from decimal import Decimal
from fractions import Fraction
from typing import Any, Final, Self, TypeVar

from fastmpl._clock import LimitReached, check_time, seconds_left
from fastmpl._logic.formula import Formula
from fastmpl._logic.smtlib_writer import write_term

_T = TypeVar("_T")
_POLL: Final = 0.05
_GRACE_POLLS: Final = 10

# Z3 takes each option that is not set here from those that the caller's program set globally.
_NO_LIMIT: Final = 2**32 - 1
_CONTEXT_OPTIONS: Final = {"timeout": _NO_LIMIT, "rlimit": 0, "model": True, "proof": False}
_SOLVER_OPTIONS: Final = {
    **_CONTEXT_OPTIONS,
    "ctrl_c": False,  # Z3's own handler is shared by the process, and turns it into "unknown".
    "arith.solver": 2,
    "max_conflicts": _NO_LIMIT,
    "restart.max": _NO_LIMIT,
    "threads": 1,
    "random_seed": 0,
    "core.validate": False,
}

_idle_contexts: list[Any] = []  # A context costs more to make than a small query does to solve.


@functools.cache
def load_z3() -> Any:
    import z3

    return z3


def call_z3(context: Any, function: str, *arguments: object) -> Any:
    """Call a function of the C interface."""
    return getattr(load_z3(), f"Z3_{function}")(context.ref(), *arguments)


class Solver:
    """An incremental solver over real variables, on a context that no other thread is using.

    Use it in a `with` block. A query raises `LimitReached` when time is up or Z3 gives up.
    """

    def __init__(self, names: Iterable[str]) -> None:
        self.symbols = {name: f"v{index}" for index, name in enumerate(names)}
        self._sound = True

    def __enter__(self) -> Self:
        z3 = self._z3 = load_z3()
        try:
            self._context = _idle_contexts.pop()
        except IndexError:
            self._context = z3.Context(**_CONTEXT_OPTIONS, smtlib2_compliant=False)
        self._held: list[tuple[str, Any]] = []
        self._solver = self._hold("solver", self._call("mk_simple_solver"))
        self._parser = self._hold("parser_context", self._call("mk_parser_context"))
        options = self._hold("params", self._call("mk_params"))
        for option, value in _SOLVER_OPTIONS.items():
            setter = "params_set_bool" if isinstance(value, bool) else "params_set_uint"
            self._call(setter, options, self._call("mk_string_symbol", option), value)
        self._call("solver_set_params", self._solver, options)
        kept, real = (
            self._hold("ast_vector", self._call("mk_ast_vector")),
            self._call("mk_real_sort"),
        )
        self._variables = []
        for symbol in self.symbols.values():
            name = self._call("mk_string_symbol", symbol)
            variable = self._call("mk_func_decl", name, 0, None, real)
            self._call("ast_vector_push", kept, self._call("func_decl_to_ast", variable))
            self._call("parser_context_add_decl", self._parser, variable)
            self._variables.append(variable)
        return self

    def __exit__(self, *_: object) -> None:
        # After a failed job the context may be cancelled, or still at work. It is not touched
        # again, and goes, with all that it holds, when the last reference to it does.
        if self._sound:
            for family, handle in reversed(self._held):
                self._call(f"{family}_dec_ref", handle)
            _idle_contexts.append(self._context)

    def assume(self, formula: Formula) -> None:
        """Assert a formula for all later queries."""
        self.run(lambda: self._call("solver_assert", self._solver, self.term(formula)))

    def find(self, formula: Formula) -> dict[str, Fraction] | None:
        """A point that satisfies the formula and all that is assumed, or None."""

        def query() -> dict[str, Fraction] | None:
            self._call("solver_push", self._solver)
            self._call("solver_assert", self._solver, self.term(formula))
            point = self._point() if self.satisfiable([]) else None
            self._call("solver_pop", self._solver, 1)
            return point

        return self.run(query)

    def run(self, job: Callable[[], _T]) -> _T:
        """Do a job on another thread, so that this one can see Ctrl-C and the deadline."""
        outcome: Future[_T] = Future()

        def work() -> None:
            try:
                outcome.set_result(job())
            except self._z3.Z3Exception as error:
                outcome.set_exception(LimitReached(f"Z3 gave no answer: {error}"))
            except BaseException as error:
                outcome.set_exception(error)

        check_time()
        self._sound = False
        try:
            timed = contextvars.copy_context().run
            threading.Thread(target=timed, args=[work], name="fastmpl-z3", daemon=True).start()
            while wait([outcome], min(_POLL, seconds_left() or _POLL)).not_done:
                check_time()
        except BaseException:
            for _ in range(_GRACE_POLLS):  # An interrupt between two calls into Z3 is lost.
                self._context.interrupt()
                if wait([outcome], _POLL).done:
                    break
            raise
        self._sound = outcome.exception() is None
        return outcome.result()

    def term(self, formula: Formula) -> Any:
        """Z3's handle for a formula, good until the block ends. Call it within a job."""
        return self._parse(write_term(formula, self.symbols))

    def satisfiable(self, terms: Sequence[Any]) -> bool:
        """Whether these handles can hold with all that is assumed. Call it within a job."""
        array = (self._z3.Ast * len(terms))(*terms)
        answer = self._call("solver_check_assumptions", self._solver, len(terms), array)
        if answer == self._z3.Z3_L_UNDEF:
            reason = self._call("solver_get_reason_unknown", self._solver)
            raise LimitReached(f"Z3 gave no answer: {reason}")
        return bool(answer == self._z3.Z3_L_TRUE)

    def _point(self) -> dict[str, Fraction]:
        model = self._call("solver_get_model", self._solver)
        self._call("model_inc_ref", model)
        point = {}
        for name, variable in zip(self.symbols, self._variables, strict=True):
            # A variable that the model leaves free has no value.
            value = self._call("model_get_const_interp", model, variable)
            ratio = self._call("get_numeral_string", value) if value else "0"
            above, _, below = ratio.partition("/")
            point[name] = Fraction(int(Decimal(above)), int(Decimal(below or 1)))
        self._call("model_dec_ref", model)
        return point

    def _parse(self, term: str) -> Any:
        terms = self._call("parser_context_from_string", self._parser, f"(assert {term})")
        return self._call("ast_vector_get", self._hold("ast_vector", terms), 0)

    def _hold(self, family: str, handle: Any) -> Any:
        self._call(f"{family}_inc_ref", handle)
        self._held.append((family, handle))
        return handle

    def _call(self, function: str, *arguments: object) -> Any:
        return call_z3(self._context, function, *arguments)
