"""Section 7.2: all the means can be estimated within n^(-3/2) of the best fixed allocation.

Setting: K Gaussian arms with unknown deviations 0 < σ ≤ 1. The loss is the squared error.
Algorithm: allocate as the best fixed allocation would, with upper confidence bounds for σ.
Guarantee: the loss exceeds that allocation's by O(n^(-3/2)).
Source: the survey, from Antos, Grover and Szepesvári. It gives no constant, so the rate is tested.
"""

from dataclasses import replace

import numpy as np

import bandits.theorems.declarations as b
from bandits.algorithms.variants.optimistic_allocation import (
    ALLOCATION_STEPS,
    optimistic_allocation,
)
from bandits.environments.variants.unequal_noise import ESTIMATION_RULES, UnequalNoise
from bandits.theorems.variants.rem_simple_regret import ROUND_ROBIN

PAPERS = b.papers.ANTOS_ET_AL_2008, b.papers.CARPENTIER_ET_AL_2011


def squared_errors(player: b.Player, s: b.Setting[UnequalNoise], run: b.Run) -> b.Floats:
    """σ²/T for each arm, whose mean is the arm's mean squared error: see the notes."""
    pulls = run.play(s.instance.game(lambda: player.new(s)))
    return np.asarray(s.instance.deviations**2 / np.maximum(pulls, 1))


def excess_of_sum(player: b.Player, s: b.Setting[UnequalNoise], run: b.Run) -> b.Floats:
    best = s.instance.deviations.sum() ** 2 / run.checkpoints  # Pulls in proportion to σ.
    return np.asarray(squared_errors(player, s, run).sum(axis=1) - best)


def excess_of_each(player: b.Player, s: b.Setting[UnequalNoise], run: b.Run) -> b.Floats:
    best = (s.instance.deviations**2).sum() / run.checkpoints  # Pulls in proportion to σ².
    return np.asarray(squared_errors(player, s, run) - best[:, None])


def settles(s: b.Setting[UnequalNoise]) -> float:
    """When the quietest arm's bonus has become small beside its deviation."""
    variances = s.instance.deviations**2
    return float(200 * variances.sum() / variances.min() ** 2) if variances.min() else np.inf


SUMMED = b.Claim[UnequalNoise](
    name="summed",
    player=b.Player(
        "allocation by σ",
        b.tex(r"index: (deviation + $\sqrt{\ln t / T}$) / $T$"),
        lambda s: optimistic_allocation(s.K, by_variance=False),
    ),
    quantity=b.Quantity("excess loss", excess_of_sum, looks_inside=True),
    test=b.Rate("exponent", at_most=True, allowance=0.2, window=30, settles=settles),
    axis=b.ANYTIME,
    scale="log-log",
    bound=b.Bound("n^(−3/2)", r"n^{-3/2}", lambda s: s.n**-1.5, source=b.survey(*PAPERS)),
)
LARGEST = replace(
    SUMMED,
    name="largest",
    player=b.Player(
        "allocation by σ²",
        b.tex(r"index: (deviation + $\sqrt{\ln t / T}$)² / $T$"),
        lambda s: optimistic_allocation(s.K, by_variance=True),
    ),
    quantity=b.Quantity("excess loss", excess_of_each, looks_inside=True),
    bound=replace(SUMMED.bound, source=b.cited(*PAPERS)),
)
CLAIMS = [SUMMED, LARGEST]


def trusting(by_variance: bool) -> b.Player[UnequalNoise]:
    return b.Player(
        "no bonus",
        "trusts the sample deviations",
        lambda s: optimistic_allocation(s.K, by_variance, scale=0),
    )


TRUSTING = [SUMMED.played_by(trusting(False)), LARGEST.played_by(trusting(True))]


def noises(name: str, about: str, loud: list[float], quiet: float) -> b.Scenario[UnequalNoise]:
    def instance(s: b.Setting) -> UnequalNoise:
        return UnequalNoise(np.array([*loud, s["quiet"]]))

    return b.Scenario(name, about, instance, horizon=100_000, runs=30, parameters={"quiet": quiet})


LESSON = b.Lesson([ESTIMATION_RULES], [ALLOCATION_STEPS])

THEOREM = b.Theorem[UnequalNoise](
    id="rem-all-means",
    number="R7.2d",
    title="estimating all the means",
    statement=b.tex(
        "To estimate every mean, noisy arms need more pulls. Take Gaussian arms. A player who is "
        "optimistic about the unknown deviations $σ$ has a squared error within $O(n^{-3/2})$ of "
        "the best fixed allocation's, up to logarithms. That is $(Σ σ)^2/n$ for the sum of the "
        "errors, and $Σ σ^2/n$ for the largest."
    ),
    lesson=LESSON,
    in_survey="rate",
    parameters=[b.Parameter("quiet", 0.5, "the deviation of the last arm", at_least=0)],
    assumptions=[
        b.Assumption(b.tex("$n ≥ 2K$"), lambda s: s.n >= 2 * s.K, "Raise -n", ("n", "K")),
        b.Assumption(
            b.tex("$0 < σ ≤ 1$"), lambda s: 0 < s["quiet"] <= 1, "Use --set quiet=0.5", ("quiet",)
        ),
    ],
    claims=CLAIMS,
    notes=[
        "The survey gives no constant, so only the rate is tested, and the allowance covers "
        "logarithmic factors. The indices follow its description; it does not say which bonus to "
        "use.",
        "The survey's loss is the sum of the squared errors. Near its optimum that is flat, so "
        "the excess falls faster than stated. The exponent −3/2 shows for the largest error, "
        "which is checked too.",
        "Sampled squared errors are far noisier than the excess. But a Gaussian sample mean is "
        "independent of the sample variances, which are all that the player uses. So an arm's "
        "mean squared error is exactly E[σ²/T], and that is measured.",
    ],
    idea=b.Idea("optimism about the deviations", TRUSTING, noticed_on="crowd"),
    control=b.Control(
        "Equal pulls for all arms, whose excess loss falls only as 1/n.",
        [each.played_by(replace(ROUND_ROBIN, name=f"round robin, {each.name}")) for each in CLAIMS],
    ),
    scenarios=[
        noises("two-arms", "Gaussian arms with deviations 1 and 0.5", [1], quiet=0.5),
        noises(
            "ladder", "Gaussian arms with deviations 1, 0.8, 0.6 and 0.4", [1, 0.8, 0.6], quiet=0.4
        ),
        noises(
            "whisper",
            "hard: deviations 1 and 0.25, where the bonus gives the quiet arm too many pulls",
            [1],
            quiet=0.25,
        ),
        replace(
            noises(
                "crowd",
                "hard: eight arms of deviation 1, so that one may look quiet after two pulls",
                [1] * 7,
                quiet=1,
            ),
            horizon=1600,
            runs=600,
        ),
    ],
)

SPECS = [
    b.Spec("optimistic-allocation", SUMMED.player, anytime=True),
    b.Spec("round-robin", ROUND_ROBIN, anytime=True),
]
