"""One offline HTML page of many records. `report.html` is its template."""

import base64
from collections import Counter
from collections.abc import Mapping, Sequence
from importlib.resources import files
from typing import Any

import jinja2
from markupsafe import Markup

from bandits.engine.records import erratum_text, proof_text, result_text
from bandits.engine.records.marked import restored
from bandits.engine.records.record import Record, Result, theorem_of
from bandits.engine.records.schema import TheoremEntry
from bandits.engine.user_io.formatting import listing, number, plain
from bandits.engine.verdicts.evidence import FLAGGED, PASSED
from bandits.figures import style, tables
from bandits.figures.style import tone
from bandits.figures.typeset import inline_html, inline_svg

_ERRATUM_LABELS = {"printed": "As printed", "corrected": "Corrected", "why": "Why"}
_ESTIMATES = {
    "tail": "; the estimate is the 1 − δ quantile",
    "path": "; the estimate is the tightest run",
}


def page(parts: Sequence[Record], figures: Sequence[bytes], unproved: Mapping[str, str]) -> bytes:
    """Each part is a record of one theorem, and has an SVG figure.

    A proof joins the section before it, if that is its theorem's. `unproved` says, by id, why a
    theorem has none.
    """
    seen: Counter[str] = Counter()
    sections: list[dict[str, Any]] = []
    for part, figure in zip(parts, figures, strict=True):
        (name,) = part["theorems"]
        svg, is_proof = base64.b64encode(figure).decode(), part["kind"] == "proof"
        if not (is_proof and sections and sections[-1]["id"] == name):
            seen[name] += 1
            anchor = f"{name}~{seen[name]}" if seen[name] > 1 else name
            why = unproved.get(name, "")
            own = {"anchor": anchor, "svg": "" if is_proof else svg, "proofs": [], "unproved": why}
            sections.append(_section(part) | own)
        if is_proof:
            sections[-1]["proofs"].append(_section(part) | _proof(part) | {"svg": svg})
    # The count is of the theorems' own verdicts: a control, for one, is meant to be flagged.
    judged = [result for part in parts if not tables.departures(part) for result in part["results"]]
    environment = jinja2.Environment(
        autoescape=True, trim_blocks=True, lstrip_blocks=True, undefined=jinja2.StrictUndefined
    )
    template = environment.from_string((files(__package__) / "report.html").read_text("utf-8"))
    tally = _tally([result for result in judged if result["decisive"]])
    text = template.render(sections=sections, tally=tally, headings=tables.HEADINGS, style=style)
    return text.encode()


def _section(part: Record) -> dict[str, object]:
    ((name, theorem),), results = part["theorems"].items(), part["results"]
    decisive = [result for result in results if result["decisive"]]
    erratum = (theorem.get("erratum") if any(map(erratum_text.differs, results)) else None) or {}
    told = [(label, erratum.get(key)) for key, label in _ERRATUM_LABELS.items()]
    unmet = {text for result in results for text in result.get("unmet", ())}
    players = len({result["algorithm"] for result in results})
    claims = [] if part["kind"] == "proof" else tables.by_claim(results)
    own_instance = results[0]["about"] if results[0]["scenario"] == "own" else ""
    return {
        "id": name,
        "heading": plain(theorem["heading"]),
        "remarks": plain(", ".join(filter(None, [*tables.departures(part), own_instance]))),
        "statement": _typeset(theorem, theorem.get("statement", "")),
        "assumptions": [(_typeset(theorem, a), a in unmet) for a in theorem.get("assumptions", ())],
        "control": _typeset(theorem, theorem.get("control", "")) if part["control"] else "",
        "ablated": part.get("ablated", False),
        "limits": [plain(text) for text in result_text.limits(theorem.get("idea"), results)],
        "fault": plain(erratum.get("kind") or "erratum"),
        "erratum": [(label, _typeset(theorem, str(x))) for label, x in told if x is not None],
        "command": "".join(c if c == " " else plain(c) for c in theorem.get("command", "")),
        "claims": [describe_claim(group, theorem, players) for group in claims],
        "tally": _tally(decisive),
        "printed": _tally([result for result in results if not result["decisive"]]),
        "ratios": _ratios(decisive),
    }


def _proof(part: Record) -> dict[str, object]:
    theorem, lead = theorem_of(part), proof_text.lead(part)
    why = {plain(link["name"]): link for link in proof_text.links(lead)}
    rows = []
    for cells in proof_text.cells(lead):
        link = why.get(cells[0].removeprefix("needs: "))
        reason = f"{proof_text.why(link)} {proof_text.note(link)}" if link else ""
        rows.append((cells, tone(cells[-1]), _typeset(theorem, reason)))
    return {
        "remarks": ", ".join(tables.departures(part)[1:]),
        "tally": _tally(part["results"]),
        "message": proof_text.caption(lead),
        "headings": proof_text.HEADINGS,
        "rows": rows,
        "notes": [_typeset(theorem, note) for note in theorem.get("notes", ())],
        "slips": [_typeset(theorem, slip) for slip in theorem.get("slips", ())],
    }


def _typeset(theorem: TheoremEntry, text: str) -> Markup:
    return Markup(inline_html(restored(theorem, plain(text))))


def describe_claim(
    results: Sequence[Result], theorem: TheoremEntry, among: int = 0
) -> dict[str, object]:
    """For this page and the site's. `among` is the number of players in the whole section."""
    first, players = results[0], dict.fromkeys(result["algorithm"] for result in results)
    quantity, sign = first["quantity"], result_text.sign(first["test"], first["relation"])
    svg = Markup(inline_svg(first["formula"], plain(first["bound_text"])))
    condition = first.get("condition", "") and ", if " + _typeset(theorem, first["condition"])
    return {
        "standing": result_text.standing_of_all(results),
        "typeset": _typeset(theorem, quantity) + (svg and f" {sign} " + svg + condition),
        "has_bound": bool(svg),
        "source": plain(source["text"]) if (source := first.get("source")) else "",
        "method": result_text.method(first),
        "players": listing(players),
        "for_players": f"for {listing(players, 4)}" if len(players) < among else "",
        "measured": _ESTIMATES.get(first["test"], ""),
        "rows": [
            {
                "cells": [restored(theorem, cell) for cell in tables.cells(result)],
                "verdict": tables.verdict(result),
                "tone": tone(result["verdict"], result["decisive"]),
                "note": plain(f"{result['note']} {result_text.exceedances(result)}"),
                "path": plain(result_text.tuned_path(result)),
            }
            for result in results
        ],
    }


def _tally(results: Sequence[Result]) -> list[tuple[str, str, int]]:
    """Each verdict with its tone and how often it was given, the worst first."""
    judged = [result for result in results if result["verdict"]]
    judged.sort(key=lambda r: (r["verdict"] not in FLAGGED, r["verdict"] in PASSED))
    counts = Counter((plain(str(r["verdict"])), tone(r["verdict"], r["decisive"])) for r in judged)
    return [(verdict, its_tone, found) for (verdict, its_tone), found in counts.items()]


def _ratios(results: Sequence[Result]) -> str:
    bounded = [result for result in results if not result_text.is_rate(result["test"])]
    ratios = sorted(result["ratio"] for result in bounded if result["ratio"] is not None)
    return " to ".join(dict.fromkeys(number(end, 2) for end in ratios[:1] + ratios[-1:])) or "–"
