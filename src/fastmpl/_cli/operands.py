"""What goes with the matrix A on a command line: its starts, inputs and outputs."""

import argparse
import re
from pathlib import Path

from fastmpl._algebra.matrix import Matrix
from fastmpl._algebra.scalars import Weight, parse_weight
from fastmpl._cli.reading import read, read_options
from fastmpl._errors import InputError
from fastmpl._files import read_matrix
from fastmpl._logic.region import Region
from fastmpl._periodicity.cone import Cone

START_HELP = "the time x(0) of each state, such as 4,2,0 or -1,7/3,0.5"


def add_start_options(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("starts (the default is all of them)")
    choice = group.add_mutually_exclusive_group()
    choice.add_argument("--start", metavar="TIMES", help=START_HELP)
    choice.add_argument("--cone", metavar="FILE", help="the cone of the columns of this matrix")
    choice.add_argument("--region", metavar="TEXT", help='a formula, such as "0 <= x1 - x2 <= 3"')
    choice.add_argument("--region-file", metavar="FILE", help="a formula, or an .smt2 script")


def parse_start(text: str) -> list[Weight]:
    """Read times separated by commas, semicolons or spaces, with or without brackets."""
    bare = text.strip()
    if bare[:1] + bare[-1:] in ("[]", "()"):
        bare = bare[1:-1].strip()
    if ";" in bare and "," in bare:
        raise InputError(f"--start mixes commas and semicolons, got {text!r}: use decimal points")
    times = []
    for position, word in enumerate(re.split(r"\s*[,;]\s*|\s+", bare), 1):
        try:
            times.append(parse_weight(word))
        except InputError as error:
            raise InputError(f"--start, entry {position}: {error}") from None
    return times


def chosen_starts(args: argparse.Namespace) -> tuple[object, str]:
    """The `initial` argument of `transient` that the options ask for, and what to call it."""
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
