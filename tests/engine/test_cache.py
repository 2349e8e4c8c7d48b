"""The cache of machine code, seen from separate processes."""

import os
import subprocess
import sys

import pytest

GAME = """
from typing import NamedTuple
from bandits.engine.compiled import compiled

__name__ = "{module}"
RATE = {rate}

@compiled
def score(t):
    return RATE * t {tail}

@compiled
class Game(NamedTuple):
    unused: int

    def play_round(self, t, player_rng, world_rng):
        pass

    def width(self):
        return 1

    def measure(self, t, row):
        row[0] = score(t) + self._extra()

    def _extra(self):
        return {extra}
"""

PLAY = """
import sys, numpy, game
from bandits.engine.compiling.lanes import machine_code
from bandits.engine.playing.run import Run

class Monitor:
    steps_per_slice, compiled = 9, False
    def advance(self, *_): pass
    def compiling(self): self.compiled = True

sys.modules[game.__name__] = game
run, assemble = Run(0, (0,), numpy.array([10]), Monitor()), machine_code._assembled
machine_code._assembled = lambda *both: run.monitor.compiling() or assemble(*both)
print(int(run.play(game.Game({unused}))[0, 0]), "compiled" if run.monitor.compiled else "cached")
"""


# Only Numba takes a complex number.
@pytest.fixture(
    params=["0", pytest.param("0j", marks=pytest.mark.full_size)], ids=["ours", "Numba"]
)
def play(request, tmp_path):
    def play(rate=2, tail="", cache=tmp_path / "cache", module="bandits.game", extra=0, first=""):
        (tmp_path / "game.py").write_text(
            GAME.format(rate=rate, tail=tail, module=module, extra=extra)
        )
        environment = os.environ | {"BANDITS_CACHE": str(cache)}
        arguments = [sys.executable, "-B", "-c", first + PLAY.format(unused=request.param)]
        return subprocess.check_output(arguments, cwd=tmp_path, env=environment, text=True).strip()

    return play


def machine_code_in(folder):
    return [path for path in folder.rglob("*") if path.suffix in (".nbc", ".lanes")]


def test_an_edit_is_never_answered_with_old_code(play):
    assert [play(), play()] == ["20 compiled", "20 cached"]
    assert play(rate=3) == "30 compiled"
    assert play(rate=3, tail="+ 1") == "31 compiled"
    assert play(rate=3, tail="+ 1", extra=1) == "32 compiled"


@pytest.mark.parametrize(
    "change",
    [
        "import numpy; numpy.__version__ += '1'",
        "import sys; sys.version += ' free-threading build'",
        "import os; os.environ['NUMBA_BOUNDSCHECK'] = '1'",
    ],
)
def test_another_toolchain_gets_its_own_code(play, change):
    assert [play(), play(first=change), play()] == ["20 compiled", "20 compiled", "20 cached"]


def test_a_damaged_or_unwritable_cache_costs_only_time(play, tmp_path):
    play()
    entries = machine_code_in(tmp_path)
    assert entries
    for path in entries:
        content = bytearray(path.read_bytes())
        content[600:700] = bytes(100)
        path.write_bytes(content)
    assert play() == "20 compiled"
    assert play(cache=tmp_path / "game.py" / "under a file").startswith("20")


def test_a_users_code_is_never_cached(play, tmp_path):
    assert play(module="game") == "20 compiled"
    assert not machine_code_in(tmp_path)


FORBIDDING = """
import ctypes, sys
if ctypes.CDLL(None).prctl(65, 1, 0, 0, 0):  # PR_SET_MDWE, as systemd sets it.
    sys.exit(77)
from bandits.cli.main import main
main()
"""


@pytest.mark.skipif(sys.platform != "linux", reason="it needs prctl")
def test_a_system_that_forbids_machine_code_gets_an_error_whose_advice_works(tmp_path):
    def verify(**environment):
        words = ["verify", "th-ucb", "--means", "0.9,0.1", "-n", "50", "--runs", "4", "--no-plot"]
        return subprocess.run(
            [sys.executable, "-c", FORBIDDING, *words],
            cwd=tmp_path,
            env=os.environ | environment,
            capture_output=True,
            text=True,
        )

    if (done := verify()).returncode == 77:
        pytest.skip("this kernel cannot forbid it")
    assert (done.returncode, done.stderr.count("\n")) == (2, 1), done.stderr
    assert "NUMBA_DISABLE_JIT=1" in done.stderr
    assert verify(NUMBA_DISABLE_JIT="1").returncode == 0
