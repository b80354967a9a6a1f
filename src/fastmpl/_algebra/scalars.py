"""Single numbers: their text form, and the checks on counts and other options."""

import math
import numbers
import re
import reprlib
from fractions import Fraction
from typing import Final, TypeAlias

from fastmpl._errors import InputError

EPS: Final = -math.inf

Weight: TypeAlias = Fraction | float
"""An exact element of the semiring. The only float that it may be is `EPS`."""

MAX_DIGITS: Final = 2000
"""The most digits, and the largest power of ten, in a number given as text."""

EPS_SPELLINGS: Final = frozenset({"-inf", "-infinity", "-∞", "ε", "ϵ", "eps", ".", "%0"})

_DECIMAL = r"(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:e([+-]?[0-9]+))?"
_NUMBER = re.compile(rf"([+-]?{_DECIMAL})(?:\s*//?\s*([+-]?{_DECIMAL}))?")


def parse_weight(text: str) -> Weight:
    """Read an integer, a decimal, a fraction or a spelling of ε, exactly.

    The `InputError` describes the text alone: the caller knows where it stands.
    """
    word = text.strip().replace("−", "-").lower()
    if word in EPS_SPELLINGS:
        return EPS
    shown = reprlib.repr(text)
    if len(word) > 2 * MAX_DIGITS + 16:
        raise InputError(f"{shown} is past the limit of {MAX_DIGITS} digits")
    match = _NUMBER.fullmatch(word)
    if match is None:
        if word.lstrip("+-") in {"inf", "infinity", "∞", "nan"}:
            raise InputError(f"{shown} is not a weight: use a finite number, or -inf for ε")
        raise InputError(f"{shown} is not a number")
    for part, exponent in (match.group(1, 2), match.group(3, 4)):
        digits = sum(map(str.isdigit, part.partition("e")[0])) if part else 0
        if digits > MAX_DIGITS or (exponent and abs(int(exponent)) > MAX_DIGITS):
            raise InputError(f"{shown} is past the limit of {MAX_DIGITS} digits")
    if match[3] is None:
        return Fraction(match[1])
    if not Fraction(match[3]):
        raise InputError(f"{shown} divides by zero")
    return Fraction(match[1]) / Fraction(match[3])


def format_weight(weight: Weight) -> str:
    """Write a weight as `parse_weight` reads it: "143/3", "4" or "-inf"."""
    return str(weight) if isinstance(weight, Fraction | int) else "-inf"


def as_count(value: object, name: str, minimum: int = 0) -> int:
    """Check that the argument `name` is a whole number no less than `minimum`."""
    if isinstance(value, bool) or not isinstance(value, numbers.Integral) or int(value) < minimum:
        raise InputError(
            f"{name} must be an integer of at least {minimum}, got {reprlib.repr(value)}"
        )
    return int(value)
