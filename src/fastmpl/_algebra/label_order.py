"""Operands meet by position. Labels that say otherwise are refused, not overruled."""

import numpy as np

from fastmpl._algebra.containers import HoldsExact
from fastmpl._algebra.intake import Labels, as_array
from fastmpl._errors import InputError


def check_label_order(A: object, **others: object) -> None:
    """Refuse an argument whose rows have the labels of A's, in another order."""
    for name, other in others.items():
        given = _labels_of(other, name)
        expected = given and _labels_of(A, "A")
        if given and expected and given != expected and set(given) == set(expected):
            found, wanted = next(p for p in zip(given, expected, strict=True) if p[0] != p[1])
            raise InputError(
                f"{name} has the labels of A in another order, {found!r} where A has {wanted!r}: "
                "put its rows in the order of A's"
            )


def _labels_of(value: object, name: str) -> Labels:
    if isinstance(value, HoldsExact):
        return value._labels
    return None if isinstance(value, np.ndarray | list | None) else as_array(value, name)[1]
