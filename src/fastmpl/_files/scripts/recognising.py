"""Whether a text is a script, and whether what it computes may be the matrix that is meant."""

import re
from typing import Final

from fastmpl._files.scripts.expressions import MAKERS
from fastmpl._files.scripts.languages import Script
from fastmpl._files.scripts.statements import NAME
from fastmpl._files.text.one_weight import is_name, is_weight

TARGET: Final = rf"(?:const +)?({NAME})(?:: *[\w.\[\]]+)?[ \t]*+:?=(?!=)\s*+"

_OTHER_MAKERS = (
    r"eye|rand[in]?|magic|diag|reshape|blkdiag|toeplitz|empty|load(?:txt)?|genfromtxt"
    r"|(?:csv|dlm|xls)read|read(?:matrix|dlm|_csv|_excel)|(?:cs[rc]|coo|lil)_(?:matrix|array)"
)
_LITERAL = re.compile(
    rf"(?:^|;)[ \t]*+(?:{TARGET}(?:-? ?[\w.#{{}}]*+\(\s*+|[-+\d. */]++)*+[\w{{}}]*+\["
    r"|(?:[\w.#]++\(\s*+)++\[|(?:MP|Any|Float\d+|Int\d*|Rational[\w{}]*)\[|\[([^\]\n]{0,80}))",
    re.MULTILINE,
)
_CALL = rf"\b(?:(?:{MAKERS}) ?|{_OTHER_MAKERS})\("
_MADE = re.compile(rf"(?:^|[;,])[ \t]*+{TARGET}[-\w.#%*('\") ]{{0,40}}?{_CALL}", re.MULTILINE)
_VECTOR = re.compile(r"\(\s*1\s*,|,\s*1\s*\)|(?:np|numpy)\.[\w.]+\(\w+\)")
_NO_MATRIX = re.compile(
    r"(?:\w+\.)*(?:input|linspace|a?range|length|len|numel|size|floor|ceil|round|sqrt|max|min"
    r"|int|float|str2\w+|figure|Path|TypeVar)\("
)
_TWO_BY_TWO = re.compile(r"\[\s*(?:\[|[^\s,;\]]++[ ,]++[^\s,;\]][^;\n\]]*+[;\n])")


def is_script(text: str) -> bool:
    """Whether a matrix is made somewhere. A title may have brackets too: "[min]"."""
    return ("[" in text or ("(" in text and "=" in text)) and opens_matrix(Script(text).code)


def opens_matrix(code: str) -> bool:
    return any(
        match[2] is None or "[" in match[2] or not is_name(match[2]) or _is_row(match[2])
        for match in (_LITERAL.finditer(code) if "[" in code else ())
    ) or bool(_MADE.search(code))


def may_be_square(name: str, expression: str, matrices: list[str]) -> bool:
    """Judge an expression that is not worked out. It uses these known matrices.

    What comes from a matrix is taken for a result, unless it alone has a capital, as matrices do.
    """
    capital = name[:1].isupper() and not _NO_MATRIX.match(expression)
    if matrices:
        return capital and not any(other[0].isupper() for other in matrices)
    if _TWO_BY_TWO.search(expression):
        return True
    made = re.search(_CALL, expression) or (capital and re.match(r"-?[\w.]+\(", expression))
    return bool(made) and not _VECTOR.search(expression)


def _is_row(text: str) -> bool:
    """Whether a line that opens with a bracket goes on as a row does."""
    words = re.findall(r"[^\s,]+", text)[:1]
    return ";" in text or any(is_weight(Script("").spelling(word, {})) for word in words)
