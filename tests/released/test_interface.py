"""What a release offered is still there. interface.py wrote each JSON file, under that release."""

import json
from pathlib import Path

import pytest
from released import interface

RELEASES = sorted(Path(__file__).parent.glob("*.json"))


@pytest.fixture(params=RELEASES, ids=lambda path: path.stem)
def release(request):
    return json.loads(request.param.read_text(encoding="utf-8"))


def split(signature):
    """The parameters that may be given by position, and those that need their keyword."""
    positional, _, keywords = signature.replace("(0, 1)", "(0,1)").partition("*, ")
    return [word for word in positional.split(", ") if word], set(keywords.split(", ")) - {""}


def still_takes(old, new):
    """Whether each call that fits the old signature fits the new one, and means the same."""
    (positional, keywords), (new_positional, new_keywords) = split(old), split(new)
    kept = len(positional) <= len(new_positional) and all(
        now == then or now.startswith(f"{then}=")
        for then, now in zip(positional, new_positional, strict=False)
    )
    others = new_keywords.union(new_positional[len(positional) :])
    added = others - keywords
    return kept and keywords <= others and all("=" in word or "**" in word for word in added)


@pytest.mark.parametrize(
    ("new", "fits"),
    [
        ("A, k=1, more=None, *, m=2, other=0", True),
        ("A=None, k=1, m=2", True),
        ("B, k=1, *, m=2", False),
        ("A, k=2, *, m=2", False),
        ("A, *, k=1, m=2", False),
        ("A, k=1", False),
        ("A, k=1, *, m=2, needed", False),
    ],
)
def test_a_signature_may_only_grow(new, fits):
    assert still_takes("A, k=1, *, m=2", new) is fits


def test_names_and_signatures(release):
    now = interface.python_names()
    assert release["python"].keys() - now.keys() == set()
    described = {name: old for name, old in release["python"].items() if old is not None}
    assert [name for name, old in described.items() if not still_takes(old, now[name])] == []


def test_flags(release):
    now = interface.flags()
    for command, flags in release["flags"].items():
        assert set(flags.split()) <= set(now[command].split()), command


def test_json_keys_and_their_values(release):
    for command, record in release["json"].items():
        old, now = json.loads(record), interface.json_output(command)
        assert {key: now.get(key, "gone") for key in old} == old, command
