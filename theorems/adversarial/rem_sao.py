"""Section 3.4.4: SAO is nearly optimal on stochastic arms and against adversaries at once.

Setting: K arms with gains in [0, 1]. The player is not told whether they are stochastic.
Algorithm: SAO with β = n⁴.
Guarantee: pseudo-regret O((K/Δ) ln²n ln K) on stochastic arms whose least gap is Δ, and
    O(√(nK) ln^(3/2) n ln K) against any adversary.
Source: section 3.4.4. Only the rates in n are tested; the notes say why.

The two logarithms of the stochastic rate arise thus. An arm is played at a constant rate until it
is dropped, at about round τ = 144 K ln β / Δ², and with probability of order τ/t from then on. That
makes τ (1 + ln(n/τ)) pulls. It is O(ln²n), but ln(n/τ) is far from ln n at any feasible horizon, so
the exponent is compared with this sharper form.
"""

from dataclasses import replace
from functools import partial
from math import inf, log, sqrt

import numpy as np

import bandits.theorems.declarations as b
from bandits.algorithms.adversarial.sao import SAO, SAO_STEPS, sao
from bandits.environments.adversarial.adversaries import Adversary, switching
from bandits.theorems.adversarial.th_exp3p import EXP3P, tuned_exp3p

HORIZON, RUNS, WINDOW = 1_000_000, 10, 8


def least_gap(s: b.Setting[b.ArmsOrAdversary]) -> float:
    """Among the means of the first round. It is inf if they are all equal, or not fixed."""
    schedule = b.all_rewards_drawn(s).schedule
    if schedule is None:
        return inf
    means = schedule(s.n)[0][0]
    return float(np.min(means.max() - means, where=means < means.max(), initial=inf))


ASSUMPTIONS: list[b.Assumption[b.ArmsOrAdversary]] = [
    b.UNIT_REWARDS,
    b.ENOUGH_ROUNDS,
    b.Assumption(b.tex("$β ≥ n^4$"), lambda s: s["power"] >= 4, "Use --set power=4", ("power",)),
    b.Assumption(
        b.tex("$Δ > 0$"),
        lambda s: not isinstance(s.instance, b.Arms) or least_gap(s) < inf,
        "Give arms whose means differ",
    ),
]


def log_beta(s: b.Setting) -> float:
    return s["power"] * log(max(2, s.n))


def tuned_sao(s: b.Setting[b.HasArms], watchful: bool = True) -> SAO:
    fallback = tuned_exp3p(s, bias=min(1, sqrt(log_beta(s) / (s.n * s.K))))
    return sao(log_beta(s), fallback, watchful)


SAO_PLAYER = b.Player("SAO", b.tex(r"$β = n^{\mathrm{power}}$"), tuned_sao)


def deactivation(s: b.Setting, arms: int, gap: float) -> float:
    """About when an arm with this gap is dropped: where 6√(4K ln β / t) falls to it."""
    return 144 * arms * log_beta(s) / gap / gap


def settles(s: b.Setting[b.ArmsOrAdversary], multiple: float) -> float:
    """Until the arms are dropped, at about round τ, play is uniform and the regret is linear."""
    return multiple * deactivation(s, s.K, least_gap(s)) if least_gap(s) < inf else inf


def stochastic_rate(s: b.Setting[b.ArmsOrAdversary]) -> float:
    """Scaled so that it is the worst player's regret for as long as no arm is dropped."""
    means, _ = b.all_rewards_drawn(s).mean_gains(s.n)
    tau = min(s.n, deactivation(s, s.K, least_gap(s)))
    return tau * float(np.ptp(means)) * (1 + log(s.n / tau))


STOCHASTIC = b.Claim[b.ArmsOrAdversary](
    name="stochastic",
    player=SAO_PLAYER,
    quantity=b.PSEUDO_REGRET,
    test=b.Rate("exponent", True, 0.05, WINDOW + 1, partial(settles, multiple=8)),
    axis=b.Axis("n", "horizon n", lambda s: [max(1, s.n >> halvings) for halvings in (1, 2, 3)]),
    scale="log-log",
    bound=b.Bound(
        "τ (1 + ln(n/τ)) max Δ, which is O(ln²n)",
        r"\tau(1 + \ln(n/\tau))\max_i \Delta_i = O(\ln^2 n)",
        stochastic_rate,
        source=b.following(b.papers.BUBECK_SLIVKINS_2012),
    ),
    applies=lambda s: isinstance(s.instance, b.Arms),
    condition="the arms are stochastic",
)
ADVERSARIAL = replace(
    STOCHASTIC,
    name="adversarial",
    test=b.Rate("exponent", True, 0.1, WINDOW + 1, partial(settles, multiple=16)),
    bound=b.Bound[b.HasArms](
        "√(nK) ln^(3/2) n ln K",
        r"\sqrt{nK}\,\ln^{3/2} n\,\ln K",
        lambda s: sqrt(s.n * s.K) * log(s.n) ** 1.5 * log(s.K),
        source=b.survey(b.papers.BUBECK_SLIVKINS_2012),
    ),
    applies=lambda s: not isinstance(s.instance, b.Arms),
    condition="an adversary sets the gains",
)
TRUSTING = b.Player[b.HasArms]("trusting SAO", "never starts Exp3.P", lambda s: tuned_sao(s, False))
POWER = b.Parameter(
    "power", 4.0, "the confidence parameter β, as a power of n", above=0, at_most=100
)


def changing(s: b.Setting, before: list[float], after: list[float]) -> Adversary:
    """The means change soon after SAO has dropped the second arm."""
    dropped = deactivation(s, len(before), gap=before[0] - before[1])
    return switching([before, after], switches=[int(1.2 * dropped)])


scenario = b.Scenarios[b.ArmsOrAdversary](horizon=HORIZON, runs=RUNS)

LESSON = b.Lesson(
    [b.ADVERSARIAL_RULES],
    [SAO_STEPS],
    letters=r"""
    - $Δ_i$, $Δ$: on stochastic arms, how much less arm $i$'s mean gain is than the best; and the
      least positive such gap
    - $τ$: $\min(n, 144K \ln β/Δ^2)$, about when SAO stops playing uniformly
    """,
)

THEOREM = b.Theorem[b.ArmsOrAdversary](
    id="rem-sao",
    number="R3.4.4",
    title="SAO: the best of both worlds",
    statement=b.tex(
        r"Without being told which it faces, SAO has pseudo-regret $O((K/Δ) \ln^2n \ln K)$ on "
        r"stochastic arms with least gap $Δ$, and $O(\sqrt{nK} \ln^{3/2} n \ln K)$ against any "
        r"adversary."
    ),
    lesson=LESSON,
    in_survey="rate",
    parameters=[POWER],
    assumptions=ASSUMPTIONS,
    claims=[STOCHASTIC, ADVERSARIAL],
    notes=[
        b.tex(
            "The rates are the survey's, and only their exponents in $n$ are tested, so the "
            "regret may lie above the curve. Bubeck and Slivkins' explicit bounds exceed $n$ even "
            "for $K = 2$ and $n = 10^6$."
        ),
        "The thresholds and β = n⁴ are those of the paper's Algorithm 1. Exp3.P is tuned to n "
        "here, not to the rounds that remain.",
        "SAO plays uniformly until about round τ = min(n, 144 K ln β / Δ²), so the gaps here are "
        "wide. The stochastic rate is tested in the sharper form τ (1 + ln(n/τ)) times the largest "
        "gap, which counts the pulls of a dropped arm. The exponent of ln²n itself is approached "
        "only far beyond any feasible n.",
        "Your own data are played as stochastic arms. On a fixed table of rounds, nothing says "
        "from which n the adversarial rate should show.",
    ],
    idea=b.Idea(
        "the tests that hand the game over to Exp3.P",
        [ADVERSARIAL.played_by(TRUSTING)],
        noticed_on="betrayal",
    ),
    control=b.Control(
        "Each half of SAO alone: Exp3.P on stochastic arms, and elimination with no alarm "
        "against an adversary.",
        [STOCHASTIC.played_by(EXP3P), ADVERSARIAL.played_by(TRUSTING)],
    ),
    scenarios=[
        scenario("two-arms", "Bernoulli means 0.9 and 0.1", lambda _: b.bernoulli([0.9, 0.1])),
        scenario(
            "three-arms", "Bernoulli means 0.95, 0.05 and 0", lambda _: b.bernoulli([0.95, 0.05, 0])
        ),
        scenario(
            "betrayal",
            "hard: an arm that has just been dropped becomes the best",
            lambda s: changing(s, [0.9, 0.1, 0], [0.1, 0.9, 0]),
        ),
        scenario(
            "widening",
            "a dropped arm gets worse still, which also makes SAO start Exp3.P",
            lambda s: changing(s, [0.75, 0.25], [1, 0]),
            horizon=1_100_000,
        ),
    ],
    own_arms=replace(b.OWN_ARMS, horizon=HORIZON, runs=RUNS),
)

SPECS = [b.Spec("sao", SAO_PLAYER, [POWER])]
