"""Section 6.4: GP-UCB's regret is of order √(nγ ln Kn), where γ is the information to be had.

Setting: K points, whose mean rewards f are drawn from a known Gaussian process; Gaussian noise.
Algorithm: GP-UCB, with β_t = 2 ln(Kπ²t² / 6δ).
Guarantee: with probability 1 - δ its band always holds f, no gap played is wider than the band,
    and the regret is at most √(8nβ_n γ / ln(1 + 1/σ²)).
Source: Srinivas, Krause, Kakade and Seeger. Section 6.4 cites them, and gives no bound or rate.
"""

from dataclasses import replace
from functools import lru_cache, partial
from math import log1p, sqrt
from typing import NamedTuple

import numpy as np

import bandits.theorems.declarations as b
from bandits.algorithms.nonlinear.gp_ucb import GP_UCB_STEPS, GPUCB, beta, gp_ucb
from bandits.engine.protocols.confidence import (
    GAUSSIAN_PROCESS_RULES,
    REGRET,
    STRAIN,
    ConfidenceGame,
)
from bandits.environments.nonlinear.gaussian_process import GaussianProcess


def tuned_gp_ucb(s: b.Setting[GaussianProcess], share: float = 1) -> GPUCB:
    return gp_ucb(s.instance.kernel, s["sigma"], s["delta"], share)


def gamma(s: b.Setting[GaussianProcess]) -> float:
    """No n plays tell more about f than n plays of every point would."""
    return float(np.log1p(s.n * s.instance.eigenvalues / s["sigma"] ** 2).sum()) / 2


def bound(s: b.Setting[GaussianProcess]) -> float:
    return sqrt(8 * s.n * beta(s.n, s.K, s["delta"]) * gamma(s) / log1p(s["sigma"] ** -2))


def score(column: int, player: b.Player, s: b.Setting[GaussianProcess], run: b.Run) -> b.Floats:
    game = s.instance.game_on(s.instance.draw(run.rng), lambda: player.new(s))
    return run.play(game)[:, [column]]


@b.compiled
class GapsInWidths(NamedTuple):
    """Scores the largest gap played, in widths of the true posterior's band at that point."""

    game: ConfidenceGame
    posterior: GPUCB  # It sees what the player sees, and has the right prior whoever plays.

    def play_round(self, t: int, player_rng: b.Rng, world_rng: b.Rng) -> None:
        x = self.game.player.select(t, player_rng)
        width = 2 * self.posterior.deviations_allowed(t) * self.posterior.deviation_at(x)
        self.game.score[0] = max(self.game.score[0], self.game.gaps[x] / width)
        reward = self.game.law.pull(x, world_rng)
        self.game.player.update(x, reward)
        self.posterior.update(x, reward)

    def width(self) -> int:
        return 1

    def measure(self, t: int, row: b.Floats) -> None:
        row[0] = self.game.score[0]


def gaps_in_widths(player: b.Player, s: b.Setting[GaussianProcess], run: b.Run) -> b.Floats:
    game = s.instance.game_on(s.instance.draw(run.rng), lambda: player.new(s))
    return run.play(GapsInWidths(game, tuned_gp_ucb(s)))


def regret_limits(s: b.Setting[GaussianProcess]) -> b.Limits:
    return b.Limits(low=0, reach=s.n * s.instance.spread(s["delta"]))


PAPER = b.papers.SRINIVAS_ET_AL_2010
LOW_REGRET = b.Claim[GaussianProcess](
    name="regret",
    player=b.Player(
        "GP-UCB", b.tex(r"index: posterior mean + $\sqrt{β_t}$ deviations"), tuned_gp_ucb
    ),
    quantity=b.Quantity("regret", partial(score, REGRET), regret_limits, looks_inside=True),
    test=b.WITH_PROBABILITY,
    axis=b.ANYTIME,
    scale="log-log",
    bound=b.Bound(
        "√(8nβ_n γ / ln(1 + 1/σ²))",
        r"\sqrt{8n\beta_n\gamma_n/\ln(1+\sigma^{-2})}",
        bound,
        source=b.weaker(
            "γ is an upper bound on the largest information gain",
            PAPER,
            place="Theorem 1",
            checked=True,
        ),
    ),
)
BAND = replace(
    LOW_REGRET,
    name="band",
    quantity=b.Quantity(
        "worst error / width", partial(score, STRAIN), lambda _: b.Limits(low=0), looks_inside=True
    ),
    scale="log-x",
    bound=b.Bound("1", "1", lambda _: 1, source=b.cited(PAPER, place="Lemma 5.1", checked=True)),
    runs=800,
    horizon=200,
    blind_spot="a band that never shrinks seldom loses f; the regret bound catches it",
)
NARROW_GAPS = replace(
    BAND,
    name="gaps",
    quantity=b.Quantity(
        "worst gap / full width", gaps_in_widths, lambda _: b.Limits(low=0), looks_inside=True
    ),
    bound=b.Bound("1", "1", lambda _: 1, source=b.cited(PAPER, place="Lemma 5.2", checked=True)),
    runs=None,
    blind_spot="",
)
CLAIMS = [LOW_REGRET, BAND, NARROW_GAPS]
UNCORRELATED = b.Player[GaussianProcess](
    "GP-UCB with no kernel",
    "takes the points to be independent",
    lambda s: gp_ucb(np.eye(s.K), s["sigma"], s["delta"]),
)

_prior = lru_cache(maxsize=8)(GaussianProcess)  # Every horizon shares one decomposition.


def prior(family: str, s: b.Setting) -> GaussianProcess:
    return _prior(family, int(s["points"]), s["scale"], s["noise"])


scenario = b.Scenarios[GaussianProcess]()

LESSON = b.Lesson(
    [GAUSSIAN_PROCESS_RULES],
    [GP_UCB_STEPS],
    letters=r"""
    - $γ_n$: a limit on the information that $n$ plays give about $f$: $Σ_i \ln(1 + nλ_i/σ^2)/2$
    - $λ_i$: the kernel's eigenvalues
    - worst error / width: the largest $|f(x) - m(x)|$ at any point and round, over the band's
      half-width there
    - worst gap / full width: the largest gap played, over the band's full width at that point
    """,
)

THEOREM = b.Theorem[GaussianProcess](
    id="rem-gp-ucb",
    number="R6.4d",
    title="GP-UCB on Gaussian-process payoffs",
    statement=b.tex(
        r"Let the mean rewards $f$ of $K$ points be drawn from a known Gaussian process with "
        r"variances at most 1. With probability at least $1 - δ$, $f$ stays within $\sqrt{β_t}$ "
        r"posterior deviations of the posterior mean, where $β_t = 2 \ln(Kπ^2t^2 / 6δ)$. GP-UCB "
        r"then plays no point whose gap exceeds the full width of that band, and the gaps sum to "
        r"order $\sqrt{nγ \ln Kn}$, where $γ$ limits the information that $n$ plays give about "
        r"$f$."
    ),
    lesson=LESSON,
    in_survey="mention",
    parameters=[
        b.DELTA,
        b.Count("points", 24, "the number of points K", at_least=2, at_most=1024),
        b.Parameter("scale", 0.2, "the kernel's length scale on [0, 1]", at_least=1e-3, at_most=10),
        b.Parameter("noise", 0.2, "the noise's deviation", at_least=0.01, at_most=1000),
        b.Parameter(
            "sigma",
            lambda s: s["noise"],
            "the σ that GP-UCB is told: by default the noise's own",
            at_least=0.01,
            at_most=1000,
        ),
    ],
    assumptions=[
        b.Assumption(
            b.tex("$σ$ is the noise's deviation"),
            lambda s: s["sigma"] == s["noise"],
            "Leave sigma unset",
            ("sigma", "noise"),
        )
    ],
    claims=CLAIMS,
    notes=[
        "The survey only cites the paper. This is the paper's theorem for finite sets, with its "
        "constants and its proof. A Gaussian strays √β deviations with probability at most "
        "exp(−β/2), and these sum to δ over points and rounds.",
        b.tex(
            r"Within the band, a round's gap is $r ≤ 2\sqrt{β_n v}$, where $v ≤ 1$ is the "
            r"posterior variance at the point played. By concavity "
            r"$v ≤ \ln(1 + v/σ^2) / \ln(1 + 1/σ^2)$, and these numerators sum to twice the "
            r"information gained. Cauchy and Schwarz finish the proof."
        ),
        "The largest information gain has no closed form. We use γ = Σ ln(1 + nλ/σ²) / 2 over the "
        "kernel's eigenvalues λ, which is the gain from playing every point n times.",
        "After thousands of rounds the regret bound is about 100 times the regret, and a player "
        "who ignores the kernel meets it too. The claim on gaps tells the two apart.",
        "Each run draws its own f. The band is most at risk early, so it gets many short runs. "
        "Whether the regret bound is vacuous is estimated from 2,000 draws of f.",
    ],
    idea=b.Idea(
        "the kernel, by which one point tells about its neighbours",
        [claim.played_by(UNCORRELATED) for claim in CLAIMS],
        noticed_on="smooth",
    ),
    control=b.Control.of(
        b.Player("narrow GP-UCB", "a fiftieth of the band", partial(tuned_gp_ucb, share=0.02)),
        CLAIMS,
        "GP-UCB with a fiftieth of its band, which can settle on a wrong point for good.",
    ),
    scenarios=[
        scenario(
            "smooth",
            "a squared-exponential kernel on 24 points",
            partial(prior, "squared-exponential"),
            horizon=2000,
        ),
        scenario(
            "rough",
            "an exponential kernel on 12 points: f is a jagged path",
            partial(prior, "exponential"),
            horizon=3000,
            points=12,
        ),
        scenario(
            "independent",
            "hard: six independent points, so that each must be learnt alone",
            partial(prior, "independent"),
            points=6,
            noise=0.3,
        ),
    ],
    search=[
        b.Space(
            "rough", {"n": (500, 5000), "points": (2, 24), "scale": (0.02, 2), "noise": (0.01, 2)}
        )
    ],
    opening=b.Opening("independent"),
)
