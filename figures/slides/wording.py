"""A slide's message and its notes, worked out from the record."""

import re
from collections import Counter
from collections.abc import Sequence
from functools import partial

from bandits.engine.records import erratum_text, result_text
from bandits.engine.records.instance_text import spelled_out
from bandits.engine.records.marked import restored
from bandits.engine.records.record import Record, Result, theorem_of
from bandits.engine.user_io.formatting import count, listing, number, plain, plural
from bandits.engine.verdicts.evidence import FEWEST_RUNS, FLAGGED, PASSED
from bandits.figures import style
from bandits.figures.curves import ResultCurves
from bandits.figures.slides.page import Page, capitalised

_GREEK = {"alpha": "α", "beta": "β", "gamma": "γ", "delta": "δ", "epsilon": "ε", "eta": "η"}
_EQUAL = 1e-9
_OF_PLAYERS = ("regret", "mistakes", "loss", "pulls", "error", "rollouts")


def value(amount: float | None) -> str:
    return style.with_powers(number(amount))


def name(result: Result) -> str:
    return plain(result["algorithm"], 40)


def instance(record: Record, result: Result, horizon: bool = False) -> str:
    """With whatever the user set, since a scenario describes its own defaults."""
    if result_text.is_own(result):
        return spelled_out(result)
    chosen = re.findall(r"--set ['\"]?([\w-]+)=([^\s'\"]+)", theorem_of(record).get("command", ""))
    changes = ", ".join(f"{_GREEK.get(key, key)} = {given}" for key, given in chosen)
    rounds = f"n = {amount(result['horizon'])}" if horizon and result["horizon"] else ""
    return "; ".join(filter(None, [spelled_out(result), changes and f"set to {changes}", rounds]))


def new_page(
    record: Record, title: str, verdict: str | None, corrected: bool = False, source: str = ""
) -> Page:
    """The verdict stands in its corner, beside whatever sets this run apart from the theorem."""
    theorem = theorem_of(record)
    notes = [
        result_text.kind_of_control(record),
        "as printed" if record["as_printed"] else "",
        "corrected" if corrected else "",
        "another algorithm" if theorem.get("algorithm") else "",
    ]
    corner = ": ".join(filter(None, [", ".join(filter(None, notes)), verdict or "no verdict"]))
    of_an_erratum = record["as_printed"] and any(r["erratum"] for r in record["results"])
    colour = style.verdict_colour(verdict, decisive=not of_an_erratum)
    heading, marked = source or theorem["heading"], partial(restored, theorem)
    return Page(heading, title, corner, colour, verdict in FLAGGED, marked)


def message(record: Record, first: Result, rivals: Sequence[Result] = ()) -> str:
    main = record["results"][0]["claim"] == first["claim"] and not record["control"]
    subject = theorem_of(record)["heading"].partition(": ")[2] if main else ""
    said = _message(first, rivals, "printed " if first["erratum"] else "", subject)
    if not record["control"]:
        return capitalised(said)
    caught = "is caught" if first["verdict"] in FLAGGED else "was not caught"
    return f"The {'ablation' if record.get('ablated') else 'control'} {caught}. {capitalised(said)}"


def _message(first: Result, rivals: Sequence[Result], printed: str, subject: str) -> str:
    verdict, who, upper = first["verdict"], name(first), first["relation"] == "<="
    if result_text.is_rate(first["test"]):
        return _on_a_rate(first)
    if first["test"] == "identity" or result_text.is_scatter(first):
        return on_instances([first], f"the {printed}", subject)
    bound, figures = printed + ("bound" if upper else "lower bound"), figures_of(first)
    plays = any(word in first["quantity"] for word in _OF_PLAYERS)
    plays &= not result_text.is_own(first)
    if verdict is None:
        return f"Outside the assumptions, {who} gets {figures}"
    if verdict in FLAGGED:
        broke = f"{who} breaks the {bound}" if plays else f"the {bound} fails for {who}"
        return f"{broke}: {figures}"
    if verdict == "vacuous":
        return f"The {bound} says nothing here, as no player could break it: {figures}"
    if verdict not in PASSED:
        few = f"{result_text.runs(first)} cannot" if first["runs"] < FEWEST_RUNS else ""
        return f"{few or 'these runs do not'} settle the {bound} for {who}: {figures}"
    side = "under" if upper else "above"
    if ResultCurves(first).never_seen:
        allowed = f"the {bound} allows {value(first['bound'])}{_where(first)}"
        return f"{plain(first['quantity'], 40)} is 0 in all {result_text.runs(first)}; {allowed}"
    attained = first["ratio"] is not None and abs(first["ratio"] - 1) < _EQUAL
    side = f"at or {side}" if attained else side
    if not plays:
        return f"{plain(first['quantity'], 40)} stays {side} the {bound}: {figures}"
    if rivals:
        every = "Both" if len(rivals) == 1 else f"All {len(rivals) + 1}"
        return f"{every} algorithms stay {side} the {bound}. {capitalised(who)} gets {figures}"
    if attained:
        return f"{who} meets the {bound} exactly: {figures}"
    return f"{who} stays {side} {'its' if upper else 'the'} {bound}: {figures}"


def figures_of(result: Result) -> str:
    shown, digits = result_text.shown(result), 3
    sides = shown["estimate"], shown["bound"]
    flagged = result["verdict"] in FLAGGED
    while flagged and digits < 9 and len({number(side, digits) for side in sides}) < 2:
        digits += 1
    estimate, bound = (style.with_powers(number(side, digits)) for side in sides)
    return f"{estimate} against {bound}{_where(result)}"


def headline_x(result: Result) -> float | None:
    """The point along its axis at which the result's figures were taken."""
    curves = result["curves"]
    if point := result.get("broken_at"):
        return point["x"]
    if curves["axis"] == "n":
        return result["horizon"] or None
    given = result.get("parameters", {}).get(curves["axis"])
    return given if given in curves["x"] else None


def _where(result: Result) -> str:
    if (x := headline_x(result)) is None:
        return ""
    axis = result["curves"]["label"].rpartition(" ")[2] or "n"
    return f" at {plain(axis, 20)} = {amount(x)}"


def amount(x: float) -> str:
    return style.with_powers(count(x) if float(x).is_integer() else f"{x:.3g}")


def _on_a_rate(result: Result) -> str:
    shown, slope = result_text.shown(result), result["test"] == "slope"
    found, middle = value(shown["estimate"]), shown["estimate"]
    ends = [end for end in (shown["low"], shown["high"]) if end is not None]
    longer_side = 0 if middle is None else max((abs(end - middle) for end in ends), default=0)
    found += f" ± {number(longer_side, 2)}" if longer_side >= 0.001 else ""
    axis = plain(result["curves"]["axis"], 20)
    growth = f"has slope {found} in ln n" if slope else f"has exponent {found} in {axis}"
    side = "upper" if result["relation"] == "<=" else "lower"
    claim = f"the {side} bound's {value(shown['bound'])}"
    standing = {
        "consistent": f"which is consistent with {claim}",
        "inconsistent": f"which is inconsistent with {claim}",
        None: f"outside the assumptions behind {claim}",
    }.get(result["verdict"], f"which is inconclusive against {claim}")
    return f"{name(result)}'s {plain(result['quantity'], 40)} {growth}, {standing}"


def on_instances(results: Sequence[Result], the: str = "the ", subject: str = "") -> str:
    """For claims about every instance. The results are one claim's."""
    first, tried = results[0], sum(result["runs"] for result in results)
    kind = "identity" if first["test"] == "identity" else "inequality"
    among = plural(tried, "instance")
    if first["verdict"] in FLAGGED:
        return f"{the}{kind} fails: at worst, {figures_of(first)}"
    if first["verdict"] is None:
        return f"Outside the assumptions, the worst of {among} gives {figures_of(first)}"
    if any(result["verdict"] not in PASSED for result in results):
        why = "no instance could break it" if first["verdict"] == "vacuous" else "that is too few"
        return f"{the}{kind} survives {among}, but {why}"
    opening = f"{subject}:" if subject else f"{the}{kind} holds:"
    if kind == "inequality":
        return f"{opening} no exception in {among}"
    errors = [result["details"].get("largest_excess") for result in results]
    error = max(first["details"]["tolerance"] if each is None else each for each in errors)
    closeness = f"to {style.with_powers(number(error, 1))}" if error else "exactly"
    return f"{opening} the two sides agree {closeness} in {among}"


def evidence(result: Result, rivals: Sequence[Result] = ()) -> str:
    """How the curve was measured, and the values of the letters in its bound."""
    axis, parameters = result["curves"]["axis"], result.get("parameters", {})
    letters = [f"n = {amount(result['horizon'])}"] if result["horizon"] and axis != "n" else []
    letters = [] if result_text.is_own(result) else letters
    letters += [
        f"{_GREEK[key]} = {amount(given)}"
        for key, given in parameters.items()
        if key in _GREEK and key != axis and isinstance(given, int | float)
        if f"\\{key}" in result["formula"] and not result.get("broken_at")
    ]
    if result["test"] == "exact":
        sampled = any(rival["test"] != "exact" for rival in rivals)
        how = f"{name(result)} is exact, and the others sampled" if sampled else "Computed exactly"
    elif result_text.is_scatter(result):
        how = ""
    elif result["test"] in ("path", "identity") and result["runs"] > 1:
        how = f"At each point, the tightest of {result_text.runs(result)}"
    else:
        how = result_text.runs(result)
        how += ", with 99.9% intervals" if result_text.has_interval(result) else ""
    said = "; ".join(filter(None, [how, ", ".join(letters)]))
    only = f" Only the {result['test']} is claimed." if result_text.is_rate(result["test"]) else ""
    return f"{capitalised(said)}.{only}" if said else only


def other_checks(record: Record) -> str:
    """What the slide leaves out: the rest of the verdicts, and a cited claim that fails."""
    results = record["results"]
    tally = Counter(result["verdict"] for result in results if result["decisive"])
    parts = [result_text.counted(plain(v or "not judged", 20), n) for v, n in tally.most_common()]
    if tally.total() < 2 or set(tally) == {None}:
        said = ""
    elif len(parts) == 1:
        every = "Both" if tally.total() == 2 else f"All {tally.total()}"
        said = f"{every} checks {parts[0].partition(' ')[2]}."
    else:
        said = f"Of {tally.total()} checks, {', '.join(parts[:-1])} and {parts[-1]}."
    if record["control"]:
        kind = "Ablation" if record.get("ablated") else "Control"
        return f"{said} {kind}: {plain(theorem_of(record).get('control', ''))}"
    cited = (r for r in results if not r["decisive"] and not r["erratum"])
    failed = [result for result in cited if result["verdict"] in FLAGGED]
    where = listing(dict.fromkeys(result["scenario"] for result in failed), 2)
    return f"{said} A cited claim fails on “{where}”." if failed else said


def add_erratum(page: Page, record: Record, shown: Result, both_drawn: bool = False) -> None:
    """A line of its own, if the printed statement differs on the instance that is shown."""
    said = (
        erratum_text.change(record, [shown])
        if both_drawn
        else erratum_text.on_instance(record, shown)
    )
    if said:
        page.add_below(said, colour=style.ERRATUM)


def caveat(result: Result) -> str:
    if result["verdict"] is None and result.get("unmet"):
        return f"Not met: {listing(result['unmet'], 3)}."
    weak = result["verdict"] in PASSED and result_text.beats_not_learning(result) is False
    return "A player who learns nothing would pass here too." if weak else ""
