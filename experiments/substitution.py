"""`--algorithm`: a theorem's claims, made of another player."""

from collections.abc import Sequence
from dataclasses import replace
from math import ceil

from bandits.engine.axes import ONE_POINT, Axis
from bandits.engine.claim import Claim, Player
from bandits.engine.scheduling.plan import Check, Choices, plan
from bandits.engine.theorem import Scenario, Theorem
from bandits.engine.user_io.errors import InputError
from bandits.engine.verdicts.rates import Rate
from bandits.experiments.algorithm_specs import Algorithm
from bandits.experiments.substitute_sizes import affordable
from bandits.experiments.user_code.guards import Guard
from bandits.experiments.user_code.own_algorithm import guard_for
from bandits.experiments.user_code.warm_up import WarmUps

# A player who is told n may be tuned to it, so each point is a separate experiment.
_RETUNED = Axis("n", "horizon n", lambda s: [max(1, s.n >> halvings) for halvings in (2, 4, 6)])


class NotReplaceableError(InputError):
    pass


def plan_for(
    algorithm: Algorithm,
    warm_ups: WarmUps,
    theorem: Theorem,
    scenarios: Sequence[Scenario],
    choices: Choices,
) -> list[Check]:
    if choices.control:
        raise InputError(
            f"{choices.control_flag} and --algorithm both choose the player. Keep one."
        )
    theorem = replace(theorem, claims=_claims(algorithm, theorem, scenarios, choices))

    def checks_at(speed_up: int) -> list[Check]:
        sized = affordable(theorem, [each for each in scenarios if each.horizon], choices, speed_up)
        # An erratum is about the theorem's own algorithm, so it is judged only if it is asked for.
        return [check for check in plan(theorem, sized, choices) if check.decisive]

    speed_up = warm_ups.speed_up(checks := checks_at(1))
    return checks_at(speed_up) if speed_up > 1 else checks


def _claims(
    algorithm: Algorithm, theorem: Theorem, scenarios: Sequence[Scenario], choices: Choices
) -> list[Claim]:
    """One for each inequality that can be said of any player."""
    players: dict[type[Guard], Player] = {}
    claims: dict[tuple[object, ...], Claim] = {}
    for check in plan(theorem, [each for each in scenarios if each.horizon], choices):
        claim = next(each for each in theorem.claims if each.name == check.claim.name)
        key = (claim.quantity, claim.bound.text, claim.test.kind, claim.axis)
        own_only = claim.quantity.exact or claim.quantity.looks_inside or claim.bound.random_term
        if key in claims or own_only or claim.aside:
            continue
        if guard := guard_for(claim.player.new(check.setting), check.setting):
            players[guard] = players.get(guard) or algorithm.player(guard, check.setting)
            made = _made_of(claim, players[guard], algorithm.anytime, theorem)
            taken = any(other.name == made.name for other in claims.values())
            claims[key] = replace(made, name=claim.name) if taken else made
    if not claims:
        raise NotReplaceableError(
            f"{theorem.id} is about the workings of its own algorithm. Leave out --algorithm."
        )
    return list(claims.values())


def _made_of(claim: Claim, player: Player, anytime: bool, theorem: Theorem) -> Claim:
    one_point = claim.axis.values is ONE_POINT.values
    keeps_axis = one_point or claim.axis.name != "n" or (anytime and claim.axis.along_one_run)
    # Claims that differed only in their player are now one, and must not keep that player's name.
    alike = sum(other.bound.text == claim.bound.text for other in theorem.claims)
    return replace(
        claim.played_by(player),
        name=claim.name if alike == 1 else f"{claim.quantity.name} ({claim.test.kind})",
        axis=claim.axis if keeps_axis else _retuned(claim),
        runs=None,
    )


def _retuned(claim: Claim) -> Axis:
    """A rate needs three points or more within the window of its fit."""
    if not isinstance(test := claim.test, Rate):
        return _RETUNED
    return replace(_RETUNED, values=lambda s: [ceil(s.n / test.span(s.n) ** k) for k in (0.5, 1)])
