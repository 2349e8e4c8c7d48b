"""Section 3.4.2: when the losses vary little, the regret grows with their variation, not with n.

Setting: K arms with losses in [0, 1], fixed beforehand. V_i sums the squared distances of arm i's
    losses from their mean, and V = Σ V_i.
Algorithm: the log-barrier forecaster, told V, with estimates centred on each arm's past losses.
Guarantee: pseudo-regret at most K ln n / η + η (2V + K) + 1, for η ≤ 1/2.
Source: section 3.4.2 gives the order √V, up to logarithms. This bound is √K weaker. The algorithm
    and its analysis follow Wei and Luo, and the notes derive the constants.
"""

from math import log, sqrt

import numpy as np

import bandits.theorems.declarations as b
from bandits.algorithms.adversarial.log_barrier import LOG_BARRIER_STEPS, log_barrier
from bandits.environments.adversarial.adversaries import Adversary, oblivious
from bandits.theorems.adversarial.shared.scenarios import COSINES

HORIZON, RUNS = 10_000, 31

SMALL_ETA = b.Assumption(b.tex("$η ≤ 1/2$"), lambda s: s["eta"] <= 0.5, "Leave eta unset", ("eta",))


def variation(s: b.Setting[Adversary]) -> float:
    gains, rounds = s.instance.mean_gains(s.n)
    return float((rounds @ (gains - rounds @ gains / s.n) ** 2).sum())


def tuned_eta(s: b.Setting[b.HasArms], variation: float) -> float:
    return min(0.5, sqrt(s.K * log(s.n + 1) / (2 * variation + s.K)))


BARRIER = b.Player[b.HasArms](
    "log barrier",
    b.tex(r"$η = \min(1/2, \sqrt{K \ln(n + 1) / (2V + K)})$"),
    lambda s: log_barrier(s.K, s["eta"]),
)


def bound(s: b.Setting[Adversary]) -> float:
    eta, V = s["eta"], variation(s)
    return s.K * log(s.n) / eta + eta * (2 * V + s.K) + 1


BOUND = b.Bound(
    "K ln n / η + η (2V + K) + 1",
    r"K\ln n/\eta + \eta\,(2V + K) + 1",
    bound,
    source=b.weaker(
        "it is √K above the survey's order √V, and counts every arm's variation, where Wei and "
        "Luo count only the best arm's",
        b.papers.BUBECK_ET_AL_2018,
        b.papers.WEI_LUO_2018,
        place="Theorem 2",
        checked=True,
    ),
)
CLAIM = b.pseudo_regret_at_most(
    BOUND, BARRIER, name="variation", axis=b.over("swing", "swing a", lambda s: [0, s["swing"] / 3])
)
UNCENTRED = b.Player[b.HasArms](
    "uncentred barrier", "every guess is 0", lambda s: log_barrier(s.K, s["eta"], centred=False)
)
# For `compare`. The losses that a player sees never vary by more than n/4.
UNTOLD = b.Player[b.HasArms](
    BARRIER.name, b.tex("$η$ for $V = n/4$"), lambda s: log_barrier(s.K, tuned_eta(s, s.n / 4))
)


def swinging(
    name: str, about: str, centres: list[float], pattern: b.Floats
) -> b.Scenario[Adversary]:
    """Each arm's gain is its centre, plus the swing a times its column of the pattern."""
    return b.Scenario(
        name, about, lambda s: oblivious(centres + s["swing"] * pattern), horizon=HORIZON, runs=RUNS
    )


LESSON = b.Lesson(
    [b.ADVERSARIAL_RULES],
    [LOG_BARRIER_STEPS],
    letters=r"""
    - $V$: the sum, over all arms and rounds, of the squared distance of a loss from its arm's mean
    """,
)

THEOREM = b.Theorem[Adversary](
    id="rem-variation",
    number="R3.4.2b",
    title="a variation bound",
    statement=b.tex(
        r"Let $V$ sum, over all arms and rounds, the squared distance of a loss from its arm's "
        r"mean. A forecaster who is told $V$, and centres its estimates on each arm's past losses, "
        r"has pseudo-regret of order $\sqrt{KV \ln n} + K \ln n$. That is $\sqrt{K}$ weaker than "
        r"the survey's $\sqrt{V}$. On constant losses it is logarithmic, where Exp3 pays "
        r"$\sqrt{n}$."
    ),
    lesson=LESSON,
    in_survey="rate",
    parameters=[
        b.Fraction("swing", 0.15, "how far the gains swing, a"),
        b.Parameter(
            "eta", lambda s: tuned_eta(s, variation(s)), "the rate η: by default tuned", above=0
        ),
    ],
    assumptions=[b.UNIT_REWARDS, SMALL_ETA],
    claims=[CLAIM],
    notes=[
        "The survey credits the order √V to Hazan and Kale (2009), and leaves out its dependence "
        "on K. They give their own bound as K²√V ln n (COLT 2011). Bubeck, Cohen and Li later "
        "removed the factor K², with an algorithm that is not run here.",
        "The log barrier with a guess of the next loss is Wei and Luo's (2018, Corollary 3). Like "
        "Hazan and Kale, they guess by reservoir sampling. Here the guess is the mean of the "
        "losses seen.",
        b.tex(
            r"Up to $1/n$ from the best arm, the barrier rises by at most $K \ln n$. A round adds "
            r"$(z - \ln(1 + z))/η ≤ z^2/η$, where $z = η$ (loss − guess). An arm's squared errors "
            r"sum to at most $1 + 2V_i$, by Welford's recurrence for a variance."
        ),
    ],
    see_also=[b.papers.HAZAN_KALE_2009, b.papers.HAZAN_KALE_2011],
    idea=b.Idea("the centring of the estimates", noticed_on="close"),
    control=b.Control.of(UNCENTRED, [CLAIM], "The same forecaster, with estimates not centred."),
    scenarios=[
        swinging("seesaw", "two arms that swing against each other", [0.3, 0.5], 2 * np.eye(2) - 1),
        swinging("waves", "three slow waves that take turns to lead", [0.4, 0.5, 0.6], COSINES),
        swinging(
            "close",
            "hard: heavy losses and a gap of 0.02, with both arms swinging together",
            [0.15, 0.17],
            np.array([[1.0], [-1.0]]),
        ),
        swinging(
            "eight-arms",
            "hard: one arm of eight is far better, and all swing together",
            [0.15] * 7 + [0.85],
            np.array([[1.0], [-1.0]]),
        ),
    ],
    search=[b.Space("close", {"n": (100, HORIZON), "swing": (0, 0.15)})],
    opening=b.Opening("close", shape={"swing": 0}),
)

SPECS = [b.Spec("log-barrier", UNTOLD)]
