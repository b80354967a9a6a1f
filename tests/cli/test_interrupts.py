"""Ctrl-C in the places where Python would lose it."""

import signal
import sys
import time

import pytest

from fastmpl._cli import analyze


@pytest.fixture
def analyze_by(command, monkeypatch):
    """Run the command with `work` in the place of the analysis."""

    def run(work):
        monkeypatch.setattr(analyze, "run", lambda args: work())
        return command("analyze", "paper1.txt")

    # A test run in the background would be deaf.
    before, hook = signal.signal(signal.SIGINT, signal.default_int_handler), sys.unraisablehook
    yield run
    assert signal.signal(signal.SIGINT, before) is signal.default_int_handler
    assert sys.unraisablehook is hook


def test_in_a_finaliser(analyze_by):
    class Finalised:
        def __del__(self):
            signal.raise_signal(signal.SIGINT)

    def work():
        Finalised()
        for _ in range(1000):
            time.sleep(0.01)

    assert analyze_by(work) == (130, "", "fastmpl: interrupted\n")


def test_in_an_import_that_renames_it(analyze_by):
    def work():
        try:
            signal.raise_signal(signal.SIGINT)
        except KeyboardInterrupt:
            raise ImportError("initialization failed") from None

    assert analyze_by(work) == (130, "", "fastmpl: interrupted\n")


def test_a_double_press_lets_the_clean_up_finish(analyze_by):
    def work():
        try:
            signal.raise_signal(signal.SIGINT)
        finally:
            signal.raise_signal(signal.SIGINT)
            print("cleaned up")

    assert analyze_by(work) == (130, "cleaned up\n", "fastmpl: interrupted\n")
