"""A lecture as one PDF: each result's statement and algorithm, and the slides of its records."""

import io
from collections.abc import Iterator, Sequence

from matplotlib.backends.backend_pdf import PdfPages
from matplotlib.figure import Figure

from bandits.engine.records import erratum_text
from bandits.engine.records.describing import describe_theorem
from bandits.engine.records.lesson_text import lesson_in, lesson_of
from bandits.engine.records.record import Record, counterexample, theorem_of
from bandits.engine.records.schema import TheoremEntry
from bandits.engine.theorem import Theorem
from bandits.engine.user_io.command_lines import quoted_words
from bandits.engine.user_io.formatting import plain
from bandits.engine.verdicts.evidence import FLAGGED
from bandits.figures import files, style
from bandits.figures.own_settings import default_settings, naming_missing_letters
from bandits.figures.slides import choosing
from bandits.figures.slides.bookmarks import with_bookmarks
from bandits.figures.slides.lecture import LessonSlides
from bandits.figures.slides.page import HEIGHT, MARGIN, SMALL, WIDTH, Page, points
from bandits.figures.slides.paragraphs import paragraph, write
from bandits.theorems.catalogue import CHAPTERS, all_theorems

_SURVEY = (
    "After Bubeck and Cesa-Bianchi, "
    "Regret Analysis of Stochastic and Nonstochastic Multi-armed Bandit Problems (2012)."
)


def render(records: Sequence[Record], own: Sequence[Theorem] = ()) -> bytes:
    """Each record holds one theorem. `own` are the users' theorems that have been loaded."""
    groups: dict[tuple[str, str], list[Record]] = {}
    known = [*own, *all_theorems()]
    for record in records:
        declared = _declared(record, known)
        key = record["results"][0]["id"], declared.reference if declared else ""
        groups.setdefault(key, []).append(record)
    theorems = [_declared(group[0], known) for group in groups.values()]
    headings = [theorem_of(group[0])["heading"] for group in groups.values()]
    buffer, marks, given = io.BytesIO(), list[tuple[str, int]](), dict[str, int]()
    formulas = {result["formula"] for record in records for result in record["results"]} - {""}
    with (
        default_settings({"pdf.fonttype": 42}),  # TrueType, so that its text can be searched.
        style.typesetting(*formulas),
        naming_missing_letters(set()),
        PdfPages(buffer, metadata={"CreationDate": None}) as pdf,
    ):
        pdf.savefig(_cover(theorems, headings))
        for theorem, heading, group in zip(theorems, headings, groups.values(), strict=True):
            marks.append((heading, pdf.get_pagecount() + 1))
            for figure in _slides(theorem, group, given, marks[-1][1]):
                place = 1 - MARGIN / 2 / WIDTH, 18 / HEIGHT
                number = str(pdf.get_pagecount() + 1)
                figure.text(*place, number, size=points(SMALL), color=style.FAINT, ha="center")
                pdf.savefig(figure)
    return with_bookmarks(buffer.getvalue(), marks)


def _declared(record: Record, known: Sequence[Theorem]) -> Theorem | None:
    """An id is not enough, as a user's copy of a theorem may keep it. No file is opened."""
    entry = theorem_of(record)
    named = [word.strip("'\"") for word in quoted_words(entry.get("command", ""))[2:3]]
    for theorem in (each for each in known if each.id in record["theorems"]):
        if (
            named in ([], [theorem.reference])
            and entry.get("number", theorem.number) == theorem.number
        ):
            return theorem
    return None


def _cover(theorems: Sequence[Theorem | None], headings: Sequence[str]) -> Figure:
    chapters = {each.chapter if each and not each.file else 0 for each in theorems}
    title = "Multi-armed bandits"
    if len(headings) == 1:
        title = headings[0]
    elif len(chapters) == 1 and (chapter := max(chapters)):
        title = f"Chapter {chapter}: {CHAPTERS[chapter]}"
    page = Page("", "", "", style.INK, flagged=False)
    lines = paragraph(plain(title, 100), 52, bold=True)
    lines += paragraph(f"{len(headings)} results" if headings[1:] else "", 28)
    lines += paragraph(_SURVEY if any(chapters) else "", colour=style.FAINT)
    write(page, lines, HEIGHT / 4, HEIGHT)
    return page.figure


def _slides(
    theorem: Theorem | None, records: Sequence[Record], given: dict[str, int], page: int
) -> Iterator[Figure]:
    first = records[0]
    entry = describe_theorem(theorem) if theorem else theorem_of(first)
    lesson = lesson_of(theorem) if theorem else lesson_in(first)
    if theorem and first["kind"] == "verify":
        recorded = lesson_in(first)
        if {c.formula for c in recorded.claims} - {c.formula for c in lesson.claims}:
            # The bounds have changed since, and the plot shows the record's.
            entry, lesson = theorem_of(first), lesson._replace(claims=recorded.claims)
    words = LessonSlides(entry, lesson)
    if first["kind"] != "compare":
        yield from words.opening(given, page)
    why = words.reason()
    for record in records:
        if record["kind"] == "proof":
            yield from why
            why = []
        yield files.draw(record, slide=True)
    yield from why
    if refuted := next(filter(None, map(_refuted, records)), None):
        yield from words.erratum()
        if not any(map(_shows_erratum, records)):
            yield files.draw(refuted, slide=True)


def _refuted(record: Record) -> Record | None:
    """The record, set to show the check that fails as printed on the erratum's scenario."""
    for result in record["results"]:
        twin = erratum_text.printed_twin(record, result)
        if twin and twin["verdict"] in FLAGGED and twin["scenario"] == counterexample(record):
            entry: TheoremEntry = {**theorem_of(record), "pictures": []}
            entry["featured"] = [twin["claim"], twin["scenario"]]
            return {**record, "theorems": {twin["id"]: entry}}
    return None


def _shows_erratum(record: Record) -> bool:
    if record["kind"] != "verify" or theorem_of(record).get("pictures"):
        return False
    return record["as_printed"] or bool(choosing.as_printed(record, choosing.lead(record)))
