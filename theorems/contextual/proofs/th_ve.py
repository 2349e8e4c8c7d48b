"""The proof of Theorem 4.6, along one run. Three steps may each fail with probability δ/3."""

from functools import lru_cache
from math import exp, floor, log, sqrt
from typing import NamedTuple

import numpy as np

import bandits.theorems.declarations as b
from bandits.algorithms.contextual.ve import VE
from bandits.engine.protocols.contextual import PopulationGame
from bandits.environments.contextual.contexts_on_a_line import ContextLine, line
from bandits.exact import binomial
from bandits.theorems.contextual.th_ve import log_confidence, log_cover_size
from bandits.theorems.proofs.moves import FAIR_DRAWS, Draws, draws


class VETerms(NamedTuple):
    """All but the last two are 0 in the first n′ rounds."""

    late_loss: float
    of_twin: float  # The loss of f′
    of_best: float
    best_or_disagreement: float
    loss: float
    missed: float  # 1 if an early context is not in the cover.


@b.compiled
class RecordedLinePlayer(NamedTuple):
    player: VE
    move: b.Floats

    def select(self, t: int, x: float, rng: b.Rng) -> int:
        return self.player.select(t, x, rng)

    def update(self, x: float, arm: int, reward: float) -> None:
        self.move[0], self.move[1], self.move[2] = arm, reward, x
        self.player.update(x, arm, reward)


@b.compiled
class VEAuditor(NamedTuple):
    played: PopulationGame
    recorded: RecordedLinePlayer
    early: int
    start: float  # f* plays arm 1 from here to the end.
    end: float
    draws: Draws

    def round(self, t: int, player_rng: b.Rng, world_rng: b.Rng, terms: b.RoundTerms) -> None:
        self.played.play_round(t, player_rng, world_rng)
        player, move = self.recorded.player, self.recorded.move
        arm, loss, x = int(move[0]), 1 - move[1], move[2]
        seen = player.cover.cuts[player.cover.cell_of(x)]
        self.draws.event(0, 0.5 if t <= self.early else player.forecaster.p[1], move[0])
        if t <= self.early:
            terms.note(VETerms(0.0, 0.0, 0.0, 0.0, loss, 0.0 if seen == x else 1.0))
            return
        other = 1 - self.played.population.reward_at(x, 1 - arm, world_rng)
        best, twin = int(self.start <= x < self.end), int(self.start <= seen < self.end)
        of_best, of_twin = loss if best == arm else other, loss if twin == arm else other
        terms.note(VETerms(loss, of_twin, of_best, of_best + abs(best - twin), loss, 0.0))

    def names(self) -> tuple[str, ...]:
        return VETerms._fields

    def closing(self, s: b.Setting) -> dict[str, object]:
        experts, rounds = self.recorded.player.cover.expert_count(), max(1, s.n - self.early)
        return {
            "early": self.early,
            "risk": s.n * self.played.best_risk,
            "exp4p": 5.15 * sqrt(2 * rounds * (log(experts) + log_confidence(s))),
            "luck": sqrt(s.n * log_confidence(s) / 2),
            "experts": experts,
            "boundaries": sum(0 < x < 1 for x in {self.start, self.end}) * (self.start < self.end),
            "draws": self.draws,
        }


def watch(ctx: b.ProofContext[ContextLine]) -> VEAuditor:
    s, line, early = ctx.s, ctx.s.instance, ctx.stock.new(ctx.s).sample_size
    start, end = np.append(0, line.pieces.right_ends)[list(line.best_policy)]
    recorded = RecordedLinePlayer(ctx.player.new(s), np.zeros(3))
    return VEAuditor(line.game(lambda: recorded), recorded, early, start, end, draws(0))


def counted(v: b.Totals) -> float:
    """Exp4.P's bound on the largest cover that there can be."""
    return 5.15 * sqrt(2 * v.n * (log_cover_size(v.s) + log_confidence(v.s)))


def third(v: b.Totals) -> float:
    return float(v.s["delta"] / 3)


def by_exp4p(v: b.Totals, slack: float) -> float:
    """Its bound, 5.15 √(2T ln(M/δ)), solved for δ."""
    margin = max(0, slack + v.late_loss - v.of_twin)
    return float(v.experts * exp(-((margin / 5.15) ** 2) / (2 * max(1, v.n - v.early))))


def chance_of_bad_luck(v: b.Totals, slack: float) -> float:
    """The loss of f* is binomial."""
    rounds, most = v.n - v.early, floor(slack + v.of_best)
    return float(binomial.above(most, rounds, v.risk / v.n)) if most >= 0 else 1.0


def chance_of_disagreeing(v: b.Totals, slack: float) -> float:
    most = floor(slack + v.best_or_disagreement - v.of_best)
    return more_disagreements_than(most, v.n, v.early, v.boundaries)


@lru_cache(maxsize=64)
def more_disagreements_than(most: int, n: int, early: int, boundaries: int) -> float:
    """f′ errs from each boundary of f* to the next early context. The n contexts come in a
    uniformly random order, so the number of late ones in those gaps is negative hypergeometric."""
    from scipy.stats import hypergeom

    if most < 0 or most >= n - early or not boundaries:
        return float(most < 0)
    return float(hypergeom.cdf(boundaries - 1, n, early, min(n, most + boundaries)))


EXP4P, LUCK = r" + 5.15\sqrt{2n(a+b)}", r"n' + \sqrt{nb/2}"
STEPS = [
    b.measured("regret", lambda v: v.loss - v.risk, r"\Sigma\,\ell_{I_t,t} - n\,\ell_D(f^*)"),
    b.Inequality(
        "give up n′ rounds",
        lambda v: v.early + v.late_loss - v.risk,
        r"n' + \Sigma_{t>n'}\,\ell_{I_t,t} - n\,\ell_D(f^*)",
        "Each loses at most 1.",
    ),
    b.Tail(
        "Exp4.P",
        lambda v: v.early + v.of_twin - v.risk + v.exp4p,
        r"n' + \Sigma\,\ell_{f',t} - n\,\ell_D(f^*) + 5.15\sqrt{2(n - n')(\ln M + b)}",
        "It competes with every member of the cover, and so with f′.",
        chance=third,
        computed_chance=by_exp4p,
        cited=True,
    ),
    b.Inequality(
        "f′ for f*",
        lambda v: v.early + v.best_or_disagreement - v.risk + v.exp4p,
        r"n' + \Sigma\,\ell_{f^*,t} + N - n\,\ell_D(f^*) + 5.15\sqrt{2(n - n')(\ln M + b)}",
        "They lose the same wherever they agree.",
        rounds="of_twin <= best_or_disagreement",
    ),
    b.Inequality(
        "Sauer-Shelah",
        lambda v: v.early + v.best_or_disagreement - v.risk + counted(v),
        r"n' + \Sigma\,\ell_{f^*,t} + N - n\,\ell_D(f^*)" + EXP4P,
        b.tex("The cover has at most $(en/d)^d$ members."),
    ),
    b.Tail(
        "Hoeffding's inequality",
        lambda v: v.early + v.luck + v.best_or_disagreement - v.of_best + counted(v),
        LUCK + " + N" + EXP4P,
        "The losses of f* are independent, and average to its risk.",
        chance=third,
        computed_chance=chance_of_bad_luck,
    ),
    b.Tail(
        "few disagreements",
        lambda v: (
            v.early
            + v.luck
            + v.n / v.early * (2 * log_cover_size(v.s) + log_confidence(v.s))
            + counted(v)
        ),
        LUCK + " + (n/n')(2a + b)" + EXP4P,
        "Two policies that often differ would have differed in the first n′ rounds.",
        chance=third,
        computed_chance=chance_of_disagreeing,
    ),
    b.Algebra(
        "the choice of n′",
        formula=r"1 + 2\sqrt{n(2a+b)} + \sqrt{nb/2}" + EXP4P,
        reason="It balances the first and third terms.",
    ),
]
COVER = b.Inequality(
    "the cover",
    reason="It is built from all of the first n′ contexts, so f′ agrees with f* on them.",
    rounds="missed <= 0",
)
NOTATION = (
    "f′: the cover's twin of f*; N: how often they differ; M: the experts; a = d ln(en/d); "
    "b = ln(3/δ)"
)
# Elsewhere the n′ rounds given up cover the bad luck of f*, and Hoeffding's term is not needed.
RARE_LOSSES = b.Scenario[ContextLine](
    "rare-losses",
    "thresholds, of which the best loses one round in fifty",
    lambda s: line([s["boundary"]], [-s["gap"], s["gap"]], intervals=False),
    horizon=4000,
    parameters={"gap": 0.96},
)

PROOF = b.Proof(
    [b.Chain(watch, STEPS, [COVER, FAIR_DRAWS], NOTATION, ["explicit"])],
    b.Bug(
        "It stops sampling a tenth too soon.",
        lambda player, _: player._replace(sample_size=int(0.9 * player.sample_size)),
        "the cover",
    ),
    horizon=4000,
    runs=64,
    scenarios=["threshold", "interval", "misfit", RARE_LOSSES],
    slips=[
        "‖f − g‖ counts where f and g differ, printed with f′ and f*.",
        "The Chernoff bound fails with probability δ/3, printed as δ.",
        "Twice, “with probability at least” is followed by the probability of failure.",
    ],
    notes=[
        "The survey quotes the bound of Exp4.P with an unspecified constant, for which we take "
        "5.15. It is one link, and no run meets its event.",
    ],
)
