"""The demos that run on the results' pages."""

import subprocess
import sys
from pathlib import Path

from bandits.engine.user_io.errors import InputError
from bandits.theorems.catalogue import all_theorems


def _command(name: str, on_site: bool | str) -> list[str]:
    return ["bandits", "demo", name, *(["--scenario", on_site] if isinstance(on_site, str) else [])]


DEMOS = {
    theorem.id: _command(theorem.id, theorem.opening.on_site)
    for theorem in all_theorems()
    if theorem.opening and theorem.opening.on_site
}


def record_demo(name: str, page: Path) -> None:
    print(f"Recording the demo of {name}", flush=True)
    start = [sys.executable, "-c", "from bandits.cli.main import main; main()"]
    command = [*start, *DEMOS[name][1:], "--save", str(page)]
    if subprocess.run(command, stdout=subprocess.DEVNULL).returncode:
        raise InputError(f"The demo of {name} could not be recorded.")
