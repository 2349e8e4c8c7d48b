"""What a result's page says, from its module and its records."""

import inspect
import sys
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

from bandits.engine.records import proof_text, result_text
from bandits.engine.records.describing import describe_idea
from bandits.engine.records.lesson_text import lesson_of
from bandits.engine.records.marked import restored
from bandits.engine.records.record import Record, by_theorem, load, theorem_of
from bandits.engine.records.schema import LinkEntry
from bandits.engine.theorem import Theorem
from bandits.engine.user_io.errors import InputError
from bandits.figures import tables
from bandits.figures.report import describe_claim
from bandits.figures.typeset import inline_svg
from bandits.theorems.credits import papers_of
from bandits.theorems.errata import errata_of
from bandits.theorems.proofs.finding import has_proof, why_no_proof
from website.modules import described, module_of, path_of


def demo_command(theorem: Theorem) -> list[str]:
    """Empty if its page has no demo."""
    on_site = theorem.opening and theorem.opening.on_site
    scenario = ["--scenario", on_site] if isinstance(on_site, str) else []
    return ["bandits", "demo", theorem.id, *scenario] if on_site else []


def pictures(theorem: Theorem) -> list[str]:
    endings = ["-slide", "", "-proof"] if has_proof(theorem) else ["-slide", ""]
    return [f"{theorem.id}{ending}.png" for ending in endings]


def require_files(theorem: Theorem, records: Path) -> None:
    proofs = [f"{theorem.id}-proof.json"] if has_proof(theorem) else []
    for name in (f"{theorem.id}.json", *proofs, *pictures(theorem)):
        if not (records / name).is_file():
            command = "proof" if "-proof." in name else "verify --slide"
            raise InputError(
                f"{records / name} is missing. Run `make site`, "
                f"or `bandits {command} {theorem.id} --out {records}`."
            )


def contents(theorem: Theorem, records: Path) -> dict[str, object]:
    def read(ending: str) -> Record:
        return by_theorem(load(records / f"{theorem.id}{ending}.json"))[theorem.id]

    record = read("")
    entry = theorem_of(record)
    blind_spots = (result_text.blind_spot(c.blind_spot) for c in theorem.claims if c.blind_spot)
    return {
        "theorem": theorem,
        "errata": errata_of(theorem),
        "described": described(theorem),
        "source": path_of(module_of(theorem)),
        "lesson": lesson_of(theorem),
        "listing": _listing,
        "svg": inline_svg,
        "claims": [describe_claim(group, entry) for group in tables.by_claim(record["results"])],
        "headings": tables.HEADINGS,
        "command": entry["command"],
        "notes": [*theorem.notes, *dict.fromkeys(blind_spots)],
        "limits": result_text.limits(None, record["results"]),
        "ablation": theorem.idea and result_text.ablation(describe_idea(theorem.idea)),
        "papers": papers_of(theorem),
        "demo": demo_command(theorem),
        "proof": has_proof(theorem) and _proof(read("-proof")),
        "unproved": why_no_proof(theorem),
    }


def _listing(code: Sequence[Callable[..., object]]) -> dict[str, object]:
    paths = dict.fromkeys(path_of(sys.modules[each.__module__]) for each in code)
    return {"paths": list(paths), "source": "\n\n".join(map(inspect.getsource, code)).rstrip()}


def _proof(record: Record) -> dict[str, object]:
    lead, theorem = proof_text.lead(record), theorem_of(record)
    first, *steps = lead["steps"]
    return {
        "who_played": proof_text.who_played(lead),
        "message": proof_text.message(lead),
        "tally": proof_text.tally(lead),
        "notation": lead["notation"],
        "steps": [_step(first), *(_step(step, proof_text.sign(step, lead)) for step in steps)],
        "conditions": [_step(step) for step in lead["conditions"]],
        "notes": theorem.get("notes", ()),
        "command": theorem["command"],
        "marked": partial(restored, theorem),
    }


def _step(step: LinkEntry, sign: str = "") -> dict[str, str]:
    formula = sign + step["formula"]
    svg = step["formula"] and inline_svg(formula, formula)
    source = f" [{step['source']}]" if step["source"] else ""
    untested = f" Untested here. {proof_text.note(step)}" if step["verdict"] == "untested" else ""
    return {"name": step["name"], "svg": svg, "reason": step["reason"], "rest": source + untested}
