"""What the two label-efficient results share: a budget of m labels, spent by tossing a coin.

Take a learner whose pseudo-regret over m rounds is at most B, and show it only the rounds on which
a coin with ε = m/n comes up. The coin is independent of the round, so until the labels run out the
pseudo-regret is at most B/ε. The rounds that then remain number E[(Binomial(n, ε) - m)⁺] / ε on
average, which is at most √m / (2ε). In all, the pseudo-regret is at most (n/m) B + n / (2√m).
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from math import sqrt

import numpy as np

import bandits.theorems.declarations as b
from bandits.algorithms.adversarial.label_efficient import CoinToss
from bandits.engine.compiled import Floats
from bandits.engine.protocols.feedback import LabelEfficientFeedback
from bandits.environments.adversarial.adversaries import Adversary, switching
from bandits.theorems.adversarial.shared import scenarios

HORIZON, RUNS = 5000, 60


def pseudo_regret(player: b.Player, s: b.Setting, run: b.Run, shows_every_arm: bool) -> Floats:
    asker = player.new(s)
    game = b.all_rewards_drawn(s).game(lambda: asker)
    account = np.array([s["labels"], 0], dtype=np.int64)
    seat = LabelEfficientFeedback(asker, shows_every_arm, game.gains, account)
    return run.play(game._replace(player=seat))


def claim(name: str, learner: b.Player, bound: b.Bound, shows_every_arm: bool) -> b.Claim:
    """The claim about a learner that is tuned to m rounds, once it is given the coin."""
    return b.Claim(
        name,
        b.Player(
            learner.name,
            f"asks with ε = m/n; {learner.tuning}",
            lambda s: CoinToss(learner.new(s), s["labels"] / s.n),
        ),
        b.Quantity(
            "pseudo-regret",
            partial(pseudo_regret, shows_every_arm=shows_every_arm),
            lambda s: b.all_rewards_drawn(s).pseudo_regret_limits(s.n),
        ),
        b.MEAN_AT_MOST,
        bound,
        b.over("labels", "labels m", lambda s: [max(1, s.n // share) for share in (1, 3, 10, 30)]),
        scale="log-x",
    )


def on_a_budget(bound_over_m_rounds: Callable[[b.Setting], float]) -> Callable[[b.Setting], float]:
    return lambda s: s.n / s["labels"] * (bound_over_m_rounds(s) + sqrt(s["labels"]) / 2)


def spendthrift_control(claims: Sequence[b.Claim]) -> b.Control:
    def spendthrift(player: b.Player) -> b.Player:
        return b.Player(
            f"hasty {player.name}", "ε = 1", lambda s: player.new(s)._replace(epsilon=1.0)
        )

    return b.Control(
        "Players who toss no coin, and spend all their labels on the first m rounds.",
        [each.played_by(spendthrift(each.player)) for each in claims],
    )


def heavy_losses(arms: int, gap_times_root_m: float) -> b.Scenario:
    def instance(s: b.Setting) -> Adversary:
        gap = min(1, gap_times_root_m / sqrt(s["labels"]))
        return switching([[0] * (arms - 1) + [gap]], switches=[])

    about = f"hard: {arms} arms that mostly lose 1, with a gap of order 1/√m"
    return b.Scenario("heavy-losses", about, instance, horizon=HORIZON, runs=RUNS)


FALSE_START = b.Scenario(
    "false-start",
    "the arm that wins the first tenth of the game loses all the rest",
    lambda s: switching([[1, 0], [0, 1]], switches=[s.n // 10]),
    horizon=HORIZON,
    runs=RUNS,
)
CHASER = replace(scenarios.CHASER, horizon=HORIZON, runs=RUNS)

OWN_ROUNDS = replace(scenarios.OWN_ROUNDS, runs=RUNS)

PARAMETERS = [
    b.Parameter(
        "labels",
        lambda s: max(1, s.n // 10),
        "the budget m of labels: by default n/10",
        at_least=1,
        whole=True,
    ),
    *scenarios.SHAPE,
]
ASSUMPTIONS = [
    b.UNIT_REWARDS,
    b.Assumption(
        "m ≤ n", lambda s: s["labels"] <= s.n, "Raise -n or lower labels", ("labels", "n")
    ),
]
SEARCH = [
    replace(space, ranges={**space.ranges, "n": (1000, 10_000), "labels": (10, 1000)})
    for space in (scenarios.ONE_GOOD_ARM, scenarios.OVERTAKEN)
]
NOTE = (
    "The survey gives only the order, and the constants are our derivation. A learner with bound B "
    "over m rounds, fed the rounds that the coin picks, has bound (n/m) B. The budget is enforced, "
    "and the rounds left when it runs out add at most n/(2√m)."
)
