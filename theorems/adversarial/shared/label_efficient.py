"""What the two label-efficient results share: a budget of m labels, spent by tossing a coin.

Take a learner whose pseudo-regret over m rounds is at most B, and show it only the rounds on which
a coin with ε = m/n comes up. The coin is independent of the round, so until the labels run out the
pseudo-regret is at most B/ε. The rounds that then remain number E[(Binomial(n, ε) - m)⁺] / ε on
average, which is at most √m / (2ε). In all, the pseudo-regret is at most (n/m) B + n / (2√m).
"""

from collections.abc import Sequence
from dataclasses import replace
from math import sqrt

import numpy as np

import bandits.theorems.declarations as b
from bandits.algorithms.adversarial.label_efficient import CoinToss
from bandits.engine.protocols.feedback import LabelEfficientFeedback
from bandits.engine.user_io.formulas import joined, pieces
from bandits.environments.adversarial.adversaries import Adversary, switching
from bandits.theorems.adversarial.shared import scenarios

HORIZON, RUNS = 5000, 60

ASSUMPTIONS: list[b.Assumption[b.ArmsOrAdversary]] = [
    b.UNIT_REWARDS,
    b.Assumption(
        b.tex("$m ≤ n$"), lambda s: s["labels"] <= s.n, "Raise -n or lower labels", ("labels", "n")
    ),
]


def asking(learner: b.Player[b.HasArms]) -> b.Player[b.HasArms]:
    """A learner that is tuned to m rounds, given the coin."""
    tuning = joined(
        [("asks with ", False), ("ε = m/n", True), ("; ", False), *pieces(learner.tuning)]
    )
    return b.Player(learner.name, tuning, lambda s: CoinToss(learner.new(s), s["labels"] / s.n))


def claim(
    name: str, player: b.Player[b.HasArms], bound: b.Bound[b.HasArms], shows_every_arm: bool
) -> b.Claim[b.ArmsOrAdversary]:
    @b.only_plays
    def trial(player: b.Player, s: b.Setting[b.ArmsOrAdversary], run: b.Run) -> b.Floats:
        asker, budget = player.new(s), np.array([s["labels"], 0], dtype=np.int64)
        game = b.all_rewards_drawn(s).game(lambda: asker)
        feedback = LabelEfficientFeedback(asker, shows_every_arm, game.gains, budget)
        return run.play(game._replace(player=feedback))

    quantity = b.Quantity(
        "pseudo-regret", trial, lambda s: b.all_rewards_drawn(s).pseudo_regret_limits(s.n)
    )
    axis = b.over("labels", "labels m", lambda s: [max(1, s.n // k) for k in (1, 3, 10, 30)])
    return b.Claim(name, player, quantity, b.MEAN_AT_MOST, bound, axis, scale="log-x")


def hasty_control(claims: Sequence[b.Claim[b.ArmsOrAdversary]]) -> b.Control[b.ArmsOrAdversary]:
    def hasty(player: b.Player[b.ArmsOrAdversary]) -> b.Player[b.ArmsOrAdversary]:
        return player.altered(f"hasty {player.name}", b.tex("$ε = 1$"), epsilon=1.0)

    return b.Control(
        "Players who toss no coin, and spend all their labels on the first m rounds.",
        [each.played_by(hasty(each.player)) for each in claims],
    )


def heavy_losses(arms: int, gap_times_root_m: float) -> b.Scenario[Adversary]:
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
    b.Count("labels", lambda s: max(1, s.n // 10), "the budget m of labels: by default n/10"),
    *scenarios.SHAPE,
]
SEARCH = scenarios.search(n=(1000, 10_000), labels=(10, 1000))
NOTE = (
    "The survey gives only the order. A learner with bound B over m rounds, fed the rounds that "
    "the coin picks, has bound (n/m) B if it may use m labels on average. Here the budget is "
    "enforced, and the rounds left when it runs out add at most n/(2√m)."
)
IDEA = b.Idea[b.ArmsOrAdversary](
    "the coin that spreads the labels over the game", noticed_on="false-start"
)
