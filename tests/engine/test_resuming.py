"""Nothing is lost to Ctrl-C or a kill, and nothing stale is reused."""

import json
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest
from support import verify

import bandits
from bandits.engine.playing.experiment import Outcome
from bandits.engine.records.code_version import code_version
from bandits.engine.scheduling import journal
from bandits.engine.scheduling.journal import Journal

BANDITS = Path(sys.executable).with_name("bandits")
LONG = ("th-exp3", "--means", "0.9,0.8", "-n", "1e6", "--runs", "60", "--jobs", "1")


@pytest.fixture
def unfinished(tmp_path, monkeypatch):
    """A folder of journals for this test alone, beside the shared machine code."""
    (shared := Path(os.environ["BANDITS_CACHE"]) / "compiled").mkdir(parents=True, exist_ok=True)
    (tmp_path / "compiled").symlink_to(shared)
    monkeypatch.setenv("BANDITS_CACHE", str(tmp_path))
    return tmp_path / "unfinished"


def start(folder, *arguments):
    arguments = [BANDITS, "verify", *arguments, "--json", "--no-plot", "--out", folder]
    return subprocess.Popen(arguments, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True)


def stop_part_way(process, unfinished, how):
    while not list(unfinished.glob("*/*.npz")):
        assert process.poll() is None
        time.sleep(0.02)
    process.send_signal(how)
    return process.communicate(timeout=60)[1]


@pytest.mark.full_size
@pytest.mark.parametrize(("how", "status"), [(signal.SIGINT, 130), (signal.SIGKILL, -9)])
def test_it_resumes_and_ends_with_the_numbers_of_an_unbroken_run(unfinished, tmp_path, how, status):
    process = start(tmp_path, *LONG)
    assert "Traceback" not in stop_part_way(process, unfinished, how)
    assert process.returncode == status

    assert "Resuming" not in start(tmp_path, *LONG, "--runs", "2").communicate()[1]
    out, err = start(tmp_path, *LONG).communicate()
    assert "Resuming" in err
    assert not list(unfinished.iterdir())
    assert json.loads(out) == verify(*LONG, "--jobs", 2)[1]


def test_ctrl_c_stops_worker_processes_too(unfinished, tmp_path):
    names = ("th-exp3", "th-exp3p", "3.3", "lem-exp3p")
    process = start(
        tmp_path, *names, "--means", "0.9,0.8", "-n", "1e6", "--runs", "1e5", "--jobs", "2"
    )
    # The pipes close only when the last process that holds them has gone.
    assert "Traceback" not in stop_part_way(process, unfinished, signal.SIGINT)
    assert process.returncode == 130


def written(work="work"):
    kept = Journal(work)
    with kept.kept():
        kept.add("0-0", Outcome(np.arange(600.0).reshape(2, 3, 100), {"pulls": np.ones(2)}))
    return kept


@pytest.mark.usefixtures("unfinished")
def test_a_journal_serves_only_the_same_work_and_code(monkeypatch):
    written()
    assert Journal("work").read()["0-0"].tallies["pulls"].tolist() == [1, 1]
    assert not Journal("other work").read()
    monkeypatch.setattr(journal, "code_version", lambda: "edited")
    assert not Journal("work").read()


def test_a_damaged_journal_is_not_believed(unfinished):
    kept = written()
    (path,) = unfinished.glob("*/*.npz")
    whole = path.read_bytes()
    for damaged in (whole[:-40], whole[:3000] + b"\x01" + whole[3001:], b""):
        path.write_bytes(damaged)
        assert not kept.read()


def test_an_unwritable_journal_is_no_error(unfinished):
    unfinished.touch()
    kept = written()
    kept.discard()
    assert not kept.read()


def test_the_public_functions_count_as_code(tmp_path, monkeypatch):
    monkeypatch.setattr(bandits, "__path__", [str(tmp_path), *bandits.__path__])
    versions = set()
    for text in ("DELTA = 0.1", "DELTA = 0.2"):
        (tmp_path / "authoring.py").write_text(text)
        versions.add(code_version.__wrapped__())
    assert len(versions) == 2
