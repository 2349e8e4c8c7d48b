"""Section 7.1: in an unknown MDP, UCRL2 has regret of order D S √(An ln n).

Setting: S states and A actions, with rewards in [0, 1]. Any state can be reached from any other in
    D rounds on average. Regret is against the best gain ρ*, or mean reward a round.
Algorithm: UCRL2, which plans optimistically, in episodes.
Guarantee: `bound` has it in full.
Source: section 7.1 cites Jaksch, Ortner and Auer, and gives no formula. These steps are theirs:

1. By Hoeffding's inequality, over the rewards and over each of the 2^S sets of next states, the
   radii b (rewards) and c (moves) fail in an episode that starts at t with probability under
   δ/(15 t⁶). That episode lasts at most t + S rounds, so all such episodes cost at most S.
2. Otherwise the plan hopes for at least ρ*, and its values u span at most D. So a round in state
   s costs at most 1/√t + 2b + Dc + E[u(next state)] - u(s).
3. The last terms telescope to at most D in each episode. Since a count N at most doubles in an
   episode, 1/√N sums to at most (1 + √2) √(SAn) over all rounds.
"""

from collections.abc import Callable
from math import inf, log, log2, sqrt

import bandits.theorems.declarations as b
from bandits.algorithms.variants.ucrl2 import UCRL2_STEPS, ucrl2
from bandits.engine.protocols.mdp import MDP_RULES, PESSIMISM, PLANS, REGRET
from bandits.environments.variants.mdps import MDP, river

SHORT = 10_000
PAPER = b.papers.JAKSCH_ET_AL_2010

ASSUMPTIONS: list[b.Assumption[MDP]] = [
    b.Assumption(
        "that every state can be reached", lambda s: s.instance.diameter < inf, "Raise up", ("up",)
    )
]


def planner(name: str, tuning: str, scale: float = 1, growth: float = 1) -> b.Player[MDP]:
    return b.Player(
        name, tuning, lambda s: ucrl2(s.instance.states, s.K, s["delta"], scale, growth)
    )


UCRL2 = planner(
    "UCRL2", b.tex(r"radii $\sqrt{3.5 \ln(2SAt/δ) / N}$ and $\sqrt{14 S \ln(2At/δ) / N}$")
)


def scored(name: str, column: int, limits: Callable[[b.Setting[MDP]], b.Limits]) -> b.Quantity[MDP]:
    def trial(player: b.Player, s: b.Setting[MDP], run: b.Run) -> b.Floats:
        return run.play(s.instance.game(lambda: player.new(s)))[:, [column]]

    return b.Quantity(name, trial, limits, looks_inside=True)


def most_episodes(s: b.Setting[MDP]) -> float:
    pairs = s.instance.states * s.K
    return 1 + pairs * log2(1 + 2 * s.n / pairs)


def bound(s: b.Setting[MDP]) -> float:
    n, S, A, D, E = s.n, s.instance.states, s.K, s.instance.diameter, most_episodes(s)
    L = 2 * A * n / s["delta"]
    widths = 1 + sqrt(14 * log(S * L)) + D * sqrt(14 * S * log(L))
    return (1 + sqrt(2)) * sqrt(S * A * n) * widths + D * E + S


def can_be_broken(s: b.Setting[MDP]) -> bool:
    reach = s.instance.regret_limits(s.n).reach
    return reach is None or bound(s) < reach


LOW_REGRET = b.Claim[MDP](
    name="regret",
    player=UCRL2,
    quantity=scored("expected regret", REGRET, lambda s: s.instance.regret_limits(s.n)),
    test=b.MEAN_AT_MOST,
    axis=b.ANYTIME,
    scale="log-log",
    bound=b.Bound(
        "(1 + √2) √(SAn) (1 + √(14 ln(SL)) + D √(14 S ln L)) + DE + S",
        r"(1+\sqrt{2})\sqrt{SAn}\,(1 + \sqrt{14\ln(SL)} + D\sqrt{14S\ln L}) + DE + S",
        bound,
        source=b.weaker(
            "it bounds the mean regret, where theirs holds with probability 1 − δ",
            PAPER,
            place="Theorem 2",
            checked=True,
        ),
    ),
    applies=lambda s: s.instance.states == 2 or can_be_broken(s),
    condition=b.tex("$S = 2$, or $n$ is so large that some player could break the bound"),
    loose=(
        "the proof charges every round the full radii, the one on moves times D, but UCRL2 loses "
        "only while a radius still hides the best action"
    ),
)
OPTIMISM = b.Claim[MDP](
    name="optimism",
    player=UCRL2,
    quantity=scored("best gain / least hope", PESSIMISM, lambda _: b.Limits(low=0)),
    test=b.WITH_PROBABILITY,
    axis=b.ANYTIME,
    scale="log-x",
    bound=b.Bound("1", "1", lambda _: 1, source=b.following(PAPER, place="Lemma 17", checked=True)),
    horizon=SHORT,
    runs=160,
    blind_spot="a player who always hopes for 1 is optimistic; the regret bound catches it",
)
EPISODES = b.Claim[MDP](
    name="episodes",
    player=UCRL2,
    quantity=scored("episodes", PLANS, lambda _: b.Limits()),
    test=b.EVERY_RUN_AT_MOST,
    axis=b.ANYTIME,
    scale="log-x",
    bound=b.Bound(
        "1 + SA log₂(1 + 2n/SA)",
        r"E = 1 + SA\log_2(1 + 2n/SA)",
        most_episodes,
        source=b.following(PAPER, place="Proposition 18", checked=True),
    ),
    horizon=SHORT,
    blind_spot="a player who never plans has few episodes; the regret bound catches it",
)
NO_RADII = planner("no radii", "trusts the sample", scale=0)


def a_river(s: b.Setting) -> MDP:
    if s["up"] + s["down"] > 1:
        raise b.InputError("up and down are chances of one move. Keep their sum at most 1.")
    return river(int(s["states"]), s["up"], s["down"], s["bank"], source=1)


scenario = b.Scenarios(a_river, horizon=300_000, runs=31)


LESSON = b.Lesson(
    [MDP_RULES],
    [UCRL2_STEPS],
    letters=r"""
    - $L$: $2An/δ$
    - $E$: $1 + SA \log_2(1 + 2n/(SA))$, which bounds the number of episodes
    - best gain / least hope: the best gain, over the least that any episode's plan counts on
    """,
)

THEOREM = b.Theorem[MDP](
    id="rem-ucrl2",
    number="R7.1e",
    title="UCRL2 in a Markov decision process",
    statement=b.tex(
        r"Take an unknown MDP with $S$ states and $A$ actions, in which any state can be reached "
        r"from any other in $D$ rounds on average. UCRL2 plans at most $E$ times, of order "
        r"$SA \ln n$. With probability $1 - δ$, each plan hopes for at least the best mean reward "
        r"a round, the gain. Its mean regret against that gain has order $D S \sqrt{An \ln n}$. "
        r"Below, $L = 2An/δ$."
    ),
    lesson=LESSON,
    in_survey="mention",
    parameters=[
        b.DELTA,
        b.Count("states", 2, "the river's states S", at_least=2, at_most=8),
        b.Fraction("up", 0.9, "the chance of swimming up a state"),
        b.Fraction("down", 0.1, "the chance of slipping down one"),
        b.Parameter("bank", 0.05, "the mean reward for resting at the bank", above=0, at_most=1),
    ],
    assumptions=ASSUMPTIONS,
    claims=[LOW_REGRET, OPTIMISM, EPISODES],
    notes=[
        "The survey gives no formula. The radii and the argument are the paper's, and the module's "
        "docstring has the steps. The paper rounds its bounds up, to 34 D S √(An ln(n/δ)) for the "
        "regret and SA log₂(8n/SA) for the episodes.",
        "A plan's hope is the gain of the best MDP within the radii, plus the 1/√t to which it is "
        "computed. Each episode but the last doubles the count of some state and action.",
        "On six states no player could break the regret bound before n is near 50 million, so it "
        "is checked there only if -n is that large.",
        "Each scenario is a river. Drifting down always works, and pays a little at the bank. "
        "Swimming up may fail, and pays 1 at the source.",
    ],
    idea=b.Idea.of(
        NO_RADII, [LOW_REGRET, OPTIMISM], "optimism within the radii", noticed_on="lure"
    ),
    control=b.Control(
        "UCRL2 with radii 50 times too wide; with none; and with a new plan whenever a count has "
        "grown by a quarter.",
        [
            LOW_REGRET.played_by(planner("wide radii", "50 times too wide", scale=50)),
            OPTIMISM.played_by(NO_RADII),
            EPISODES.played_by(planner("restless UCRL2", "plans four times as often", growth=0.25)),
        ],
    ),
    scenarios=[
        scenario("brook", "a river of two states, with a weak current"),
        scenario("lure", "a river of two states, with a bank that pays 0.3", down=0.02, bank=0.3),
        scenario(
            "river",
            "hard: six states, of which only the last pays well",
            states=6,
            up=0.35,
            down=0.05,
            bank=0.005,
        ),
    ],
)
