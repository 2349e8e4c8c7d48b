"""A learning rate to change, for a result that fixes its own and so has no such parameter."""

from dataclasses import replace
from math import isclose

from bandits.engine.algorithm import rate_of, rates_named, retuned
from bandits.engine.scheduling.plan import Check
from bandits.engine.setting import Parameter, Value, as_number
from bandits.engine.theorem import Assumption

RATE = "eta"
_ABOUT = "the learning rate η, or the constant in front of one that decreases"


def with_rate(check: Check, given: Value | None) -> Check:
    """The check with that parameter, if its player has a rate. Any other breaks an assumption."""
    theorem, claim, stock = check.theorem, check.claim, check.claim.player
    at_any_rate = not claim.test.at_most or theorem.number.startswith("L")  # Lower bounds, lemmas.
    # A user's player need not be one that can be built outside its trial.
    if RATE in check.setting.values or at_any_rate or theorem.file:
        return check
    try:
        rates = set(rates_named(stock.new(check.setting), RATE))
    except (ArithmeticError, ValueError):  # Playing it will say why.
        return check
    if len(rates) != 1:  # One slider cannot stand for two rates.
        return check
    (tuned,) = rates
    parameter = Parameter(
        RATE, lambda s: rate_of(stock.new(s), RATE) or 0, _ABOUT, above=0, at_most=1e3
    )
    rate = tuned if given is None else as_number(parameter.read(given))
    theorem = replace(theorem, parameters=[parameter, *theorem.parameters])
    check = replace(check, theorem=theorem, setting=check.setting.at(RATE, rate))
    if isclose(rate, tuned):
        return check
    needed = Assumption(f"η = {tuned:.3g}", lambda _: False, "Leave eta unset", (RATE,))
    changed = claim.played_by(replace(stock, new=lambda s: retuned(stock.new(s), RATE, rate)))
    return replace(check, claim=changed, unmet=[*check.unmet, needed])
