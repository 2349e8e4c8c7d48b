"""The command among a user's settings, files and processes, and on a full disk."""

import contextlib
import errno
import io
import json
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import matplotlib
import psutil
import pytest
from support import command

from bandits.cli.shared import standard_streams
from bandits.engine.user_io import command_lines

BANDITS = Path(sys.executable).with_name("bandits")
STARTS = pytest.mark.parametrize(
    "start", [(BANDITS,), (sys.executable, "-m", "bandits")], ids=["script", "module"]
)
SMALL = ("th-ucb", "--means", "0.9,0.8", "-n", "50", "--runs", "2")
PLAYER = """
import os, re

class Player:
    def __init__(self, arms, horizon):
        pass

    def select(self, t, rng):
        {}
        return 0

    def update(self, arm, reward):
        pass
"""
STUCK = "open('pid', 'w').write(str(os.getpid())); re.match('(a*)*b', 'a' * 99)"
ENDLESS = """
from typing import NamedTuple
import numpy as np
from bandits.authoring import compiled

@compiled
class Endless(NamedTuple):
    state: np.ndarray

    def select(self, t, rng):
        print("looping")
        while self.state[0] < 2:
            self.state[0] = rng.random()
        return 0

    def update(self, arm, reward):
        pass

def Player(arms, horizon):
    return Endless(np.zeros(1))
"""
THEIRS = ("--algorithm", "player.py:Player")
posix_only = pytest.mark.skipif(os.name != "posix", reason="it sends a POSIX signal")


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def bandits(*arguments, **more):
    return subprocess.run([BANDITS, *arguments], stderr=subprocess.PIPE, text=True, **more)


@contextlib.contextmanager
def running(*arguments, **more):
    with subprocess.Popen(arguments, text=True, **more) as process:
        try:
            yield process
        finally:
            process.kill()


def test_figures_do_not_depend_on_matplotlibs_settings(monkeypatch):
    command("verify", *SMALL, "--out", "plain")
    settings = "text.usetex: True\nfont.family: serif\nsavefig.bbox: tight\naxes.facecolor: black\n"
    Path("matplotlibrc").write_text(settings)
    monkeypatch.setenv("MPLBACKEND", "module://matplotlib_inline.backend_inline")
    assert bandits("verify", *SMALL, "--out", "styled").returncode == 0
    assert Path("styled/th-ucb.png").read_bytes() == Path("plain/th-ucb.png").read_bytes()


@pytest.mark.parametrize(
    "arguments",
    [
        ("proof", *SMALL, "--out", "."),
        ("report", "th-ucb.json", "--out", "."),
        ("demo", *SMALL, "--frames", 1, "--save", "film.gif"),
    ],
    ids=lambda arguments: arguments[0],
)
def test_nor_do_the_other_commands(arguments):
    def written():
        assert command(*arguments).status == 0
        kinds = ("png", "html", "gif")
        return {path: path.read_bytes() for kind in kinds for path in Path().glob(f"*.{kind}")}

    command("verify", *SMALL, "--no-plot", "--out", ".")
    plain = written()
    with matplotlib.rc_context({"text.usetex": True, "font.size": 30, "mathtext.default": "bf"}):
        assert plain and written() == plain


def test_letters_that_the_font_lacks_are_named():
    Path("arms.csv").write_text("name,mean\n赤,0.9\nblå,0.8\n", "utf-8")
    done = command(
        "demo", "th-ucb", "--arms", "arms.csv", *SMALL[3:], "--save", "a.gif", "--frames", 2
    )
    assert done.err.count("font lacks 赤,") == 1
    Path("赤.csv").write_text("mean\n0.9\n0.8\n")
    done = command("verify", "th-ucb", "--arms", "赤.csv", *SMALL[3:], "--format", "png,pdf")
    assert done.err.count("font lacks 赤,") == 1


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="no device stands for a full disk")
def test_a_full_disk_under_standard_output_is_named_and_the_record_is_kept():
    with Path("/dev/full").open("w") as full:
        done = bandits("verify", *SMALL, "--json", "--no-plot", stdout=full)
    assert done.returncode == 2
    assert done.stderr.endswith("Cannot write to standard output: no space left on device.\n")
    assert json.loads(Path("bandits-out/th-ucb.json").read_text())["results"]


def test_on_windows_output_is_utf8_and_a_closed_pipe_is_no_fault(monkeypatch):
    class Closing(io.FileIO):
        def write(self, content):
            if b"more" in content:
                raise OSError(errno.EINVAL, "Invalid argument")
            return super().write(content)

    with Closing("out", "w") as file, monkeypatch.context() as patch:
        patch.delenv("PYTHONIOENCODING", raising=False)
        patch.setattr(sys, "platform", "win32")
        patch.setattr(sys, "stdout", kept := io.TextIOWrapper(file, "cp1252"))
        patch.setattr(sys, "stderr", io.StringIO())
        standard_streams.make_streams_forgiving()
        print("(α,ψ)-UCB", end="")
        print("more")
        assert standard_streams.lost_output() is None and not kept.closed
    assert Path("out").read_text("utf-8") == "(α,ψ)-UCB"


def test_on_windows_a_command_is_quoted_for_cmd(monkeypatch):
    monkeypatch.setattr(command_lines, "WINDOWS", True)
    words = ["--arms", r"C:\My data\Ann's.csv", r"C:\a.csv", "10^6", "C:\\a b\\", 'say "a"']
    line = command_lines.command_line(words)
    assert line == r'''--arms "C:\My data\Ann's.csv" C:\a.csv "10^6" "C:\a b\\" "say ""a"""'''
    assert len(command_lines.quoted_words(line)) == len(words)


@pytest.mark.parametrize(
    ("line", "status"),
    [("--help", 0), ("verify th-none", 2), ("verify th-ucb --scenario wide-gap --as-printed", 1)],
)
def test_python_dash_m_is_the_same_command(line, status):
    script, module = (
        subprocess.run([*start, *line.split()], capture_output=True)
        for start in ([BANDITS], [sys.executable, "-m", "bandits"])
    )
    assert (module.returncode, script.returncode, module.stdout) == (status, status, script.stdout)


@STARTS
def test_no_process_imports_the_working_folders_random(start):
    Path("random.py").write_text("raise SystemExit('homework')")
    Path("player.py").write_text(PLAYER.format("pass"))
    line = [*start, "verify", *SMALL, *THEIRS, "--no-plot"]
    done = subprocess.run(line, stderr=subprocess.PIPE, text=True)
    assert (done.returncode, done.stderr) == (0, "")


def test_a_worker_that_ends_itself_is_not_said_to_lack_memory():
    Path("player.py").write_text(PLAYER.format("os._exit(3)"))
    done = command("verify", *SMALL, *THEIRS)
    assert done.status == 2 and "worker process died" in done.err and "memory" not in done.err


@posix_only
@STARTS
def test_ctrl_c_stops_compiled_code_that_never_returns(start):
    Path("player.py").write_text(ENDLESS)
    with running(*start, "verify", *SMALL, *THEIRS, stdout=subprocess.PIPE) as process:
        assert process.stdout.readline().startswith("looping")
        process.send_signal(signal.SIGINT)
        assert process.wait(60) == 130


WATCHED = f"""
import os, re, subprocess, sys
from bandits.engine.scheduling import parent_watchdog
if len(sys.argv) == 1:
    subprocess.run([sys.executable, __file__, str(os.getpid())])
parent_watchdog.start_watchdog(int(sys.argv[1]))
{STUCK}
"""


@pytest.mark.parametrize(
    "arguments",
    [
        (BANDITS, "verify", *SMALL, *THEIRS, "--jobs", "1"),
        (BANDITS, "check", "player.py", "--against", "ucb"),
        (sys.executable, "watched.py"),
    ],
    ids=["verify", "check", "as on macOS and Windows"],
)
def test_a_worker_stuck_in_c_ends_with_its_parent(arguments):
    Path("player.py").write_text(PLAYER.format(STUCK))
    Path("watched.py").write_text(WATCHED)
    with running(*arguments, stderr=subprocess.DEVNULL) as process:
        while not (Path("pid").exists() and Path("pid").read_text()):
            assert process.poll() is None
            time.sleep(0.05)
        worker = psutil.Process(int(Path("pid").read_text()))
    with contextlib.suppress(psutil.NoSuchProcess):
        for _ in range(600):
            if worker.status() == psutil.STATUS_ZOMBIE:
                return
            time.sleep(0.05)
        worker.kill()
        pytest.fail("The worker outlived its parent.")


INTERRUPTING = """
import signal, sys

class Finaliser:
    def __del__(self):
        signal.raise_signal(signal.SIGINT)

class Finder:
    def find_spec(self, name, *_):
        if name == "{}":
            sys.meta_path.remove(self)
            {}

sys.meta_path.insert(0, Finder())
from bandits.cli.main import main
main()
"""


@pytest.mark.parametrize(
    ("module", "how"),
    [
        ("typer", "signal.raise_signal(signal.SIGINT)"),
        ("numpy", "signal.raise_signal(signal.SIGINT)"),
        # NumPy's C code imports this, and turns any failure into an ImportError.
        ("datetime", "signal.raise_signal(signal.SIGINT)"),
        ("numpy", "Finaliser()"),
    ],
)
def test_ctrl_c_during_the_imports_prints_nothing(module, how):
    script = [sys.executable, "-c", INTERRUPTING.format(module, how), "verify", *SMALL]
    done = subprocess.run(script, capture_output=True, text=True)
    assert (done.returncode, done.stderr.strip()) == (130, "")
