"""`bandits plot`."""

from pathlib import Path
from typing import Annotated

import typer

from bandits.cli.shared.flags import Formats, Slide, read_formats, with_slides

EXAMPLES = """\b
Examples:
  bandits plot bandits-out/th-ucb.json
  bandits plot bandits-out/th-ucb.json --slide --format pdf,svg --out slides
  bandits plot bandits-out/th-ucb.json --format csv,tex
"""


def plot(
    path: Annotated[Path, typer.Argument(metavar="RECORD", help="A JSON record from verify.")],
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Where to write. [default: beside RECORD]")
    ] = None,
    formats: Formats = "png",
    slide: Slide = False,
) -> None:
    """Redraw a record's figures, or export its tables, without simulating."""
    from bandits.cli.shared import outputs
    from bandits.engine.records import record
    from bandits.engine.user_io.files import prepare_folder, write_atomically

    kinds = with_slides(read_formats(formats), slide)
    whole, folder = record.load(path), out or path.parent
    parts = record.by_theorem(whole)
    # A renamed record must not draw over the figure of the one that now has its old name.
    stems = {name: path.stem if len(parts) == 1 else f"{path.stem}-{name}" for name in parts}
    prepare_folder(folder, [outputs.file_name(stems[name], k) for name in parts for k in kinds])
    for name, part in parts.items():
        for kind, content in outputs.exports(part, kinds).items():
            write_atomically(target := folder / outputs.file_name(stems[name], kind), content)
            outputs.announce(target)
