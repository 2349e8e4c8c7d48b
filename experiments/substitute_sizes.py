"""Default sizes for `--algorithm`: quick, but never so short that not learning would pass.

Sizes never depend on the clock, so that the same seed gives the same numbers.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from bandits.engine.scheduling.plan import Check, Choices, bound_at, plan
from bandits.engine.theorem import Scenario, Theorem
from bandits.engine.user_io.errors import InputError
from bandits.engine.user_io.formatting import rounded
from bandits.engine.verdicts.rates import GROSS, Rate

# By whether the player is compiled. Either number of rounds takes about 20 s on two cores.
_ROUNDS = {True: 500_000_000, False: 3_000_000}
# Beyond this, only the algorithms that a theorem was written for are sure to finish.
_LONGEST = {True: 1_000_000, False: 320_000}
_LEAST_RUNS, _LEAST_RUNS_FOR_A_TAIL, _LEAST_HORIZON = 40, 160, 1000
_OVERRUN = 3  # A scenario may take this many times its share, to be able to flag.
_MARGIN = 1.5  # The ratio of a non-learner's regret to the bound that counts as clear.


class _Size(NamedTuple):
    scenario: Scenario
    rounds: int  # In one run of each experiment.
    sensitive: set[str]  # The claims that a player who learns nothing would clearly break.


def affordable(
    theorem: Theorem, scenarios: Sequence[Scenario], choices: Choices, speed_up: int = 1
) -> list[Scenario]:
    """`speed_up` is what a plain class has gained by being compiled."""
    compiled = all(claim.player.compiled for claim in theorem.claims)
    rounds, longest = (
        _ROUNDS[compiled] * speed_up,
        min(_LONGEST[compiled] * speed_up, _LONGEST[True]),
    )
    tail = any(claim.test.kind == "tail" for claim in theorem.claims)
    least_runs = _LEAST_RUNS_FOR_A_TAIL if tail else _LEAST_RUNS
    candidates = [_sizes(theorem, each, choices, longest) for each in scenarios]
    share = rounds / least_runs / len(candidates)

    def suitable(sizes: Sequence[_Size]) -> _Size:
        within = [size for size in sizes if size.rounds <= _OVERRUN * share] or sizes[-1:]
        as_sensitive = [size for size in within if size.sensitive >= within[0].sensitive]
        return next((size for size in as_sensitive if size.rounds <= share), as_sensitive[-1])

    chosen = list(map(suitable, candidates))
    for name in (claim.name for claim in theorem.claims):
        options = [
            (s, at) for at, sizes in enumerate(candidates) for s in sizes if name in s.sensitive
        ]
        if options and not any(name in size.sensitive for size in chosen):
            size, at = min(options, key=lambda option: option[0].rounds)
            chosen[at] = size
    runs = int(rounded(rounds / max(1, sum(size.rounds for size in chosen))))
    return [replace(s, runs=min(s.runs, max(least_runs, runs))) for s, _, _ in chosen]


def _sizes(theorem: Theorem, scenario: Scenario, choices: Choices, longest: int) -> list[_Size]:
    """The scenario at its longest, and then at each half of that which the assumptions allow."""
    horizon, sizes = min(scenario.horizon or 1, longest), list[_Size]()
    while not sizes or (horizon >= _LEAST_HORIZON and not choices.horizon):
        shorter = replace(scenario, horizon=horizon)
        try:
            checks = [check for check in plan(theorem, [shorter], choices) if check.decisive]
        except InputError:
            if not sizes:
                raise
            break
        rounds = sum(each.rounds_per_run for each in {e for c in checks for e in c.experiments})
        sensitive = {c.claim.name for c in checks if not choices.horizon and _is_sensitive(c)}
        sizes.append(_Size(shorter, rounds, sensitive))
        horizon //= 2
    return sizes


def _is_sensitive(check: Check) -> bool:
    claim, setting, test = check.claim, check.setting, check.claim.test
    if isinstance(test, Rate) and test.kind == "exponent":
        return setting.n >= test.settles(setting)
    idle, bound = claim.quantity.limits(setting).idle or 0, bound_at(claim, setting)
    if isinstance(test, Rate):
        bound = GROSS * (bound + setting["K"])
    return test.at_most and idle > _MARGIN * bound
