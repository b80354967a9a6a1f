"""Where MATLAB, Scilab, Julia and Python differ: in comments, indices and the names of numbers."""

import re
from collections.abc import Mapping
from functools import cache, cached_property
from typing import Final, TypeAlias

from fastmpl._errors import InputError
from fastmpl._files.faults import Fault, shown
from fastmpl._files.scripts.brackets import CONTINUED
from fastmpl._files.text.comments import CONSTANT, HASH, PERCENT

PROMPT: Final = r"(?:>>>?|julia>|-->|In \[\d+\]:|\.\.\.(?=  +\S| +[\[\]]))"
STRING: Final = r""""[^"\n]*+"|'(?<![\w\])'.]')[^'\n]*+'"""

Scalars: TypeAlias = Mapping[str, str | None]
"""The word for each variable that is a single number, and None for any other variable."""

_CODE = r"(?m)^[^%#/\n]*?"
_PYTHON = re.compile(
    _CODE + r"\b(?:(?:np|numpy|math|torch|mpl|scipy)\.\w|import (?:numpy|math|fastmpl|scipy)\b"
    r"|from [\w.]+ import |def \w+\(|float\(['\"])"
)
_JULIA = re.compile(r"(?m)^(?:using [A-Z]\w+(?:, *\w+)* *$|julia>|\w+ *= *(?:MP\()?fill\()")
_INDEXED = re.compile(r"(?m)^[ \t]*\w+\[[^\n=]*\] *\.?=")
_LIKE_PYTHON = re.compile(r"\]\s*,\s*\[|\binf\b|\bNone\b|\bfull\(\(|\brange\(")
_LIKE_JULIA = re.compile(r"\b(?:Inf|MP|mp0|spzeros)\b|(?:zeros|ones)\(\w+,|= *\[\s*-?[\w.]+ +-?\w")
_WRAPPED = re.compile(r"""([+-]?)(?:(?:\w+\.)?(?:float\d*|(int)\d*|MP|Decimal))?\((.*)\)""")
_FRACTION = re.compile(r"([+-]?)(?:fractions\.)?Fraction\(\s*([^,]+?)\s*(?:,\s*(\d+)\s*)?\)")
_MODULE = re.compile(r"^([+-]?)(?:np|numpy|math|torch|mpl|fastmpl)\.")


class Script:
    """A text, and what it shows of its language."""

    def __init__(self, text: str, suffix: str = "") -> None:
        self.text, self._suffix = text, suffix

    @cached_property
    def is_python(self) -> bool:
        return self._suffix == ".py" or _found(_PYTHON, self.text)

    @cached_property
    def is_julia(self) -> bool:
        return not self.is_python and (self._suffix == ".jl" or _found(_JULIA, self.text))

    @cached_property
    def is_tropical(self) -> bool:
        """Whether it uses a max-plus number type, for which `*` adds."""
        return any(sign in self.code for sign in ("MP", "maxplus(", "#(", "mp1", "mpe", "%1"))

    @cached_property
    def first_index(self) -> int | None:
        """Where indices in square brackets start, if that can be told."""
        if self.is_python or self.is_julia:
            return int(self.is_julia)
        python, julia = (bool(like.search(self.code)) for like in (_LIKE_PYTHON, _LIKE_JULIA))
        return None if python == julia else int(julia)

    @cached_property
    def code(self) -> str:
        """The text with spaces for comments, prompts and continuations: every offset stays."""
        text = self.text
        last = max(map(text.rfind, ("%", "#", "/", "...", ">", "]:", '"""', "'''")))
        if last < 0:
            return text
        end = text.find("\n", last) + 1 or len(text)  # The rest needs no search.
        if "#(" in text or "maxplus(" in text:  # ScicosLab, where %0 may stand before a name.
            percent = f"%(?!{CONSTANT})"
        else:
            percent = rf"{PERCENT}|%(?:(?<=\]%)|(?<=\][; ]%)|(?<=\]; %))"
        has_operators = self.is_python or self.is_julia or _found(_INDEXED, text)

        def blank(match: re.Match[str]) -> str:
            if match["string"]:
                return match[0]
            return (CONTINUED if match["continued"] else "").ljust(len(match[0]))

        return _not_code(percent, has_operators).sub(blank, text[:end]) + text[end:]

    def fault(self, cause: str, offset: int) -> Fault:
        return Fault.at(cause, self.text, offset)

    def spelling(self, word: str, scalars: Scalars) -> str:
        """Reduce `-np.inf`, `float("-inf")`, `Fraction(1, 3)` or a variable to a plain word."""
        name = word.removeprefix("-")
        if name in scalars:
            if (value := scalars[name]) is None:
                raise InputError(f"{shown(name)} is not a single number that is written out")
            return value if name == word else negated(value)
        if "//" in word and self.is_python:
            raise InputError(f"{shown(word)} is rounded down in Python: write it with one '/'")
        if word[-1:].isdigit() or len(word) > 10_000:
            return word
        if fraction := _FRACTION.fullmatch(word):
            sign, top, bottom = fraction.groups()
            plain = _unquoted(top) + f"/{bottom}" * bool(bottom)
        elif wrapped := _WRAPPED.fullmatch(word):
            sign, whole, inner = wrapped.groups()
            plain = _MODULE.sub(r"\1", _unquoted(inner.strip()))
            if not plain.strip("-") or ":" in plain or (whole and not plain.lstrip("-").isdigit()):
                return word
            if plain.removeprefix("-") in scalars:
                plain = self.spelling(plain, scalars)
        else:
            plain = _MODULE.sub(r"\1", _unquoted(word))
            return "-inf" if plain in ("None", "null", "NINF") else plain or "''"
        return negated(plain) if sign == "-" else plain


def negated(word: str) -> str:
    return word[1:] if word[:1] == "-" else "-" + word.removeprefix("+")


def _unquoted(word: str) -> str:
    return word[1:-1] if len(word) > 1 and word[0] == word[-1] in "'\"" else word


def _found(mark: re.Pattern[str], text: str) -> bool:
    """Look at both ends only: what lies between them in a long script is numbers."""
    return bool(mark.search(text[:20_000]) or mark.search(text, max(len(text) - 20_000, 20_000)))


@cache
def _not_code(percent: str, has_operators: bool) -> re.Pattern[str]:
    """In Python and Julia, % and // are operators, unless a line opens with them."""
    slashes = r"//(?<![\d)]//)(?! *-?\d+ *(?:$|[-\d,;\]]))|//(?![-\d])(?<=\d//)"
    comment = r"^(?:%|//)" if has_operators else f"{percent}|{slashes}"
    return re.compile(
        r"(?=[\"'%#/.>jIO-])(?:(?<![\w\])'.])(?P<quotes>\"{3}|'{3})(?s:.*?)(?:(?P=quotes)|\Z)"
        rf"|(?P<string>{STRING})"
        r"|%\{[ \t]*\n(?s:.*?)(?:%\}|\Z)|#=(?!=)(?s:.*?)(?:=#|\Z)|/\*(?s:.*?)(?:\*/|\Z)"
        rf"|(?!#\(\s*(?:\[|-?[a-zI]+\())(?:{HASH}|{comment}).*|^{PROMPT}|^Out\[\d+\]:"
        r"|(?P<continued>\.\.\.(?<!^ \.\.\.)[^\]\n]{0,300}+\n))",
        re.MULTILINE,
    )
