"""The demos that run on the results' pages."""

import subprocess
import sys
from pathlib import Path

from bandits.engine.theorem import Theorem
from bandits.engine.user_io.errors import InputError


def demo_command(theorem: Theorem) -> list[str]:
    """Empty if its page has no demo."""
    on_site = theorem.opening and theorem.opening.on_site
    scenario = ["--scenario", on_site] if isinstance(on_site, str) else []
    return ["bandits", "demo", theorem.id, *scenario] if on_site else []


def record_demo(theorem: Theorem, page: Path) -> None:
    print(f"Recording the demo of {theorem.id}", flush=True)
    command = [sys.executable, "-m", *demo_command(theorem), "--save", str(page)]
    if subprocess.run(command, stdout=subprocess.DEVNULL).returncode:
        raise InputError(f"The demo of {theorem.id} could not be recorded.")
