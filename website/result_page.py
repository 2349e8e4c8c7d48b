"""What a result's page says, from its module and its records."""

from pathlib import Path
from typing import Any

from bandits.engine.proof import CONDITIONAL, IDENTITY
from bandits.engine.records import proof_text, result_text
from bandits.engine.records.record import Record, Result, load
from bandits.engine.records.schema import LinkEntry
from bandits.engine.theorem import Theorem
from bandits.engine.user_io.errors import InputError
from bandits.engine.user_io.formatting import listing
from bandits.figures import tables
from bandits.figures.typeset import inline_svg
from bandits.theorems.proofs.finding import has_proof, why_no_proof
from website.demos import DEMOS
from website.modules import algorithms_of, described, module_of, path_of


def pictures(theorem: Theorem) -> list[str]:
    endings = ["-slide", "", *["-proof"] * has_proof(theorem)]
    return [f"{theorem.id}{ending}.png" for ending in endings]


def require_files(theorem: Theorem, records: Path) -> None:
    wanted = [f"{theorem.id}.json", *[f"{theorem.id}-proof.json"] * has_proof(theorem)]
    for name in (*wanted, *pictures(theorem)):
        if not (records / name).is_file():
            command = "proof" if "-proof." in name else "verify --slide"
            raise InputError(
                f"{records / name} is missing. Run `make site`, "
                f"or `bandits {command} {theorem.id} --out {records}`."
            )


def contents(theorem: Theorem, records: Path) -> dict[str, Any]:
    record = load(records / f"{theorem.id}.json")
    proved = has_proof(theorem) and _proof(load(records / f"{theorem.id}-proof.json"))
    blind_spots = (result_text.blind_spot(c.blind_spot) for c in theorem.claims if c.blind_spot)
    return {
        "theorem": theorem,
        "described": described(theorem),
        "source": path_of(module_of(theorem)),
        "players": dict.fromkeys((c.player.name, c.player.tuning) for c in theorem.claims),
        "code": [path_of(module) for module in algorithms_of(theorem)],
        "claims": [_claim(group) for group in tables.by_claim(record["results"])],
        "headings": tables.HEADINGS,
        "command": record["theorems"][theorem.id]["command"],
        "notes": [*theorem.notes, *dict.fromkeys(blind_spots)],
        "demo": DEMOS.get(theorem.id),
        "proof": proved,
        "unproved": why_no_proof(theorem),
    }


def _claim(results: list[Result]) -> dict[str, Any]:
    first = results[0]
    return {
        "left": f"{first['quantity']} {result_text.sign(first['test'], first['relation'])}",
        "words": result_text.inequality(first),
        "svg": first["formula"] and inline_svg(first["formula"], first["bound_text"]),
        "players": listing(dict.fromkeys(result["algorithm"] for result in results)),
        "method": result_text.method(first),
        "standing": result_text.standing_of_all(results),
        "rows": [(tables.cells(result), tables.verdict(result)) for result in results],
    }


def _proof(record: Record) -> dict[str, Any]:
    lead, (theorem,) = proof_text.lead(record), record["theorems"].values()
    first, *steps = lead["steps"]
    return {
        "cast": proof_text.cast(lead),
        "message": proof_text.message(lead),
        "tally": proof_text.tally(lead),
        "notation": lead["notation"],
        "steps": [_step(first), *(_step(step, _sign(step, lead)) for step in steps)],
        "conditions": [_step(step) for step in lead["conditions"]],
        "notes": theorem.get("notes", ()),
        "command": theorem["command"],
    }


def _sign(step: LinkEntry, result: Result) -> str:
    equal = step["kind"] in (IDENTITY, CONDITIONAL)
    return "= " if equal else r"\leq " if result["relation"] == "<=" else r"\geq "


def _step(step: LinkEntry, sign: str = "") -> dict[str, str]:
    formula = sign + step["formula"]
    svg = step["formula"] and inline_svg(formula, formula)
    return {"name": step["name"], "svg": svg, "why": proof_text.why(step)}
