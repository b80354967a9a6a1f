"""A real Dask cluster on loopback, whose workers are processes of their own."""

import logging
import os
import signal
import socket
import threading
import time
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from distributed import Client, LocalCluster

import fastmpl as mpl
from fastmpl._sweeps import cluster, supplied

LOOPBACK = {
    "host": "127.0.0.1",
    "scheduler_port": 0,
    "dashboard_address": "127.0.0.1:0",
    "worker_dashboard_address": "127.0.0.1:0",
    "threads_per_worker": 1,
}


@pytest.fixture(scope="module")
def client(tmp_path_factory):
    scratch = str(tmp_path_factory.mktemp("dask"))
    with (
        LocalCluster(n_workers=2, local_directory=scratch, **LOOPBACK) as local,
        Client(local, set_as_default=False) as connected,
    ):
        yield connected


def test_an_address_gives_the_rows_of_a_local_run(client, command):
    line = "sweep -n 4,40 -m 4,20 --count 100"
    assert command(f"{line} --workers 1 --out here")[0] == 0
    assert command(f"{line} --scheduler {client.scheduler.address} --out there")[0] == 0
    pd.testing.assert_frame_equal(pd.read_parquet("there"), pd.read_parquet("here"))


@pytest.mark.parametrize(
    "draws",
    [{"m": 3, "weights": "normal(0, 1)"}, {"generator": lambda rng, n: rng.random((n, n))}],
    ids=["weights", "generator"],
)
def test_other_draws_give_the_rows_of_a_local_run(client, draws):
    here = mpl.sweep(n=5, count=60, **draws, out="here", workers=1)
    there = mpl.sweep(n=5, count=60, **draws, out="there", scheduler=client, chunk_size=7)
    pd.testing.assert_frame_equal(there.to_pandas(), here.to_pandas())


def test_workers_need_no_shared_disk(client, monkeypatch, tmp_path):
    monkeypatch.setattr(supplied, "_SHIPPED_BYTES", 2000)
    np.save("a.npy", mpl.random_irreducible(4, 2, 50, 1))
    for name, text in {"b.txt": "2 5\n3 3\n", "c.txt": "1 x\n", "d.txt": "0 -1\n-1 -1e-30"}.items():
        Path(name).write_text(text)

    def hide(folder):
        import sys

        def refuse(event, arguments):
            if event == "open" and str(arguments[0]).startswith(folder):
                raise FileNotFoundError(arguments[0])

        sys.addaudithook(refuse)

    client.run(hide, str(tmp_path))
    with pytest.raises(FileNotFoundError):
        client.submit(Path.read_text, tmp_path / "b.txt").result()
    here = mpl.sweep(tmp_path, out="here", workers=1)
    there = mpl.sweep(tmp_path, out="there", scheduler=client)
    assert len(there) == 53
    pd.testing.assert_frame_equal(pd.read_parquet(there), pd.read_parquet(here))
    assert client.status == "running"


def test_a_killed_dask_worker(client):
    victim = next(iter(client.run(os.getpid).values()))
    parts_at_kill = []

    def kill_midway():
        deadline = time.monotonic() + 120
        while not list(Path("there").glob("part-*")) and time.monotonic() < deadline:
            time.sleep(0.002)
        os.kill(victim, signal.SIGKILL)
        parts_at_kill.extend(Path("there").glob("part-*"))

    killer = threading.Thread(target=kill_midway)
    killer.start()
    there = mpl.sweep(n=8, count=500, out="there", scheduler=client, chunk_size=10)
    killer.join()
    assert 0 < len(parts_at_kill) < 50
    here = mpl.sweep(n=8, count=500, out="here", workers=1)
    pd.testing.assert_frame_equal(pd.read_parquet(there), pd.read_parquet(here))


def test_another_version_on_the_cluster_is_refused(client, monkeypatch):
    monkeypatch.setattr(cluster, "__version__", "0.0.1")
    with pytest.raises(mpl.InputError, match=f"need fastmpl 0.0.1, but .* has {mpl.__version__}"):
        mpl.sweep(n=4, out="out", scheduler=client)


def test_a_scheduler_that_goes_away_ends_the_sweep(caplog, monkeypatch):
    monkeypatch.setattr(logging.getLogger("distributed.client"), "handlers", [caplog.handler])
    with LocalCluster(n_workers=0, **LOOPBACK) as empty:
        closer = threading.Timer(1.5, empty.close)
        closer.start()
        with pytest.raises(mpl.FastmplError, match="scheduler"):
            mpl.sweep(n=4, out="out", scheduler=empty.scheduler_address)
        closer.join()
    assert not [log for log in caplog.records if log.name == "distributed.client" and log.exc_info]


def test_a_scheduler_that_is_not_there(command, monkeypatch):
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 0.2)
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{silent.getsockname()[1]}"
        code, _, err = command(f"sweep -n 4 --scheduler {address} --out out")
    assert code == 2
    assert f"cannot reach a Dask scheduler at {address}" in err
    assert not Path("out").exists()
