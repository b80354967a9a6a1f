"""Numbers and lists as a person wants to read them."""

from collections.abc import Callable, Sequence
from fractions import Fraction

from fastmpl._algebra.scalars import Weight, format_weight
from fastmpl._cli.layout import route
from fastmpl.plot._numbers import rounded

_MOST_STOPS = 20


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


def listed(first: Sequence[str], count: int) -> str:
    """Such as "A, B and C"; or, from the first few of many names, "A, B and 30 more"."""
    if count > len(first):
        return f"{', '.join(first[:-1])} and {count - len(first) + 1} more"
    return first[0] if count == 1 else f"{', '.join(first[:-1])} and {first[-1]}"


def circuit_text(stops: Sequence[int], name: Callable[[int], str]) -> str:
    """Such as "A -> B -> A". The middle of a long circuit is left out."""
    if len(stops) <= _MOST_STOPS:
        return route(map(name, [*stops, stops[0]]))
    ends = stops[: _MOST_STOPS // 2], [*stops[-2:], stops[0]]
    gap = f"({len(stops) - _MOST_STOPS // 2 - 2} more)"
    return route([*map(name, ends[0]), gap, *map(name, ends[1])])
