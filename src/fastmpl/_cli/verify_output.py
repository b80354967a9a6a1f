"""The answers of `fastmpl verify`, in the user's labels and as JSON."""

import json
import re
from dataclasses import fields
from fractions import Fraction

from fastmpl._cli.console import printable
from fastmpl._cli.layout import Rows, whole
from fastmpl._cli.wording import as_decimal, number
from fastmpl._periodicity.result import Start
from fastmpl._properties.answers import Kind, Result
from fastmpl._properties.results import SeparationResult, VerifyResult

_MOST_ZEROS_SHOWN = 8


def as_json(
    file: str, names: tuple[str, ...], kind: Kind[Result], text: str, result: Result
) -> str:
    """One line, with the result's own fields. Times are strings, and steps are integers."""

    def plain(value: object) -> object:
        if isinstance(value, tuple):
            return list(map(str, value))
        return str(value) if isinstance(value, Fraction | float) else value

    public = (field.name for field in fields(result) if not field.name.startswith("_"))
    record = {"file": file, "names": names or None, kind.noun: text.strip()}
    return json.dumps(record | {name: plain(getattr(result, name)) for name in public})


def as_rows(names: tuple[str, ...], text: str, result: Result) -> Rows:
    text = _with_whole_labels(" ".join(text.split("\n")).strip(), names)
    if isinstance(result, SeparationResult):
        yield "Separation", text
        for side in "least", "greatest":
            yield from _extreme(names, result, side)
    else:
        yield "Undecided" if result.reason else result.verdict.capitalize(), text
        start = result.counterexample if isinstance(result, VerifyResult) else result.start
        if start is not None and result.explanation is not None:
            yield "  Start", _start(names, start)
            yield "  Run", _with_whole_labels(result.explanation, names)
    if result.reason:
        yield "  Limit reached", result.reason


def _extreme(names: tuple[str, ...], result: SeparationResult, side: str) -> Rows:
    value, step, start = (getattr(result, side + end) for end in ("", "_step", "_start"))
    heading = f"  {side.capitalize()}"
    if start is not None:
        is_given = result._evidence and result._evidence.model.starts.is_single
        origin = "" if is_given else f" from {_start(names, start)}"
        yield heading, f"{number(value)}, at step {step}{origin}"
    elif isinstance(value, Fraction):
        yield heading, f"{number(value)}, approached at step {step} but never attained"
    elif value is not None and (value > 0) == (side == "least"):
        yield heading, f"{value}: a time in it is ε at every step"
    elif value is not None:
        when = "as the steps go on" if step is None else f"at step {step}"
        yield heading, f"none: it has no bound {when}"


def _start(names: tuple[str, ...], start: Start) -> str:
    """In the form that --start takes."""
    settings = {whole(name): time for name, time in zip(names, start, strict=True)}
    if start.count(Fraction(0)) > _MOST_ZEROS_SHOWN:
        words = [f"{name}={as_decimal(time)}" for name, time in settings.items() if time]
        return ", ".join([*words, "the others at 0"]) if words else "all at 0"
    return ", ".join(f"{name}={as_decimal(time)}" for name, time in settings.items())


def _with_whole_labels(text: str, names: tuple[str, ...]) -> str:
    spaced = sorted((printable(name) for name in names if " " in name), key=len, reverse=True)
    pattern = "|".join(re.escape(name) for name in spaced if name in text)
    text = printable(text)
    return re.sub(pattern, lambda match: whole(match[0]), text) if pattern else text
