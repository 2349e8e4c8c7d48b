"""`python -m website`, which `make site` runs."""

import json
import shutil
import sys
import tempfile
from pathlib import Path
from typing import Annotated

import typer

from bandits.engine.user_io.errors import InputError
from bandits.theorems.catalogue import all_theorems, find
from website.downloads import write_downloads
from website.sources import write_sources

_HERE = Path(__file__).parent


def build(
    ids: Annotated[
        list[str] | None, typer.Argument(metavar="ID...", help="Only these results.")
    ] = None,
    records: Annotated[
        Path, typer.Option(metavar="DIR", help="What `make all-figures all-proofs` wrote.")
    ] = Path("figures/out"),
    out: Annotated[Path, typer.Option(metavar="DIR", help="Where the site goes.")] = Path("site"),
) -> None:
    """Build the site: the docs, and a page for each result."""
    try:
        from sphinx.cmd.build import build_main

        from website.names import search_data
    except ImportError:
        raise InputError('The site needs Sphinx. In the clone: pip install ".[site]"') from None
    if out.exists() and not (out / "searchindex.js").exists() and any(out.iterdir()):
        raise InputError(f"{out} holds other files, which the site would replace. Change --out.")
    named = {find(name).id for name in ids or ()}
    theorems = [theorem for theorem in all_theorems() if not named or theorem.id in named]
    with tempfile.TemporaryDirectory() as scratch:
        source, built = Path(scratch, "source"), Path(scratch, "html")
        write_sources(theorems, records, source)
        folders = ["-c", _HERE, "-d", Path(scratch, "trees"), source, built]
        if build_main(["--quiet", "--fail-on-warning", *map(str, folders)]):
            raise InputError("The site was not built. Mend what is reported above.")
        shutil.copytree(source / "media", built / "media")
        names = json.dumps(search_data(theorems, source / "docs"))
        (built / "_static" / "names.js").write_text(f"const NAMES = {names};", "utf-8")
        write_downloads(source, built / "downloads")
        if out.exists():
            shutil.rmtree(out)
        shutil.copytree(built, out)
    print(f"Wrote the site. Open {out / 'index.html'}")


if __name__ == "__main__":
    app = typer.Typer(add_completion=False, pretty_exceptions_enable=False)
    app.command()(build)
    try:
        app()
    except (InputError, OSError) as error:
        print(f"Error: {error}", file=sys.stderr)
        sys.exit(2)
