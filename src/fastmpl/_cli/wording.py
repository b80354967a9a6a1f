"""Numbers and lists as a person wants to read them."""

from collections.abc import Sequence
from fractions import Fraction

from fastmpl._algebra.scalars import Weight, format_weight
from fastmpl.plot._numbers import rounded


def number(value: Weight) -> str:
    """The exact value, and beside a fraction its decimal: "4", "57/2 (28.5)"."""
    if not isinstance(value, Fraction) or value.denominator == 1:
        return format_weight(value)
    near = rounded(value, 6)
    return f"{value} ({'' if near == value else 'about '}{near:g})"


def duration(value: Weight) -> str:
    return f"{number(value)} time unit{'s' * (value != 1)}"


def as_decimal(value: Weight) -> str:
    """The exact value: as a decimal if it has one that ends, else as a fraction."""
    if isinstance(value, Fraction) and value.denominator > 1:
        near = rounded(value, value.numerator.bit_length() + value.denominator.bit_length())
        if near == value:
            return f"{near:f}"
    return format_weight(value)


def counted(count: int, noun: str) -> str:
    """Such as "1 step" or "12 steps"."""
    return f"{count} {noun}{'s' * (count != 1)}"


def listed(names: Sequence[str], most: int = 8) -> str:
    """Such as "A, B and C", or "A, B and 30 more"."""
    if len(names) > most:
        return f"{', '.join(names[: most - 1])} and {len(names) - most + 1} more"
    return names[0] if len(names) == 1 else f"{', '.join(names[:-1])} and {names[-1]}"
