"""SMT-LIB's assertion stack: what a script has asserted and named, level by level."""

from __future__ import annotations

from typing import Final, NamedTuple, TypeAlias

from fastmpl._errors import InputError
from fastmpl._logic.formula import FALSE, TRUE, Formula
from fastmpl._logic.sexpr import Node
from fastmpl._logic.terms import Value


class Declared(NamedTuple):
    sort: str


class Function(NamedTuple):
    parameters: list[str]
    body: Node


Meaning: TypeAlias = Declared | Function | Value

UNDECLARED: Final = Declared("Real")
"""The meaning of a name that a text with no declarations just uses."""


class AssertionStack:
    """A name has one meaning while it is in scope, so a level is just a length of each record.

    Attributes
    ----------
    meanings
        By name and number of arguments.
    states
        The names that stand for states, in the order of their first mention.
    is_global
        Whether names outlive their level, as with the option `:global-declarations`.
    """

    def __init__(self) -> None:
        self.assertions: list[Formula] = []
        self.meanings: dict[tuple[str, int], Meaning] = {("true", 0): TRUE, ("false", 0): FALSE}
        self.states: dict[str, None] = {}
        self.is_global = False
        self._levels = [self._lengths()]
        self._popped: set[str] = set()

    def introduce(self, name: str, meaning: Meaning) -> None:
        """Saying the same again is harmless, as in scripts that were joined end to end."""
        arity = len(meaning.parameters) if isinstance(meaning, Function) else 0
        if self.meanings.setdefault((name, arity), meaning) != meaning:
            raise InputError(f"{name[:40]!r} already has another meaning here")

    def was_popped(self, name: str) -> bool:
        return name in self._popped

    def push(self, count: int) -> None:
        self._levels += [self._lengths()] * count

    def pop(self, count: int) -> None:
        if count >= len(self._levels):
            raise InputError(f"cannot pop {count} level(s) here")
        if count:
            self._cut(*self._levels[-count])
            del self._levels[-count:]

    def empty(self) -> None:
        """`reset-assertions`."""
        del self._levels[1:]
        self._cut(*self._levels[0])

    def _lengths(self) -> tuple[int, int, int]:
        return len(self.assertions), len(self.meanings), len(self.states)

    def _cut(self, assertions: int, meanings: int, states: int) -> None:
        del self.assertions[assertions:]
        if self.is_global:
            return
        while len(self.meanings) > meanings:
            (name, _), meaning = self.meanings.popitem()
            if meaning is not UNDECLARED:
                self._popped.add(name)
        while len(self.states) > states:
            self.states.popitem()
