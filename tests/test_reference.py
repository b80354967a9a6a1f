"""The API and command references miss nothing that is public."""

import argparse
import enum
import inspect
import json
import re
from pathlib import Path

import pytest

import fastmpl
from fastmpl import plot
from fastmpl._cli.console import Exit
from fastmpl._cli.main import build_parser, main

ROOT = Path(__file__).parents[1]
API = (ROOT / "docs/reference/api.md").read_text(encoding="utf-8")
COMMANDS = (ROOT / "docs/reference/commands.md").read_text(encoding="utf-8")
PUBLIC = {name: getattr(fastmpl, name) for name in fastmpl.__all__}
PUBLIC |= {f"plot.{name}": getattr(plot, name) for name in plot.__all__}


def call_of(name, function):
    """The signature as the page writes it: no annotations, and double quotes."""
    parameters = inspect.signature(function).parameters.values()
    bare = [each.replace(annotation=each.empty) for each in parameters if each.name != "self"]
    return f"{name}{inspect.Signature(bare)}".replace("'", '"')


def section(title):
    return COMMANDS.split(f"\n## {title}\n")[1].split("\n## ")[0]


@pytest.mark.parametrize(("name", "thing"), PUBLIC.items(), ids=list(PUBLIC))
def test_the_api_page_has_each_name(name, thing):
    if inspect.isfunction(thing):
        assert f"`{call_of(name, thing)}`" in API
        return
    assert re.search(rf"`{name}[`(]", API)
    if isinstance(thing, enum.EnumType):
        assert [member for member in thing if f'`"{member}"`' not in API] == []
    elif inspect.isclass(thing):
        members = {*vars(thing), *inspect.get_annotations(thing)}
        for member in (member for member in members if not member.startswith("_")):
            value = getattr(thing, member, None)
            assert f".{call_of(member, value) if callable(value) else member}`" in API


def test_the_command_page_has_each_flag():
    (commands,) = (a for a in build_parser()._actions if isinstance(a, argparse._SubParsersAction))
    for name, parser in commands.choices.items():
        flags = {flag for action in parser._actions for flag in action.option_strings}
        listed = set(re.findall(r"`(--?[\w-]+)[ `]", section(name) + section("Reading files")))
        assert flags - listed == {"-h", "--help"}, name


def test_the_command_page_has_each_json_key_and_exit_code(capsys):
    main(["analyze", str(ROOT / "examples/paper1.txt"), "--json"])
    keys = json.loads(capsys.readouterr().out)
    assert [key for key in keys if f"`{key}`" not in section("analyze")] == []
    assert [code for code in Exit if f"| {code} |" not in section("Exit codes")] == []
