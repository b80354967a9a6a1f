"""The variables of a script, followed from statement to statement. No code is run.

A variable is known while each statement that touches it writes numbers out, and surely runs.
Otherwise it keeps the fault that it will raise if it is chosen.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import partial

from fastmpl._clock import check_time
from fastmpl._files.choosing import Candidate, choose, refuse_name
from fastmpl._files.faults import Fault, shown
from fastmpl._files.limits import check_brackets, check_lines
from fastmpl._files.options import Contents, Options
from fastmpl._files.scripts.changes import ENTRY, changed, set_entries, targets
from fastmpl._files.scripts.expressions import Expressions
from fastmpl._files.scripts.languages import PROMPT, Script
from fastmpl._files.scripts.recognising import TARGET, may_be_square, opens_matrix
from fastmpl._files.scripts.statements import NAME, Statement, in_blocks, spans
from fastmpl._files.scripts.values import Value
from fastmpl._files.text.comments import labels_note
from fastmpl._files.text.one_weight import is_weight
from fastmpl._files.text.spelling import spelt_rows

_ASSIGNMENT = re.compile(TARGET)
_WORD = re.compile(r"(?<![\w.])[^\W\d]\w*+(?:\.(?!copy\(|astype\()\w++)*+")
_PROMPT = re.compile(PROMPT)
_VIEW = re.compile(
    r"(?:(?:\w+\.)?(?:asarray|view|reshape|transpose|ravel|vec|enumerate|zip)\(|@views? )?(\w++)"
    r"(?:$|[\[,):]|\.(?!copy|astype|tolist))"
)
_LOOP = re.compile(r"for ([\w, ]+) in ")


@dataclass
class _Variable:
    """`value` is a matrix, the word for a single number, or why it is not known."""

    value: Value | str | Fault
    origin: Statement
    shape: tuple[int, ...] = ()
    doubtful: bool = False
    is_copy: bool = False
    aliases: list["_Variable"] = field(default_factory=list)

    def spoil(self, fault: Fault) -> None:
        self.is_copy = False
        if not isinstance(self.value, Fault):
            self.value = fault


def read_script(text: str, options: Options, suffix: str = "") -> Contents:
    check_lines(text)
    check_brackets(text)
    script = Script(text, suffix)
    ranges = list(spans(text, script.code))
    if ">" in text or "In [" in text:
        typed = [span for span in ranges if _PROMPT.match(text, text.rfind("\n", 0, span[0]) + 1)]
        if any(opens_matrix(script.code[start:end][:200]) for start, end in typed):
            ranges = typed  # The rest of the session is what the program printed.
    workspace = _Workspace(script)
    for statement in in_blocks(text, script.code, ranges):
        check_time()
        workspace.follow(statement)
    variables = workspace.at_end()
    if "" in variables:  # Above bare brackets, "Matrix A = running times" is a title.
        start = variables[""].origin.start
        variables = {
            n: v for n, v in variables.items() if v.shape or v.doubtful or v.origin.start >= start
        }
    wanted = {
        name: variable
        for name, variable in variables.items()
        if name == (options.name or "A")
        or variable.doubtful
        or (variable.shape and not variable.is_copy)
    } or {name: item for name, item in variables.items() if not isinstance(item.value, str)}
    if list(wanted) == [""]:
        refuse_name(options.name)
    candidates = {
        name: Candidate(item.shape, partial(_read, script, name, item), item.doubtful)
        for name, item in wanted.items()
    }
    return choose(candidates, options.name)


def as_literal(contents: Contents, comment: str) -> Iterator[str]:
    rows = "".join(f"  {' '.join(row)}\n" for row in spelt_rows(contents.weights, "-Inf"))
    yield f"{labels_note(comment, contents)}A = [\n{rows}];\n"


def _read(script: Script, name: str, variable: _Variable) -> Contents:
    value = variable.value
    if isinstance(value, str):
        raise script.fault(f"{shown(name)} is a single number, not a matrix", variable.origin.start)
    if isinstance(value, Fault):
        raise value
    return Contents(value.read(script), value.labels)


class _Workspace:
    def __init__(self, script: Script) -> None:
        self.script = script
        self.variables: dict[str, _Variable] = {}
        self.outer: dict[str, _Variable] = {}  # What the function now being read has hidden.
        self.fields: dict[str, set[str]] = {}  # "model.A" changes with "model".
        self.function = 0
        self.made_in_loops: list[_Variable] = []
        self.has_globals = "global " in script.code

    def follow(self, here: Statement) -> None:
        code, start, end = self.script.code, here.start, here.end
        head = code[start : min(end, start + 200)]
        if here.function != self.function:
            self.at_end()
            self.function = here.function
        if here.function and head.startswith(("function", "def ")):
            for parameter in re.findall(NAME, head.partition("(")[2]):
                self._bind(parameter, _Variable(self._known(here).computed(start, end), here))
        elif assignment := _ASSIGNMENT.match(code, start, end):
            self._assign(assignment[1], assignment.end(), here)
        elif entry := ENTRY.match(code, start, end):
            self._set_entries(entry, here)
        elif opens_matrix(head) and "=" not in head.partition("]")[2].lstrip()[:1]:
            self._assign("", start, here)
        elif all(map(is_weight, head.replace(",", " ").split())):
            raise self.script.fault(f"{shown(head)} stands outside the brackets", start)
        else:
            self._spoil_targets(start, here)
            if loop := _LOOP.match(head):
                for name in re.findall(NAME, loop[1]):
                    self._share(self.variables.get(name), head[loop.end() :])

    def at_end(self) -> dict[str, _Variable]:
        """Leave the function that was being read. Its variables stay where they hide none."""
        self.variables |= self.outer
        self.outer = {}
        return self.variables

    def _known(self, here: Statement) -> Expressions:
        """The variables that a statement may name."""
        code, variables = self.script.code, self.variables
        if here.end - here.start > 100 * len(variables):  # A search for each is the quicker.
            words = {name for name in variables if code.find(name, here.start, here.end) >= 0}
        else:
            words = {*_WORD.findall(code, here.start, here.end)} & variables.keys()
        values = {name: variables[name].value for name in words}
        return Expressions(
            self.script,
            {name: value if isinstance(value, str) else None for name, value in values.items()},
            {name: value for name, value in values.items() if isinstance(value, Value)},
        )

    def _assign(self, name: str, start: int, here: Statement) -> None:
        known, text = self._known(here), self.script.code[start : min(here.end, start + 5000)]
        used = [
            n for n in re.findall(r"\w+", text) if n in self.variables and self.variables[n].shape
        ]
        try:
            word = known.number(text.removesuffix(",")) if len(text) < 5000 else None
            value = word or known.matrix(start, here.end)
        except Fault as fault:
            variable = _Variable(fault, here, doubtful=may_be_square(name, text, used))
            if name in self.variables and name in used:  # As in `M = 2 * M`.
                cause = f"{shown(name)} is assigned twice, here by code, which is not run"
                variable.value = self.script.fault(cause, here.start)
                variable.shape = self.variables[name].shape
            self._spoil_targets(start, here)
        else:
            variable = _Variable(value, here)
            if isinstance(value, Value):
                variable.shape = value.shape
                variable.is_copy = bool(used) and name not in used and "sparse" not in text
        self._share(variable, text)
        if here.in_loop and known.scalars:
            self.made_in_loops.append(variable)
        self._bind(name, variable)

    def _bind(self, name: str, variable: _Variable) -> None:
        here, old = variable.origin, self.variables.get(name)
        if old and here.function and not old.origin.function and not self.has_globals:
            self.outer[name] = old
        elif old:
            if here.in_loop and isinstance(old.value, str):  # The next round will see this value.
                while self.made_in_loops:
                    self.made_in_loops.pop().spoil(self.script.fault(changed(name), here.start))
            if not name or old.origin.block[: len(here.block)] != here.block:
                cause = f"{shown(name)} is assigned twice, and which holds depends on running code"
                variable.spoil(
                    self.script.fault(cause if name else "a second matrix has no name", here.start)
                )
                variable.shape = variable.shape or old.shape
                variable.doubtful |= old.doubtful
        self.variables[name] = variable
        if "." in name:
            self.fields.setdefault(name.rpartition(".")[0], set()).add(name)
        for key in self.fields.pop(name, ()):
            self.variables[key].spoil(self.script.fault(changed(key), here.start))

    def _set_entries(self, entry: re.Match[str], here: Statement) -> None:
        name, in_place = entry[1], entry["round"] is None
        variable = self.variables.get(name)
        self._spoil_targets(entry.end(), here)
        if variable and isinstance(variable.value, Value) and variable.origin.block == here.block:
            variable.is_copy = False
            for alias in variable.aliases if in_place else ():
                if alias is not variable:
                    alias.spoil(self.script.fault(changed(name), here.start))
            try:
                set_entries(variable.value, entry, here.end, self._known(here))
            except Fault as fault:
                variable.spoil(fault)
            return
        self._spoil(name, in_place, here)
        indices = entry[0][len(name) :]
        if re.fullmatch(r"[^,:]+(?:,|\]\[)[^,:]+", indices) and (
            variable or re.search(r"\d", indices)
        ):
            variable = self.variables.get(name)
            if variable and not variable.shape:
                variable.doubtful = True

    def _spoil_targets(self, start: int, here: Statement) -> None:
        text = self.script.code[start : here.end]
        if re.search(r"[=!(]|\+\+|--|^for ", text):
            for name, in_place in targets(text):
                self._spoil(name, in_place, here)

    def _spoil(self, name: str, in_place: bool, here: Statement) -> None:
        whole = name.partition(".")[0]  # As in `A.flat[1] = 0`; a struct has no shape.
        name = whole if whole in self.variables and self.variables[whole].shape else name
        fault, old = self.script.fault(changed(name), here.start), self.variables.get(name)
        if old is None:
            self._bind(name, _Variable(fault, here))
        elif in_place and not isinstance(old.value, str):
            for variable in old.aliases or [old]:
                variable.spoil(fault)
        else:
            first = old.value if isinstance(old.value, Fault) else fault
            self._bind(name, _Variable(first, here, old.shape, old.doubtful))

    def _share(self, variable: _Variable | None, expression: str) -> None:
        """In Python and Julia, `B = A` and `row = A[0]` may be other ways to reach A's entries."""
        view = _VIEW.match(expression)
        if variable and view and (source := self.variables.get(view[1])):
            source.aliases = source.aliases or [source]
            source.aliases.append(variable)
            variable.aliases = source.aliases
