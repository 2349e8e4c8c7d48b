"""What a student takes from the site: the wheel, the notebooks and the examples."""

import shutil
import subprocess
import sys
import tempfile
import tomllib
import zipfile
from pathlib import Path

import bandits
from bandits.engine.user_io.errors import InputError

WHEEL = f"bandit_theorems-{bandits.__version__}-py3-none-any.whl"
ARCHIVE = "bandits-course.zip"
_ROOT = Path(__file__).parent.parent


def write_downloads(source: Path, folder: Path) -> None:
    """The wheel; and an archive of it with the notebooks and examples that are in `source`."""
    folder.mkdir()
    _build_wheel(folder.resolve())
    with zipfile.ZipFile(folder / ARCHIVE, "w", zipfile.ZIP_DEFLATED) as archive:
        for path in (folder / WHEEL, *sorted(source.glob("homework/*.ipynb"))):
            archive.write(path, path.name)
        for path in sorted((source / "examples").rglob("*")):
            archive.write(path, path.relative_to(source))


def _build_wheel(folder: Path) -> None:
    """From a copy, as setuptools would pack whatever an earlier build left in the clone."""
    settings = tomllib.loads((_ROOT / "pyproject.toml").read_text("utf-8"))
    with tempfile.TemporaryDirectory() as copy:
        for name in settings["tool"]["setuptools"]["package-dir"].values():
            unwanted = shutil.ignore_patterns("out", "__pycache__")
            shutil.copytree(_ROOT / name, Path(copy, name), ignore=unwanted)
        for name in ("pyproject.toml", "README.md", "LICENSE"):
            shutil.copy(_ROOT / name, copy)
        script = "import sys, setuptools.build_meta as b; b.build_wheel(sys.argv[1])"
        done = subprocess.run(
            [sys.executable, "-c", script, folder], cwd=copy, capture_output=True, text=True
        )
    if done.returncode:
        raise InputError(f"The wheel could not be built:\n{done.stderr}")
