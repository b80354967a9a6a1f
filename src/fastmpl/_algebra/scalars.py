"""Single numbers: their text form, and the checks on counts and other options."""

import math
import numbers
import re
import reprlib
from collections.abc import Sequence
from datetime import time, timedelta
from decimal import Decimal
from fractions import Fraction
from typing import Any, Final, TypeAlias

import numpy as np

from fastmpl._errors import InputError

EPS: Final = -math.inf

Weight: TypeAlias = Fraction | float
"""An exact element of the semiring. The only float that it may be is `EPS`."""

MAX_DIGITS: Final = 2000
"""The most digits, and the largest power of ten, in a number given as text."""

EPS_SPELLINGS: Final = frozenset({"-inf", "-infinity", "-∞", "ε", "ϵ", "eps", ".", "%0"})

DURATIONS: Final = (timedelta, np.timedelta64, time)
"""The types that are read as minutes."""

_SECONDS: Final = {"W": 604_800, "D": 86_400, "h": 3600, "m": 60} | {
    unit: Fraction(1, 1000**power)
    for power, unit in enumerate(["s", "ms", "us", "ns", "ps", "fs", "as"])
}

_DECIMAL = r"(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:e([+-]?[0-9]+))?"
_NUMBER = re.compile(rf"([+-]?{_DECIMAL})(?:\s*//?\s*([+-]?{_DECIMAL}))?")
_CLOCK = re.compile(r"([+-]?)([0-9]{1,9}):([0-5][0-9])(?::([0-5][0-9](?:[.,][0-9]{1,9})?))?")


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
            raise InputError(not_a_weight(shown, is_nan="nan" in word))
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


def not_a_weight(shown: str, *, is_nan: bool) -> str:
    """Why NaN or +inf is refused."""
    problem = f"{shown} is not a weight: use a finite number, or -inf for ε"
    if is_nan:
        return problem
    return f"{problem}. If A is min-plus, negate it: its least cycle mean is -eigenvalue(-A)"


def parse_clock(text: str) -> Fraction | None:
    """h:mm or h:mm:ss in minutes; None for any other text."""
    if ":" not in text or not (clock := _CLOCK.fullmatch(text.strip())):
        return None
    sign, hours, minutes, seconds = clock.groups("0")
    span = 60 * int(hours) + int(minutes) + Fraction(seconds.replace(",", ".")) / 60
    return -span if sign == "-" else span


def as_minutes(span: Any) -> Fraction:
    """A timedelta, or a time of day counted from midnight, in minutes."""
    if hasattr(span, "to_timedelta64"):  # pandas keeps nanoseconds.
        span = span.to_timedelta64()
    if isinstance(span, time):
        seconds = 3600 * span.hour + 60 * span.minute + span.second
        span = timedelta(seconds=seconds, microseconds=span.microsecond)
    if isinstance(span, timedelta):
        return Fraction(span // timedelta(microseconds=1), 60_000_000)
    if np.isnat(span):
        raise InputError("NaT is not a weight: use a length of time, or -inf for ε")
    unit, count = np.datetime_data(span.dtype)
    if unit not in _SECONDS:
        raise InputError(f"{span!r} has no fixed length in minutes: use weeks or a shorter unit")
    return Fraction(int(span.astype(np.int64)) * count * _SECONDS[unit], 60)


def as_weight(entry: Any) -> Weight | int:
    """Any one entry but a finite float, which is read together with the floats beside it."""
    if isinstance(entry, DURATIONS):
        return as_minutes(entry)
    if isinstance(entry, int | np.integer | np.bool_):
        return int(entry)
    if isinstance(entry, numbers.Rational):
        return Fraction(int(entry.numerator), int(entry.denominator))
    if isinstance(entry, str) and (clock := parse_clock(entry)) is not None:
        return clock
    if isinstance(entry, str | Decimal | float | np.floating):
        return parse_weight(str(entry))
    raise InputError(f"{reprlib.repr(entry)} is not a real number; ε is -inf")


def position(name: str, index: Sequence[int]) -> str:
    """Name an entry for people, who count from 1: "A, row 2, column 3"."""
    words = ["entry"] if len(index) == 1 else ["matrix"] * (len(index) - 2) + ["row", "column"]
    return ", ".join([name, *(f"{word} {i + 1}" for word, i in zip(words, index, strict=False))])


def format_weight(weight: Weight) -> str:
    """Write a weight as `parse_weight` reads it: "143/3", "4" or "-inf"."""
    return str(weight) if isinstance(weight, Fraction | int) else "-inf"


def as_count(value: object, name: str, minimum: int = 0) -> int:
    """Check that the argument `name` is a whole number no less than `minimum`."""
    if type(value) is int and value >= minimum:
        return value
    counts = not isinstance(value, bool | np.timedelta64)
    if not (counts and isinstance(value, numbers.Integral)) or int(value) < minimum:
        raise InputError(
            f"{name} must be an integer of at least {minimum}, got {reprlib.repr(value)}"
        )
    return int(value)
