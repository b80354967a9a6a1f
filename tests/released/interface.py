"""Describe the public interface of the fastmpl that is installed.

At a release, save the description beside this file: python interface.py > VERSION.json
"""

import argparse
import contextlib
import enum
import inspect
import io
import json
import re
from pathlib import Path

import fastmpl
from fastmpl import plot
from fastmpl._cli.main import build_parser, main

EXAMPLES = Path(__file__).parents[2] / "examples"
OPERATOR = re.compile("__(and|contains|eq|getitem|invert|iter|le|len|r?matmul|or|sub)__")


def parameters(function):
    """The signature as text, with no annotations."""
    listed = inspect.signature(function).parameters.values()
    bare = [each.replace(annotation=each.empty) for each in listed if each.name != "self"]
    return str(inspect.Signature(bare))[1:-1]


def python_names():
    """Each public name and member, with its parameters, its value as an enum, or None."""
    public = {name: getattr(fastmpl, name) for name in fastmpl.__all__}
    public |= {f"plot.{name}": getattr(plot, name) for name in plot.__all__}
    found = {}
    for name, thing in public.items():
        built_by_users = name in ("Cone", "Matrix", "Region") or inspect.isfunction(thing)
        found[name] = parameters(thing) if built_by_users else None
        if isinstance(thing, enum.EnumType):
            found |= {f"{name}.{member.name}": member.value for member in thing}
        elif inspect.isclass(thing):
            own = [base for base in thing.__mro__ if base.__module__.startswith("fastmpl")]
            for key in {
                key for base in own for key in (*vars(base), *inspect.get_annotations(base))
            }:
                value = getattr(thing, key, None)
                if not key.startswith("_"):
                    found[f"{name}.{key}"] = parameters(value) if callable(value) else None
                elif OPERATOR.fullmatch(key) and callable(value):
                    found[f"{name}.{key}"] = None
    return dict(sorted(found.items()))


def flags():
    (commands,) = (a for a in build_parser()._actions if isinstance(a, argparse._SubParsersAction))
    return {
        name: " ".join(flag for action in parser._actions for flag in action.option_strings)
        for name, parser in commands.choices.items()
    }


def json_output(command):
    """The last record that a command prints for a file in examples/."""
    with contextlib.chdir(EXAMPLES), contextlib.redirect_stdout(io.StringIO()) as out:
        main([*command.split(), "--json"])
    return json.loads(out.getvalue().splitlines()[-1])


if __name__ == "__main__":
    commands = [f"analyze {name}" for name in ("paper1.txt", "railway.csv", "railway.teg")]
    commands += ["analyze paper2.txt --start 4,2,0", "analyze paper2.txt"]
    commands += ["simulate railway.teg --start 6,2,5,12,0 --steps 2"]
    records = {command: json.dumps(json_output(command)) for command in commands}
    print(json.dumps({"python": python_names(), "flags": flags(), "json": records}, indent=1))
