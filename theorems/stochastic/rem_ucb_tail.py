"""Section 2.4.4: the chance that α-UCB goes badly wrong falls polynomially in n, and no faster.

Setting: K stochastic arms with rewards in [0, 1]. T counts the pulls of the runner-up.
Algorithm: α-UCB with α > 1.
Guarantee: P(T > u) ≤ exp(-uΔ²/2) + u^(1-α)/(α - 1), for every whole u ≥ 2α ln n / Δ².
Source: section 2.4.4, which gives no constants. Following Audibert, Munos and Szepesvári:
1. After u pulls the runner-up's bonus is at most Δ/2. So one more pull needs its mean to be Δ/2
   too high, or the best arm's index, after some s pulls, to be under μ* in round u + s.
2. By Hoeffding's inequality, these have probabilities at most exp(-uΔ²/2) and Σ_s (u + s)^(-α).
3. For the converse, let a lone rival always pay c. While the best arm has paid only 0, it is
   pulled only if its bonus reaches c, and so at most 1 + α ln n / 2c² times.
"""

from collections.abc import Callable
from dataclasses import replace
from itertools import islice
from math import ceil, exp, log

import numpy as np

import bandits.theorems.declarations as b
from bandits.algorithms.index_policy import index_policy
from bandits.algorithms.stochastic.horizon_ucb import HORIZON_UCB_STEPS, HorizonUCB, horizon_ucb
from bandits.algorithms.stochastic.ucb import UCB_STEPS
from bandits.environments.stochastic.moments import chance_of_zero, variances
from bandits.exact.count_policy import count_policy
from bandits.exact.law import laws
from bandits.theorems.stochastic.shared import refinements

HORIZON, RUNS = 10_000, 400
LONGEST_COMPUTED = 500
SOURCE = b.following(b.papers.AUDIBERT_ET_AL_2009)

HORIZON_UCB = b.Player[b.HasArms](
    "UCB with ln n",
    b.tex(r"index: mean + $\sqrt{α \ln n / 2T}$"),
    lambda s: horizon_ucb(s.K, s["alpha"], s.n),
)


def gap(s: b.Setting[b.Arms]) -> float:
    return max(float(s.instance.gaps[s.instance.best_and_runner_up[1]]), 1e-100)


def least_u(s: b.Setting[b.Arms], n: int) -> float:
    return float(max(1, ceil(2 * s["alpha"] * log(n) / gap(s) ** 2)))


def only_the_rival(s: b.Setting[b.Arms]) -> b.Floats:
    return np.asarray(np.arange(s.K) == s.instance.best_and_runner_up[1], dtype=float)


def tail(
    name: str, u_in_words: str, threshold: Callable[[b.Setting[b.Arms], int], float]
) -> b.Claim[b.Arms]:
    @b.only_plays
    def exceeded(player: b.Player, s: b.Setting[b.Arms], run: b.Run) -> b.Floats:
        _, rival = s.instance.best_and_runner_up
        pulls = b.play(s.instance.counting_game(lambda: player.new(s), [rival]), run)
        levels = np.array([threshold(s, n) for n in run.checkpoints])
        return run.scored(pulls, lambda table: np.asarray(table[:, 0] > levels, dtype=float))

    def bound(s: b.Setting[b.Arms]) -> float:
        u, alpha = threshold(s, s.n), s["alpha"]
        return float(exp(-u * gap(s) ** 2 / 2) + u ** (1 - alpha) / (alpha - 1))

    def limits(s: b.Setting[b.Arms]) -> b.Limits:
        return b.Limits(0, 1, reach=float(threshold(s, s.n) < s.n))

    event = b.FromPulls(exceeded, only_the_rival, above=lambda s: threshold(s, s.n))
    return b.Claim(
        name=name,
        player=refinements.ALPHA_UCB,
        quantity=b.Quantity(f"P(T > u = {u_in_words})", exceeded, limits, from_pulls=event),
        test=b.PROBABILITY_AT_MOST,
        axis=b.ANYTIME,
        scale="log-x",
        loose="it adds up the chances that each interval fails, and no run meets the event itself",
        bound=b.Bound(
            "exp(−uΔ²/2) + u^(1−α)/(α − 1)",
            r"e^{-u\Delta^2/2} + \frac{u^{1-\alpha}}{\alpha - 1}",
            bound,
            source=SOURCE,
        ),
    )


def chance_from_the_law(player: b.Player, s: b.Setting[b.Arms], run: b.Run) -> b.Floats:
    """The top of a proved bracket for P(T > u), at each checkpoint."""
    n = int(run.checkpoints[-1])
    rounds = laws(count_policy(player.new(s), 2, n, player.name), s.instance.means, cutoff=1e-17)
    found = (law.of_pulls() for law in islice(rounds, n) if law.t in run.checkpoints)
    return np.array(
        [[law.chance_above(only_the_rival(s), least_u(s, law.t)).high] for law in found]
    )


def rounds_beyond_u(s: b.Setting[b.Arms]) -> list[int]:
    return [t for t in range(10, s.n, 10) if least_u(s, t) < t]


def is_cheap_to_compute(s: b.Setting[b.Arms]) -> bool:
    two_coins = s.K == 2 and s.instance.family == "bernoulli"
    return two_coins and least_u(s, s.n) < s.n <= LONGEST_COMPUTED


def has_a_sure_rival(s: b.Setting[b.Arms]) -> bool:
    best, rival = s.instance.best_and_runner_up
    sure = s.K == 2 and variances(s.instance)[rival] == 0 and s.instance.means[rival] > 0
    return bool(sure and chance_of_zero(s.instance)[best] > 0)


def log_chance_of_only_zeros(player: b.Player, s: b.Setting[b.Arms], run: b.Run) -> b.Floats:
    """Only one history has the best arm pay nothing. Play it, and count the zeros that it needs."""
    best, rival = s.instance.best_and_runner_up
    unlucky = b.discrete([0, s.instance.means[rival]], np.eye(2))
    zeros = b.play(unlucky.counting_game(lambda: player.new(s), [0]), run)
    return zeros * log(chance_of_zero(s.instance)[best])


def least_log_chance(s: b.Setting[b.Arms]) -> float:
    best, rival = s.instance.best_and_runner_up
    zeros = 1 + s["alpha"] * log(s.n) / (2 * float(s.instance.means[rival]) ** 2)
    return zeros * log(chance_of_zero(s.instance)[best])


LOGARITHMIC = tail("logarithmic", "2α ln n/Δ²", least_u)
LINEAR = tail("linear", "n/2", lambda s, n: max(least_u(s, n), n // 2))
KNOWN_HORIZON = replace(
    LOGARITHMIC,
    name="known-horizon",
    player=HORIZON_UCB,
    axis=b.over("n", "horizon n", lambda s: [max(1, s.n // 8), max(1, s.n // 3)]),
    bound=b.Bound("n^(1−α)", r"n^{1-\alpha}", lambda s: s.n ** (1 - s["alpha"]), source=SOURCE),
    horizon=2000,
)
COMPUTED = replace(
    LOGARITHMIC,
    name="computed",
    quantity=replace(LOGARITHMIC.quantity, trial=chance_from_the_law, exact=True),
    test=b.EveryRun(at_most=True, kind="exact", tolerance=0),
    axis=b.Axis("n", "horizon n", rounds_beyond_u, along_one_run=True),
    scale="log-log",
    applies=is_cheap_to_compute,
    condition=f"u < n ≤ {LONGEST_COMPUTED}, on two Bernoulli arms (for the computation only)",
    horizon=400,
)
CONVERSE = b.Claim(
    name="converse",
    player=refinements.ALPHA_UCB,
    quantity=b.Quantity("ln P(best arm never pays)", log_chance_of_only_zeros, exact=True),
    test=b.EXACTLY_AT_LEAST,
    axis=b.ANYTIME,
    scale="log-x",
    applies=has_a_sure_rival,
    condition=b.tex("a lone rival always pays $c > 0$, and $p_0 > 0$"),
    bound=b.Bound(
        "(1 + α ln n / 2c²) ln p₀",
        r"\left(1 + \frac{\alpha \ln n}{2c^2}\right)\ln p_0",
        least_log_chance,
        source=SOURCE,
    ),
)
NO_LOGARITHM = b.Player[b.HasArms](
    "UCB with 1 for ln t",
    b.tex(r"mean + $\sqrt{α / 2T}$"),
    lambda s: index_policy(HorizonUCB(s["alpha"]), s.K),
)
TAILS = [LOGARITHMIC, LINEAR, KNOWN_HORIZON]

scenario = b.Scenarios[b.Arms](horizon=HORIZON, runs=RUNS)

LESSON = b.Lesson(
    [b.STOCHASTIC_RULES],
    [UCB_STEPS, HORIZON_UCB_STEPS],
    letters=r"""
    - $T$, $Δ$: with no index, the runner-up's pulls and its gap
    - $u$: a number of pulls
    - $c$: what a lone rival always pays
    - $p_0$: the probability that the best arm pays 0
    """,
)

THEOREM = b.Theorem[b.Arms](
    id="rem-ucb-tail",
    number="R2.4.4",
    title="the polynomial tail of α-UCB",
    statement=b.tex(
        r"The chance that α-UCB pulls the runner-up more than $u$ times falls like $u^{1-α}$, once "
        r"$u ≥ 2α \ln n / Δ^2$. It falls no faster than a power of $n$: against a lone rival that "
        r"always pays $c$, a best arm that pays 0 with probability $p_0$ is abandoned with "
        r"polynomial chance."
    ),
    lesson=LESSON,
    in_survey="rate",
    parameters=[refinements.ALPHA],
    assumptions=[refinements.ALPHA_ABOVE_ONE, b.UNIT_REWARDS, b.ONE_BEST_ARM, b.ENOUGH_ROUNDS],
    claims=[*TAILS, COMPUTED, CONVERSE],
    notes=[
        "The survey speaks of the regret. That is Δ T on two arms, so these bounds count pulls.",
        b.tex(
            r"A player who knows $n$ may put $\ln n$ for $\ln t$. Each of at most $n$ intervals "
            r"then fails with chance $n^{-α}$, so the tail at $u = 2α \ln n / Δ^2$ is "
            r"exponentially small in $u$. rem-tail-lower shows that no anytime player can match "
            r"that."
        ),
        "Where n/2 is under 2α ln n / Δ², the linear claim uses the latter as u.",
        "No sample of a few hundred runs meets the event T > u. On two Bernoulli arms, the claim "
        "`computed` gives its chance from the law of the pulls, and --exact does so for each tail.",
        "The converse is too rare to sample, so it is computed exactly, by playing the one history "
        "that leads to it.",
    ],
    idea=b.Idea(
        "the logarithm in the bonus",
        [LINEAR.played_by(NO_LOGARITHM), KNOWN_HORIZON.played_by(NO_LOGARITHM)],
        noticed_on="close-rival",
    ),
    control=b.Control(
        "UCB with no bonus; and for the converse, UCB with a bonus √2 times too large.",
        [
            *(claim.played_by(b.GREEDY) for claim in (*TAILS, COMPUTED)),
            CONVERSE.played_by(refinements.UNHALVED_UCB),
        ],
    ),
    scenarios=[
        replace(refinements.TWO_ARMS, runs=RUNS),
        scenario(
            "noisy",
            "three Bernoulli arms near 1/2, where Hoeffding's bound is tight",
            lambda _: b.bernoulli([0.65, 0.35, 0.35]),
        ),
        scenario(
            "sure-rival",
            "hard: a rival that always pays 0.35 can outlast a Bernoulli arm of mean 0.6",
            lambda _: b.discrete([0, 0.35, 1], [[4, 0, 6], [0, 1, 0]]),
        ),
        scenario(
            "close-rival",
            "hard: a rival that always pays 0.42, and a Bernoulli arm of mean 0.55",
            lambda _: b.discrete([0, 0.42, 1], [[9, 0, 11], [0, 1, 0]]),
        ),
    ],
    own_arms=replace(b.OWN_ARMS, horizon=HORIZON, runs=RUNS),
)

SPECS = [b.Spec("ucb-horizon", HORIZON_UCB, [replace(refinements.ALPHA, default=3.0)])]
