"""A real Dask scheduler and worker processes, on loopback."""

import contextlib
import logging
import os
import random
import socket
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
from support import refusal, result, verify

from bandits.engine.scheduling import cluster

distributed = pytest.importorskip("distributed")

DASK = Path(sys.executable).with_name("dask")
LONG = ("th-exp3", "--means", "0.9,0.8", "-n", "1e6", "--runs", "40")


@pytest.fixture
def dask(tmp_path):
    """Starts `dask` commands, and kills them afterwards."""
    with contextlib.ExitStack() as stack:

        def start(*arguments, **environment):
            options = (
                "--host",
                "127.0.0.1",
                "--no-dashboard",
                "--dashboard-address",
                "127.0.0.1:0",
            )
            process = stack.enter_context(
                subprocess.Popen(
                    [DASK, *arguments, *options],
                    cwd=tmp_path,
                    env=os.environ | environment,
                    stderr=subprocess.DEVNULL,
                )
            )
            stack.callback(process.kill)
            return process

        yield start


@pytest.fixture
def client(dask, tmp_path):
    dask("scheduler", "--port", "0", "--scheduler-file", file := str(tmp_path / "scheduler.json"))
    with distributed.Client(scheduler_file=file, set_as_default=False, timeout=120) as client:
        yield client


def add_worker(dask, client, name, threads="1"):
    return dask(
        "worker", client.scheduler.address, "--nthreads", threads, "--no-nanny", "--name", name
    )


def test_a_big_table_travels_to_a_worker_once(dask, client, tmp_path):
    table = np.random.default_rng(0).random((50_000, 4))
    np.save(path := tmp_path / "rewards.npy", table)
    add_worker(dask, client, "only")
    client.wait_for_workers(1, timeout=120)

    def count_arrivals(dask_worker):
        arrived, handle = [], dask_worker.stream_handlers["compute-task"]
        dask_worker.arrived = arrived

        def counting(**message):
            arrived.append(len(distributed.protocol.pickle.dumps(message["run_spec"])))
            return handle(**message)

        dask_worker.stream_handlers["compute-task"] = counting

    client.run(count_arrivals)
    arguments = "th-exp3", "--rewards", path, "--runs", "64"
    assert verify(*arguments, "--scheduler", client.scheduler.address) == verify(*arguments)
    (sizes,) = client.run(lambda dask_worker: dask_worker.arrived).values()
    assert len(sizes) > 10
    assert table.nbytes < sum(sizes) < 3 * table.nbytes


def test_a_cluster_gives_the_local_numbers_though_a_worker_is_killed(dask, client):
    doomed, _ = add_worker(dask, client, "doomed"), add_worker(dask, client, "spared")
    client.wait_for_workers(2, timeout=120)

    def has_worked(dask_worker):
        return dask_worker.name == "doomed" and dask_worker.state.executed_count > 3

    with ThreadPoolExecutor(1) as background:
        running = background.submit(verify, *LONG, "--scheduler", client.scheduler.address)
        while not any(client.run(has_worked).values()):
            assert not running.done(), running.result()
            time.sleep(0.02)
        assert not running.done()
        doomed.kill()
        assert running.result(timeout=300) == verify(*LONG)


def test_workers_on_other_code_are_refused(dask, client, monkeypatch):
    add_worker(dask, client, "stale")
    client.wait_for_workers(1, timeout=120)
    monkeypatch.setattr(cluster, "code_version", lambda: "newer")
    assert "another version of the code" in refusal(*LONG, "--scheduler", client.scheduler.address)


def test_an_unreachable_scheduler_is_refused(monkeypatch):
    monkeypatch.setattr(cluster, "_CONNECT_SECONDS", 0.5)
    with socket.socket() as not_listening:
        not_listening.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{not_listening.getsockname()[1]}"
        assert "Cannot reach a Dask scheduler" in refusal("th-ucb", "--scheduler", address)


PLAYER = """
import cluster_helper

class Fixed:
    def __init__(self, arms, horizon):
        self.totals = [0] * arms

    def select(self, t, rng):
        return t - 1 if t <= 2 else self.totals.index(cluster_helper.choose(self.totals))

    def update(self, arm, reward):
        self.totals[arm] += reward
"""


def test_a_worker_sees_an_edit_to_a_users_helper(dask, client, tmp_path):
    add_worker(dask, client, "lasting")
    (tmp_path / "fixed.py").write_text(PLAYER)
    flags = ["--algorithm", f"{tmp_path / 'fixed.py'}:Fixed", "--means", "1,0", "-n", 20]
    for text, regret in (("choose = max", 1), ("choose = min  # Edited.", 19)):
        (tmp_path / "cluster_helper.py").write_text(text)
        found = result("th-ucb", *flags, "--runs", 4, "--scheduler", client.scheduler.address)
        assert found["estimate"] == regret


def test_losing_the_scheduler_is_said_in_a_line(dask, tmp_path):
    file = str(tmp_path / "scheduler.json")
    scheduler = dask("scheduler", "--port", "0", "--scheduler-file", file)
    with distributed.Client(scheduler_file=file, set_as_default=False, timeout=120) as client:
        address = client.scheduler.address
    arguments = [DASK.with_name("bandits"), "verify", *LONG, "--scheduler", address]
    with subprocess.Popen(arguments, cwd=tmp_path, stderr=subprocess.PIPE, text=True) as process:
        assert "Waiting for workers" in process.stderr.readline()
        scheduler.kill()
        (line,) = process.stderr.read().splitlines()
    assert (process.returncode, line[:23]) == (2, "Error: Lost the cluster")


ERRATIC = """
import random, numpy

class Erratic:
    def __init__(self, arms, horizon):
        pass

    def select(self, t, rng):
        return int(random.random() < numpy.random.random())

    def update(self, arm, reward):
        pass
"""


def test_a_workers_threads_do_not_share_a_players_global_generators(dask, client, tmp_path):
    add_worker(dask, client, "threaded", threads="2")
    (path := tmp_path / "erratic.py").write_text(ERRATIC)
    asked = ["th-ucb", "--algorithm", f"{path}:Erratic", "--means", "1,0", "-n", 5000, "--runs", 16]
    client.wait_for_workers(1, timeout=120)

    def draw_for_ever():
        def draw():
            while True:
                time.sleep(random.random() / 1000)

        threading.Thread(target=draw, daemon=True).start()

    client.run(draw_for_ever)
    assert verify(*asked, "--scheduler", client.scheduler.address) == verify(*asked)

    path.write_text(ERRATIC.replace("return int(", "return __import__('os')._exit(3) or int("))
    assert "worker process died" in refusal(*asked, "--scheduler", client.scheduler.address)


def test_overlapping_connections_leave_logging_alone(client):
    first, second = (cluster.connect(client.scheduler.address) for _ in range(2))
    mine, dasks = logging.getLogger("mine"), logging.getLogger("distributed.client")
    first.__enter__(), second.__enter__(), first.__exit__(None, None, None)
    assert mine.isEnabledFor(logging.ERROR) and not dasks.isEnabledFor(logging.ERROR)
    second.__exit__(None, None, None)
    assert mine.isEnabledFor(logging.ERROR) and dasks.isEnabledFor(logging.ERROR)
