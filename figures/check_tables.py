"""A `check` record as text, CSV and JUnit XML."""

from collections import Counter
from collections.abc import Sequence
from xml.etree import ElementTree

from bandits.engine.records.schema import CheckRecord, CheckResult
from bandits.engine.user_io.formatting import plain
from bandits.figures.tables import csv_lines

FORMATS = ("csv", "xml")
_COLUMNS = ("player", "against", "verdict", "first_round", "fitted", "cause", "summary", "evidence")


def tally(results: Sequence[CheckResult]) -> str:
    found = Counter(result["verdict"] for result in results)
    return f"{found['matches']} match, {found['differs']} differ, {found['error']} could not be run"


def heading(result: CheckResult) -> str:
    link = {"matches": "matches", "differs": "differs from"}.get(result["verdict"])
    outcome = f"{link} {result['against']}" if link else "could not be run"
    return plain(f"{result['player']} {outcome}")


def arms_table(result: CheckResult) -> list[str]:
    def cell(value: object) -> str:
        if isinstance(value, float):
            return f"{value:.4f}"
        return "–" if value is None else plain(str(value))

    if not (arms := result.get("arms")):
        return []
    headings = ["" if name == "note" else plain(name) for name in arms[0]]
    rows = [headings, *(list(map(cell, arm.values())) for arm in arms)]
    widths = [max(map(len, column)) for column in zip(*rows, strict=False)]
    return ["  ".join(map(str.rjust, row, widths)).rstrip() for row in rows]


def remarks(result: CheckResult) -> list[str]:
    read = f"Read as {result.get('read_as')}. It played {result.get('rounds', 0):,} rounds."
    notes = result.get("notes", [])
    return list(map(plain, [*notes, read] if result.get("read_as") else notes))


def explanation(result: CheckResult) -> str:
    """All that is known of one player."""
    told = [plain(result.get("summary", "")), plain(result.get("evidence", ""))]
    lines = [*filter(None, told), *(f"  {line}" for line in arms_table(result)), *remarks(result)]
    return "\n".join([heading(result), *(f"  {line}" for line in lines)])


def export(record: CheckRecord, kind: str) -> bytes:
    return _csv(record["results"]) if kind == "csv" else _junit(record["results"])


def _csv(results: Sequence[CheckResult]) -> bytes:
    def cells(result: CheckResult) -> list[object]:
        fitted = ",".join(f"{name}={value:g}" for name, value in result["fitted"].items())
        return [*map({**result, "fitted": fitted}.get, _COLUMNS), " ".join(remarks(result))]

    return csv_lines([[*_COLUMNS, "notes"], *map(cells, results)])


def _junit(results: Sequence[CheckResult]) -> bytes:
    found = Counter(result["verdict"] for result in results)
    totals = {"tests": len(results), "failures": found["differs"], "errors": found["error"]}
    counts = {name: str(total) for name, total in totals.items()}
    root = ElementTree.Element("testsuites", counts)
    suite = ElementTree.SubElement(root, "testsuite", counts, name="bandits check")
    for result in results:
        name = {"name": plain(result["player"]), "classname": plain(result["against"] or "check")}
        case = ElementTree.SubElement(suite, "testcase", name)
        tag = {"differs": "failure", "error": "error"}.get(result["verdict"])
        message = {"message": plain(result.get("summary", ""))} if tag else {}
        ElementTree.SubElement(case, tag or "system-out", message).text = explanation(result)
    ElementTree.indent(root)
    text = ElementTree.tostring(root, encoding="unicode", xml_declaration=False)
    # `plain` has removed the control characters. XML forbids two more.
    text = text.translate({0xFFFE: 0xFFFD, 0xFFFF: 0xFFFD})
    return f'<?xml version="1.0" encoding="utf-8"?>\n{text}\n'.encode()
