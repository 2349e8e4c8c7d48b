"""Section 3.4.5: with m labels, the pseudo-regret is of order n √(ln K / m).

Setting: K arms with losses in [0, 1], against any adversary. The player sees all of a round's
    losses if it asks, and nothing otherwise. It may ask m times.
Algorithm: exponential weights on the rounds picked by a coin with ε = m/n.
Guarantee: pseudo-regret at most n √(ln K / 2m) + n / (2√m).
Source: section 3.4.5 gives the order. Over m rounds, Hoeffding's lemma bounds the regret of
    exponential weights by ln K / η + ηm/8; `label_efficient` has the rest.
"""

from math import log, sqrt

import bandits.theorems.declarations as b
from bandits.algorithms.adversarial.hedge import HEDGE_STEPS, hedge
from bandits.algorithms.adversarial.label_efficient import COIN_TOSS_STEPS
from bandits.engine.protocols.feedback import LABEL_RULES
from bandits.theorems.adversarial.shared import label_efficient as shared

HEDGE = b.Player[b.HasArms](
    "Hedge",
    b.tex(r"$η = \sqrt{8 \ln K / m}$"),
    lambda s: hedge(s.K, sqrt(8 * log(s.K) / s["labels"])),
)

BOUND = b.Bound[b.HasArms](
    "n √(ln K / 2m) + n/(2√m)",
    r"n\sqrt{\ln K/(2m)} + n/(2\sqrt{m})",
    lambda s: s.n * sqrt(log(s.K) / (2 * s["labels"])) + s.n / (2 * sqrt(s["labels"])),
    source=b.following(
        b.papers.AUDIBERT_BUBECK_2010,
        b.papers.CESA_BIANCHI_ET_AL_2005,
        place="Theorem 7",
        checked=True,
    ),
)
CLAIM = shared.claim("pseudo-regret", shared.asking(HEDGE), BOUND, shows_every_arm=True)

LESSON = b.Lesson([b.ADVERSARIAL_RULES, LABEL_RULES], [COIN_TOSS_STEPS, HEDGE_STEPS])

THEOREM = b.Theorem[b.ArmsOrAdversary](
    id="rem-label-efficient",
    number="R3.4.5a",
    title="label-efficient prediction",
    statement=b.tex(
        r"A player who may ask for the whole loss vector in only $m$ of the $n$ rounds, and picks "
        r"them by tossing a coin, has pseudo-regret of order $n \sqrt{\ln K / m}$ against any "
        r"adversary."
    ),
    lesson=LESSON,
    in_survey="rate",
    parameters=shared.PARAMETERS,
    assumptions=shared.ASSUMPTIONS,
    claims=[CLAIM],
    notes=[
        shared.NOTE,
        "Here B = √(m ln K / 2), by Hoeffding's lemma. The first term is the paper's bound.",
    ],
    idea=shared.IDEA,
    control=shared.hasty_control([CLAIM]),
    scenarios=[shared.heavy_losses(10, gap_times_root_m=3), shared.FALSE_START, shared.CHASER],
    own_arms=shared.OWN_ROUNDS,
    search=shared.SEARCH,
    opening=b.Opening("false-start"),
)
