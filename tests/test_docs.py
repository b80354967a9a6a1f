"""Run every example in README.md and docs/.

The blocks of a page run in order, in one namespace and one folder that holds a copy of examples/.
A `python` block must not raise, a `pycon` block is a doctest, and each `$` line of a `console`
block goes to the shell. In the output shown, `...` matches anything. Commands that cannot run in
a test belong in an `sh` block.
"""

import doctest
import os
import re
import shlex
import shutil
import subprocess
import sys
import textwrap
from pathlib import Path
from typing import NamedTuple

import pytest

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
FENCE = re.compile(r"^( *)```(\S*)[^\n]*\n(.*?)^\1```$", re.MULTILINE | re.DOTALL)
LOOKS_RUNNABLE = re.compile(r"^(>>> |\$ |import fastmpl|from fastmpl)", re.MULTILINE)
PROGRAMS = ("fastmpl", "cat", "echo", "head", "ls", "printf")
LENIENCY = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE


class Block(NamedTuple):
    language: str
    text: str
    page: Path
    line: int

    def __str__(self):
        return f"{self.page.name}:{self.line}"


def blocks(page):
    text = page.read_text(encoding="utf-8")
    fences = list(FENCE.finditer(text))
    assert 2 * len(fences) == len(re.findall(r"^ *```", text, re.MULTILINE)), "an unclosed block"
    for fence in fences:
        line = text.count("\n", 0, fence.start()) + 1
        yield Block(fence[2], textwrap.dedent(fence[3]), page, line)


def run_python(block, namespace):
    exec(compile("\n" * block.line + block.text, str(block.page), "exec"), namespace)


def run_pycon(block, namespace):
    runner = doctest.DocTestRunner(verbose=False, optionflags=LENIENCY)
    parser = doctest.DocTestParser()
    test = parser.get_doctest(block.text, {}, block.page.name, str(block.page), block.line)
    test.globs = namespace
    report = []
    failed, _ = runner.run(test, out=report.append, clear_globs=False)
    assert not failed, "".join(report)
    assert test.examples, f"{block} has no example"
    assert "+SKIP" not in block.text, f"{block} skips an example"


def run_console(block, namespace):
    steps = re.findall(r"^\$ ((?:.*\\\n)*.*)\n((?:(?!\$ ).*\n)*)", block.text, re.MULTILINE)
    assert block.text.startswith("$ "), f"{block} does not begin with a command"
    prelude = f'fastmpl() {{ {shlex.quote(sys.executable)} -m fastmpl "$@"; }}'
    code = 0
    for command, shown in steps:
        assert command.split()[0] in PROGRAMS, f"{block}: `{command}` belongs in an sh block"
        done = subprocess.run(
            ["sh", "-c", f"{prelude}; (exit {code}); {command}"],
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            encoding="utf-8",
            env={**os.environ, "PYTHONIOENCODING": "utf-8", "COLUMNS": "100"},
            timeout=600,
        )
        code = done.returncode
        problem = f"{block}: `{command}` exited with {code} and printed\n{done.stdout}"
        assert doctest.OutputChecker().check_output(shown, done.stdout, LENIENCY), problem
        assert code == 0 or re.search("error|limit|[Ff]ails", shown), problem


def refuse_if_runnable(block, namespace):
    assert not LOOKS_RUNNABLE.search(block.text), f"{block}: mark it python, pycon or console"


def run_page(page):
    runners = {"python": run_python, "pycon": run_pycon, "console": run_console}
    namespace = {"__name__": "__main__"}
    for block in blocks(page):
        runners.get(block.language, refuse_if_runnable)(block, namespace)


@pytest.fixture
def scratch(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("MPLBACKEND", "Agg")
    yield tmp_path
    if "matplotlib.pyplot" in sys.modules:
        sys.modules["matplotlib.pyplot"].close("all")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_examples(page, scratch):
    run_page(page)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    prose = re.sub(r"`[^`\n]*`", "", FENCE.sub("", page.read_text(encoding="utf-8")))
    targets = re.findall(r"\]\((?!\w+:|#)([^)#\s]+)", prose)
    assert [target for target in targets if not (page.parent / target).exists()] == []


@pytest.mark.parametrize(
    ("language", "text"),
    [
        ("python", "assert 1 + 1 == 3"),
        ("pycon", ">>> 1 + 1\n3"),
        ("pycon", ">>> 1 + 1  # doctest: +SKIP\n3"),
        ("console", "$ fastmpl --version\nanother 1.0"),
        ("console", "$ fastmpl no-such-command\n..."),
        ("console", "$ make"),
        ("text", ">>> 1 + 1\n2"),
    ],
)
def test_a_wrong_or_unchecked_example_fails(language, text, scratch):
    page = scratch / "page.md"
    page.write_text(f"```{language}\n{text}\n```\n")
    with pytest.raises(AssertionError):
        run_page(page)
