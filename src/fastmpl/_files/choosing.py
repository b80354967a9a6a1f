"""Which matrix to take from a file that holds several."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

from fastmpl._files.faults import Fault, shown
from fastmpl._files.options import Contents


class Candidate(NamedTuple):
    """A named thing in a file. Only the one chosen is read, so the others may be anything."""

    shape: tuple[int, ...]
    read: Callable[[], Contents]
    doubtful: bool = False
    """It cannot be read, and may be the square matrix that is meant: no other passes for that."""


def choose(candidates: Mapping[str, Candidate], name: str | None) -> Contents:
    """Read the one named, else `A`, else the only square matrix, else the only matrix."""
    held = ", ".join(
        shown(key) + (f" ({' × '.join(map(str, value.shape))})" if value.shape else "")
        for key, value in list(candidates.items())[:12]
    )
    if name is not None and name not in candidates:
        raise Fault(f"there is no matrix named {shown(name)}; the file holds {held or 'none'}")
    if name is None and "A" not in candidates:
        matrices = [k for k, item in candidates.items() if len(item.shape) == 2 and all(item.shape)]
        squares = [key for key in matrices if len(set(candidates[key].shape)) == 1]
        doubtful = [key for key, item in candidates.items() if item.doubtful]
        likely = {*squares, *doubtful} or matrices or list(candidates)
        if len(likely) != 1 and (matrices or doubtful):
            raise Fault(f"the file holds several matrices, {held}: give the name of one (--name)")
        if len(likely) != 1:
            raise Fault("found no matrix" + (f"; the file holds {held}" if held else ""))
        (name,) = likely
    key = "A" if name is None else name
    return candidates[key].read()._replace(name=key or None)


def without_scalars(candidates: dict[str, Candidate], name: str | None) -> dict[str, Candidate]:
    """In a MATLAB workspace, `n = 3` is a 1 × 1 matrix that nobody means."""
    larger = {key: item for key, item in candidates.items() if item.shape != (1, 1) or key == "A"}
    is_matrix = (len(item.shape) == 2 for item in larger.values())
    return larger if name is None and any(is_matrix) else candidates


def refuse_name(name: str | None) -> None:
    if name is not None:
        raise Fault(f"there is no matrix named {shown(name)}: the file holds one, with no name")
