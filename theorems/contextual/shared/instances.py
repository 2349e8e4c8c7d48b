"""The parameters and instances that chapter 4's results share."""

from math import log, sqrt
from typing import TypeAlias

import bandits.theorems.declarations as b
from bandits.environments.contextual import experts
from bandits.environments.contextual.replay_contexts import AdvisedReplay, ContextReplay
from bandits.environments.contextual.side_information import SideInformation, in_turn

WithAdvice: TypeAlias = experts.Advised | AdvisedReplay
WithContexts: TypeAlias = SideInformation | ContextReplay

HORIZON, RUNS = 10_000, 100

ARMS = b.Count("arms", 4, "the number of arms K", at_least=2, at_most=4096)
EXPERTS = b.Count("experts", 8, "the number of experts N", at_least=2, at_most=4096)
CONTEXTS = b.Count("contexts", 4, "the number of contexts", at_most=256)
GAP = b.Parameter("gap", 0.5, "how much less the good arm loses on average", above=0, at_most=1)

RANGES: dict[str, tuple[float, float]] = {"n": (100, 10_000), "arms": (2, 16), "gap": (0.01, 1)}
PANEL_RANGES = {**RANGES, "arms": (2, 512), "experts": (2, 32)}


def one_good_arm(s: b.Setting) -> b.Arms:
    """Bernoulli arms on either side of 1/2."""
    return b.bernoulli([(1 + s["gap"]) / 2] + [(1 - s["gap"]) / 2] * (int(s["arms"]) - 1))


def heavy_losses(s: b.Setting) -> b.Arms:
    """Arms that always lose 1, and one that rarely does not: the estimates then vary most."""
    return b.bernoulli([s["gap"]] + [0] * (int(s["arms"]) - 1))


def elusive_gap(s: b.Setting, variance: float, choices: float) -> float:
    """A gap that exponential weights find only near the end, given their estimates' variance."""
    return min(1, 3.3 * sqrt(variance * log(choices) / s.n))


def contexts_in_turn(law: b.Arms, s: b.Setting) -> SideInformation:
    return in_turn(law, int(s["contexts"]), s.n)


def policies(s: b.Setting, reactive: bool = False) -> experts.Advised:
    return experts.policies(int(s["arms"]), int(s["experts"]), s["gap"], reactive)


def lone_expert(s: b.Setting) -> experts.Advised:
    return experts.lone_expert(int(s["arms"]), int(s["experts"]), s["gap"])


scenario = b.Scenarios[experts.Advised](horizon=HORIZON, runs=RUNS)

POLICIES = scenario(
    "policies",
    "randomised experts whose advice depends on a hidden context",
    policies,
    runs=RUNS // 2,
)
REACTIVE = scenario(
    "reactive",
    "adaptive: advice and losses depend on the player's previous arm too",
    lambda s: policies(s, reactive=True),
    runs=RUNS // 2,
)
OWN_EXPERTS = b.OwnData[WithAdvice](
    lambda own, _: experts.one_for_each_arm(own.as_arms()),
    horizon=HORIZON,
    runs=RUNS,
    replay=lambda own, _: AdvisedReplay(own.as_adversary()),
)
OWN_EXPERTS_NOTE = (
    "Your own arms get an expert each, and a uniform one. The parameters arms, experts and gap "
    "shape only the built-in scenarios."
)
