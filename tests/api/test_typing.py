"""Users' typed code passes mypy, whatever their theorems play on."""

import subprocess
import sys
from pathlib import Path

import pytest
from support import command

import bandits.authoring as b
from bandits.engine import setting, theorem

ROOT = Path(__file__).parents[2]
MORE = """
from typing import Any, assert_type
import bandits
import bandits.authoring as b

def reads(s: b.Setting, t: b.Theorem, c: b.Claim, p: b.Player) -> None:
    assert_type(s.instance, Any)
    b.Control.of(p, [c, *t.claims], "")

b.Assumption("", lambda s: s.instance.mine > s.K, "")
b.Parameter("", lambda s: s.instance.mine, "")
b.Bound("", "", lambda s: s.instance.mine)
b.Space(b.Scenario("", "", lambda s: object()), {})
b.proof(lambda r: {"x": r.s.instance.mine + r.player.mine}, [])
result = bandits.verify("th-ucb", plain=True)
assert_type(result.record, dict[str, Any])
assert_type(result.rows, list[dict[str, Any]])
b.Bound(1, "")  # type: ignore[arg-type]
"""


def test_at_run_time_the_names_are_the_real_classes():
    assert (b.Setting, b.Theorem) == (setting.Setting, theorem.Theorem)


@pytest.mark.full_size
def test_mypy_accepts_a_new_theorem(tmp_path):
    pytest.importorskip("mypy")
    (package := tmp_path / "bandits").mkdir()
    folders = [path.parent for path in ROOT.glob("*/__init__.py") if path.parent.name != "api"]
    for source in (*ROOT.glob("api/*.py"), *folders):
        (package / source.name).symlink_to(source)
    command("new", tmp_path / "mine.py")
    (tmp_path / "more.py").write_text(MORE)
    flags = ["--follow-imports=silent", "--check-untyped-defs", "--warn-unused-ignores"]
    mypy = [sys.executable, "-m", "mypy", *flags, "mine.py", "more.py"]
    done = subprocess.run(mypy, cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout
