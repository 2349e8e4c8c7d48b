"""The opening of chapter 3: every deterministic forecaster can be made to suffer regret n/2.

Setting: K arms. The adversary foresees I_t, and rewards arm 2 if I_t = 1 and arm 1 otherwise.
Algorithm: any whose moves depend on the past alone.
Guarantee: the player gains nothing while arms 1 and 2 gain n between them, so R_n ≥ n/2.
Source: the survey, before section 3.1.
"""

from dataclasses import replace
from functools import partial

import bandits.theorems.declarations as b
from bandits.algorithms.adversarial.exp3 import EXP3_STEPS
from bandits.algorithms.greedy import GREEDY_STEPS
from bandits.algorithms.stochastic.ucb import UCB_STEPS
from bandits.environments.adversarial.adversaries import Adversary, mimic
from bandits.theorems import families
from bandits.theorems.adversarial.th_exp3 import ANYTIME_EXP3


def regret_with_public_coins(player: b.Player, s: b.Setting[Adversary], run: b.Run) -> b.Floats:
    """The adversary's copy of the player draws the same random numbers as the player itself."""
    run.rng.bit_generator.state = run.player_rng.bit_generator.state
    return b.regret_against_best_arm(player, s, run)


PUBLIC_COINS = b.Quantity[Adversary](
    "regret", regret_with_public_coins, lambda s: b.Limits(-s.n, s.n, reach=0)
)
SECRET_COINS = replace(PUBLIC_COINS, trial=b.regret_against_best_arm)
HALF = b.Bound("n/2", "n/2", lambda s: s.n / 2, source=b.survey(b.papers.COVER_1965))
claim = partial(b.Claim[Adversary], test=b.EVERY_RUN_AT_LEAST, bound=HALF, axis=b.ANYTIME)


scenario = b.Scenarios(lambda s: mimic(int(s["arms"])), runs=20)


FORESEES = "the adversary foresees each pull and pays"

FORESIGHT_RULES = b.Passage(
    "A deterministic player",
    r"""
    - Here the player's move follows from the past, so the adversary foresees it. It rewards only
      arm 2 if the player is about to pull arm 1, and only arm 1 otherwise.
    """,
)
LESSON = b.Lesson(
    [b.ADVERSARIAL_RULES, FORESIGHT_RULES], [b.ANY_PLAYER, UCB_STEPS, GREEDY_STEPS, EXP3_STEPS]
)

THEOREM = b.Theorem[Adversary](
    id="rem-deterministic",
    number="R3",
    title="deterministic players lose n/2",
    statement=b.tex(
        "For every deterministic forecaster there is a sequence of losses on which its regret is "
        "at least $n/2$. That is why adversarial bandits need randomisation."
    ),
    lesson=LESSON,
    in_survey="formula",
    parameters=[replace(families.ARMS, about="the number of arms K", for_search=False)],
    assumptions=[b.ENOUGH_ROUNDS],
    claims=[
        claim("ucb", b.UCB, PUBLIC_COINS),
        claim("greedy", b.GREEDY, PUBLIC_COINS),
        claim("seeded-exp3", replace(ANYTIME_EXP3, name="Exp3, seed known"), PUBLIC_COINS),
    ],
    notes=[
        "Even UCB and greedy break ties at random here. A player is made deterministic by fixing "
        "its random numbers and showing them to the adversary, so each run tries another "
        "deterministic player. Exp3 with a known seed is one too.",
        "A class of your own must draw only from the generator that it is handed.",
    ],
    idea=b.Idea(
        "the adversary's knowledge of the player's next move",
        [claim("seeded-exp3", ANYTIME_EXP3, SECRET_COINS)],
        noticed_on="two-arms",
    ),
    control=b.Control(
        "Exp3 with its random numbers kept secret, which is not deterministic.",
        [claim("exp3", ANYTIME_EXP3, SECRET_COINS)],
    ),
    scenarios=[
        scenario("two-arms", f"hard: two arms; {FORESEES} the other arm", arms=2),
        scenario("three-arms", f"three arms; {FORESEES} another arm", arms=3),
        scenario("ten-arms", f"ten arms; {FORESEES} another arm", arms=10),
    ],
    search=[b.Space("two-arms", {"n": (100, 10_000), "arms": (2, 32)})],
)
