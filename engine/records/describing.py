"""A judged check as plain data: one entry of a record's `results`."""

from collections.abc import Collection, Mapping
from dataclasses import asdict
from math import isfinite
from typing import Any

import numpy as np

from bandits.engine.instance import Instance
from bandits.engine.numerics.intervals import CONFIDENCE
from bandits.engine.picture import Mark
from bandits.engine.playing.experiment import Experiment, Outcome, joint_path
from bandits.engine.records.marked import sources_in
from bandits.engine.records.result_text import has_interval
from bandits.engine.records.schema import DrawingEntry, IdeaEntry, Result, TheoremEntry
from bandits.engine.scheduling.plan import Check
from bandits.engine.theorem import Idea, Theorem
from bandits.engine.verdicts.evidence import Estimates, Judgement, Test


def describe_theorem(theorem: Theorem) -> TheoremEntry:
    return {
        "number": theorem.number,
        "heading": theorem.heading,
        "statement": theorem.statement,
        "assumptions": [assumption.text for assumption in theorem.assumptions],
        "erratum": as_json(asdict(theorem.erratum)) if theorem.erratum else None,
        "control": theorem.control.about,
        "idea": describe_idea(theorem.idea) if theorem.idea else None,
        "marked": sources_in(theorem),
    }


def describe_idea(idea: Idea) -> IdeaEntry:
    return {"name": idea.name, "noticed_on": idea.noticed_on, "unnoticed": idea.unnoticed}


def describe_drawing(theorem: Theorem) -> DrawingEntry:
    def rounded(mark: Mark) -> dict[str, object]:
        return {**vars(mark), "points": np.reshape(mark.points, (-1, 2)).round(4)}

    drawn = theorem.pictures() if theorem.pictures else ()
    pictures = [{**vars(picture), "marks": list(map(rounded, picture.marks))} for picture in drawn]
    return {
        "featured": list(theorem.featured),
        "pictures": as_json(pictures),
        "marked": sources_in(theorem, drawn),
    }


def describe_check(
    check: Check,
    judgement: Judgement,
    outcomes: Mapping[Experiment, Outcome],
    unused: Collection[str] = (),
) -> Result:
    """`unused` are the parameters that had no part in it."""
    claim, setting, forced = check.claim, check.setting, not check.judged
    x = [point.value(claim.axis.name) for point in check.points]
    asked = x.index(setting[claim.axis.name])
    main = check.experiments[0 if claim.axis.along_one_run else asked]
    runs, idle, at = len(outcomes[main].samples), not_learning(check), judgement.broken_at
    path = joint_path(outcomes[each].path for each in (main, *check.experiments))
    # A control may alter a bound, which is then nobody's.
    stated = any(claim.bound is each.bound for each in check.theorem.claims)
    source = claim.bound.source if stated else None
    result: Result = as_json(
        {
            "id": check.theorem.id,
            "claim": claim.name,
            "scenario": check.scenario.name,
            "statement": "cited" if claim.aside else check.statement,
            "algorithm": claim.player.name,
            "verdict": None if forced else judgement.verdict.value,
            "certified": judgement.certified and not forced,
            "horizon": check.scenario.horizon and setting.n,
            "runs": runs,
            "seed": main.seed,
            "path": "exact" if claim.quantity.exact else path,
            "parameters": {key: setting.value(key) for key in setting.values if key not in unused},
            **_with_ratio(judgement.headline),
            "not_learning": idle[asked],
            "broken_at": None
            if at is None
            else {"x": x[at], **_with_ratio(judgement.curve.at(at)), "not_learning": idle[at]},
            "blind_spot": claim.blind_spot,
            "condition": claim.condition,
            "loose": claim.loose,
            "source": source and {"kind": source.kind, "text": source.text, "brief": source.brief},
            "erratum": check.erratum,
            "decisive": check.decisive,
            "unmet": [assumption.text for assumption in check.unmet],
            "note": "" if forced else judgement.note,
            "quantity": claim.quantity.name,
            "test": claim.test.kind,
            "relation": relation(claim.test),
            "bound_text": claim.bound.text,
            "formula": claim.bound.formula,
            "tuning": claim.player.tuning,
            "about": check.scenario.about,
            # A user's theorem may play on anything.
            "instance": dict(setting.instance.describe())
            if isinstance(setting.instance, Instance)
            else {},
            "details": judgement.details,
            "instances": judgement.instances,
            "rates": judgement.rates._asdict() if judgement.rates else {},
            "tallies": {name: total / runs for name, total in outcomes[main].tallies.items()},
            "curves": {
                "axis": claim.axis.name,
                "label": claim.axis.label,
                "along_one_run": claim.axis.along_one_run,
                "scale": claim.scale,
                "x": x,
                **judgement.curve._asdict(),
                "not_learning": idle,
                "broken": judgement.broken & (not forced),
            },
        }
    )
    return {**result, "confidence": CONFIDENCE if has_interval(result) else None}


def not_learning(check: Check) -> list[float]:
    """At each point, where it can stand beside the bound; and else NaN."""
    claim = check.claim
    comparable = claim.test.at_most and not claim.bound.random_term
    values = (claim.quantity.limits(point).idle if comparable else None for point in check.points)
    return [np.nan if value is None else value for value in values]


def _with_ratio(figures: Estimates) -> dict[str, object]:
    with np.errstate(all="ignore"):
        ratio = figures.estimate / figures.bound if figures.bound > 0 else np.nan
    return {**figures._asdict(), "ratio": ratio}


def relation(test: Test) -> str:
    return "=" if test.kind == "identity" else "<=" if test.at_most else ">="


def as_json(value: Any) -> Any:
    """Strict JSON has no NaN or infinity: an unknown or unbounded number becomes null."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, dict):
        return {key: as_json(member) for key, member in value.items()}
    if isinstance(value, list | tuple):
        return [as_json(member) for member in value]
    return None if isinstance(value, float) and not isfinite(value) else value
