"""Reads a region as people write it, by precedence climbing. Nothing is evaluated as Python."""

import re
from collections.abc import Callable
from itertools import pairwise
from typing import Final, NamedTuple, TypeVar

from fastmpl._errors import InputError
from fastmpl._logic.formula import FALSE, MAX_DEPTH, TOO_DEEP, TRUE, Formula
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
from fastmpl._logic.text_tokens import Scanner, Token

_T = TypeVar("_T")

_IMPLIES, _OR, _AND, UNTIL, NOT, _RELATION, _SUM, _PRODUCT, _SIGN, _POWER = range(1, 11)
_BINDING: Final = {
    **{"->": _IMPLIES, "or": _OR, "and": _AND, "U": UNTIL, "R": UNTIL, "^": _POWER},
    **dict.fromkeys(["<", "<=", ">", ">=", "=", "!="], _RELATION),
    **dict.fromkeys("+-", _SUM),
    **dict.fromkeys("*/", _PRODUCT),
}
_ARITHMETIC: Final[dict[str, Callable[[Builder, Value, Value], Value]]] = {
    "+": Builder.add,
    "-": Builder.subtract,
    "*": Builder.multiply,
    "/": Builder.divide,
    "^": Builder.power,
    "->": Builder.implies,
}
_SIGNED_LINE = re.compile(r"[\w)\]|\"'.][ \t\r]*+\n\s*+([-+−–])")


class Reading(NamedTuple):
    """A formula, every state that its text names, and the text's own list of states, if any."""

    formula: Formula
    names: frozenset[str]
    labels: tuple[str, ...] | None = None


def read_text(text: str) -> Reading:
    reader = Reader(text)
    return reader.locating(reader.read)


class Reader(Scanner):
    """The grammar of regions. That of properties adds to it."""

    noun = "region"

    def __init__(self, text: str) -> None:
        self.build = Builder(text)
        if len(re.findall("[<>=≤≥≠]+", text)) > MAX_ATOMS:  # Refuse it before the slow part.
            raise InputError(TOO_LARGE)
        self.names: set[str] = set()
        super().__init__(text)

    def locating(self, read: Callable[[], _T]) -> _T:
        """Read, and give an error its place in the text."""
        try:
            return read()
        except InputError as error:
            raise located(error, self.text, self.blamed, self.noun) from None
        except RecursionError:
            raise located(InputError(TOO_DEEP), self.text, self.blamed, self.noun) from None

    def read(self) -> Reading:
        """Read a list of conditions, all of which must hold."""
        labels = self._labels()
        conditions: list[Formula] = []
        while not conditions or self.next.kind != "end":
            value = self._expression(0, 0)
            before = [token.kind for token in self.taken]
            if not self.starts_line or self.next.kind in (",", ";", "end"):
                if (mark := self._take()).kind not in (",", ";", "end"):
                    raise self._unexpected(mark, "an operator or the end")
                if mark.kind == ",":
                    self._check_comma(before, mark)
            conditions.append(as_formula(value))
        return Reading(self.build.join(True, conditions), frozenset(self.names), labels)

    def _check_comma(self, before: list[str], comma: Token) -> None:
        """Refuse a comma that may do something else than part two conditions."""
        if re.fullmatch("[0-9],[0-9]", self.text[comma.offset - 1 : comma.offset + 2]):
            raise InputError("write a decimal with a point, and join conditions with 'and'")
        lone = before[-1] == "name" and (len(before) == 1 or _BINDING.get(before[0]) == _RELATION)
        if lone and self.next.kind == "name":
            state = self.position, self.starts_line
            following = self._scan().kind
            self.position, self.starts_line = state
            if following in (",", "end") or _BINDING.get(following) == _RELATION:
                raise InputError(
                    "this comma may list states that share their bounds: write each condition "
                    "in full, and join conditions with 'and'"
                )

    def _labels(self) -> tuple[str, ...] | None:
        """Read an opening such as "(north, south):", if there is one."""
        start = self.position, self.next
        labels: list[str] = []
        while self._take().kind == ("," if labels else "(") and self.next.kind == "name":
            labels.append(self._take().text)
            if self.next.kind == ")" and self._take() and self._take().kind == ":":
                return tuple(labels)
        self.position, self.next = start
        self.taken.clear()
        return None

    def _expression(self, floor: int, depth: int) -> Value:
        """Read on while the operators bind more tightly than `floor`."""
        value = self._operand(depth)
        while (binding := _BINDING.get(self.next.kind, 0)) > floor:
            signs, operands = [], [value]
            while _BINDING.get(self.next.kind) == binding:
                signs.append(self._take())
                # One less makes the right operand take in the rest: a^b^c is a^(b^c).
                rightward = binding in (_IMPLIES, UNTIL, _POWER)
                operands.append(self._expression(binding - rightward, depth + rightward))
            value = self._combine(binding, signs, operands)
        return value

    def _combine(self, binding: int, signs: list[Token], operands: list[Value]) -> Value:
        build = self.build
        if binding in (_AND, _OR):
            for sign, operand in zip([signs[0], *signs], operands, strict=True):
                self.blamed = sign.offset
                as_formula(operand)
            return build.join(binding == _AND, operands)
        if binding == _RELATION:
            if len(signs) == 1:
                self.blamed = signs[0].offset
                return build.compare(operands[0], signs[0].kind, operands[1])
            for sign, later in pairwise(signs):
                if signed := _SIGNED_LINE.search(self.text, sign.offset, later.offset):
                    self.blamed = signed.start(1)
                    raise InputError(
                        "this line may go on with the sum above it, or start a new condition: "
                        "end the line above with the sign, or with 'and'"
                    )
            links = []
            for sign, left, right in zip(signs, operands, operands[1:], strict=False):
                self.blamed = sign.offset
                links.append(build.compare(left, sign.kind, right))
            return build.join(True, links)
        value = operands[0]
        for sign, operand in zip(signs, operands[1:], strict=True):
            self.blamed = sign.offset
            value = _ARITHMETIC[sign.kind](build, value, operand)
        return value

    def _operand(self, depth: int) -> Value:
        token = self._take()
        if depth > MAX_DEPTH:
            raise InputError(TOO_DEEP)
        match token.kind:
            case "number":
                # 2x1 is 2*x1, so put the sign in. But 1_000 is no product, nor are two lines.
                apart = self.starts_line or self.next.text.startswith("_")
                if self.next.kind in ("name", "(") and not apart:
                    self.position = self.next.offset
                    self.next = Token("*", "*", self.next.offset)
                return read_number(token.text)
            case "name" if self.next.kind == "(" and not self.starts_line:
                return self._call(token, depth + 1)
            case "name":
                return Linear({self._variable(token): 1})
            case "true" | "false":
                return TRUE if token.kind == "true" else FALSE
            case "(":
                value = self._expression(0, depth + 1)
                self._expect(")", "')'")
                return value
            case "or" if token.text == "|":
                value = self._expression(_RELATION, depth + 1)
                if (bar := self._take()).text != "|":
                    raise self._unexpected(bar, "the closing '|'")
                return self.build.absolute(value)
            case "not" | "+" | "-":
                value = self._expression(NOT if token.kind == "not" else _SIGN, depth + 1)
                self.blamed = token.offset
                if token.kind == "not":
                    return self.build.negate(value)
                return self.build.scale(value, -1 if token.kind == "-" else 1)
            case "inf":
                raise InputError("a bound must be finite: leave it out instead")
        raise self._unexpected(token, "a number, a state or '('")

    def _variable(self, name: Token) -> str:
        self.names.add(name.text)
        return name.text

    def _call(self, function: Token, depth: int) -> Value:
        if function.text not in ("abs", "max", "min"):
            raise InputError(
                f"{function.text[:40]!r} is non-linear or unknown: use abs, max or min"
            )
        arguments: list[Value] = []
        while not arguments or (self.next.kind == "," and function.text != "abs"):
            self._take()
            arguments.append(self._expression(0, depth))
        self._expect(")", "')'")
        self.blamed = function.offset
        if function.text == "abs":
            return self.build.absolute(arguments[0])
        return self.build.extreme(function.text == "max", arguments)
