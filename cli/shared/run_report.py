"""Carries out `bandits report`: finds the records, runs what they lack, and writes the page."""

import os
import re
from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from bandits.cli.shared import outputs
from bandits.cli.shared.flags import TABLE_FORMATS
from bandits.cli.shared.progress_bar import TerminalProgress
from bandits.cli.shared.verdict_table import counted_verdicts, print_paths
from bandits.engine.records import proof_text
from bandits.engine.records.record import Record, Result, by_theorem, dumps, file_stem, load
from bandits.engine.records.result_text import tuned_path
from bandits.engine.records.schema import CheckRecord
from bandits.engine.scheduling.plan import Choices
from bandits.engine.theorem import Theorem
from bandits.engine.user_io.console import console
from bandits.engine.user_io.errors import InputError, NoWorstCaseError
from bandits.engine.user_io.files import prepare_folder, write_atomically
from bandits.engine.user_io.formatting import listing, plain
from bandits.engine.verdicts.evidence import FALSE_ALARM_RATE
from bandits.experiments.proof import plan_proofs, run_proofs
from bandits.experiments.request import Request, Task
from bandits.experiments.user_code.own_theorem import find_theorem
from bandits.experiments.verify import Drawn, Workers, run_tasks, working_on
from bandits.figures.tables import departures, table
from bandits.theorems.catalogue import all_theorems, in_chapters
from bandits.theorems.proofs.finding import has_proof, why_no_proof


class Lecture(NamedTuple):
    path: Path
    named: Sequence[Theorem]  # Their worst cases are computed, and their lessons are known.
    choices: Choices


def gather(
    sources: Sequence[str], everything: bool, chapters: Sequence[str], as_written: bool, deck: bool
) -> tuple[list[Record], list[Theorem], list[Theorem]]:
    """The given records, one for each theorem; the theorems still to be run; and all named."""
    paths = [Path(source) for source in sources if _is_path(source)]
    asked = [find_theorem(source) for source in sources if not _is_path(source)]
    asked += in_chapters(chapters)
    if everything or not (paths or asked):
        asked = list(all_theorems())
    # A lecture on a chapter takes no other chapter's results from a folder.
    others = {t.id for t in all_theorems()} - {t.id for t in asked} if deck and chapters else ()
    parts = [
        part
        for path in paths
        for whole in _records(path)
        for name, part in by_theorem(whole).items()
        if name not in others or path.is_file()
    ]
    if not (parts or asked):
        raise InputError(
            f"There is no record in {plain(str(paths[0]))}. "
            "Give a folder that `bandits verify` wrote to, or add --all."
        )
    if as_written:
        parts = [part for part in parts if _is_plain(part, {theorem.id for theorem in asked})]
    covered = {_id(part) for part in parts if not departures(part)}
    missing = {theorem.id: theorem for theorem in asked if theorem.id not in covered}
    return list({repr(part): part for part in parts}.values()), list(missing.values()), asked


def _is_plain(part: Record, asked: Collection[str]) -> bool:
    """Under `--plain`, a tuned record gives way to a new run, or is refused if none replaces it."""
    # A record that is older than the field `path` may have been tuned.
    if all("path" in result and not tuned_path(result) for result in part["results"]):
        return True
    if departures(part) or _id(part) not in asked:
        raise InputError(
            f"A record of {_id(part)} was made without --plain. "
            "Make it again with --plain, or leave the flag out."
        )
    return False


def write_report(
    reused: Sequence[Record],
    tasks: Sequence[Task],
    workers: Workers,
    page: Path,
    kinds: Sequence[str],
    proofs: bool,
    lecture: Lecture | None,
) -> list[Result]:
    """Returns the results that had to be run. A theorem that is run has its proof run too."""
    tables = {page.with_suffix(f".{kind}"): kind for kind in kinds if kind in TABLE_FORMATS}
    pictures = [kind for kind in kinds if kind not in TABLE_FORMATS]
    names = [page.name, *(path.name for path in tables), *(f"{t.theorem.id}.json" for t in tasks)]
    prepare_folder(page.parent, [*names, lecture.path.name] if lecture else names)

    formats = list(dict.fromkeys(["svg", *pictures]))
    old = list(_redrawn(reused, formats))
    new = list(_run(tasks, workers, page.parent, formats)) if tasks else []
    counted = f"{len(old)} reused, {len(new)} run"
    how = "`bandits proof {}` runs the proof, link by link."
    unproved = {t.id: how.format(t.id) if has_proof(t) else why_no_proof(t) for t in all_theorems()}
    reproved = {_id(part) for part in reused if departures(part) == ["proof"]}
    provable = [task for task in tasks if proofs and has_proof(task.theorem)]
    to_prove = [task for task in provable if task.theorem.id not in reproved]
    for task in to_prove:
        try:
            new.append(_proved(task, workers, page.parent, formats, len(to_prove)))
        except InputError as refusal:  # A size that suits the theorem may not suit its proof.
            unproved[task.theorem.id] = f"The proof was not run. {refusal}"
    if lecture:
        new += _worst_cases(lecture, reused, workers, formats)
    drawn = sorted(old + new, key=lambda each: _place(each[0]))
    parts = [part for part, _ in drawn]

    from bandits.figures import report

    verdicts = [part for part in parts if part["kind"] != "proof"]
    files = {path: table(verdicts or parts, kind) for path, kind in tables.items()}
    seen, seen_slides = Counter[str](), Counter[str]()
    slides = [kind for kind in pictures if kind.startswith("slide.")]
    for part, figures in drawn:
        name = f"{_id(part)}-proof" if part["kind"] == "proof" else _id(part)
        stem = _numbered(f"{page.stem}-{name}", seen)
        files |= {page.with_name(f"{stem}.{k}"): figures[k] for k in pictures if k not in slides}
        stem = _numbered(_stem(part), seen_slides)
        files |= {page.with_name(outputs.file_name(stem, kind)): figures[kind] for kind in slides}
    files[page] = report.page(parts, [figures["svg"] for _, figures in drawn], unproved)
    if lecture:
        from bandits.figures.slides import deck

        with working_on("drawing the deck", TerminalProgress()):
            files[lecture.path] = deck.render(parts, [t for t in lecture.named if t.file])
    results = [result for part, _ in new for result in part["results"]]
    console().print(counted, style="bold")
    print_paths(console(), results)
    for path, content in files.items():
        write_atomically(path, content)
        is_deck = lecture and path == lecture.path
        outputs.announce(path, "Report" if path == page else "Deck" if is_deck else "")
    return results


def _worst_cases(
    lecture: Lecture, reused: Sequence[Record], workers: Workers, formats: Sequence[str]
) -> Iterator[Drawn]:
    """What `hunt --exact` computes at its usual size, where it can and no record has it."""
    from bandits.experiments.exact.planning import exact_hunt

    missing: dict[str, list[str]] = {}  # Ids, by the reason.
    found = {_id(part) for part in reused if departures(part) == ["hunt", "computed exactly"]}
    for theorem in {t.id: t for t in lecture.named if t.id not in found}.values():
        names = {parameter.name for parameter in theorem.parameters}
        given = {name: x for name, x in lecture.choices.parameters.items() if name in names}
        request = Request([theorem], Choices(parameters=given, exact=True))
        try:
            record = exact_hunt(request, None, Workers(workers.jobs))(TerminalProgress())
        except InputError as refusal:
            said = f"`hunt --exact` says: {refusal}"
            why = f"{refusal.why}." if isinstance(refusal, NoWorstCaseError) else said
            missing.setdefault(why, []).append(theorem.id)
            continue
        write_atomically(lecture.path.with_name(f"{_stem(record)}.json"), dumps(record).encode())
        console().print(f"{theorem.id:20}worst case: {counted_verdicts(record['results'])}")
        yield record, outputs.exports(record, formats)
    for why, ids in missing.items():
        console().print(f"No worst case for {listing(ids, len(ids))}: {why}", style="dim")


def _numbered(stem: str, seen: Counter[str]) -> str:
    seen[stem] += 1
    return f"{stem}-{seen[stem]}" if seen[stem] > 1 else stem


def _stem(part: Record) -> str:
    """As the command that made the record names its files."""
    kind = "" if part["kind"] in ("verify", "compare") else f"-{part['kind']}"
    if computed := part.get("computed"):
        kind += "-worst-case" if computed == "worst case" else "-exact"
    name = _id(part) + re.sub(r"[^\w-]", "", kind)
    return file_stem(name, part["control"], part["as_printed"], part.get("ablated", False))


def _place(part: Record) -> tuple[int, str, int, list[str]]:
    """In the survey's order: a theorem's usual verification, then its proofs, then the rest."""
    ids, unusual = [*(theorem.id for theorem in all_theorems()), _id(part)], departures(part)
    kind = 1 if part["kind"] == "proof" else 2 if unusual else 0
    return ids.index(_id(part)), _id(part), kind, unusual


def _proved(
    task: Task, workers: Workers, folder: Path, formats: Sequence[str], among: int
) -> Drawn:
    """The verdicts spend the budget for false alarms, so the proofs add only a hundredth."""
    planned = plan_proofs(Request([task.theorem], task.choices))
    (record,) = run_proofs(planned, workers, TerminalProgress(), FALSE_ALARM_RATE / 100 / among)
    write_atomically(folder / f"{_id(record)}-proof.json", dumps(record).encode())
    console().print(f"{_id(record):20}proof: {proof_text.tally(proof_text.lead(record))}")
    return record, outputs.exports(record, formats)


def _is_path(source: str) -> bool:
    """A folder may be named like a theorem, and is then the folder."""
    if source.lower().endswith(".py"):  # A user's own theorem.
        return False
    return os.path.lexists(source) or Path(source).name != source or source.endswith(".json")


def _records(path: Path) -> Iterator[Record | CheckRecord]:
    """A folder may hold other JSON files, which are named and passed over."""
    if not os.path.isdir(path):  # noqa: PTH112 (Path.is_dir raises on a name that is too long)
        yield load(path)
        return
    for file in sorted(path.glob("*.json")):
        try:
            if (record := load(file))["kind"] != "check":
                yield record
        except InputError as error:
            console(stderr=True).print(f"Skipped: {error}", style="yellow", soft_wrap=True)


def _redrawn(parts: Sequence[Record], formats: Sequence[str]) -> Iterator[Drawn]:
    with working_on("drawing", progress := TerminalProgress()):
        for done, part in enumerate(parts):
            progress.update(done / len(parts), None)
            yield part, outputs.exports(part, formats)


def _run(
    tasks: Sequence[Task], workers: Workers, folder: Path, formats: Sequence[str]
) -> Iterator[Drawn]:
    for record, figures in run_tasks(tasks, workers, TerminalProgress(), formats):
        write_atomically(folder / f"{_id(record)}.json", dumps(record).encode())
        verdicts = counted_verdicts(result for result in record["results"] if result["decisive"])
        console().print(f"{_id(record):20}{verdicts}")
        yield record, figures or outputs.exports(record, formats)


def _id(part: Record) -> str:
    return part["results"][0]["id"]
