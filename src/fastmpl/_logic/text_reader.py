"""Reads a region as people write it, by precedence climbing. Nothing is evaluated as Python."""

import re
from typing import Final, NamedTuple

from fastmpl._errors import InputError
from fastmpl._logic.formula import FALSE, MAX_DEPTH, TRUE, Formula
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

PLAIN_NAME: Final = re.compile(r"[^\W\d]\w*")
KEYWORDS: Final = frozenset({"and", "or", "not", "true", "false", "inf"})

_TOKEN = re.compile(
    rf"""\s*(?:(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?)
    |(?P<name>{PLAIN_NAME.pattern})
    |(?P<quoted>"(?:[^"]|"")*+"|'(?:[^']|'')*+')
    |(?P<sign><=|>=|==|!=|<>|&&|\|\||->|=>|\*\*|\S)
    |(?P<end>\Z))""",
    re.VERBOSE,
)
_SPELLINGS: Final = {
    "and": "& && ∧",
    "or": "| || ∨",
    "not": "! ~ ¬",
    "->": "=> → ⇒",
    "<=": "≤ ⩽",
    ">=": "≥ ⩾",
    "=": "==",
    "!=": "<> ≠",
    "-": "− –",
    "*": "× ·",
    "^": "**",
    "inf": "∞",
}
_STANDARD: Final = {other: sign for sign, others in _SPELLINGS.items() for other in others.split()}
_IMPLIES, _OR, _AND, _NOT, _RELATION, _SUM, _PRODUCT, _SIGN, _POWER = range(1, 10)
_BINDING: Final = {
    **{"->": _IMPLIES, "or": _OR, "and": _AND, "^": _POWER},
    **dict.fromkeys(["<", "<=", ">", ">=", "=", "!="], _RELATION),
    **dict.fromkeys("+-", _SUM),
    **dict.fromkeys("*/", _PRODUCT),
}
_TOO_DEEP: Final = f"the region is nested past the limit of {MAX_DEPTH} levels"


class _Token(NamedTuple):
    kind: str  # "number", "name", "end", or a sign or keyword in its standard spelling
    text: str
    offset: int


class Reading(NamedTuple):
    """A formula, every state that its text names, and the text's own list of states, if any."""

    formula: Formula
    names: frozenset[str]
    labels: tuple[str, ...] | None = None


def read_text(text: str) -> Reading:
    reader = _Reader(text)
    try:
        return reader.read()
    except InputError as error:
        raise located(error, text, reader.blamed) from None
    except RecursionError:
        raise located(InputError(_TOO_DEEP), text, reader.blamed) from None


class _Reader:
    def __init__(self, text: str) -> None:
        self.build = Builder(text)
        if len(re.findall("[<>=≤≥≠]+", text)) > MAX_ATOMS:  # Refuse it before the slow part.
            raise InputError(TOO_LARGE)
        self.text = text
        self.names: set[str] = set()
        self.blamed = 0  # Where an error raised now would point.
        self.position = 0
        self.next = self._scan()

    def read(self) -> Reading:
        labels = self._labels()
        value = self._expression(0, 0)
        self._expect("end", "an operator or the end")
        return Reading(as_formula(value), frozenset(self.names), labels)

    def _scan(self) -> _Token:
        match = _TOKEN.match(self.text, self.position)
        assert match is not None
        assert match.lastgroup is not None
        kind, text, self.position = match.lastgroup, match[match.lastgroup], match.end()
        offset = match.start(kind)
        if kind == "quoted":
            return _Token("name", text[1:-1].replace(2 * text[0], text[0]), offset)
        if kind == "sign" or text.lower() in KEYWORDS:
            kind = _STANDARD.get(text, text.lower())
        return _Token(kind, text, offset)

    def _take(self) -> _Token:
        token, self.next = self.next, self._scan()
        self.blamed = token.offset
        return token

    def _expect(self, kind: str, wanted: str) -> None:
        if (token := self._take()).kind != kind:
            raise _unexpected(token, wanted)

    def _labels(self) -> tuple[str, ...] | None:
        """Read an opening such as "(north, south):", if there is one."""
        start = self.position, self.next
        labels: list[str] = []
        while self._take().kind == ("," if labels else "(") and self.next.kind == "name":
            labels.append(self._take().text)
            if self.next.kind == ")" and self._take() and self._take().kind == ":":
                return tuple(labels)
        self.position, self.next = start
        return None

    def _expression(self, floor: int, depth: int) -> Value:
        """Read on while the operators bind more tightly than `floor`."""
        value = self._operand(depth)
        while (binding := _BINDING.get(self.next.kind, 0)) > floor:
            signs, operands = [], [value]
            while _BINDING.get(self.next.kind) == binding:
                signs.append(self._take())
                # One less makes the right operand take in the rest: a^b^c is a^(b^c).
                rightward = binding in (_IMPLIES, _POWER)
                operands.append(self._expression(binding - rightward, depth + rightward))
            value = self._combine(binding, signs, operands)
        return value

    def _combine(self, binding: int, signs: list[_Token], operands: list[Value]) -> Value:
        build = self.build
        if binding in (_AND, _OR):
            for sign, operand in zip([signs[0], *signs], operands, strict=True):
                self.blamed = sign.offset
                as_formula(operand)
            return build.join(binding == _AND, operands)
        if binding == _RELATION:
            links = []
            for sign, left, right in zip(signs, operands, operands[1:], strict=False):
                self.blamed = sign.offset
                links.append(build.compare(left, sign.kind, right))
            return build.join(True, links)
        operations = {"+": build.add, "-": build.subtract, "*": build.multiply, "/": build.divide}
        value = operands[0]
        for sign, operand in zip(signs, operands[1:], strict=True):
            self.blamed = sign.offset
            if binding == _IMPLIES:
                value = build.implies(value, operand)
            else:
                value = operations.get(sign.kind, build.power)(value, operand)
        return value

    def _operand(self, depth: int) -> Value:
        token = self._take()
        if depth > MAX_DEPTH:
            raise InputError(_TOO_DEEP)
        match token.kind:
            case "number":
                # 2x1 is 2*x1, so put the sign in. But 1_000 is no product.
                if self.next.kind in ("name", "(") and not self.next.text.startswith("_"):
                    self.position = self.next.offset
                    self.next = _Token("*", "*", self.next.offset)
                return read_number(token.text)
            case "name" if self.next.kind == "(":
                return self._call(token, depth + 1)
            case "name":
                self.names.add(token.text)
                return Linear({token.text: 1})
            case "true" | "false":
                return TRUE if token.kind == "true" else FALSE
            case "(":
                value = self._expression(0, depth + 1)
                self._expect(")", "')'")
                return value
            case "not" | "+" | "-":
                value = self._expression(_NOT if token.kind == "not" else _SIGN, depth + 1)
                self.blamed = token.offset
                if token.kind == "not":
                    return self.build.negate(value)
                return self.build.scale(value, -1 if token.kind == "-" else 1)
            case "inf":
                raise InputError("a bound must be finite: leave it out instead")
        raise _unexpected(token, "a number, a state or '('")

    def _call(self, function: _Token, depth: int) -> Value:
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


def _unexpected(token: _Token, wanted: str) -> InputError:
    found = "the text ends" if token.kind == "end" else f"found {token.text[:40]!r}"
    hint = {",": "; join conditions with 'and'", "name": "; quote a label that has spaces"}
    return InputError(f"expected {wanted}, but {found}{hint.get(token.kind, '')}")
