"""Computes checks from the law of the pulls, or says at once why it cannot."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from bandits.engine.claim import Claim, FromPulls, Player
from bandits.engine.playing.experiment import Experiment, Outcome
from bandits.engine.records.describing import as_json, describe_check
from bandits.engine.records.schema import Result
from bandits.engine.scheduling.plan import Check
from bandits.engine.scheduling.progress import Progress
from bandits.engine.scheduling.used_parameters import unused_by_scenario
from bandits.engine.setting import Setting
from bandits.engine.user_io.errors import InputError
from bandits.engine.user_io.formatting import count, listing
from bandits.engine.verdicts.brackets import Bracketed
from bandits.engine.verdicts.judging import judge
from bandits.engine.verdicts.means import Mean
from bandits.engine.verdicts.tails import Probability, WithProbability
from bandits.environments.arms import Arms
from bandits.environments.reward_distributions import Bernoulli
from bandits.exact.count_policy import CountPolicy
from bandits.exact.law import Bracket, PullLaw, laws
from bandits.experiments.exact.computed import polling
from bandits.experiments.exact.players import policy_of

# By the number of arms. The work grows about as n³ on two, and as n⁵ on three.
_LONGEST = {2: 3000, 3: 200}
_LONGEST_IF_RANDOM = {2: 2000, 3: 120}  # Its mass spreads over more states.
_LONGEST_IN_PYTHON = 1000
_USUAL = {2: 500, 3: 60}
_USUAL_IN_PYTHON = 200
# Up to each horizon, the mass under which a state is dropped. Less shows more of the tail.
_CUTOFFS = {2: ((200, 1e-32), (400, 1e-24), (700, 1e-18)), 3: ((40, 1e-32), (100, 1e-18))}
_COARSEST, _COARSEST_FOR_A_CHANCE = 1e-13, 1e-24


class NotComputableError(InputError):
    pass


class TooLongError(InputError):
    pass


def coins_of(claim: Claim, s: Setting) -> Arms:
    """The arms that the claim is played on, if they are two or three coins."""
    arms = _rule(claim).arms(s)
    if type(arms) is not Arms or type(arms.law) is not Bernoulli:
        raise NotComputableError("It needs Bernoulli arms, as in --means 0.9,0.8.")
    if arms.arms not in _LONGEST:
        raise NotComputableError(
            f"It needs two or three arms, not {count(arms.arms)}, as in --means 0.9,0.8."
        )
    return arms


def _rule(claim: Claim) -> FromPulls:
    if not claim.quantity.from_pulls or claim.bound.random_term:
        raise NotComputableError("It measures something other than the arms' pulls in one game.")
    if not isinstance(claim.test, Mean | Probability | WithProbability):
        raise NotComputableError(
            "It is about a limit or about every run, not about a mean or a chance."
        )
    return claim.quantity.from_pulls


def usual_horizon(arms: int, players: Sequence[Player]) -> int:
    """A round number at which these players take a few seconds in all."""
    n = _USUAL[arms] if all(p.compiled for p in players) else min(_USUAL[arms], _USUAL_IN_PYTHON)
    return int(float(f"{n / max(1, len(set(players))) ** (1 / (2 * arms - 1)):.1g}"))


@dataclass
class _Job:
    """One player on one instance."""

    policy: CountPolicy
    arms: Arms
    checkpoints: tuple[int, ...]
    cutoff: float
    found: list[PullLaw] = field(default_factory=list)

    def work(self, t: int) -> float:
        return float(t ** (2 * self.arms.arms - 1))


class LawChecks:
    """`add` each check, and then ask for the `results`. Checks share the laws that they can."""

    def __init__(self) -> None:
        self.checks: list[Check] = []
        self.jobs: dict[Experiment, _Job] = {}
        self._alike: dict[tuple[object, ...], _Job] = {}

    def add(self, check: Check) -> None:
        """A quantity that is computed anyway is taken as it is."""
        if not check.claim.quantity.exact:
            self.jobs |= {each: self._job(check, each) for each in reversed(check.experiments)}
        self.checks.append(check)

    def _job(self, check: Check, experiment: Experiment) -> _Job:
        s, player, n = experiment.setting, experiment.player, experiment.checkpoints[-1]
        arms = coins_of(check.claim, s)
        key = (player, s.n, s.printed, *s.values.items(), arms.means.tobytes())
        key += experiment.checkpoints
        if key not in self._alike:
            policy = policy_of(player, s.on(arms).at("n", min(s.n, _LONGEST[arms.arms])))
            if not policy.symmetric and (player.shuffled or arms is not s.instance):
                raise InputError(f"{player.name} favours a position, and the arms are shuffled.")
            _check_length(policy, arms.arms, n)
            cutoff = next((cut for most, cut in _CUTOFFS[arms.arms] if n <= most), _COARSEST)
            self._alike[key] = _Job(policy, arms, experiment.checkpoints, cutoff)
        job = self._alike[key]
        if _rule(check.claim).above:
            job.cutoff = min(job.cutoff, _COARSEST_FOR_A_CHANCE)
        return job

    def results(self, label: str, progress: Progress) -> list[Result]:
        jobs = {id(job): job for job in self.jobs.values()}.values()
        with polling(label, sum(job.work(job.checkpoints[-1]) for job in jobs), progress) as poll:
            for job in jobs:
                for law in laws(job.policy, job.arms.means, job.cutoff):
                    poll(job.work(law.t) - job.work(law.t - 1))
                    if law.t in job.checkpoints:
                        job.found.append(law.of_pulls())
                    if law.t == job.checkpoints[-1]:
                        break
            unused = unused_by_scenario(self.checks)
            return [self._result(check, unused[check.scenario.name]) for check in self.checks]

    def _result(self, check: Check, unused: set[str]) -> Result:
        if check.claim.quantity.exact:
            outcomes = {experiment: experiment.run_once(0) for experiment in check.experiments}
            return describe_check(check, judge(check, outcomes, 0), outcomes, unused)
        claim, points, outcomes = check.claim, iter(check.points), {}
        rows: list[tuple[Setting, _Job, PullLaw, Bracket]] = []
        for experiment in check.experiments:
            job = self.jobs[experiment]
            for law, point in zip(job.found, points, strict=False):
                rows.append((point, job, law, _measured(claim, point.on(job.arms), law)))
            pulls = np.array([law.mean_pulls(arm) for arm in range(job.arms.arms)])
            estimates = np.array([row[-1].estimate for row in rows[-len(job.found) :]])
            outcomes[experiment] = Outcome(estimates[None, :, None], {"pulls": pulls}, "exact")
        low, _, high = np.array([row[-1] for row in rows]).T
        axis = claim.axis.name
        point, job, law, _ = next(row for row in rows if row[0][axis] == check.setting[axis])
        test = Bracketed(
            claim.test.kind, claim.test.at_most, low, high, True, _details(claim, point)
        )
        judgement = judge(replace(check, claim=replace(claim, test=test)), outcomes, 0)
        result = describe_check(check, judgement, outcomes, unused)
        x, least, most = law.tail(job.arms.gaps)
        means = listing(f"{mean:.6g}" for mean in job.arms.means)
        result["over"] = f"Bernoulli arms with means {means}, at n = {count(law.t)}"
        result["tail"] = as_json({"x": x, "low": least, "high": most})
        result["certified"] = True  # With a verdict or without.
        return result


def _check_length(policy: CountPolicy, arms: int, n: int) -> None:
    longest = (_LONGEST_IF_RANDOM if policy.posterior or policy.exploring(1) else _LONGEST)[arms]
    longest = longest if policy.compiled else min(longest, _LONGEST_IN_PYTHON)
    if n > longest:
        raise TooLongError(
            f"The law of {policy.name} on {arms} arms has too many states at n = {count(n)}. "
            f"Use -n {longest} or less."
        )


def _measured(claim: Claim, s: Setting, law: PullLaw) -> Bracket:
    rule = _rule(claim)
    if rule.above:
        return law.chance_above(rule.weights(s), rule.above(s))
    if isinstance(claim.test, WithProbability):
        return law.quantile(rule.weights(s), claim.test.delta(s))
    return law.mean(rule.weights(s))


def _details(claim: Claim, s: Setting) -> dict[str, float]:
    if isinstance(claim.test, WithProbability):
        return {"delta": claim.test.delta(s)}
    above = _rule(claim).above
    return {"threshold": above(s)} if above else {}
