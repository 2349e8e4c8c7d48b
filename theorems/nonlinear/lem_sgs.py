"""Lemma 6.4: stochastic golden search seldom discards the minimiser.

Setting: arms in [0, 1], with a unimodal mean loss μ whose slope is at least C_L.
Algorithm: SGS with ε_s = C_L φ^-(s+3), where φ is the golden ratio.
Guarantee: after s stages, the minimiser x* is outside [x_A, x_C] with probability at most s/n.
Source: section 6.3, which asks for the least slope only at a distance from the minimiser.
"""

from dataclasses import replace

import numpy as np

import bandits.theorems.declarations as b
from bandits.algorithms.nonlinear.golden_search import GOLDEN_SEARCH_STEPS, GoldenSearch
from bandits.engine.protocols.stages import LINE_RULES
from bandits.engine.user_io.formatting import count
from bandits.engine.user_io.limits import MAX_HORIZON
from bandits.environments.nonlinear.valleys import Valley
from bandits.theorems.nonlinear.shared import unimodal


def minimiser_lost(player: b.Player, s: b.Setting[Valley], run: b.Run) -> b.Floats:
    search, valley, lost = player.new(s), s.instance, []
    for stage in range(1, run.checkpoints[-1] + 1):
        points, plays = search.propose(stage)
        if plays > MAX_HORIZON:
            raise b.InputError(
                f"Stage {stage} would play each point over {count(MAX_HORIZON)} times. "
                "Lower stage, or raise slope and c_l."
            )
        search.learn([valley.total_loss(x, plays, run.rng) for x in points], run.player_rng)
        lost.append(not search.a <= valley.minimiser <= search.c)
    return np.array(lost, dtype=float)[run.checkpoints - 1]


CLAIM = b.Claim[Valley](
    name="keeps-minimiser",
    player=unimodal.SGS,
    quantity=b.Quantity("P(x* is lost)", minimiser_lost, lambda _: b.Limits(0, 1, reach=1)),
    test=b.PROBABILITY_AT_MOST,
    axis=b.Axis("stage", "stage s", lambda s: range(1, int(s["stage"])), along_one_run=True),
    bound=b.Bound(
        "s/n", "s/n", lambda s: s["stage"] / s.n, source=b.survey(b.papers.YU_MANNOR_2011)
    ),
    printed=b.Printed(differs=unimodal.overstated),
    loose=(
        "a stage errs only if a difference of means strays by 2φ√ln(6n) deviations or more, "
        "a chance under 10⁻⁶ even at n = 2"
    ),
)
FIXED_EPSILON = b.Player(
    "SGS with ε fixed",
    b.tex("$ε_s = ε_1$"),
    lambda s: GoldenSearch(s.n, lambda _: unimodal.epsilon(s["c_l"], 1)),
)

LESSON = b.Lesson(
    [LINE_RULES],
    [GOLDEN_SEARCH_STEPS],
    letters=r"- $C_L$: the least slope of $μ$, on either side of $x^*$",
    why=r"""
    To lose $x^*$, a stage must prefer a point to one that lies between it and $x^*$. The two are a
    fixed share of the interval apart, so the least slope makes their means differ by at least
    $ε_s$. By Hoeffding's inequality the stage errs so with probability at most $1/n$, and these
    chances add up over the stages.
    """,
)

THEOREM = b.Theorem[Valley](
    id="lem-sgs",
    number="L6.4",
    title="golden search keeps the minimiser",
    statement=b.tex(
        "If the mean loss $μ$ on [0, 1] is unimodal, with a slope of at least $C_L$ on each side "
        "of its minimiser $x^*$, then stochastic golden search has lost $x^*$ after $s$ stages "
        "with probability at most $s/n$."
    ),
    lesson=LESSON,
    parameters=[
        *unimodal.PARAMETERS,
        b.Count("stage", 12, "the last stage s", at_most=60),
    ],
    assumptions=unimodal.ASSUMPTIONS,
    claims=[CLAIM],
    erratum=replace(unimodal.ERRATUM, same_as="th-sgs"),
    notes=[
        "As in the proof, every stage is played in full, and n enters only through ln(6n). It is "
        "small here, since confirming a probability of 1/n takes about 8n runs.",
        *unimodal.NOTES,
    ],
    idea=b.Idea("stages that lengthen as the points draw together", noticed_on="v-shape"),
    control=b.Control.of(
        FIXED_EPSILON, [CLAIM], "SGS whose stages do not lengthen as its points draw together."
    ),
    scenarios=unimodal.scenarios(horizon=30, shallow_horizon=30, cliff_horizon=30, runs=300),
)
