"""Section 3.4.3: the regret against arms that switch S times is of order √(nKS ln(nK/S)).

Setting: K arms with gains in [0, 1]. The comparator is the best sequence of arms in hindsight
    among those with at most S switches.
Algorithm: Exp3.S against an oblivious adversary; Exp3.P, retuned, against any.
Guarantee: for Exp3.S, expected regret at most 2√((e - 1) nKA), with A = (S + 1) ln(nK) + e.
    For Exp3.P, at most 7√(nKs), with s = S ln(3nK/S) + 2 ln K; or, with probability 1 - δ, that
    plus √(nK/s) ln(1/δ).
Source: section 3.4.3 gives the order for Exp3.P, whose constant and tuning are Audibert and
    Bubeck's. Exp3.S and its analysis are from Auer, Cesa-Bianchi, Freund and Schapire.

For Exp3.S with α = 1/n: sharing adds at most eα a round to the logarithm of the total weight, and
leaves each arm at least α/K of it. So Exp3's argument applies to each of the S + 1 stretches, with
ln(K/α) for ln K. The sum is (e - 1) γn + KA/γ, and γ balances the two.
"""

from dataclasses import replace
from math import e, log, sqrt

import numpy as np

import bandits.theorems.declarations as b
from bandits.algorithms.adversarial.exp3p import EXP3P_STEPS, Exp3P, exp3p
from bandits.algorithms.adversarial.exp3s import EXP3S_STEPS, Exp3S, exp3s
from bandits.engine.protocols.tracking import SWITCHING_RULES, TrackingGame
from bandits.environments.adversarial.adversaries import Adversary, switching
from bandits.environments.adversarial.replay import ReplayedTable
from bandits.theorems import families
from bandits.theorems.adversarial.shared.scenarios import CHASER, OWN_ROUNDS

HORIZON, RUNS = 30_000, 160


def _check_size(stretches: int, arms: int) -> None:
    if stretches * arms > 10**6:
        raise b.InputError("Switches times arms may be at most a million. Use fewer of either.")


def few_switches(s: b.Setting[b.HasArms]) -> bool:
    _check_size(int(s["switches"]) + 1, s.K)
    return s["switches"] <= s.n


ASSUMPTIONS: list[b.Assumption[b.ArmsOrAdversary]] = [
    b.UNIT_REWARDS,
    b.ENOUGH_ROUNDS,
    b.Assumption(b.tex("$S ≤ n$"), few_switches, "Raise -n or lower switches", ("switches", "n")),
]


def stretches_cost(s: b.Setting[b.HasArms]) -> float:
    """The bound's A."""
    return (s["switches"] + 1) * log(s.n * s.K) + e


def tuned_exp3s(s: b.Setting[b.HasArms]) -> Exp3S:
    return exp3s(s.K, min(1, sqrt(s.K * stretches_cost(s) / ((e - 1) * s.n))), alpha=1 / s.n)


def complexity(s: b.Setting[b.HasArms]) -> float:
    """The bound's s. There are at most exp(s) sequences of arms."""
    switches = min(s["switches"], s.n)
    return (switches * log(3 * s.n * s.K / switches) if switches else 0) + 2 * log(s.K)


def tracking_exp3p(s: b.Setting[b.HasArms]) -> Exp3P:
    z = sqrt(complexity(s) / (s.n * s.K))
    return exp3p(s.K, eta=z / 5, gamma=min(0.5, s.K * z / sqrt(2)), beta=3 * z)


EXP3S = b.Player("Exp3.S", b.tex(r"$α = 1/n$, $γ = \min(1, \sqrt{KA / ((e - 1) n)})$"), tuned_exp3s)
TRACKING_EXP3P = b.Player(
    "Exp3.P",
    b.tex(r"$z = \sqrt{s/nK}$, $β = 3z$, $η = z/5$, $γ = \min(1/2, Kz/\sqrt{2})$"),
    tracking_exp3p,
)


@b.only_plays
def switching_regret(player: b.Player, s: b.Setting[b.ArmsOrAdversary], run: b.Run) -> b.Floats:
    game = b.all_rewards_drawn(s).game(lambda: player.new(s))
    return run.play(TrackingGame(game, np.zeros((int(s["switches"]) + 1, s.K)), np.zeros(s.K)))


def limits(s: b.Setting[b.ArmsOrAdversary], delta: float = 1) -> b.Limits:
    adversary = b.all_rewards_drawn(s)
    fixed = adversary.regret_limits(s.n)  # A fixed arm is among the sequences.
    if adversary.schedule is None or not adversary.noisy:
        each = adversary.pseudo_regret_limits(s.n)
        spread = min(s.n, float(np.max(each.high - each.low)))  # From the worst play to the best.
        return b.Limits(fixed.low, spread, spread, uniform_regret(s))
    means, rounds = adversary.schedule(s.n)
    spread = float(rounds @ np.ptp(means, axis=1))
    # Azuma and Hoeffding, over at most exp(s) sequences.
    deviation = sqrt(2 * s.n * (complexity(s) - log(delta)))
    return replace(fixed, reach=min(float(fixed.high), spread + deviation), idle=uniform_regret(s))


def uniform_regret(s: b.Setting[b.ArmsOrAdversary]) -> float | None:
    """Known where the best sequence can follow every change of the means."""
    schedule = b.all_rewards_drawn(s).schedule
    if schedule is None or len(schedule(s.n)[1]) > s["switches"] + 1:
        return None
    means, rounds = schedule(s.n)
    return float(rounds @ (means.max(axis=1) - means.mean(axis=1)))


def is_oblivious(s: b.Setting[b.ArmsOrAdversary]) -> bool:
    return isinstance(s.instance, ReplayedTable) or b.all_rewards_drawn(s).schedule is not None


def exp3p_bound(s: b.Setting[b.HasArms]) -> float:
    return 7 * sqrt(s.n * s.K * complexity(s))


FOR_EXP3P = b.cited(b.papers.AUDIBERT_BUBECK_2010, place="Theorem 22", checked=True)
SWITCHING_REGRET = b.Quantity("switching regret", switching_regret, limits)
SHARING = b.Claim[b.ArmsOrAdversary](
    name="exp3s",
    player=EXP3S,
    quantity=SWITCHING_REGRET,
    test=b.MEAN_AT_MOST,
    bound=b.Bound(
        "2√((e − 1) nKA)",
        r"2\sqrt{(e-1)nK((S+1)\ln(nK) + e)}",
        lambda s: 2 * sqrt((e - 1) * s.n * s.K * stretches_cost(s)),
        source=b.following(b.papers.AUER_ET_AL_2002_EXP3),
    ),
    applies=is_oblivious,
    condition="the adversary is oblivious",
    runs=30,
)
IN_MEAN = b.Claim(
    name="exp3p",
    player=TRACKING_EXP3P,
    quantity=SWITCHING_REGRET,
    test=b.MEAN_AT_MOST,
    bound=b.Bound("7√(nKs)", r"7\sqrt{nKs}", exp3p_bound, source=FOR_EXP3P),
    runs=30,
)
IN_PROBABILITY = b.Claim[b.ArmsOrAdversary](
    name="exp3p-tail",
    player=TRACKING_EXP3P,
    quantity=b.Quantity("regret", switching_regret, lambda s: limits(s, s["delta"])),
    test=b.WITH_PROBABILITY,
    bound=b.Bound(
        "7√(nKs) + √(nK/s) ln(1/δ)",
        r"7\sqrt{nKs} + \sqrt{nK/s}\,\ln(1/\delta)",
        lambda s: exp3p_bound(s) + sqrt(s.n * s.K / complexity(s)) * log(1 / s["delta"]),
        source=FOR_EXP3P,
    ),
)
UNSHARED = EXP3S.altered("unshared Exp3.S", b.tex("$α = 0$"), alpha=0.0)
UNBIASED = TRACKING_EXP3P.altered("unbiased Exp3.P", b.tex("$β = 0$"), beta=0.0)


def taking_turns(s: b.Setting, arms: int, bad: float, good: float) -> Adversary:
    """The game is cut into S + 1 equal stretches, and the next arm is the good one in each."""
    stretches = int(s["switches"]) + 1
    _check_size(stretches, arms)
    leads = np.arange(stretches)[:, None] % arms == np.arange(arms)
    ends = [s.n * stretch // stretches for stretch in range(1, stretches)]
    return switching(np.where(leads, good, bad), ends)


def shaped_turns(s: b.Setting) -> Adversary:
    means = families.one_good_mean(s)
    return taking_turns(s, len(means), means[0], means[-1])


scenario = b.Scenarios[b.ArmsOrAdversary](horizon=HORIZON, runs=RUNS)

LESSON = b.Lesson(
    [b.ADVERSARIAL_RULES, SWITCHING_RULES],
    [EXP3S_STEPS, EXP3P_STEPS],
    letters=r"""
    - $s$: $S \ln(3nK/S) + 2 \ln K$
    - $A$: $(S + 1) \ln(nK) + e$
    - $z$: $\sqrt{s/(nK)}$
    """,
)

THEOREM = b.Theorem[b.ArmsOrAdversary](
    id="rem-switching",
    number="R3.4.3",
    title="regret against switching strategies",
    statement=b.tex(
        r"Against the best sequence of arms with at most $S$ switches, Exp3.S (if the adversary is "
        r"oblivious) and a retuned Exp3.P have regret of order $\sqrt{nKS}$, up to logarithms. "
        r"Here $A = (S + 1) \ln(nK) + e$ and $s = S \ln(3nK/S) + 2 \ln K$."
    ),
    lesson=LESSON,
    in_survey="rate",
    parameters=[
        b.Count("switches", 3, "the number of switches S", at_least=0, at_most=1000),
        b.DELTA,
        families.ARMS,
        replace(families.GAP, default=0.8),
        families.LEVEL,
    ],
    assumptions=ASSUMPTIONS,
    claims=[SHARING, IN_MEAN, IN_PROBABILITY],
    notes=[
        b.tex(
            r"For oblivious adversaries, the survey cites a variant of Exp3 by Auer (2002), and "
            r"gives no bound. Exp3.S is run in its place, and its constant is derived at the top "
            r"of `rem_switching.py`. It has $\ln(nK)$ where Exp3.P's has $\ln(nK/S)$."
        ),
        "The best sequence is found exactly, in each run, by dynamic programming.",
    ],
    idea=b.Idea("the sharing of weight in Exp3.S, and the bias in Exp3.P", noticed_on="flips"),
    control=b.Control(
        "The same players with no sharing and no bias, who are slow to return to an arm.",
        [
            SHARING.played_by(UNSHARED),
            IN_MEAN.played_by(UNBIASED),
            IN_PROBABILITY.played_by(UNBIASED),
        ],
    ),
    scenarios=[
        scenario(
            "flips",
            "two arms take turns to pay 1, changing S times",
            lambda s: taking_turns(s, 2, bad=0, good=1),
        ),
        scenario(
            "relay",
            "hard: three Bernoulli arms take turns to lead, by a bit more than the bound per round",
            lambda s: taking_turns(s, 3, bad=0.25, good=0.75),
            switches=2,
        ),
        replace(CHASER, horizon=HORIZON // 2, runs=RUNS, parameters={"switches": 1}),
    ],
    own_arms=replace(OWN_ROUNDS, horizon=HORIZON, runs=RUNS),
    search=[
        b.Space(
            scenario("turns", "arms take turns to lead by the gap", shaped_turns),
            {**families.RANGES, "n": (1000, 30_000), "arms": (2, 8), "switches": (1, 10)},
        )
    ],
)

# The regret against a fixed arm is no larger.
SPECS = [b.proved_by("exp3s", THEOREM, SHARING, ["switches"], against_adversaries=True)]
