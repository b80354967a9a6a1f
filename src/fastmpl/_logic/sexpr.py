"""Splits SMT-LIB 2 text into nested lists."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import Final, NamedTuple

from fastmpl._clock import check_time
from fastmpl._errors import InputError
from fastmpl._logic.terms import located

MAX_NESTING: Final = 20_000
"""Far above `MAX_DEPTH`, because pySMT opens one `let` for each subterm."""

_TOKEN = re.compile(r"""[()]|;[^\n\r]*|\|(?:[^|\\]|\\.)*+\||"(?:[^"]|"")*+"|[^\s()|";]+|\S""")


class Node(NamedTuple):
    """A word as it was written, or a list, whose word is "("."""

    word: str
    offset: int
    items: list[Node]

    @property
    def symbol(self) -> str:
        """The name that a word stands for: |x| and x are one symbol."""
        if self.word[0] in '("' or "\0" in self.word:  # The reader's own names hold a NUL.
            raise InputError("expected a name")
        return re.sub(r"\\(.)", r"\1", self.word[1:-1]) if self.word[0] == "|" else self.word


def read_nodes(text: str) -> Iterator[Node]:
    """Yield each outermost expression."""
    open_lists: list[Node] = []
    for match in _TOKEN.finditer(text, 1 if text.startswith("\ufeff") else 0):
        word, complaint = match[0], None
        if word[0] == ";":
            continue
        node = Node(word, match.start(), [])
        if word == "(" and len(open_lists) < MAX_NESTING:
            open_lists.append(node)
            continue
        if word == ")" and open_lists:
            check_time()
            node = open_lists.pop()
        elif word == "(":
            complaint = f"the region is nested past the limit of {MAX_NESTING:,} parentheses"
        elif word in (")", "|", '"'):
            complaint = f"this {word} has no partner"
        if complaint:
            raise located(InputError(complaint), text, match.start())
        if open_lists:
            open_lists[-1].items.append(node)
        else:
            yield node
    if open_lists:
        raise located(InputError("this ( is never closed"), text, open_lists[-1].offset)
