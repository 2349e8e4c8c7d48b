"""Lets editors and type checkers resolve `bandits.*`. Run it with the environment's Python.

They cannot follow the mapping from folders to import names in pyproject.toml. So two directories
of links go on the environment's path: one with `bandits` itself, and one with its subpackages.
Only folders are linked, so a new file shows at once, and Windows needs no privileges.
"""

import os
import shutil
import sys
import sysconfig
import tomllib
from pathlib import Path

ROOT = Path(__file__).resolve().parent


def link(place: Path, folder: Path) -> None:
    place.parent.mkdir(parents=True, exist_ok=True)
    if sys.platform == "win32":
        import _winapi

        _winapi.CreateJunction(str(folder), str(place))
    else:
        place.symlink_to(os.path.relpath(folder, place.parent))


def main() -> None:
    if sys.prefix == sys.base_prefix:
        sys.exit("This Python has no virtual environment. Try: uv run python setup_editors.py")
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))
    links, site = Path(sys.prefix).resolve() / "editors", Path(sysconfig.get_path("purelib"))
    if links.exists():
        shutil.rmtree(links)  # It does not follow links.
    # Python stops at the first, and still finds the subpackages through the editable install.
    top, below = links / "package", links / "subpackages"
    for name, folder in project["tool"]["setuptools"]["package-dir"].items():
        link((below if "." in name else top).joinpath(*name.split(".")), ROOT / folder)
    (below / "bandits" / "py.typed").touch()  # For mypy.
    # pyright stops at the first too, so pyproject.toml gives it the second as its folder of stubs.
    shutil.copy(ROOT / "api" / "__init__.py", below / "bandits" / "__init__.pyi")
    lines = [os.path.relpath(each, site.resolve()) + "\n" for each in (top, below)]
    (site / "bandits_editors.pth").write_text("".join(lines))


if __name__ == "__main__":
    main()
