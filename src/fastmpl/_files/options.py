"""What a caller may say about a file, and what a format's reader hands back."""

import codecs
from dataclasses import dataclass
from typing import Final, Literal, NamedTuple, TypeAlias, get_args

from fastmpl._algebra.exact import Exact
from fastmpl._errors import InputError
from fastmpl._files.faults import shown

DecimalMark: TypeAlias = Literal[".", ","]
Labelling: TypeAlias = Literal["none", "rows", "columns", "both"]

DECIMAL_MARKS: Final = get_args(DecimalMark)
LABELLINGS: Final = get_args(Labelling)


@dataclass(frozen=True)
class Options:
    """The arguments of `read_matrix` that settle what a file leaves open."""

    name: str | None = None
    encoding: str | None = None
    decimal: DecimalMark | None = None
    labels: Labelling | None = None

    def __post_init__(self) -> None:
        if not isinstance(self.name, str | None):
            raise InputError(f"name must be a string, got {shown(self.name)}")
        for option, choices in (("decimal", DECIMAL_MARKS), ("labels", LABELLINGS)):
            value = getattr(self, option)
            if value is not None and not (isinstance(value, str) and value in choices):
                raise InputError(f"{option} must be one of {choices}, got {shown(value)}")
        if self.encoding is not None:
            try:
                "".encode(codecs.lookup(self.encoding).name)
            except (LookupError, TypeError, ValueError):
                raise InputError(
                    f"encoding must be a text encoding such as cp1250, got {shown(self.encoding)}"
                ) from None


class Contents(NamedTuple):
    """The weights found in a file, the names of their rows, and the name that they go by."""

    weights: Exact
    labels: tuple[str, ...] | None = None
    name: str | None = None
