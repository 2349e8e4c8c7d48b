"""`bandits report`."""

from pathlib import Path
from typing import Annotated

import typer
from typer import Option

from bandits.cli.shared import flags
from bandits.cli.shared.status import status_of
from bandits.engine.user_io.errors import InputError

EXAMPLES = """\b
Examples:
  bandits report                        run everything
  bandits report --chapter 3 --format csv,tex
  bandits report bandits-out            reuse a folder's records; run nothing
  bandits report bandits-out --all      and run only what the folder lacks
  bandits report th-ucb 3.1 --out week2.html
  bandits report --chapter 2 --deck     a lecture, as deck.pdf
"""


@flags.with_groups
def report(
    *,
    sources: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="SOURCE...",
            autocompletion=flags.complete_id,
            help="Records or folders to reuse, and ids to run. [default: run everything]",
        ),
    ] = None,
    everything: flags.Everything = False,
    chapter: flags.Chapters = None,
    run: flags.RunFlags,
    out: Annotated[
        Path, Option(metavar="DIR", help="Where to write; or the page's name, ending in .html.")
    ] = Path("bandits-out"),
    formats: Annotated[
        str, Option("--format", metavar="LIST", help="Beside the page: csv, tex, png, pdf, svg.")
    ] = "html",
    no_proofs: Annotated[
        bool, Option("--no-proofs", help="Run no proofs, which is quicker.")
    ] = False,
    slide: flags.Slide = False,
    deck: Annotated[
        bool, Option("--deck", help="Also write a lecture's slides: deck.pdf, or --out NAME.pdf.")
    ] = False,
) -> None:
    """Write one offline HTML page of verdicts, statements and figures."""
    from bandits.cli.shared import run_report
    from bandits.experiments.request import Request, tasks_for

    asked = flags.read_formats(formats, ("html", *flags.FORMATS))
    kinds = flags.with_slides([kind for kind in asked if kind != "html"], slide)
    reused, missing, named = run_report.gather(
        sources or (), everything, chapter or (), run.plain, deck
    )
    choices, workers = run.choices(), run.workers()
    if not missing and (run.horizon or run.runs or run.settings or choices.seed):
        raise InputError(
            "Every result comes from a record, so nothing is run. "
            "Leave out -n, --runs, --seed and --set, or give ids in place of records."
        )
    tasks = tasks_for(Request(missing, choices)) if missing else []
    page = out if out.suffix.lower() in (".html", ".htm") else out / "report.html"
    lecture = run_report.Lecture(page.with_name("deck.pdf"), named, choices) if deck else None
    if lecture and out.suffix.lower() == ".pdf":
        page, lecture = out.with_suffix(".html"), lecture._replace(path=out)
    results = run_report.write_report(reused, tasks, workers, page, kinds, not no_proofs, lecture)
    raise typer.Exit(status_of(results, strict=False))
