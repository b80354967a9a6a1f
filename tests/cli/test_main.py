"""The command as a process: its streams, signals and start-up."""

import os
import signal
import subprocess
import sys

import pytest

import fastmpl

FASTMPL = sys.executable, "-m", "fastmpl"
PIPES = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
posix = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals and pipes")


def test_version_and_help(command):
    assert command("--version") == (0, f"fastmpl {fastmpl.__version__}\n", "")
    assert command().code == 2
    for name in ("analyze", "sets", "simulate", "sweep", "report"):
        assert name in command("--help").out
        assert command(name, "--help").out.startswith(f"usage: fastmpl {name}")


def test_the_digit_limit_of_a_calling_program_is_kept(command):
    before = sys.get_int_max_str_digits()
    command("--version")
    assert sys.get_int_max_str_digits() == before


def test_a_small_job_loads_nothing_heavy(command):
    script = (
        "import sys; from fastmpl._cli.main import main; main(['analyze', 'railway.csv']);"
        "main(['simulate', 'paper1.txt', '--start', '0,0', '--steps', '3']); print(*sys.modules)"
    )
    settings = os.environ | {"FASTMPL_KERNELS": "auto"}
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True, env=settings)
    heavy = {"numba", "z3", "matplotlib", "pyarrow", "pandas", "scipy", "dask", "loky"}
    assert "85/3" in loaded
    assert not heavy & set(loaded.split())


def test_standard_input_and_an_ascii_terminal(command):
    done = subprocess.run(
        [*FASTMPL, "analyze", "-", "paper1.txt", "--start", "ε,0"],
        input=",Zürich,東京\nZürich,1,2\n東京,3,ε".encode(),
        env=os.environ | {"PYTHONIOENCODING": "ascii"},
        **PIPES,
    )
    assert (done.returncode, done.stderr.count(b"must be finite, got eps")) == (2, 2)
    done = subprocess.run(
        [*FASTMPL, "analyze", "-"],
        input=",Zürich,b\nZürich,1,2\nb,3,ε".encode(),
        env=os.environ | {"PYTHONIOENCODING": "ascii"},
        **PIPES,
    )
    assert (done.returncode, done.stderr) == (0, b"")
    assert rb"Z\xfcrich -> b" in done.stdout


@posix
def test_ctrl_c_keeps_the_results_so_far(command):
    command("--version", slow="0 -1\n-1 -1e-12")
    argv = [*FASTMPL, "analyze", "paper1.txt", "slow", "--method", "power", "--json"]

    def hear_ctrl_c():  # A test run in the background would pass on its deafness.
        signal.signal(signal.SIGINT, signal.SIG_DFL)

    with subprocess.Popen([*argv, "--timeout", "60"], preexec_fn=hear_ctrl_c, **PIPES) as process:
        assert b'"transient": 2' in process.stdout.readline()
        process.send_signal(signal.SIGINT)
        assert process.communicate() == (b"", b"fastmpl: interrupted\n")
    assert process.returncode == 130


@posix
def test_an_endless_run_streams_until_the_pipe_closes(command):
    argv = [*FASTMPL, "simulate", "paper1.txt", "--start", "0,0", "--steps", str(10**30)]
    with subprocess.Popen(argv, **PIPES) as process:
        assert process.stdout.readline().split() == [b"k", b"x1", b"x2"]
        process.stdout.close()
        assert process.stderr.read() == b""
    assert process.returncode == 141


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs /dev/full")
def test_a_full_disk_is_one_line(command):
    with open("/dev/full", "wb") as full:
        done = subprocess.run([*FASTMPL, "analyze", "paper1.txt"], **PIPES | {"stdout": full})
    assert (done.returncode, done.stderr.count(b"\n")) == (1, 1)
    assert b"No space left" in done.stderr


def test_a_warning_about_the_input_is_told_once_and_plainly(command):
    twins = '{"labels": ["B ", "B"], "matrix": [[1, 2], [3, 4]]}'
    outcome = command("analyze", "twins", "twins", twins=twins)
    assert outcome.code == 0
    (line,) = outcome.err.splitlines()
    assert line.startswith("fastmpl: warning: labels has both 'B ' and 'B'")
