"""What a sweep computes: all that decides its rows, and so all that a resumed run must repeat."""

from __future__ import annotations

import reprlib
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from fastmpl import __version__
from fastmpl._errors import InputError, warn
from fastmpl._sweeps.answers import Analysis
from fastmpl._sweeps.folder import MANIFEST, read_manifest, write_manifest
from fastmpl._sweeps.generated import Generated
from fastmpl._sweeps.inputs import is_compressed
from fastmpl._sweeps.own_generator import MatrixGenerator, OwnGenerator
from fastmpl._sweeps.supplied import Supplied

_COMPARED_APART = ("files", "weights", "generator", "code", "draws")


@dataclass(frozen=True)
class Plan:
    source: Generated | Supplied
    analysis: Analysis

    @classmethod
    def stored_in(cls, folder: Path) -> Plan:
        manifest = read_manifest(folder)
        try:
            stored = manifest["parameters"]
            source = (Supplied if "files" in stored else Generated).from_json(stored)
            if source.total != manifest["rows"]:
                raise ValueError("the number of rows does not fit the parameters")
            limits = stored["max_steps"], stored["timeout"]
            return cls(source, Analysis.checked(stored["methods"], *limits))
        except (KeyError, TypeError, ValueError) as error:
            problem = f"it lacks {error}" if isinstance(error, KeyError) else error
            raise InputError(f"{folder / MANIFEST} is damaged: {problem}") from None

    def with_generator(self, function: MatrixGenerator) -> Plan:
        """A stored plan, given back the function that its folder only names."""
        source = self.source
        if not isinstance(source, Generated) or not isinstance(source.draws, OwnGenerator):
            raise InputError("generator does not go with this sweep, which was made without one")
        if not source.draws.is_same(OwnGenerator.checked(function, *source.probe)):
            raise InputError(f"generator is not the one that made this sweep, {source.draws.name}")
        return replace(self, source=source.drawn_by(replace(source.draws, function=function)))

    def to_json(self) -> dict[str, Any]:
        return {
            "methods": list(self.analysis.methods),
            "max_steps": self.analysis.max_steps,
            "timeout": self.analysis.timeout,
            **self.source.to_json(),
        }


def record_or_match(folder: Path, plan: Plan) -> Plan:
    """Write the plan into a new folder, or check it against the one there. Return it for use."""
    if not (folder / MANIFEST).exists():
        contents = {"fastmpl_version": __version__, "rows": plan.source.total}
        write_manifest(folder, contents | {"parameters": plan.to_json()})
        return plan
    stored = Plan.stored_in(folder)
    if isinstance(stored.source, Supplied) and isinstance(plan.source, Supplied):
        plan = replace(plan, source=_as_first_found(stored.source, plan.source))
    if differences := _differences(stored, plan):
        raise InputError(
            f"{folder} holds a sweep with other parameters: {'; '.join(differences)}. "
            "Repeat its parameters to resume it, or use another folder"
        )
    if isinstance(stored.source, Supplied) and isinstance(plan.source, Supplied):
        # The rows go on naming each file as the first run did, from wherever it is named now.
        both = zip(stored.source.files, plan.source.files, strict=True)
        files = tuple(replace(new, name=old.name) for old, new in both)
        return replace(plan, source=replace(plan.source, files=files))
    return plan


def _as_first_found(stored: Supplied, given: Supplied) -> Supplied:
    """Without the compressed files, if the sweep has none: not every release finds them."""
    plain = tuple(file for file in given.files if not is_compressed(file.name))
    if len(plain) == len(given.files) or any(is_compressed(file.name) for file in stored.files):
        return given
    warn("this sweep began without the compressed files, so it goes on without them")
    return replace(given, files=plain)


def _differences(stored: Plan, given: Plan) -> list[str]:
    if type(stored.source) is not type(given.source):
        kind = "files" if isinstance(stored.source, Supplied) else "generated matrices"
        return [f"it is over {kind}"]
    there, here = stored.to_json(), given.to_json()
    show = reprlib.Repr()
    show.maxlist = 21
    differences = [
        f"{'(n, m) pairs' if key == 'pairs' else key} {show.repr(there[key])} there, "
        f"{show.repr(here[key])} now"
        for key in here
        if key not in _COMPARED_APART and there[key] != here[key]
    ]
    if isinstance(stored.source, Generated) and isinstance(given.source, Generated):
        differences += _draw_differences(stored.source, given.source)
    if isinstance(stored.source, Supplied) and isinstance(given.source, Supplied):
        differences += _file_differences(stored.source, given.source)[:3]
    return differences


def _draw_differences(stored: Generated, given: Generated) -> list[str]:
    old, new = stored.draws, given.draws
    if isinstance(old, OwnGenerator) and isinstance(new, OwnGenerator):
        changed = f"the generator differs from {old.name} there, in its code or in what it draws"
        return [] if old.is_same(new) else [changed]
    if str(old) != str(new):
        return [f"{old} there, {new} now"]
    return [] if old == new else ["it began under a version of NumPy that draws other weights"]


def _file_differences(stored: Supplied, given: Supplied) -> list[str]:
    if len(stored.files) != len(given.files):
        return [
            f"{len(stored.files)} files there, {len(given.files)} now",
            *(f"{name} is new" for name in _only_in(given, stored)),
            *(f"{name} is left out" for name in _only_in(stored, given)),
        ]
    differences = []
    for old, new in zip(stored.files, given.files, strict=True):
        if old.name != new.name and old.path != new.path:
            differences.append(f"file {old.name} there, {new.name} now")
        elif not old.is_same(new):
            differences.append(f"{new.name} has changed since the sweep began")
    return differences


def _only_in(source: Supplied, other: Supplied) -> list[str]:
    known = {name for file in other.files for name in (file.name, file.path)}
    return [file.name for file in source.files if known.isdisjoint((file.name, file.path))]
