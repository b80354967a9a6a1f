"""The text that Octave's `save` writes by default: a table under `# name:` for each variable."""

import re
from functools import partial

from fastmpl._files.choosing import Candidate, choose, without_scalars
from fastmpl._files.faults import Fault, shown
from fastmpl._files.options import Contents, Options
from fastmpl._files.tables.delimited import read_table

_VARIABLE = re.compile(
    r"^# name: (\S+)\n# type: (.*)\n(?:# rows: (\d{1,18})\n# columns: (\d{1,18})$)?", re.MULTILINE
)


def is_octave(text: str) -> bool:
    return "# type: " in text[:4096] and _VARIABLE.search(text) is not None


def read_octave(text: str, options: Options) -> Contents:
    variables = list(_VARIABLE.finditer(text))
    ends = [variable.start() for variable in variables[1:]] + [len(text)]
    candidates = {
        variable[1]: Candidate(_shape(variable), partial(_read, variable, end))
        for variable, end in zip(variables, ends, strict=True)
    }
    return choose(without_scalars(candidates, options.name), options.name)


def _shape(variable: re.Match[str]) -> tuple[int, ...]:
    if variable[2] == "matrix" and variable[3]:
        return int(variable[3]), int(variable[4])
    return (1, 1) if variable[2] == "scalar" else ()


def _read(variable: re.Match[str], end: int) -> Contents:
    text, start = variable.string, variable.start()
    if not _shape(variable):
        cause = f"{shown(variable[1])} is of the type {shown(variable[2])}: save it with -v7"
        raise Fault.at(cause, text, start)
    table = "\n" * text.count("\n", 0, start) + text[start:end]  # The lines keep their numbers.
    contents = read_table(table, Options(labels="none"))
    if contents.weights.shape != _shape(variable):
        raise Fault.at(
            f"{shown(variable[1])} is not of the size that its header gives", text, start
        )
    return contents
