"""Theorem 3.4: no forecaster's pseudo-regret is always below √(nK) / 20.

Setting: K Bernoulli arms near 1/2, one of them better by ε = √(K/n) / 4.
Algorithm: any; here nine that are well known, and the Bayes-optimal one.
Guarantee: on some position of the good arm, the pseudo-regret is at least √(nK) / 20.
Source: section 3.3.
"""

from math import sqrt

import bandits.theorems.declarations as b
from bandits.environments.adversarial.hard_family import HardFamily
from bandits.theorems.adversarial.shared import hard_instances as shared

BOUND = b.Bound[HardFamily](
    "√(nK) / 20", r"\sqrt{nK}\,/\,20", lambda s: sqrt(s.n * s.K) / 20, source=shared.SOURCE
)
CLAIMS = shared.on_every_forecaster(BOUND, b.RETUNED)
ON_A_FIXED_GAP = CLAIMS[0].played_on(lambda s: HardFamily(int(s["arms"]), epsilon=0.5))

LESSON = shared.LESSON._replace(
    why=r"""
    Some arm gets at most $n/K$ pulls on average, and about $1/ε^2$ pulls are needed to notice a
    lead of $ε$. So if that arm is made better by $ε$ of order $\sqrt{K/n}$, the player mostly
    misses it. That costs about $nε$, which is of order $\sqrt{nK}$; Lemma 3.2 supplies the
    constant.
    """,
)

THEOREM = b.Theorem[HardFamily](
    id="th-lbminimax",
    number="3.4",
    title="the minimax lower bound",
    statement=b.tex(
        r"For every forecaster there are Bernoulli arms on which its pseudo-regret is at least "
        r"$\sqrt{nK} / 20$. Arms near 1/2, one of them better by $ε = \sqrt{K/n} / 4$, will do."
    ),
    lesson=LESSON,
    parameters=[shared.ARMS],
    assumptions=[b.ENOUGH_ROUNDS],
    claims=CLAIMS,
    notes=[
        "The condition n ≥ K is from the survey's introduction, which states it for both the "
        "stochastic and the adversarial problem. Some such condition is needed: no regret exceeds "
        "n, which is under √(nK) / 20 when n < K/400.",
        *shared.NOTES,
    ],
    see_also=[b.papers.RODMAN_1978],
    idea=b.Idea("the gap that narrows like √(K/n)", [ON_A_FIXED_GAP], noticed_on="two-arms"),
    control=shared.peeking_control(CLAIMS),
    scenarios=shared.scenarios(shared.minimax_family, horizon=500, runs=(300, 60, 60)),
    search=[b.Space("two-arms", {"n": (2, 2000), "arms": (2, 32)})],
)
