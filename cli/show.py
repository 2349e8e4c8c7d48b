"""`bandits show`."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from bandits.cli.shared.flags import Id
from bandits.engine.user_io.formatting import count

if TYPE_CHECKING:
    from bandits.engine.claim import Claim
    from bandits.engine.records.lesson_text import StatedClaim
    from bandits.engine.theorem import OwnData, Scenario, Theorem

EXAMPLES = """\b
Examples:
  bandits show th-ucb
  bandits show 3.1
"""


def show(name: Id) -> None:
    """Show a result's statement, algorithm, parameters and scenarios."""
    from bandits.engine.user_io.console import console, definitions, indented
    from bandits.experiments.user_code.own_theorem import find_theorem

    theorem, out = find_theorem(name), console()
    out.print(f"{theorem.heading}  ({theorem.id})", style="bold")
    if theorem.statement:
        out.print(theorem.statement)
    sections = _of_an_experiment(theorem) if theorem.is_experiment else _sections(theorem)
    for title, rows in sections.items():
        if rows:
            out.print(f"\n{title}", style="bold")
            out.print(indented(definitions(rows)))
    out.print(f"\nRun it: bandits verify {theorem.reference}", style="dim")


def _sections(theorem: "Theorem") -> dict[str, list[tuple[str, str]]]:
    from bandits.engine.records.describing import describe_idea
    from bandits.engine.records.lesson_text import lesson_of
    from bandits.engine.records.result_text import ablation, blind_spot, loose
    from bandits.theorems.credits import papers_of
    from bandits.theorems.errata import errata_of

    def described(claim: "StatedClaim") -> str:
        how = f" ({claim.how})" if claim.how else ""
        aside = " (as cited; it does not count)" if claim.aside else ""
        remarks = filter(None, [claim.source, claim.loose and loose(claim.loose)])
        return "\n".join([claim.text + how + aside, f"for {', '.join(claim.players)}", *remarks])

    lesson = lesson_of(theorem)
    numbered = {
        f"{kind}: {each.name}": [(f"{place}.", item) for place, item in enumerate(each.items, 1)]
        for kind, lists in (("Setting", lesson.rules), ("Steps", lesson.steps))
        for each in lists
    }
    errata: dict[str, list[tuple[str, str]]] = {}
    for fault in errata_of(theorem):
        how = f" (--as-printed --scenario {fault.scenario})" if fault.scenario else ""
        rows = [("printed", fault.printed), ("corrected", fault.corrected), ("why", fault.why)]
        errata.setdefault(f"Erratum: {fault.label}{how}", []).extend(rows)
    blind_spots = dict.fromkeys(blind_spot(c.blind_spot) for c in theorem.claims if c.blind_spot)
    own = [("your own", _own_data(theorem.own_arms))] if theorem.own_arms else []
    return {
        **numbered,
        "Algorithms": lesson.tunings,
        "Assumptions": [("•", assumption.text) for assumption in theorem.assumptions],
        "Claims": [("•", described(claim)) for claim in lesson.claims],
        "Letters": [(letter.name, letter.meaning) for letter in lesson.letters],
        "Why it is true": [("•", lesson.why)] if lesson.why else [],
        "Parameters (--set KEY=VALUE)": [
            (each.name + ("" if callable(each.default) else f" = {each.default}"), each.about)
            for each in theorem.parameters
        ],
        "Scenarios (--scenario NAME)": [(s.name, _described(s)) for s in theorem.scenarios] + own,
        "Families (--scenario NAME; for sweep and hunt)": [
            (s.name, _described(s)) for s in theorem.families
        ],
        "Negative control (--control)": [("•", theorem.control.about)],
        "Its idea (--ablate)": [("•", ablation(describe_idea(theorem.idea)))]
        if theorem.idea
        else [],
        **errata,
        "Notes": [("•", note) for note in (*theorem.notes, *blind_spots)],
        "References": [("•", paper.entry) for paper in papers_of(theorem)],
    }


def _of_an_experiment(theorem: "Theorem") -> dict[str, list[tuple[str, str]]]:
    from bandits.engine.records.describing import relation
    from bandits.engine.records.result_text import sign, typed

    def stated(claims: "Sequence[Claim]") -> list[tuple[str, str]]:
        signs = (sign(c.test.kind, relation(c.test)) for c in claims)
        pairs = zip(claims, signs, strict=True)
        return [(c.name, f"{c.quantity.name} {between} {c.bound.text}") for c, between in pairs]

    (scenario,), (space,) = theorem.scenarios, theorem.search
    rows = [(f"{each.name} = {typed(each.default)}", each.about) for each in theorem.parameters]  # type: ignore[arg-type]
    if scenario.horizon:
        ends = " to ".join(map(count, space.ranges["n"]))
        rows.insert(0, (f"n = {count(scenario.horizon)}", f"the horizon; hunt searches {ends}"))
    return {
        "Claims (--claim NAME)": stated(theorem.claims),
        "Assumptions": [("•", assumption.text) for assumption in theorem.assumptions],
        "Parameters (--set KEY=VALUE)": rows,
        "False claims (--control)": stated(theorem.control.claims),
    }


def _own_data(use: "OwnData") -> str:
    if use.examples:
        return "--examples FILE --label COLUMN"
    played = "replayed in order" if use.replay else "resampled"
    return f"--means 0.9,0.8, or --arms FILE; or --rewards FILE or --losses FILE, {played}"


def _described(scenario: "Scenario") -> str:
    from bandits.engine.scheduling.plan import first_runs

    horizon = f"n = {count(scenario.horizon)}, " if scenario.horizon else ""
    return f"{scenario.about} ({horizon}{count(first_runs(scenario.runs))} runs or more)"
