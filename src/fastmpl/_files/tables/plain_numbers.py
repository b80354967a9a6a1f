"""A short cut for the commonest file: rows of numbers, and nothing to be interpreted."""

from collections.abc import Iterator

from fastmpl._algebra.exact import Exact
from fastmpl._algebra.interop import MAX_STATES
from fastmpl._files.faults import Fault
from fastmpl._files.text.decimals import read_short_table
from fastmpl._files.text.many_weights import read_entries

_NUMBERS = b"0123456789.+-eEinfI/\r\n"


def read_plain(data: bytes) -> Exact | None:
    """What `read_table` gives, or None at the first doubt. That reader then explains the fault."""
    signs = data.translate(None, _NUMBERS)
    sign = signs[:1] or b" "
    if sign not in b" ,\t" or signs.count(sign) != len(signs) or data.count(b"\n") > MAX_STATES:
        return None
    lines = data.strip(b"\r\n").splitlines()
    separator = None if sign == b" " else sign.decode()
    width = len(lines[0].decode().split(separator, MAX_STATES)) if lines else 0
    if not 0 < max(width, len(lines)) <= MAX_STATES or not width:
        return None
    # A line far longer than the first is ragged, and NumPy would split all of it.
    if max(map(len, lines)) <= 64 * width:
        table = read_short_table(data, separator)
        if table is not None and table.shape == (len(lines), width):
            return table

    def rows() -> Iterator[list[str]]:
        for line in lines:
            cells = line.decode().split(separator, width)
            if len(cells) != width or (separator and not all(cells)):
                raise Fault("not plain")
            yield cells

    try:
        return read_entries(rows(), (len(lines), width), lambda _, cause: Fault(cause))
    except Fault:
        return None
