"""`bandits warm`."""

from typing import Annotated

import typer
from typer import Option

from bandits.cli.shared.flags import Chapters, complete_id
from bandits.cli.verify import chosen_theorems

EXAMPLES = """\b
Examples:
  bandits warm th-ucb th-exp3
  bandits warm --chapter 3
  bandits warm                  the whole survey
"""


def warm(
    names: Annotated[
        list[str] | None,
        typer.Argument(metavar="ID...", autocompletion=complete_id, help="th-ucb, th:ucb or 2.1."),
    ] = None,
    chapter: Chapters = None,
    everything: Annotated[
        bool, Option("--all", help="Every result, which is the default.")
    ] = False,
) -> None:
    """Compile what verify, proof and demo will need, so that a lecture does not wait for it."""
    from bandits.cli.shared.progress_bar import TerminalProgress
    from bandits.demo.precompile import require_a_cache, warm_up
    from bandits.engine.user_io.console import console
    from bandits.engine.user_io.formatting import plain
    from bandits.experiments.verify import working_on

    everything = everything or not (names or chapter)
    theorems = chosen_theorems(names or (), everything, chapter or (), verb="warm")
    folder, progress, out = require_a_cache(), TerminalProgress(), console()
    for position, theorem in enumerate(theorems, 1):
        with working_on(f"{theorem.id} ({position} of {len(theorems)})", progress):
            commands = warm_up(theorem, progress)
        out.print(f"{plain(theorem.id):24}{', '.join(commands)}")
    out.print(f"Ready. The compiled code is kept in {plain(str(folder), 300)}", soft_wrap=True)
