"""Reads an SMT-LIB 2 script, or a bare term, into a formula without quantifiers.

No command is carried out, and none of the text reaches Z3, whose own parser would write files
for `set-option` and read them for `include`.
"""

import re
from collections.abc import Generator
from itertools import pairwise
from typing import Final, TypeAlias

from fastmpl._clock import check_time
from fastmpl._errors import InputError
from fastmpl._logic.formula import FALSE, TRUE
from fastmpl._logic.naming import position_of
from fastmpl._logic.quantifiers import bound_variable, free_variable, quantify, without_booleans
from fastmpl._logic.sexpr import Node, read_nodes
from fastmpl._logic.smtlib_operators import apply_indexed, apply_operator
from fastmpl._logic.smtlib_stack import UNDECLARED, AssertionStack, Declared, Function
from fastmpl._logic.terms import (
    MAX_ATOMS,
    TOO_LARGE,
    Builder,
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


# Z3 prints a conjunction or a disjunction of nothing as the bare word.
_EMPTY: Final = {"and": TRUE, "or": FALSE}


def read_smtlib(text: str) -> Reading:
    reader = _Reader(Builder(text))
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
    formula = reader.build.join(True, reader.stack.assertions)
    return Reading(without_booleans(formula), frozenset(reader.stack.states))


class _Reader:
    def __init__(self, build: Builder) -> None:
        self.build = build
        self.stack = AssertionStack()
        self.declares = False
        self.bound = 0  # How many quantified variables are in scope.
        self.blamed = 0  # Where an error raised now would point.

    def command(self, node: Node) -> None:
        self.blamed = node.offset
        head = node.items[0].word if node.items else ""
        match head, node.items[1:]:
            case "assert", [term]:
                self.stack.assertions.append(as_formula(self._value(term)))
            case ("declare-const", [name, sort]) | ("declare-fun", [name, ("(", _, []), sort]):
                self.declares = True
                self.stack.introduce(name.symbol, Declared(sort.word))
                if sort.word == "Real" and position_of(name.symbol) is not None:
                    self.stack.states[name.symbol] = None
            case ("define-const", [name, _, body]) | ("define-fun", [name, ("(", _, []), _, body]):
                value, self.blamed = self._value(body), node.offset
                self.stack.introduce(name.symbol, value)
            case "define-fun", [name, parameters, _, body]:
                self.stack.introduce(name.symbol, Function(list(_pairs(parameters)), body))
            case (("push" | "pop"), [] | [_]):
                levels = node.items[1].word if node.items[1:] else "1"
                if not re.fullmatch(r"[0-9]{1,4}", levels):
                    raise InputError(f"cannot {head} {levels[:40]} levels")
                self.build.spend(int(levels))
                (self.stack.push if head == "push" else self.stack.pop)(int(levels))
            case "reset-assertions", []:
                self.stack.empty()
            case "reset", []:
                self.stack = AssertionStack()
            case "set-option", [(":global-declarations" | ":global-decls", _, _), setting]:
                self.stack.is_global = setting.word == "true"
            case _ if head in ("assert", "push", "pop") or _REFUSED.fullmatch(head):
                raise InputError(f"a region cannot hold this {head[:40]!r} command")
            case _ if not _IDLE.fullmatch(head):
                self.stack.assertions.append(as_formula(self._value(node)))

    def _value(self, node: Node) -> Value:
        if not node.items:
            return self._word(node, {})
        stack = [self._evaluate(node, {})]
        value: Value | None = None
        while stack:
            check_time()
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
        meaning = self.stack.meanings.get((name, 0))
        if meaning is None:
            if node.word in _EMPTY:
                return _EMPTY[node.word]
            if self.stack.was_popped(name):
                raise InputError(f"{name[:40]!r} is out of scope: its level was popped")
            # A bare term, as Z3 and pySMT print one, comes with no declarations at all.
            if node.word[0] in "0123456789#:" or self.declares:
                raise InputError(f"{name[:40]!r} is neither a number nor a declared state")
            self.stack.introduce(name, meaning := UNDECLARED)
        if not isinstance(meaning, Declared):
            assert not isinstance(meaning, Function)
            return meaning
        if meaning.sort == "Real":
            self.stack.states[name] = None
        return free_variable(name, meaning.sort)

    def _evaluate(self, node: Node, scope: _Scope) -> _Steps:
        self.blamed = node.offset
        head, *arguments = node.items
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
                for key, label in pairwise(attributes):
                    if key.word == ":named" and not self.bound:
                        self.blamed = label.offset
                        self.stack.introduce(label.symbol, value)
                return value
            case "as", [term, _]:
                return (yield term, scope)
        values = []
        for argument in arguments:
            values.append((yield argument, scope))
        self.blamed = node.offset
        if head.word == "(":
            return apply_indexed(self.build, [part.word for part in head.items], values)
        function = self.stack.meanings.get((head.symbol, len(values)))
        if not isinstance(function, Function):
            return apply_operator(self.build, head.symbol, values)
        local = dict(zip(function.parameters, values, strict=True))
        return (yield from _within(local, function.body, {}))

    def _quantified(self, head: Node, bindings: Node, body: Node, scope: _Scope) -> _Steps:
        local = {
            name: bound_variable(level, name, sort.word)
            for level, (name, sort) in enumerate(_pairs(bindings).items(), self.bound)
        }
        self.bound += len(local)
        value = yield from _within(local, body, scope)
        self.bound -= len(local)
        self.blamed = head.offset
        return quantify(self.build, head.word, local.values(), value)


def _pairs(node: Node) -> dict[str, Node]:
    if not node.items or any(len(pair.items) != 2 for pair in node.items):
        raise InputError("expected a list of pairs, each a name with its value or sort")
    pairs = {pair.items[0].symbol: pair.items[1] for pair in node.items}
    if len(pairs) < len(node.items):
        raise InputError("one list binds a name twice")
    return pairs


def _within(local: dict[str, Value], body: Node, scope: _Scope) -> _Steps:
    for name, value in local.items():
        scope.setdefault(name, []).append(value)
    result = yield body, scope
    for name in local:
        scope[name].pop()
    return result
