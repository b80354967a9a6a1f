"""Reads the text of a question about runs: that of a region, with later steps and operators.

The states are known here, so each name becomes a position at once, and an unknown one has a column.
"""

import re
import reprlib
from collections.abc import Sequence
from typing import Final

from fastmpl._errors import InputError
from fastmpl._logic.formula import MAX_DEPTH, TOO_DEEP, Formula, is_relative, later, temporal
from fastmpl._logic.naming import Naming, positional_names
from fastmpl._logic.terms import Linear, Value, as_formula, as_term
from fastmpl._logic.text_reader import NOT, UNTIL, Reader
from fastmpl._logic.text_tokens import Token

MAX_STEP: Final = 10**18

_WORDS: Final = {"next": "X", "eventually": "F", "always": "G", "until": "U", "release": "R"}
_OPERATOR: Final = re.compile("[XFG]+|U|R")


def read_property(text: str, states: Sequence[str]) -> Formula:
    reader = _PropertyReader(text, states, "property")
    return reader.locating(reader.read).formula


def read_target(text: str, states: Sequence[str]) -> Formula:
    """A region that may speak of later steps."""
    reader = _RunReader(text, states, "target")
    return reader.locating(reader.read).formula


def read_difference(text: str, states: Sequence[str]) -> Linear:
    reader = _RunReader(text, states, "difference")
    return reader.locating(reader.difference)


class _RunReader(Reader):
    def __init__(self, text: str, states: Sequence[str], noun: str) -> None:
        self.noun, self.states = noun, states
        self.positions = _by_name(states, positional_names(len(states)))
        super().__init__(text)

    def difference(self) -> Linear:
        term = self._expression(0, 0)
        self._expect("end", "an operator or the end")
        self.blamed = 0
        if not isinstance(term := as_term(term), Linear):
            raise InputError("abs, max and min are not linear: ask for each difference in them")
        if sum(term.weights.values()) or not any(term.weights.values()):
            raise InputError("expected times less as many times, such as x1 - x2 or x1[1] - x1")
        return term

    def _labels(self) -> tuple[str, ...] | None:
        if (labels := super()._labels()) is not None:
            moved = Naming.of(labels).positions_in(Naming.of(self.states))
            places = [moved.get(place, place) for place in positional_names(len(labels))]
            self.positions = _by_name(labels, places)
        return labels

    def _variable(self, name: Token) -> str:
        if name.text not in self.positions:
            raise InputError(
                f"{reprlib.repr(name.text)} is an unknown state; "
                f"the states are {reprlib.repr(list(self.states))[1:-1]}"
            )
        steps = 0
        if self.next.kind == "[":
            self._take()
            steps = self._steps()
            self._expect("]", "']'")
        return later(self.positions[name.text], steps)

    def _steps(self) -> int:
        token = self._take()
        if token.kind != "number" or not token.text.isdigit():
            hint = "; a label with signs in it needs quotes" * (token.kind == "-")
            raise self._unexpected(token, f"a whole number of steps, 0 or more{hint}")
        if len(token.text) > 40 or int(token.text) > MAX_STEP:
            raise InputError("a step is past the limit of 10^18")
        return int(token.text)


class _PropertyReader(_RunReader):
    def _word(self, text: str) -> str:
        if _OPERATOR.fullmatch(text):
            return text
        # "Release" may well be a state of a production line.
        if text.lower() in _WORDS and (text.islower() or text not in self.positions):
            return _WORDS[text.lower()]
        return super()._word(text)

    def _combine(self, binding: int, signs: list[Token], operands: list[Value]) -> Value:
        if binding != UNTIL:
            return super()._combine(binding, signs, operands)
        self.blamed = signs[0].offset
        guard, body = map(as_formula, operands)
        self._check_relative(guard, body)
        return temporal(signs[0].kind == "R", body, guard=guard)

    def _operand(self, depth: int) -> Value:
        if self.next.kind[0] not in "XFG":
            return super()._operand(depth)
        token = self._take()
        if (depth := depth + len(token.kind)) > MAX_DEPTH:
            raise InputError(TOO_DEEP)
        # Before a sign, the label would be taken for an operator on the rest of the sum.
        if token.text in self.positions and self.next.kind in ("+", "-"):
            raise InputError(_needs_quotes(token))
        window = self._window() if self.next.kind == "[" and token.kind[-1] != "X" else None
        value = self._expression(NOT, depth)
        self.blamed = token.offset
        body = as_formula(value)
        for letter in reversed(token.kind):
            if letter != "X" and window is None:
                self._check_relative(body)
            body, window = temporal(letter == "G", body, (1, 1) if letter == "X" else window), None
        return body

    def _window(self) -> tuple[int, int]:
        self._take()
        first = self._steps()
        self._expect(",", "',' and the last step, as in F[0,5]")
        if (last := self._steps()) < first:
            raise InputError(f"the last step, {last}, comes before the first, {first}")
        self._expect("]", "']'")
        return first, last

    def _check_relative(self, *formulas: Formula) -> None:
        """Times grow without end, so only their differences have a lasting pattern."""
        if not all(map(is_relative, formulas)):
            raise InputError(
                "this operator has no last step, so it cannot take a bound on absolute time: "
                "compare times with times, as in x1 - x2 <= 5, or bound it, as in G[0,10]"
            )

    def _unexpected(self, token: Token, wanted: str) -> InputError:
        for word in self.taken:
            if word.text in self.positions and _OPERATOR.fullmatch(word.kind):
                self.blamed = word.offset
                return InputError(_needs_quotes(word))
        return super()._unexpected(token, wanted)


def _by_name(labels: Sequence[str], positions: Sequence[str]) -> dict[str, str]:
    """A name is a label if it can be, and otherwise a position."""
    numbered = dict(zip(positional_names(len(labels)), positions, strict=True))
    return numbered | dict(zip(labels, positions, strict=True))


def _needs_quotes(word: Token) -> str:
    return f'{word.text} is an operator: for the state of that name, write "{word.text}"'
