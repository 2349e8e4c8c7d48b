"""Section 3.4.1: against an oblivious adversary, INF's regret itself has no logarithm.

Setting: K arms with losses in [0, 1] that do not depend on the player's moves.
Algorithm: INF with q = 2 and η = 1/√n, on losses divided by p + γ, where γ = η/√K.
Guarantee: with probability 1 - δ, the regret is at most 4√(nK) + (√(nK)/2 + √K) ln(2/δ).
    Its mean is at most 4√(nK).
Source: section 3.4.1 gives the order, from Audibert and Bubeck. The estimate is the implicit
    exploration of Kocák, Neu, Valko and Munos, and the notes apply Neu's analysis of it to INF.
"""

from dataclasses import replace
from math import log, sqrt

import bandits.theorems.declarations as b
from bandits.algorithms.adversarial.implicit_exploration import IMPLICIT_STEPS, ImplicitExploration
from bandits.algorithms.adversarial.inf import inf
from bandits.environments.adversarial.adversaries import Adversary, switching
from bandits.environments.linear.m_sets import simplex
from bandits.theorems.adversarial.shared.scenarios import long_tie

OBLIVIOUS = b.Assumption[Adversary](
    "an oblivious adversary", lambda s: s.instance.schedule is not None, "Choose another"
)


def new_player(s: b.Setting[b.HasArms], slowdown: float = 1) -> ImplicitExploration:
    return ImplicitExploration(inf(simplex(s.K), 1 / sqrt(s.n) / slowdown), 1 / sqrt(s.n * s.K))


INF_IX = b.Player("INF-IX", b.tex(r"$q = 2$, $η = 1/\sqrt{n}$, $γ = η/\sqrt{K}$"), new_player)

SOURCE = b.following(b.papers.NEU_2015, b.papers.KOCAK_ET_AL_2014, b.papers.AUDIBERT_BUBECK_2010)
TAIL = b.Claim[Adversary](
    name="high-probability",
    player=INF_IX,
    quantity=b.REGRET,
    test=b.WITH_PROBABILITY,
    axis=b.over("n", "horizon n", lambda s: [max(1, s.n // 4)]),
    bound=b.Bound(
        "4√(nK) + (√(nK)/2 + √K) ln(2/δ)",
        r"4\sqrt{nK} + (\sqrt{nK}/2 + \sqrt{K})\ln(2/\delta)",
        lambda s: 4 * sqrt(s.n * s.K) + (sqrt(s.n * s.K) / 2 + sqrt(s.K)) * log(2 / s["delta"]),
        source=SOURCE,
    ),
)
EXPECTED = replace(
    TAIL,
    name="expected",
    quantity=b.EXPECTED_REGRET,
    test=b.MEAN_AT_MOST,
    bound=b.Bound[Adversary]("4√(nK)", r"4\sqrt{nK}", lambda s: 4 * sqrt(s.n * s.K), source=SOURCE),
    runs=31,
)
UNBIASED = INF_IX.altered("INF", b.tex("$γ = 0$"), gamma=0.0)
SLOW = b.Player[b.HasArms]("slow INF-IX", b.tex("$η/20$"), lambda s: new_player(s, slowdown=20))


def scenario(name: str, about: str, *phases: list[float]) -> b.Scenario[Adversary]:
    def instance(s: b.Setting) -> Adversary:
        """The first phase, if there are two, lasts a fifth of the game."""
        return switching(phases, [s.n // 5] * (len(phases) - 1))

    return b.Scenario(name, about, instance, horizon=1500, runs=160)


LESSON = b.Lesson([b.ADVERSARIAL_RULES], [IMPLICIT_STEPS])

THEOREM = b.Theorem[Adversary](
    id="rem-inf-tail",
    number="R3.4.1b",
    title="INF with high probability",
    statement=b.tex(
        r"If the losses do not depend on the player's moves, INF on slightly optimistic estimates "
        r"has regret of order $\sqrt{nK}$, both in expectation and with high probability. Exp3.P's "
        r"bound has a further $\sqrt{\ln K}$."
    ),
    lesson=LESSON,
    in_survey="rate",
    parameters=[b.DELTA],
    assumptions=[b.UNIT_REWARDS, OBLIVIOUS],
    claims=[TAIL, EXPECTED],
    notes=[
        "The algorithm is not the one that the survey cites. Audibert and Bubeck (2010, Theorem "
        "13) mix in uniform play and estimate gains, for 9√(nK) + √(2nK) ln(1/δ). The estimate "
        "loss/(p + γ) came later. Given the losses, the best arm is fixed, so there is no union "
        "over arms and hence no ln K.",
        "Mirror descent leaves 2√K/η, plus the estimates weighted by η√p + γ, whose mean is at "
        "most 2ηn√K, plus the error in the best arm's estimates. For weights under 2γ, the "
        "exponential of a weighted error is a supermartingale, so it passes ln(2/δ) with "
        "probability at most δ/2. Apply that to both sums.",
        "Only the tail needs γ: against these adversaries, plain INF's mean regret is of order "
        "√(nK) too. On long-tie, its regret is a constant share of n in about one run of seven.",
        "Whether the expected regret can be log-free against an adaptive adversary is left open "
        "in the survey.",
    ],
    idea=b.Idea.of(
        UNBIASED, [TAIL], "the γ that is added to p in the estimates", noticed_on="long-tie"
    ),
    control=b.Control.of(
        SLOW, [TAIL, EXPECTED], "The same player, with a rate 20 times too small."
    ),
    scenarios=[
        scenario("coins", "Bernoulli arms with means 0.9, 0.2 and 0.1", [0.9, 0.2, 0.1]),
        scenario("heavy-losses", "hard: one of five arms pays, 4 times in 5", [0, 0, 0, 0, 0.8]),
        scenario("turncoat", "the winner of the first fifth never pays again", [1, 0], [0, 1]),
        replace(long_tie(0.2, 0.45, gain=0), horizon=6000),
    ],
    search=[b.Space("turncoat", {"n": (100, 10_000), "delta": (0.05, 0.5)})],
)

SPECS = [b.Spec("inf-ix", INF_IX)]
