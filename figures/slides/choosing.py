"""Which of a record's results a slide shows. A failure is never passed over for a pass."""

from math import inf

from bandits.engine.records import result_text
from bandits.engine.records.record import Record, Result
from bandits.engine.verdicts.evidence import FLAGGED, PASSED
from bandits.figures.curves import ResultCurves, same_bound

_MUCH_TIGHTER = 3


def lead(record: Record) -> Result:
    """The first claim on the first scenario, unless another says more."""
    (theorem,) = record["theorems"].values()
    results = record["results"]
    claim, scenario = theorem.get("featured") or ("", "")
    if record["as_printed"]:
        scenario = (theorem.get("erratum") or {}).get("scenario", "")
    for preferred in (
        lambda r: r["decisive"],
        lambda r: r["verdict"] in FLAGGED,
        lambda r: r["claim"] == claim,
        lambda r: r["scenario"] == scenario,
        lambda r: r["verdict"] != "vacuous",
        lambda r: not ResultCurves(r).never_seen,
    ):
        results = list(filter(preferred, results)) or results
    first = results[0]
    results = [result for result in results if result["claim"] == first["claim"]]
    if first["verdict"] in FLAGGED:
        return max(results, key=lambda r: (not r.get("broken_at"), nearness(r)))
    results = [result for result in results if result_text.beats_not_learning(result)] or results
    usual, tightest = results[0], max(results, key=nearness)
    return tightest if nearness(tightest) > _MUCH_TIGHTER * nearness(usual) else usual


def nearness(result: Result) -> float:
    """1 at the bound, and more beyond it."""
    ratio = result_text.shown(result)["ratio"]
    if ratio is None:
        return 0
    return ratio if result["relation"] != ">=" else 1 / ratio if ratio > 0 else inf


def rivals(record: Record, first: Result) -> list[Result]:
    """The other algorithms that are held to the same bound, and fare as it does."""
    found = {
        result["algorithm"]: result
        for result in record["results"]
        if all(
            result[key] == first[key] for key in ("scenario", "quantity", "relation", "decisive")
        )
        and result["algorithm"] != first["algorithm"]
        and _kind(result) == _kind(first)
        and same_bound(result, first)
    }
    return list(found.values())


def _kind(result: Result) -> tuple[object, ...]:
    test = "mean" if result["test"] == "exact" else result["test"]
    return test, result["curves"]["label"], result["verdict"] in PASSED or result["verdict"]


def as_printed(record: Record, first: Result) -> Result | None:
    """The printed form of the same check, if this is the erratum's own counterexample."""
    (theorem,) = record["theorems"].values()
    if first["scenario"] not in ("own", (theorem.get("erratum") or {}).get("scenario")):
        return None
    printed = (
        result
        for result in record["results"]
        if all(result[key] == first[key] for key in ("claim", "scenario"))
        and (result["erratum"] and not result["decisive"] and result["verdict"] in FLAGGED)
    )
    return next(printed, None)
