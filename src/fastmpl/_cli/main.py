"""The entry point: parse the arguments, run a subcommand, and turn failures into exit codes."""

import argparse
import contextlib
import os
import re
import sys
import warnings
from collections.abc import Iterator, Sequence
from typing import Any

from fastmpl import __version__
from fastmpl._cli import analyze, report, sets, simulate, sweep, timetable, verify
from fastmpl._cli.console import Exit, prepare_streams, tell
from fastmpl._cli.interrupts import sure_interrupts
from fastmpl._clock import LimitReached
from fastmpl._errors import FastmplError, InputError, InputWarning
from fastmpl._kernels.compiling import prefer_quick_start

_FORMULA_FLAGS = ("--start", "--region", "--reach", "--separation")
_WRONG_PATH = (FileNotFoundError, IsADirectoryError, NotADirectoryError, PermissionError)


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command line and return its exit code."""
    prepare_streams()
    digit_limit = sys.get_int_max_str_digits()
    sys.set_int_max_str_digits(0)  # An answer may be of any length; the readers bound the input.
    try:
        with sure_interrupts(), _plain_warnings():
            code = _dispatch(sys.argv[1:] if argv is None else argv)
            sys.stdout.flush()
        return int(code)
    except KeyboardInterrupt:
        return _fail("interrupted", Exit.INTERRUPTED)
    except BrokenPipeError:
        _discard_output()
        return int(Exit.PIPE_CLOSED)
    except (InputError, ModuleNotFoundError, *_WRONG_PATH) as error:
        return _fail(f"error: {_cause(error)}", Exit.BAD_INPUT)
    except LimitReached as limit:
        return _fail(f"limit reached: {limit}", Exit.LIMIT_REACHED)
    except MemoryError:
        return _fail("limit reached: out of memory", Exit.LIMIT_REACHED)
    except (FastmplError, OSError) as error:
        return _fail(f"error: {_cause(error)}", Exit.FAILED)
    finally:
        sys.set_int_max_str_digits(digit_limit)


@contextlib.contextmanager
def _plain_warnings() -> Iterator[None]:
    """Tell warnings about the input as messages, without a line of Python source."""
    usual = warnings.showwarning

    def show(message: Warning | str, category: type[Warning], *place: Any, **more: Any) -> None:
        if not issubclass(category, InputWarning):
            usual(message, category, *place, **more)
        elif str(message) not in told:
            told.add(str(message))
            tell(f"warning: {message}")

    told: set[str] = set()
    with warnings.catch_warnings(action="always", category=InputWarning):
        warnings.showwarning = show
        yield


def build_parser() -> argparse.ArgumentParser:
    """The parser of the whole command line."""
    parser = argparse.ArgumentParser(
        prog="fastmpl",
        description="Exact analysis of max-plus linear systems x(k+1) = A ⊗ x(k).",
        epilog="Exit codes: 0 answered, 1 failed, 2 bad input, 3 limit reached, "
        "4 a property fails, 130 interrupted.",
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"fastmpl {__version__}")
    subparsers = parser.add_subparsers(dest="command", metavar="COMMAND", required=True)
    for command in (analyze, timetable, verify, sets, simulate, sweep, report):
        command.add_parser(subparsers)
    for subparser in subparsers.choices.values():
        subparser.allow_abbrev = False  # A new flag must never break a script's short form.
    return parser


def _dispatch(argv: Sequence[str]) -> int:
    parser = build_parser()
    if not argv:
        parser.print_help(sys.stderr)
        return Exit.BAD_INPUT
    try:
        args = _parse(parser, _attach_negative_values(argv))
    except SystemExit as stop:
        return Exit.BAD_INPUT if stop.code else Exit.ANSWERED
    with prefer_quick_start():  # A job is often over before compiled kernels would have loaded.
        return args.run(args) or Exit.ANSWERED


def _parse(parser: argparse.ArgumentParser, argv: list[str]) -> argparse.Namespace:
    """Like `parse_args`, but files, or properties, may stand on both sides of an option."""
    args, rest = parser.parse_known_args(argv)
    words = getattr(args, "files", getattr(args, "properties", None))
    if rest and (words is None or any(re.match(r"-\S+$", word) for word in rest)):
        parser.error(f"unrecognized arguments: {' '.join(rest)}; see fastmpl {args.command} --help")
    if words is not None:
        words += rest
    return args


def _attach_negative_values(argv: Sequence[str]) -> list[str]:
    """Rewrite `--start -1,2` as `--start=-1,2`: argparse takes `-1,2` for an option."""
    words: list[str] = []
    for word in argv:
        option = words[-1] if words and "--" not in words else ""
        is_value = option in _FORMULA_FLAGS or re.match(r"-[\d.]", word)
        if is_value and re.fullmatch(r"--[a-z-]+", option) and re.match(r"-[^-]", word):
            words[-1] = f"{option}={word}"
        else:
            words.append(word)
    return words


def _cause(error: Exception) -> str:
    """The message, less the "[Errno 20]" with which Python begins a system's error."""
    if not isinstance(error, OSError) or not error.strerror:
        return str(error)
    return error.strerror if error.filename is None else f"{error.filename}: {error.strerror}"


def _fail(message: str, code: Exit) -> int:
    try:
        tell(message)
    except OSError:
        _discard_output()
        tell(message)
    return int(code)


def _discard_output() -> None:
    """Python flushes stdout as it exits, and would report the same failure a second time."""
    with open(os.devnull, "wb") as sink:
        os.dup2(sink.fileno(), sys.stdout.fileno())
