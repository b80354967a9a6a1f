"""What starts a comment, and the `fastmpl:` comment, which holds what a format has no place for."""

import json
import re
from typing import Any, Final

from fastmpl._files.faults import Fault
from fastmpl._files.options import Contents

HASH: Final = r"#(?!N/A|NAME\?|REF!|DIV/0!|VALUE!|NUM!|NULL!)"
CONSTANT: Final = r"(?:[01]|inf|nan|eps|top|pi|e)(?![\w.])"
_PROSE = (
    r"(?:[ \t]*+[=:]|(?:[ \t]*+[-–>)]++[ \t]*+|[ \t]++)(?!(?i:eps|inf|nan|mp|none))[^\W\d_]{2})"
    r"(?![^,\t\n]{0,300}+[,\t]-?(?:inf|[0-9./]++)(?![^,\t\n]))"  # Else it labels weights.
)
PERCENT: Final = rf"%(?!{CONSTANT}(?!{_PROSE}))"
"""What starts a comment. A spreadsheet's errors and Scilab's constants do not; "%1 = Mill" does."""

FORMULA: Final = "[=+\\-@＝＋－＠]"
"""What makes a spreadsheet take a cell of text for a formula."""

_NOTE = re.compile(r"^(?:%|#|//) fastmpl: (\{.*)", re.MULTILINE)


def note_line(comment: str, **notes: object) -> str:
    return f"{comment} fastmpl: {as_json_text(notes)}\n"


def as_json_text(value: object) -> str:
    """Accents stay legible, unless something invisible has to be escaped."""
    text = json.dumps(value, ensure_ascii=False)
    return text if text.isprintable() else json.dumps(value)


def read_note(text: str) -> dict[str, Any]:
    match = _NOTE.search(text) if "fastmpl: {" in text else None
    if match is None:
        return {}
    try:
        note: dict[str, Any] = json.loads(match[1])
        words = [*(note.get("labels") or []), *note.get("exact", {}).values()]
        if isinstance(note.get("labels"), list | None) and all(type(w) is str for w in words):
            return note
    except (ValueError, TypeError, AttributeError, RecursionError):
        pass
    raise Fault.at("the 'fastmpl:' comment is damaged: mend it or delete it", text, match.start())


def with_noted_labels(contents: Contents, text: str) -> Contents:
    note = read_note(text)
    if "labels" not in note:
        return contents
    return contents._replace(labels=tuple(note["labels"]) if note["labels"] else None)


def labels_note(comment: str, contents: Contents) -> str:
    """Wherever a spreadsheet may cut this line, no piece opens as a formula does."""
    line = note_line(comment, labels=contents.labels) if contents.labels else ""
    return re.sub(rf'(?<=[", ;]){FORMULA}', lambda sign: f"\\u{ord(sign[0]):04x}", line)
