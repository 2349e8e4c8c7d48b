"""A bound of my own: explore each arm m times, and then commit to the best."""

from math import exp

import bandits.authoring as b


class ExploreThenCommit:
    anytime = True  # It makes no use of the horizon.

    def __init__(self, arms, m):  # It is given the theorem's parameter m, by name.
        self.rounds_to_explore, self.totals, self.leader = m * arms, [0.0] * arms, None

    def select(self, t, rng):
        if t <= self.rounds_to_explore:
            return (t - 1) % len(self.totals)
        if self.leader is None:
            self.leader = self.totals.index(max(self.totals))
        return self.leader

    def update(self, arm, reward):
        self.totals[arm] += reward


def bound(s: b.Setting) -> float:
    """Of the horizon s.n, the number of arms s.K, the instance and the parameters."""
    return sum(gap * (s["m"] + s.n * exp(-s["m"] * gap**2)) for gap in s.instance.gaps)


def arms(s: b.Setting) -> object:
    return b.bernoulli([0.5 + s["gap"] / 2] + [0.5 - s["gap"] / 2] * 2)


CLAIM = b.Claim(
    name="regret",
    player=b.algorithm(ExploreThenCommit),  # Or one of ours, such as "ucb:alpha=3".
    quantity=b.PSEUDO_REGRET,
    test=b.MEAN_AT_MOST,
    bound=b.Bound("Σ Δ (m + n exp(−mΔ²))", r"\sum_i \Delta_i (m + ne^{-m\Delta_i^2})", bound),
    axis=b.ANYTIME,  # Or b.RETUNED, for an algorithm that is tuned to n.
)

THEOREM = b.Theorem(
    id="new-bound",
    number="",
    title="a bound of my own",
    statement="On rewards in [0, 1], exploring each arm m times makes a wrong choice rare.",
    parameters=[
        b.Parameter("m", 20, "the pulls of each arm before committing", at_least=1, whole=True),
        b.Parameter("gap", 0.4, "the best arm's lead", above=0, at_most=1),
    ],
    assumptions=[b.UNIT_REWARDS],
    claims=[CLAIM],
    scenarios=[b.Scenario("three-arms", "one arm leads by the gap", arms, horizon=1000)],
    own_arms=b.OWN_ARMS,
    search=[b.Space("three-arms", {"gap": (0.01, 1), "m": (1, 100)})],
    control=b.Control("No learning.", [CLAIM.played_by(b.algorithm("uniform"))]),
)
