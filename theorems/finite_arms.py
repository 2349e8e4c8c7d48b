"""The quantities, assumptions and stock players that results on K arms share."""

from collections.abc import Callable
from dataclasses import replace
from typing import Literal, TypeAlias, TypeVar

from bandits.algorithms.blind import oracle, uniform
from bandits.algorithms.greedy import greedy
from bandits.algorithms.stochastic.kl_ucb import kl_ucb
from bandits.algorithms.stochastic.moss import moss
from bandits.algorithms.stochastic.thompson import thompson
from bandits.algorithms.stochastic.ucb import ucb
from bandits.engine.axes import RETUNED, Axis
from bandits.engine.claim import Bound, Claim, Player, Printed, Quantity
from bandits.engine.compiled import Floats
from bandits.engine.instance import HasArms, HasGaps, HasPseudoRegret, HasRewardRange
from bandits.engine.lesson import Passage
from bandits.engine.playing.run import Run
from bandits.engine.playing.templates import only_plays
from bandits.engine.setting import Parameter, Setting
from bandits.engine.theorem import Assumption, OwnData
from bandits.engine.user_io.formulas import tex
from bandits.engine.verdicts.means import MEAN_AT_MOST
from bandits.environments.adversarial.adversaries import Adversary, independent
from bandits.environments.arms import Arms
from bandits.theorems.trials import PSEUDO_REGRET as PSEUDO_REGRET
from bandits.theorems.trials import best_column, play_counting_pulls

ArmsOrAdversary: TypeAlias = Arms | Adversary
Scored = TypeVar("Scored", bound=HasPseudoRegret)


@only_plays
def regret_against_best_arm(player: Player, s: Setting[ArmsOrAdversary], run: Run) -> Floats:
    drawn = s.on(all_rewards_drawn(s))
    table = play_counting_pulls(drawn.instance.game(lambda: player.new(drawn), realised=True), run)
    return run.scored(table, best_column)


def all_rewards_drawn(s: Setting[ArmsOrAdversary]) -> Adversary:
    return independent(s.instance) if isinstance(s.instance, Arms) else s.instance


# An expectation of a maximum: the best arm is chosen within each run.
EXPECTED_REGRET = Quantity[ArmsOrAdversary](
    "expected regret", regret_against_best_arm, lambda s: all_rewards_drawn(s).regret_limits(s.n)
)
REGRET = Quantity[ArmsOrAdversary](
    "regret", regret_against_best_arm, lambda s: all_rewards_drawn(s).regret_limits(s.n, s["delta"])
)

OWN_ARMS = OwnData[Arms](lambda own, _: own.as_arms())
FAMILY = Parameter(
    "family",
    "bernoulli",
    "the distribution around your own means; Gaussian arms have deviation sigma, or 1",
    choices=("bernoulli", "beta", "gaussian", "poisson"),
    for_own_data=True,
)
DELTA = Parameter("delta", 0.05, "the probability δ that the bound may fail", above=0, below=1)

ENOUGH_ROUNDS = Assumption[HasArms](
    tex("$n ≥ K$"), lambda s: s.n >= s.K, "Raise -n to the number of arms", ("n", "K")
)
ONE_BEST_ARM = Assumption[HasGaps](
    "a single best arm",
    lambda s: (s.instance.gaps <= 0).sum() == 1,
    "Give one arm the largest mean",
)
BERNOULLI_ARMS = Assumption[Arms](
    "Bernoulli arms",
    lambda s: s.instance.family == "bernoulli",
    "Give means, or counts of outcomes scored 0 and 1",
)
UNIT_REWARDS = Assumption[HasRewardRange](
    "rewards in [0, 1]",
    lambda s: s.instance.reward_range[0] >= 0 and s.instance.reward_range[1] <= 1,
    "Score the outcomes from 0 to 1",
)

UCB = Player[HasArms]("UCB", tex("$α = 3$"), lambda s: ucb(s.K, alpha=3))
KL_UCB = Player[HasArms](
    "KL-UCB", tex(r"$T\,\mathrm{kl}(\mathrm{mean}, q) ≤ \ln t$"), lambda s: kl_ucb(s.K)
)
MOSS = Player[HasArms]("MOSS", tex("knows $n$"), lambda s: moss(s.K, s.n))
THOMPSON = Player[HasArms]("Thompson", "uniform priors", lambda s: thompson(s.K))
GREEDY = Player[HasArms](
    "greedy", "no exploration after one pull of each arm", lambda s: greedy(s.K)
)
UNIFORM = Player[HasArms]("uniform", "learns nothing", lambda s: uniform(s.K))
ORACLE = Player[Arms]("oracle", "is told the means", lambda s: oracle(s.instance.means))


def pseudo_regret_at_most(
    bound: Bound[Scored],
    player: Player[Scored],
    name: str = "pseudo-regret",
    axis: Axis[Scored] = RETUNED,
    printed: Printed[Scored] | None = None,
    applies: Callable[[Setting[Scored]], bool] = lambda _: True,
    scale: Literal["linear", "log-x", "log-log"] = "linear",
    condition: str = "",
    loose: str = "",
) -> Claim[Scored]:
    """The usual claim on K arms."""
    claim = Claim(name, player, PSEUDO_REGRET, MEAN_AT_MOST, bound, axis, printed, applies)
    return replace(claim, scale=scale, condition=condition, loose=loose)


ANY_PLAYER = Passage(
    "Any player",
    r"""
    - The claim holds whatever the player does, within the statement's conditions. Runs can only try
      some players, and those are named with the claims.
    """,
)


NO_PLAYER = Passage(
    "No player",
    r"- Nobody plays. Each run draws one case at random, and computes both sides.",
)
