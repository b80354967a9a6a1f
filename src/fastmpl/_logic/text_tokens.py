"""The words and signs of regions and properties, read one ahead."""

import re
from collections import deque
from dataclasses import dataclass
from typing import Final

from fastmpl._clock import check_time
from fastmpl._errors import InputError

PLAIN_NAME: Final = re.compile(r"[^\W\d]\w*")
KEYWORDS: Final = frozenset({"and", "or", "not", "true", "false", "inf"})

_TOKEN = re.compile(
    rf"""(\s*+)(?:(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?)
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
_HINTS: Final = {
    ",": "; join conditions with 'and'",
    "name": "; quote a label that has spaces",
    "[": "; states count from x1, and a label with signs in it needs quotes",
}


@dataclass(slots=True)
class Token:
    kind: str  # "number", "name", "end", or a sign or keyword in its standard spelling
    text: str
    offset: int


class Scanner:
    def __init__(self, text: str) -> None:
        self.text = text
        self.blamed = 0  # Where an error raised now would point.
        self.position = 0
        self.taken: deque[Token] = deque(maxlen=2)
        self.starts_line = False  # Whether a line break stands before the next token.
        self.next = self._scan()

    def _scan(self) -> Token:
        match = _TOKEN.match(self.text, self.position)
        assert match is not None
        kind = match.lastgroup or "end"
        text, (offset, self.position) = match[kind], match.span(kind)
        self.starts_line = "\n" in match[1]
        if kind == "sign":
            return Token(_STANDARD.get(text, text), text, offset)
        if kind == "quoted":
            return Token("name", text[1:-1].replace(2 * text[0], text[0]), offset)
        check_time()
        return Token(self._word(text) if kind == "name" else kind, text, offset)

    def _word(self, text: str) -> str:
        """The kind of a word that is not in quotes."""
        return lower if (lower := text.lower()) in KEYWORDS else "name"

    def _take(self) -> Token:
        token, self.next = self.next, self._scan()
        self.blamed = token.offset
        self.taken.append(token)
        return token

    def _expect(self, kind: str, wanted: str) -> Token:
        if (token := self._take()).kind != kind:
            raise self._unexpected(token, wanted)
        return token

    def _unexpected(self, token: Token, wanted: str) -> InputError:
        found = "the text ends" if token.kind == "end" else f"found {token.text[:40]!r}"
        return InputError(f"expected {wanted}, but {found}{_HINTS.get(token.kind, '')}")
