"""A result in words, the same for tables and for figures."""

from collections.abc import Sequence

from bandits.engine.compiling.plain import COMPILED
from bandits.engine.playing.run import PLAIN
from bandits.engine.records.schema import IdeaEntry, Measurement, Record, Result
from bandits.engine.setting import abridged
from bandits.engine.user_io.formatting import count, number, plural

STAR = "* distribution-free."
LEGEND = f"{STAR} Unlearnt: what a player who learns nothing would get."
_MOST_MEMBERS = 6
_SPREADS = {"path": "slack", "exact": "slack", "identity": "worst error"}


def is_rate(test: str) -> bool:
    return test in ("slope", "exponent")


def has_interval(result: Result) -> bool:
    return result["runs"] > 1 and result["test"] not in _SPREADS


def has_bracket(result: Result) -> bool:
    """Whether it was computed where others sample, so that `low` and `high` hold the true value."""
    return result.get("path") == "exact" and result["test"] not in _SPREADS


def has_ends(result: Result) -> bool:
    return has_interval(result) or has_bracket(result)


def estimate(result: Result) -> str:
    return number(result["estimate"], 7 if has_bracket(result) else 3)


def shown(result: Result) -> Result:
    """The row that people see. Beside `violated` stand the figures of a point that broke."""
    point = result.get("broken_at")
    if not point:
        return result
    figures: Measurement = point  # Its `not_learning` replaces the result's too.
    horizon = point["x"] if result["curves"]["axis"] == "n" else result["horizon"]
    return {**result, **figures, "horizon": horizon}


def beats_not_learning(result: Result) -> bool | None:
    """Whether the bound is, at some point, under the regret of a player who learns nothing."""
    curves = result["curves"]
    pairs = zip(curves.get("not_learning", ()), curves["bound"], strict=False)
    known = [idle > bound for idle, bound in pairs if idle is not None and bound is not None]
    return any(known) if known and not is_rate(result["test"]) else None


def blind_spot(why: str) -> str:
    return f"A player who learns nothing would pass too: {why}."


def loose(why: str) -> str:
    return f"No instance that we found comes within a factor of ten of this bound: {why}."


def ablation(idea: IdeaEntry) -> str:
    """What the checks show when a result's idea is taken away."""
    if idea["unnoticed"]:
        return f"The default checks pass without {idea['name']}, too: {idea['unnoticed']}."
    return f"Without {idea['name']}, a check fails on the scenario {idea['noticed_on']}."


def limits(idea: IdeaEntry | None, results: Sequence[Result]) -> list[str]:
    """What these checks cannot tell apart."""
    slack = dict.fromkeys(loose(result["loose"]) for result in results if result.get("loose"))
    return [*([ablation(idea)] if idea and idea["unnoticed"] else []), *slack]


def kind_of_control(record: Record) -> str:
    return "ablation" if record.get("ablated") else "negative control" if record["control"] else ""


def provided(condition: str) -> str:
    """What follows a claim that has a condition of its own."""
    return f", if {condition}" if condition else ""


def standing(result: Result) -> str:
    """Whose statement it judges, if not simply the theorem's."""
    if result["statement"] == "cited":
        return "as cited"
    return "as printed" if result["erratum"] else ""


def standing_of_all(results: Sequence[Result]) -> str:
    return min(map(standing, results))


def mark(result: Result) -> str:
    """A star, if the verdict is distribution-free."""
    return "*" if result.get("certified") and result["verdict"] in ("holds", "violated") else ""


def unlearnt(result: Result) -> str:
    return number(None if is_rate(result["test"]) else result.get("not_learning"))


def is_scatter(result: Result) -> bool:
    """Whether it is a claim on many instances, with no axis to draw it along."""
    return len(result["curves"]["x"]) == 1 and bool(result["instances"])


def right_side(result: Result) -> str:
    return "right side" if result["relation"] == "=" else "bound"


def sign(test: str, relation: str) -> str:
    if is_rate(test):
        return "grows no faster than" if relation == "<=" else "grows at least like"
    return {"<=": "≤", ">=": "≥"}.get(relation, "=")


def is_own(result: Result) -> bool:
    """Whether it is a claim about an author's experiment."""
    return result.get("experiment", False)


def stated(result: Result) -> str:
    """What tells its bound from another. An experiment's has no formula."""
    return result["formula"] or result["bound_text"]


def level(result: Result) -> float:
    """Of the quantile that stands beside a bound with high probability."""
    delta = result["details"]["delta"]
    return 1 - delta if result["relation"] == "<=" else delta


def inequality(result: Result) -> str:
    between, condition = sign(result["test"], result["relation"]), result.get("condition", "")
    return f"{result['quantity']} {between} {result['bound_text']}{provided(condition)}"


def measured(result: Result) -> str:
    """What a result's `estimate` is."""
    by_test = {"tail": "quantile", "path": "tightest", "identity": "value", "exact": "value"}
    if result["test"] == "mean" and "regret" in result["quantity"]:
        return "regret"
    if is_own(result) and result["quantity"].startswith("chance of "):
        return "chance"
    return by_test.get(result["test"], result["test"])


def spread(result: Result) -> str:
    """What stands beside the estimate."""
    return "bracket" if has_bracket(result) else _SPREADS.get(result["test"], "99.9% interval")


def interval(result: Result) -> str:
    low, middle, high = result["low"], result["estimate"], result["high"]
    if has_bracket(result) and low is not None and middle is not None and high is not None:
        error = max(high - middle, middle - low)
        if error <= abs(middle) / 100:  # The two ends would look alike. It is rounded up.
            return f"± {number(1.05 * error, 2)}"
    ends = number(low), number(high)
    return "–" if ends == ("–", "–") else "[{}, {}]".format(*ends)


def method(result: Result) -> str:
    """How the claim was judged, where it was not by a mean."""
    details = result["details"]
    match result["test"]:
        case "tail":
            return f"with probability 1 − δ, δ = {details['delta']:g}"
        case "path" | "identity":
            return f"in every run, to within {details['tolerance']:g}"
        case "exact":
            return "computed exactly"
        case "slope":
            return "fitted slope in ln n"
        case "exponent":
            return f"fitted exponent of {result['curves']['axis']}"
    return ""


def size(result: Result) -> str:
    horizon = f"n = {count(result['horizon'])}" if result["horizon"] else ""
    if has_bracket(result):
        how = "a proved bracket" if result.get("certified") else "a bracket that only converged"
        return ", ".join(filter(None, (horizon, f"computed with {how}")))
    return ", ".join(filter(None, (horizon, "" if result["test"] == "exact" else runs(result))))


def runs(result: Result) -> str:
    return plural(result["runs"], "run")


def counted(verdict: str, found: int) -> str:
    """As in "3 hold" or "1 is vacuous"."""
    if verdict == "holds":
        return f"{found} {'holds' if found == 1 else 'hold'}"
    return f"{found} {'is' if found == 1 else 'are'} {verdict}"


def tuned_path(result: Result) -> str:
    """The name of the tuned path that played it, if one did."""
    path = result.get("path", PLAIN)
    return "" if path in (PLAIN, "exact", COMPILED) else path


def typed(value: float | str | Sequence[float]) -> str:
    """A parameter's value in full, as it could be typed; but only the start of a long vector."""
    if isinstance(value, str):
        return value
    if isinstance(value, Sequence):
        members = abridged(f"{each:.12g}" for each in value)
        rest = f", … {count(len(value))} in all" if len(members) > _MOST_MEMBERS else ""
        return f"({', '.join(members[:_MOST_MEMBERS])}{rest})".replace("x", "×")
    return count(value) if value == int(value) else f"{value:.12g}"


def place(result: Result) -> str:
    """The scenario, and the values that a sweep or a hunt gave it."""
    values = (f"{name}={typed(value)}" for name, value in result.get("values", {}).items())
    return ", ".join([*([] if is_own(result) else [result["scenario"]]), *values]) or "fixed"


def exceedances(result: Result) -> str:
    found = result["details"].get("exceedances")
    if not found:
        return ""
    beyond = "exceed" if result["relation"] == "<=" else "fall under"
    return f"{number(100 * found / result['runs'], 2)}% of the runs {beyond} the bound."


def arm_name(result: Result, arm: int) -> str:
    names = result["instance"].get("names")
    return names[arm] if names else f"arm {arm + 1}"
