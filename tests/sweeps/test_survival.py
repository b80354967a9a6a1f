"""Real processes, really killed: the finished folder must equal that of an undisturbed run."""

import contextlib
import os
import signal
import subprocess
import sys
import time
from concurrent.futures import Future
from pathlib import Path

import pandas as pd
import psutil
import pytest

import fastmpl as mpl
from fastmpl._sweeps import run
from fastmpl._sweeps.pool import ThisProcess

pytestmark = pytest.mark.skipif(os.name != "posix", reason="needs signals")

SWEEP = "sweep -n 4 -m 2 --count 600 --out out"
OUT = Path("out")
QUICK_START = {"FASTMPL_KERNELS": "numpy"}  # Loading Numba would take longer than the sweep.


@pytest.fixture(scope="module")
def undisturbed(tmp_path_factory):
    out = tmp_path_factory.mktemp("undisturbed")
    return pd.read_parquet(mpl.sweep(n=4, m=2, count=600, out=out, workers=1))


def wait_until(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.005)


def is_gone(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


@pytest.fixture
def running(undisturbed):
    """A two-worker sweep that has finished a few of its many parts; and its child processes."""
    line = [sys.executable, "-m", "fastmpl", *SWEEP.split(), "--workers", "2", "--chunk-size", "4"]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    children = []
    # A run in the background ignores SIGINT, and a child would inherit that, but not a handler.
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        parent = subprocess.Popen(
            line, start_new_session=True, env=os.environ | QUICK_START, **pipes
        )
    finally:
        signal.signal(signal.SIGINT, before)
    with parent:
        try:
            wait_until(lambda: parent.poll() is not None or len(list(OUT.glob("part-*"))) >= 3)
            parent.send_signal(signal.SIGSTOP)  # So that it cannot finish while the test looks.
            children = psutil.Process(parent.pid).children()
            yield parent, children
        finally:
            parent.kill()
            for child in children:
                with contextlib.suppress(psutil.NoSuchProcess):
                    child.kill()


@pytest.fixture
def check_resumed(command, snapshot, undisturbed):
    def check():
        before, partial = snapshot(OUT), pd.read_parquet(OUT)
        assert 0 < len(partial) < len(undisturbed)
        assert partial["index"].is_unique
        assert command(f"{SWEEP} --workers 1")[0] == 0
        assert snapshot(OUT).items() >= before.items()
        pd.testing.assert_frame_equal(pd.read_parquet(OUT), undisturbed)

    return check


def test_a_killed_worker_is_replaced(running, undisturbed):
    parent, children = running
    workers = [child for child in children if "--process-name" in child.cmdline()]
    assert len(workers) == 2
    assert workers[0].environ()["OMP_NUM_THREADS"] == "1"
    workers[0].kill()
    parent.send_signal(signal.SIGCONT)
    while parent.poll() is None:  # The folder opens at any moment.
        assert pd.read_parquet(OUT, columns=["index"])["index"].is_unique
        time.sleep(0.1)
    out, err = parent.communicate()
    assert (parent.returncode, err.count("a worker died")) == (0, 1)
    assert "600 finite" in out
    pd.testing.assert_frame_equal(pd.read_parquet(OUT), undisturbed)
    assert not list(OUT.glob(".*"))


def test_a_killed_parent_leaves_no_orphan_and_no_lock(running, command, check_resumed):
    parent, children = running
    code, _, err = command(SWEEP)
    assert code == 2
    assert "another sweep is running" in err
    parent.kill()
    parent.wait()
    wait_until(lambda: all(map(is_gone, children)))
    check_resumed()


def test_ctrl_c(running, check_resumed):
    parent, children = running
    os.killpg(parent.pid, signal.SIGINT)  # As a terminal does: to the workers too.
    parent.send_signal(signal.SIGCONT)
    _, err = parent.communicate(timeout=60)
    assert (parent.returncode, len(err.splitlines())) == (130, 1), err
    assert "resume" in err
    wait_until(lambda: all(map(is_gone, children)))
    check_resumed()


def test_a_full_disk(command, check_resumed):
    """The system really refuses a write midway: files may not grow past 2000 bytes."""
    command(f"{SWEEP} --workers 1 --chunk-size 150")
    Path("out/part-150-300.parquet").unlink()
    script = (
        "import resource, sys; from fastmpl._cli.main import main;"
        "resource.setrlimit(resource.RLIMIT_FSIZE, (2000, 2000)); sys.exit(main())"
    )
    line = [sys.executable, "-B", "-c", script, *SWEEP.split(), "--workers", "2"]
    done = subprocess.run(
        line, env=os.environ | QUICK_START, capture_output=True, text=True, timeout=120
    )
    assert (done.returncode, len(done.stderr.splitlines())) == (1, 1), done.stderr
    assert "make room" in done.stderr
    assert not list(OUT.glob(".*"))
    check_resumed()


def test_a_script_needs_no_main_guard_and_its_parent_stays_light(undisturbed):
    Path("script.py").write_text(
        "import sys, fastmpl as mpl\n"
        "mpl.sweep(n=4, m=2, count=600, out='out', workers=2)\n"
        "print('done', {'numba', 'pyarrow', 'tqdm'} & sys.modules.keys())\n"
    )
    done = subprocess.run(
        [sys.executable, "script.py"], capture_output=True, text=True, timeout=120
    )
    assert (done.stdout, done.stderr) == ("done set()\n", "")
    pd.testing.assert_frame_equal(pd.read_parquet(OUT), undisturbed)


def test_a_matrix_that_always_kills_its_worker_holds_up_no_other(monkeypatch):
    class Doomed(ThisProcess):
        def submit(self, task):
            if not task.chunk.first <= 77 < task.chunk.first + task.chunk.size:
                return super().submit(task)
            future = Future()
            future.set_exception(ChildProcessError())
            return future

        def died(self, error):
            return True

    monkeypatch.setattr(run, "local_workers", lambda *_: Doomed())
    with pytest.raises(mpl.FastmplError, match=r"matrix 77 of \(n, m\) = \(4, 4\)"):
        mpl.sweep(n=4, count=100, out="out")
    assert pd.read_parquet("out")["index"].tolist() == [*range(77), *range(78, 100)]


def test_the_progress_bar_shows_on_a_terminal_only(command, monkeypatch):
    assert command(f"{SWEEP}1 --workers 1")[2] == ""
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    assert command(f"{SWEEP}2 --workers 1 --no-progress")[2] == ""
    bar = command(f"{SWEEP}3 --workers 1")[2]
    assert all(piece in bar for piece in ("100%", "matrices/s", "<00:00"))


def test_a_daemonic_process_does_the_work_itself(undisturbed):
    Path("script.py").write_text(
        "import multiprocessing, fastmpl as mpl\n"
        "def work():\n"
        "    return len(mpl.sweep(n=4, m=2, count=600, out='out', workers=2))\n"
        "if __name__ == '__main__':\n"
        "    with multiprocessing.Pool(1) as pool:\n"
        "        print(pool.apply(work))\n"
    )
    done = subprocess.run(
        [sys.executable, "script.py"], capture_output=True, text=True, timeout=120
    )
    assert done.stdout == "600\n", done.stderr
    pd.testing.assert_frame_equal(pd.read_parquet(OUT), undisturbed)


def test_a_time_limit_on_the_whole_run_shows_in_no_row():
    arguments = {"n": 4, "count": 10**9, "method": "power", "out": OUT, "workers": 1}
    with pytest.raises(mpl.LimitReached), mpl.time_limit(1):
        mpl.sweep(**arguments)
    assert {row["status"] for row in mpl.open_sweep(OUT)} <= {"finite"}
