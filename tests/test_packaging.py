import os
import shutil
import subprocess
import sys
import tomllib
import venv
import zipfile
from pathlib import Path

import pytest

from bandits import __version__ as VERSION

ROOT = Path(__file__).parent.parent
FOLDERS = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["setuptools"][
    "package-dir"
].values()


def test_the_wheel_holds_every_source_file_and_runs_from_anywhere(tmp_path):
    source = tmp_path / "source"
    for folder in FOLDERS:
        shutil.copytree(
            ROOT / folder, source / folder, ignore=shutil.ignore_patterns("out", "*.pyc")
        )
    for name in ("pyproject.toml", "README.md", "LICENSE"):
        shutil.copy(ROOT / name, source)
    build = [sys.executable, "-m", "build", "--wheel", "--no-isolation", "--outdir", tmp_path]
    subprocess.run(build, cwd=source, check=True, capture_output=True)
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        wheel.extractall(installed := tmp_path / "installed")
        packed = {name for name in wheel.namelist() if ".dist-info/" not in name}

    files = [p for folder in FOLDERS for p in (source / folder).rglob("*") if p.is_file()]
    assert packed == {f"bandits/{p.relative_to(source)}".replace("/api/", "/") for p in files}
    script = "import bandits.cli.main as m; print(m.__file__); m.run(['show', '2.1'])"
    shown = subprocess.check_output([sys.executable, "-c", script], cwd=installed, text=True)
    assert shown.startswith(str(installed))
    assert "Theorem 2.1" in shown
    module = [sys.executable, "-m", "bandits", "--version"]
    assert subprocess.check_output(module, cwd=installed, text=True) == f"bandits {VERSION}\n"


def test_the_citation_gives_this_version():
    assert f"Version {VERSION}" in (ROOT / "docs" / "cite.md").read_text("utf-8")


@pytest.mark.parametrize(
    ("sources", "refused"),
    [
        ({"a": "import p.b", "b": "def f():\n    import p.a"}, True),
        ({"__init__": "import p.a", "a": "from p import name"}, True),
        ({"a": "import p.q.b", "q/b": "import p.a"}, True),
        ({"a": "import p.q.b", "q/b": "", "q/c": "import p.a"}, False),
    ],
    ids=["in a function", "through the package", "across folders", "only between folders"],
)
def test_the_lint_refuses_modules_that_import_each_other(tmp_path, sources, refused):
    pytest.importorskip("grimp")
    (tmp_path / "p" / "q").mkdir(parents=True)
    for name, source in {"__init__": "", "q/__init__": "", **sources}.items():
        (tmp_path / "p" / f"{name}.py").write_text(source)
    lint = [sys.executable, ROOT / ".ci" / "import_circles.py", "p"]
    done = subprocess.run(lint, env=os.environ | {"PYTHONPATH": str(tmp_path)}, capture_output=True)
    assert (done.returncode, b"form a circle" in done.stderr) == (refused, refused)


def test_an_editor_reaches_the_source_of_files_added_after_the_setup(tmp_path):
    jedi = pytest.importorskip("jedi")
    for folder in FOLDERS:
        (tmp_path / folder).mkdir()
        shutil.copy(ROOT / folder / "__init__.py", tmp_path / folder)
    for name in ("pyproject.toml", "setup_editors.py"):
        shutil.copy(ROOT / name, tmp_path)
    venv.create(tmp_path / ".venv", symlinks=os.name == "posix")
    environment = jedi.create_environment(tmp_path / ".venv", safe=False)
    for _ in range(2):  # The second time, it removes the links and not what they lead to.
        subprocess.run([environment.executable, tmp_path / "setup_editors.py"], check=True)

    environment = jedi.create_environment(tmp_path / ".venv", safe=False)
    for package, folder in (("bandits", "api"), ("bandits.engine", "engine")):
        (source := tmp_path / folder / "added.py").write_text("name = 1")
        script = jedi.Script(f"from {package}.added import name", environment=environment)
        (found,) = script.goto(follow_imports=True)
        assert found.module_path.samefile(source)
