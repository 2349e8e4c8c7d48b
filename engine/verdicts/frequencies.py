"""Claims that an event is rare, judged by how many runs it happens in."""

from dataclasses import dataclass

from bandits.engine.numerics.intervals import TAIL, binomial_interval, mean_and_stderr
from bandits.engine.verdicts.evidence import Estimates, Evidence, Judgement, Verdict
from bandits.engine.verdicts.tails import runs_needed


@dataclass(frozen=True)
class ProbabilityAtMost:
    """Each run is 0 or 1, and the interval is the exact binomial one.

    Student's interval would have no width when the event is never seen, and would then confirm
    any bound, however small.
    """

    kind = "mean"
    at_most = True

    def judge(self, evidence: Evidence, alpha: float) -> Judgement:
        runs, points, _ = evidence.samples.shape
        events = evidence.samples.max(axis=2)
        hits, bound = events.sum(axis=0), evidence.bound
        frequency, stderr = mean_and_stderr(events)
        low, high = binomial_interval(hits, runs, TAIL) if runs > 1 else (stderr, stderr)
        broken = (binomial_interval(hits, runs, alpha / points)[0] > bound) & (runs > 1)
        kept = high <= bound
        verdict = evidence.verdict(broken, kept)
        needed = runs_needed(frequency, bound, ~(kept | evidence.vacuous), alpha / points)
        curve = Estimates(frequency, stderr, low, high, bound)
        certified, headline = verdict != Verdict.INCONCLUSIVE, curve.at(evidence.headline)
        return Judgement(verdict, certified, headline, curve, broken, runs_needed=needed)


PROBABILITY_AT_MOST = ProbabilityAtMost()
