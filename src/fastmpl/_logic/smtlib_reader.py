"""Reads an SMT-LIB 2 script, or a bare term, into a formula without quantifiers.

No command is carried out, and none of the text reaches Z3, whose own parser would write files
for `set-option` and read them for `include`.
"""

import re
from collections.abc import Generator
from fractions import Fraction
from typing import Final, NamedTuple, TypeAlias

from fastmpl._errors import InputError
from fastmpl._logic.formula import FALSE, TRUE, Atom, Formula, substitute, variables
from fastmpl._logic.naming import position_of
from fastmpl._logic.sexpr import Node, read_nodes
from fastmpl._logic.smtlib_operators import apply_operator
from fastmpl._logic.solver import Clock, Solver, no_deadline
from fastmpl._logic.terms import (
    MAX_ATOMS,
    TOO_LARGE,
    Builder,
    Linear,
    Value,
    as_formula,
    located,
    read_number,
)
from fastmpl._logic.text_reader import Reading

_IDLE: Final = re.compile(r"set-(logic|info|option)|get-[a-z-]+|check-sat|echo|model-(add|del)")
_REFUSED: Final = re.compile(r"include|reset.*|(declare|define|check-sat|assert)-.*|m(ax|in)imize")
_NUMBER: Final = re.compile(r"-?[0-9]+(\.[0-9]*)?(/[0-9]+)?")

# Evaluation yields each subterm whose value it needs, so that deep nesting needs no recursion.
_Scope: TypeAlias = dict[str, list[Value]]
_Steps: TypeAlias = Generator[tuple[Node, _Scope], Value, Value]


class _Function(NamedTuple):
    parameters: list[str]
    body: Node


def read_smtlib(text: str, clock: Clock = no_deadline) -> Reading:
    reader = _Reader(Builder(text), clock)
    if len(re.findall(r"\(\s*[<>=]", text)) > MAX_ATOMS:  # Refuse it before the slow part.
        raise InputError(TOO_LARGE)
    blank = True
    for node in read_nodes(text):
        blank = False
        if node.items and node.items[0].word == "exit":
            break
        try:
            reader.command(node)
        except InputError as error:
            raise located(error, text, reader.blamed) from error
    if blank:
        raise InputError("the SMT-LIB text holds no command and no formula")
    return Reading(reader.build.join(True, reader.assertions), frozenset(reader.names))


class _Reader:
    def __init__(self, build: Builder, clock: Clock) -> None:
        self.build, self.clock = build, clock
        self.assertions: list[Formula] = []
        self.marks: list[int] = []
        self.sorts: dict[str, str] = {}
        self.definitions: dict[str, Value] = {"true": TRUE, "false": FALSE}
        self.functions: dict[str, _Function] = {}
        self.names: set[str] = set()
        self.quantifiers = 0  # How many are open.
        self.blamed = 0  # Where an error raised now would point.

    def command(self, node: Node) -> None:
        self.blamed = node.offset
        head = node.items[0].word if node.items else ""
        match head, node.items[1:]:
            case "assert", [term]:
                self.assertions.append(as_formula(self._value(term)))
            case ("declare-const", [name, sort]) | ("declare-fun", [name, ("(", _, []), sort]):
                self.sorts[name.symbol] = sort.word
                if sort.word == "Real" and position_of(name.symbol) is not None:
                    self.names.add(name.symbol)
            case ("define-const", [name, _, body]) | ("define-fun", [name, ("(", _, []), _, body]):
                self.definitions[name.symbol] = self._value(body)
            case "define-fun", [name, parameters, _, body]:
                self.functions[name.symbol] = _Function(list(_pairs(parameters)), body)
            case (("push" | "pop"), [] | [_]):
                self._move(head == "push", node.items[1].word if node.items[1:] else "1")
            case _ if head in ("assert", "push", "pop") or _REFUSED.fullmatch(head):
                raise InputError(f"a region cannot hold this {head[:40]!r} command")
            case _ if not _IDLE.fullmatch(head):
                self.assertions.append(as_formula(self._value(node)))

    def _move(self, push: bool, levels: str) -> None:
        if not re.fullmatch(r"[0-9]{1,4}", levels) or (not push and int(levels) > len(self.marks)):
            raise InputError(f"cannot push or pop {levels[:40]} levels here")
        self.build.spend(int(levels))
        for _ in range(int(levels)):
            if push:
                self.marks.append(len(self.assertions))
            else:
                del self.assertions[self.marks.pop() :]

    def _value(self, node: Node) -> Value:
        if not node.items:
            return self._word(node, {})
        stack = [self._evaluate(node, {})]
        value: Value | None = None
        while stack:
            self.build.spend(1)
            try:
                node, scope = next(stack[-1]) if value is None else stack[-1].send(value)
            except StopIteration as finished:
                stack.pop()
                value = finished.value
                continue
            value = None if node.items else self._word(node, scope)
            if node.items:
                stack.append(self._evaluate(node, scope))
        assert value is not None
        return value

    def _word(self, node: Node, scope: _Scope) -> Value:
        self.blamed = node.offset
        if _NUMBER.fullmatch(node.word):
            return read_number(node.word.removesuffix(".0"))
        name = node.symbol
        if scope.get(name):
            return scope[name][-1]
        if name in self.definitions:
            return self.definitions[name]
        # A bare term, as Z3 and pySMT print one, comes with no declarations at all.
        if node.word[0] in "0123456789#:" or (self.sorts and name not in self.sorts):
            raise InputError(f"{name[:40]!r} is neither a number nor a declared state")
        if self.sorts.get(name, "Real") != "Real":
            raise InputError(f"the state {name[:40]!r} must have sort Real")
        self.names.add(name)
        return Linear({name: 1})

    def _evaluate(self, node: Node, scope: _Scope) -> _Steps:
        self.blamed = node.offset
        head, *arguments = node.items
        if head.word == "(":
            raise InputError("this operator is not part of linear real arithmetic")
        match head.word, arguments:
            case "let", [bindings, body]:
                local = {}
                for name, term in _pairs(bindings).items():
                    local[name] = yield term, scope
                return (yield from _within(local, body, scope))
            case (("forall" | "exists"), [bindings, body]):
                return (yield from self._quantified(head, bindings, body, scope))
            case "!", [term, *attributes]:
                value = yield term, scope
                if [part.word for part in attributes[::2]] == [":named"] and not self.quantifiers:
                    self.definitions[attributes[-1].symbol] = value
                return value
        values = []
        for argument in arguments:
            values.append((yield argument, scope))
        self.blamed = node.offset
        function = self.functions.get(head.symbol)
        if function is None or len(function.parameters) != len(values):
            return apply_operator(self.build, head.symbol, values)
        local = dict(zip(function.parameters, values, strict=True))
        return (yield from _within(local, function.body, {}))

    def _quantified(self, head: Node, bindings: Node, body: Node, scope: _Scope) -> _Steps:
        local: dict[str, Value] = {}
        hidden = set()
        for name, sort in _pairs(bindings).items():
            if sort.word not in ("Real", "Bool"):
                raise InputError(f"the bound variable {name[:40]!r} must have sort Real or Bool")
            hidden.add(fresh := f"\0{self.quantifiers} {name}")
            positive = Atom(((fresh, 1),), Fraction(0), True)
            local[name] = Linear({fresh: 1}) if sort.word == "Real" else positive
        self.quantifiers += 1
        formula = as_formula((yield from _within(local, body, scope)))
        self.quantifiers -= 1
        self.blamed = head.offset
        if head.word == "exists":
            return self._project(formula, hidden)
        return self.build.negate(self._project(self.build.negate(formula), hidden))

    def _project(self, formula: Formula, hidden: set[str]) -> Formula:
        names = variables(formula)
        if not names & hidden:
            return formula
        with Solver(sorted(names), self.clock) as solver:
            text = solver.eliminate(sorted(names & hidden), formula)
            meanings = {symbol: name for name, symbol in solver.symbols.items()}
        return substitute(read_smtlib(text).formula, meanings)


def _pairs(node: Node) -> dict[str, Node]:
    if not node.items or any(len(pair.items) != 2 for pair in node.items):
        raise InputError("expected a list of pairs, each a name with its value or sort")
    return {pair.items[0].symbol: pair.items[1] for pair in node.items}


def _within(local: dict[str, Value], body: Node, scope: _Scope) -> _Steps:
    for name, value in local.items():
        scope.setdefault(name, []).append(value)
    result = yield body, scope
    for name in local:
        scope[name].pop()
    return result
