"""Section 3.4.5: with m labels and bandit feedback, the pseudo-regret is of order n √(K/m).

Setting: K arms with losses in [0, 1], against any adversary. The player sees its own loss if it
    asks, and nothing otherwise. It may ask m times.
Algorithm: INF with q = 2, or Exp3, on the rounds picked by a coin with ε = m/n.
Guarantee: pseudo-regret at most 2n √(2K/m) + n / (2√m); for Exp3, n √(2K ln K / m) + n / (2√m).
Source: section 3.4.5 gives the order. Theorems 5.7 and 3.1 bound the regret over m rounds, and
    `label_efficient` has the rest.
"""

from math import log, sqrt

import bandits.theorems.declarations as b
from bandits.algorithms.adversarial.exp3 import EXP3_STEPS, exp3
from bandits.algorithms.adversarial.inf import INF_STEPS
from bandits.algorithms.adversarial.label_efficient import COIN_TOSS_STEPS
from bandits.engine.protocols.feedback import LABEL_RULES
from bandits.theorems.adversarial.rem_inf import tuned_inf
from bandits.theorems.adversarial.shared import label_efficient as shared

INF = b.Player[b.HasArms](
    "INF", b.tex(r"$q = 2$, $η = \sqrt{2/m}$"), lambda s: tuned_inf(s.K, int(s["labels"]))
)
EXP3 = b.Player[b.HasArms](
    "Exp3",
    b.tex(r"$η = \sqrt{2 \ln K / mK}$"),
    lambda s: exp3(s.K, sqrt(2 * log(s.K) / (s["labels"] * s.K))),
)

INF_BOUND = b.Bound[b.HasArms](
    "2n √(2K/m) + n/(2√m)",
    r"2n\sqrt{2K/m} + n/(2\sqrt{m})",
    lambda s: 2 * s.n * sqrt(2 * s.K / s["labels"]) + s.n / (2 * sqrt(s["labels"])),
    source=b.following(b.papers.AUDIBERT_BUBECK_2010, place="Theorem 16", checked=True),
)
EXP3_BOUND = b.Bound[b.HasArms](
    "n √(2K ln K / m) + n/(2√m)",
    r"n\sqrt{2K\ln K/m} + n/(2\sqrt{m})",
    lambda s: s.n * sqrt(2 * s.K * log(s.K) / s["labels"]) + s.n / (2 * sqrt(s["labels"])),
    source=b.weaker(
        "by a factor √(ln K)", b.papers.AUDIBERT_BUBECK_2010, place="Theorem 16", checked=True
    ),
)
CLAIMS = [
    shared.claim("inf", shared.asking(INF), INF_BOUND, shows_every_arm=False),
    shared.claim("exp3", shared.asking(EXP3), EXP3_BOUND, shows_every_arm=False),
]

LESSON = b.Lesson([b.ADVERSARIAL_RULES, LABEL_RULES], [COIN_TOSS_STEPS, INF_STEPS, EXP3_STEPS])

THEOREM = b.Theorem[b.ArmsOrAdversary](
    id="rem-label-bandit",
    number="R3.4.5b",
    title="label-efficient bandits",
    statement=b.tex(
        r"A player who may ask for its own loss in only $m$ of the $n$ rounds, and picks them by "
        r"tossing a coin, has pseudo-regret of order $n \sqrt{K/m}$ against any adversary. INF "
        r"attains that. Exp3's bound has a further $\sqrt{\ln K}$, but is the smaller one up to "
        r"$K = 54$."
    ),
    lesson=LESSON,
    in_survey="rate",
    parameters=shared.PARAMETERS,
    assumptions=shared.ASSUMPTIONS,
    claims=CLAIMS,
    notes=[
        shared.NOTE,
        "Here B is from Theorem 5.7 for INF, and from Theorem 3.1 for Exp3. Audibert and "
        "Bubeck's INF mixes in uniform play, and has the bound 8n √(K/m).",
    ],
    idea=shared.IDEA,
    control=shared.hasty_control(CLAIMS),
    scenarios=[shared.heavy_losses(5, gap_times_root_m=12), shared.FALSE_START, shared.CHASER],
    own_arms=shared.OWN_ROUNDS,
    search=shared.SEARCH,
    opening=b.Opening("false-start"),
)
