"""Labels in an index, as in ``A["Central", "Harbour"]``."""

from typing import Any

from fastmpl._algebra.labels import Names, States, places_of
from fastmpl._errors import InputError


def with_places(index: Any, shape: tuple[int, ...], names: Names | None) -> Any:
    """The index for NumPy, with each label, or list of labels, replaced by its place."""
    parts = list(index) if isinstance(index, tuple) else [index]
    if not any(map(_is_label, parts)):
        return index
    axes: list[States | None] = [*[None] * (len(shape) - 2), *(names or Names()).sides(shape)]
    used = [at for at, part in enumerate(parts) if part is not None]
    # What follows an ellipsis is counted from the last axis.
    gap = next((at for at in used if parts[at] is ...), len(parts))
    fits = len(used) - (gap < len(parts)) <= len(axes)
    for axis, at in enumerate(used):
        if _is_label(part := parts[at]):
            states = axes[axis if at < gap else axis - len(used)] if fits else None
            if states is None:
                raise InputError(f"the index has {part!r} where there are no rows or columns")
            places = places_of([part] if isinstance(part, str) else part, states, "the index")
            parts[at] = places[0] if isinstance(part, str) else places
    return tuple(parts)


def _is_label(part: object) -> bool:
    if isinstance(part, list | tuple):
        return bool(part) and all(isinstance(key, str) for key in part)
    return isinstance(part, str)
