"""Theorem 5.6: with semi-bandit feedback, OSMD with the entropy has regret √(2mdn ln(d/m)).

Setting: actions in {0, 1}^d with m ones each; the player sees the losses where its action is 1.
Algorithm: OSMD on the actions' hull with the negative entropy, playing an action whose mean is x_t.
Guarantee: (m/η) ln(d/m) + (η/2) Σ E[x_t(i) estimate_t(i)²]; with η tuned, √(2mdn ln(d/m)).
Source: section 5.4.
"""

from math import log, sqrt

import bandits.theorems.declarations as b
from bandits.algorithms.linear.mirror_maps import ENTROPY_STEPS, Entropy
from bandits.algorithms.linear.osmd import OSMD, OSMD_STEPS
from bandits.algorithms.linear.semi_bandit_estimate import SEMI_BANDIT_STEPS
from bandits.engine.protocols.convex import SEMI_BANDIT_RULES
from bandits.theorems.linear.shared import semi_bandits as shared
from bandits.theorems.linear.shared.semi_bandits import SemiBandits, sizes


def tuned_osmd(s: b.Setting[SemiBandits]) -> OSMD:
    m, d = sizes(s)
    return shared.semi_bandit_osmd(s, Entropy(), eta=sqrt(2 * m / (s.n * d) * log(d / m)))


def bound(s: b.Setting[SemiBandits]) -> float:
    m, d = sizes(s)
    return sqrt(2 * m * d * s.n * log(d / m))


def first_term(s: b.Setting[SemiBandits]) -> float:
    m, d = sizes(s)
    return m / s["eta"] * log(d / m)


SOURCE = b.survey(b.papers.AUDIBERT_ET_AL_2011)
TUNED = b.Claim[SemiBandits](
    name="tuned",
    player=b.Player("tuned OSMD", b.tex(r"$η = \sqrt{2m \ln(d/m) / nd}$"), tuned_osmd),
    quantity=shared.PSEUDO_REGRET,
    test=b.MEAN_AT_MOST,
    bound=b.Bound("√(2mdn ln(d/m))", r"\sqrt{2mdn\ln(d/m)}", bound, source=SOURCE),
)
ANY_RATE = shared.any_rate_claim(
    lambda _: Entropy(),
    b.Bound(
        "(m/η) ln(d/m) + (η/2) Σ E[x(i) estimate(i)²]",
        r"\frac{m}{\eta}\ln\frac{d}{m}"
        r" + \frac{\eta}{2}\Sigma\,\mathbb{E}[x_t(i)\,\tilde\ell_t(i)^2]",
        first_term,
        random_term=True,
        source=SOURCE,
    ),
    largest_variance=lambda s: s.instance.d,
)

LESSON = b.Lesson(
    [SEMI_BANDIT_RULES],
    [OSMD_STEPS, ENTROPY_STEPS, SEMI_BANDIT_STEPS],
    letters=r"- sums in a bound: over the rounds and the coordinates",
    why=r"""
    The entropy varies by at most $m \ln(d/m)$ over the hull of the actions. A step's divergence is
    at most $η^2/2$ times the squared estimates weighted by $x_t$, and each coordinate adds at most
    1 to their mean. Theorem 5.5 then gives $m \ln(d/m)/η + ηnd/2$, which the tuning balances.
    """,
)

THEOREM = b.Theorem[SemiBandits](
    id="th-osmdnegent",
    number="5.6",
    title="semi-bandits with the negative entropy",
    statement=b.tex(
        r"Each action picks $m$ of $d$ coordinates, and the player sees the loss of each one "
        r"picked. OSMD with the negative entropy has pseudo-regret of order $\sqrt{mdn \ln(d/m)}$."
    ),
    lesson=LESSON,
    parameters=shared.PARAMETERS,
    assumptions=[
        b.Assumption(
            b.tex("$m < d$"), lambda s: s["m"] < s.instance.d, "Leave the player a choice", ("m",)
        ),
        shared.UNIT_LOSSES,
    ],
    claims=[TUNED, ANY_RATE],
    notes=[shared.NOTE],
    idea=b.Idea("the importance weights in the estimate", noticed_on="heavy-losses"),
    control=shared.control(TUNED, ANY_RATE),
    scenarios=shared.SCENARIOS,
    own_arms=shared.OWN_ARMS,
    search=[b.Space(name, shared.RANGES) for name in ("heavy-losses", "late-switch")],
)
