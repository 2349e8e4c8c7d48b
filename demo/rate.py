"""A learning rate to change, for a result that fixes its own and so has no such parameter."""

from dataclasses import replace
from math import isclose
from typing import Any

from bandits.engine.scheduling.plan import Check
from bandits.engine.setting import Parameter, Setting, Value, as_number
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
        tuned = _rate_of(stock.new(check.setting))
    except (ArithmeticError, ValueError):  # Playing it will say why.
        return check
    if tuned is None:
        return check
    parameter = Parameter(RATE, lambda s: _rate_of(stock.new(s)) or 0, _ABOUT, above=0, at_most=1e3)
    rate = tuned if given is None else as_number(parameter.read(given))
    theorem = replace(theorem, parameters=[parameter, *theorem.parameters])
    check = replace(check, theorem=theorem, setting=check.setting.at(RATE, rate))
    if isclose(rate, tuned):
        return check

    def new(s: Setting) -> Any:
        return _at_rate(stock.new(s), rate)

    needed = Assumption(f"η = {tuned:.3g}", lambda _: False, "Leave eta unset", (RATE,))
    changed = claim.played_by(replace(stock, new=new))
    return replace(check, claim=changed, unmet=[*check.unmet, needed])


def _rate_of(player: object) -> float | None:
    """Mirror descent from estimates keeps its rate in the descent."""
    fields = player._asdict() if hasattr(player, "_asdict") else {}
    return _rate_of(fields["descent"]) if "descent" in fields else fields.get(RATE)


def _at_rate(player: Any, rate: float) -> Any:
    if "descent" in player._fields:
        return player._replace(descent=_at_rate(player.descent, rate))
    return player._replace(eta=float(rate))
