"""The subcommands. Each imports what it needs only when it runs."""

from typing import Annotated

import typer

import bandits
from bandits.cli import (
    check,
    compare,
    demo,
    errata,
    hunt,
    list_theorems,
    new,
    play,
    plot,
    proof,
    report,
    show,
    sweep,
    verify,
    warm,
)

EXAMPLES = """\b
Examples:
  bandits list                    every result that can be run
  bandits show th-ucb             its statement, parameters and scenarios
  bandits verify th-ucb           run it, judge it and draw it
  bandits verify --all            the whole survey
"""

app = typer.Typer(
    help="Run the theorems of Bubeck and Cesa-Bianchi's bandit survey, and judge them.",
    epilog=EXAMPLES,
    no_args_is_help=True,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)
app.command("list")(list_theorems.list_theorems)
app.command(epilog=show.EXAMPLES)(show.show)
app.command(epilog=verify.EXAMPLES)(verify.verify)
app.command(epilog=proof.EXAMPLES)(proof.proof)
app.command(epilog=sweep.EXAMPLES)(sweep.sweep)
app.command(epilog=hunt.EXAMPLES)(hunt.hunt)
app.command(epilog=plot.EXAMPLES)(plot.plot)
app.command(epilog=report.EXAMPLES)(report.report)
app.command(epilog=play.EXAMPLES)(play.play)
app.command(epilog=demo.EXAMPLES)(demo.demo)
app.command(epilog=warm.EXAMPLES)(warm.warm)
app.command()(errata.errata)
app.command(epilog=compare.EXAMPLES)(compare.compare)
app.command(epilog=check.EXAMPLES)(check.check)
app.command(epilog=new.EXAMPLES)(new.new)


def _print_version(asked: bool) -> None:
    if asked:
        print(f"bandits {bandits.__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    pass
