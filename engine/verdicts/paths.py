"""Claims with no probability in them: true of every run, or of one exact computation."""

from dataclasses import dataclass

import numpy as np

from bandits.engine.verdicts.evidence import ROUNDING, Estimates, Evidence, Judgement

_INSTANCES_KEPT = 200


@dataclass(frozen=True)
class EveryRun:
    """Shows, at each point, the run that comes nearest to the bound, and the range of the rest.

    One counterexample is proof. Passing is proof only of the runs that were tried, so it is
    certified only for an exact computation. An identity is broken by an error on either side.
    """

    at_most: bool
    kind: str = "path"
    tolerance: float = ROUNDING  # Relative to the bound, or absolute where the bound is below 1.

    def judge(self, evidence: Evidence, alpha: float) -> Judgement:
        values, bound = evidence.samples.max(axis=2), np.nan_to_num(evidence.bound)
        if self.kind == "identity":
            furthest = np.abs(evidence.samples - bound[:, None]).argmax(axis=2, keepdims=True)
            values = np.take_along_axis(evidence.samples, furthest, axis=2)[:, :, 0]
            excess = np.abs(values - bound)
        else:
            excess = values - bound if self.at_most else bound - values
        excess /= np.maximum(1, np.abs(bound + evidence.random_term))
        broken = excess.max(axis=0) > self.tolerance
        tightest = excess.argmax(axis=0), np.arange(len(evidence.points))
        shift = evidence.random_term[tightest]
        curve = Estimates(
            estimate=values[tightest] + shift,
            stderr=np.zeros_like(shift),
            low=values.min(axis=0) + shift,
            high=values.max(axis=0) + shift,
            bound=evidence.bound + shift,
        )
        at = evidence.headline
        kept = np.union1d(np.arange(min(evidence.runs, _INSTANCES_KEPT)), tightest[0][at])
        terms = evidence.random_term[kept, at]
        return Judgement(
            evidence.verdict(broken, ~broken, exact=self.kind == "exact"),
            bool(self.kind == "exact" or broken.any() or evidence.vacuous.all()),
            curve.at(at),
            curve,
            broken,
            details={"tolerance": self.tolerance, "largest_excess": float(excess.max())},
            instances={"value": values[kept, at] + terms, "bound": evidence.bound[at] + terms},
        )


EVERY_RUN_AT_MOST = EveryRun(at_most=True)
EVERY_RUN_AT_LEAST = EveryRun(at_most=False)
EVERY_RUN_EQUAL = EveryRun(at_most=True, kind="identity")
EXACTLY_AT_LEAST = EveryRun(at_most=False, kind="exact")
