"""What goes with the matrix A on a command line: its starts, inputs and outputs."""

import argparse
import re
from fractions import Fraction
from pathlib import Path
from typing import Any

from fastmpl._algebra.labels import places_of
from fastmpl._algebra.matrix import Matrix, states_of
from fastmpl._algebra.scalars import Weight, as_weight
from fastmpl._cli.reading import read, read_options
from fastmpl._errors import InputError
from fastmpl._files import read_matrix
from fastmpl._logic.region import Region
from fastmpl._networks.graph import EventGraph, arcs_of
from fastmpl._periodicity.cone import Cone

START_HELP = (
    "the time x(0) of each state, as 4,2,0; or of all, as 0; or of some, as Quarry=12,Mill=3"
)

START_KINDS = (list, dict)
"""What `parse_start` gives: times in order, or by name."""

_SETTING = re.compile(r"\s*([^=]+?)\s*=\s*([^\s,;=]+(?:,[0-9]+(?=\s*(?:;|$)))?)\s*[,;]?")


def add_start_options(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("starts (the default is all of them)")
    choice = group.add_mutually_exclusive_group()
    choice.add_argument("--start", action=JoinSettings, metavar="TIMES", help=START_HELP)
    choice.add_argument("--cone", metavar="FILE", help="the cone of the columns of this matrix")
    choice.add_argument("--region", metavar="TEXT", help='a formula, such as "0 <= x1 - x2 <= 3"')
    choice.add_argument("--region-file", metavar="FILE", help="a formula, or an .smt2 script")


class JoinSettings(argparse.Action):
    """Takes `--start A=1 --start B=2` for `--start A=1;B=2`."""

    def __call__(self, _: object, args: argparse.Namespace, text: Any, flag: Any = None) -> None:
        before = getattr(args, self.dest) or ""
        setattr(args, self.dest, f"{before};{text}" if "=" in before and "=" in text else text)


def parse_settings(text: str, flag: str) -> dict[str, Weight]:
    """Read NAME=TIME pairs, separated by commas, semicolons or spaces."""
    settings: dict[str, Weight] = {}
    rest = text.strip()
    while rest:
        if (match := _SETTING.match(rest)) is None:
            raise InputError(f"{flag} must be NAME=TIME, such as Quarry=12, got {rest!r}")
        name, rest = re.sub(r"""^(["'])(.*)\1$""", r"\2", match[1]), rest[match.end() :]
        if name in settings:
            raise InputError(f"{flag} names {name!r} twice")
        settings[name] = parse_time(match[2], f"{flag}, {name}")
    return settings


def parse_time(word: str, where: str) -> Weight:
    """A number, or a clock time in minutes."""
    try:
        return as_weight(word)
    except InputError as error:
        raise InputError(f"{where}: {error}") from None


def parse_start(text: str) -> list[Weight] | dict[str, Weight]:
    """Read times separated by commas, semicolons or spaces, or times by name. See `for_states`."""
    bare = text.strip()
    if "=" in bare:
        return parse_settings(bare, "--start")
    if bare[:1] + bare[-1:] in ("[]", "()"):
        bare = bare[1:-1].strip()
    if ";" in bare and "," in bare:
        raise InputError(f"--start mixes commas and semicolons, got {text!r}: use decimal points")
    words = re.split(r"\s*[,;]\s*|\s+", bare)
    return [parse_time(word, f"--start, entry {at}") for at, word in enumerate(words, 1)]


def for_states(initial: Any, model: Matrix | EventGraph) -> Any:
    """A start as a time for each state or transition. Any other set of starts stays as it is.

    One time is for all of them, and those that are not named are at 0.
    """
    if not isinstance(initial, START_KINDS):
        return initial
    size = arcs_of(model).size if isinstance(model, EventGraph) else len(model)
    if isinstance(initial, dict):
        states = model.transitions if isinstance(model, EventGraph) else states_of(model)
        times: list[Any] = [Fraction(0)] * size
        for state, time in zip(
            places_of(initial, states, "--start"), initial.values(), strict=True
        ):
            times[state] = time
        return times
    return initial * size if len(initial) == 1 else initial


def chosen_starts(args: argparse.Namespace) -> tuple[object, str]:
    """The starts that the options ask for, and what to call them. Pass them to `for_states`."""
    if args.start is not None:
        return parse_start(args.start), "this start"
    if args.cone is not None:
        generators = read_part(args.cone, "V", args)
        try:
            return Cone(generators), "every start in the cone"
        except InputError as error:
            raise InputError(f"{args.cone}: {error}") from None
    if args.region_file is not None:
        return _read_region(Path(args.region_file)), "every start in the region"
    return args.region, "every start" if args.region is None else "every start in the region"


def read_part(path: str, name: str, args: argparse.Namespace) -> Matrix:
    """Read a matrix other than A: the one called `name`, if the file has several."""
    if Path(path).is_file():  # A pipe cannot be read twice.
        options = read_options(args)
        options.update(name=name, labels=None)
        try:
            return read_matrix(path, **options)
        except InputError as error:
            # The model's own file would yield A in its place, unless it names nothing.
            excuse = "with no name" if path == getattr(args, "file", None) else "no matrix named"
            if excuse not in str(error):
                raise
    return read(path, args, main=False)


def _read_region(path: Path) -> Region:
    try:
        text = path.read_text(encoding="utf-8-sig")
        return Region.from_smtlib(text) if path.suffix.lower() == ".smt2" else Region(text)
    except (InputError, UnicodeDecodeError) as error:
        raise InputError(f"{path}: {error}") from None
