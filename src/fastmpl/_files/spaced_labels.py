"""Labels of several words in a table that only white space parts, as a printed matrix has."""

import re

from fastmpl._files.words import is_name, is_weight


def with_quoted_labels(lines: list[tuple[int, str]]) -> list[tuple[int, str]] | None:
    """Quote the labels of a square table. None unless its last lines are such a table."""
    filled = [(number, line) for number, line in lines if not line.isspace()]
    size = _size(filled)
    if not size:
        return None
    above, body = filled[:-size], filled[-size:]
    labels = [" ".join(line.split()[:-size]) for _, line in body]
    if not all(label and is_name(label) and '"' not in label for label in labels):
        return None
    longest_first = sorted(labels, key=len, reverse=True)
    pattern = re.compile(rf"(?<!\S)(?:{'|'.join(map(re.escape, longest_first))})(?!\S)")
    header = " ".join(above[-1][1].split()) if above else ""
    named = pattern.findall(header)
    if sorted(named) == sorted(labels):
        above[-1] = above[-1][0], pattern.sub(r'"\g<0>"', header)
    elif named or not all(is_name(word) for label in labels for word in label.split()):
        return None  # With no header to vouch for it, "Line 1" may be a row that is too long.
    return above + [
        (number, " ".join([f'"{label}"', *line.split()[-size:]]))
        for label, (number, line) in zip(labels, body, strict=True)
    ]


def _size(lines: list[tuple[int, str]]) -> int:
    """How many lines at the end look like labelled rows; 0 if none has a word to spare."""
    size = longest = 0
    for _, line in reversed(lines):
        words = line.split()
        if len(words) < size + 2 or not is_name(words[0]):
            break
        if not all(map(is_weight, [words[-size - 1], *words[-2:]])):
            break
        size, longest = size + 1, max(longest, len(words))
    return size if longest > size + 1 > 2 else 0
