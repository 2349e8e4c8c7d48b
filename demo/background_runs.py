"""The runs whose mean is drawn beside the watched one. A thread plays them during the demo."""

import threading
from collections.abc import Callable
from dataclasses import dataclass
from time import monotonic

import numpy as np

from bandits.demo.recording import BoundScope, Recording, is_covered
from bandits.engine.compiled import Floats, Ints
from bandits.engine.instance import HasArms
from bandits.engine.playing.pending_games import Monitor
from bandits.engine.scheduling.plan import bound_at
from bandits.engine.scheduling.threads import CalledOffError
from bandits.engine.user_io.errors import InputError
from bandits.engine.verdicts.evidence import FALSE_ALARM_RATE, Evidence, Flags, Judgement
from bandits.engine.verdicts.means import Mean
from bandits.engine.verdicts.paths import EveryRun
from bandits.engine.verdicts.rates import Rate
from bandits.engine.verdicts.tails import WithProbability

FEWEST_RUNS, MOST_RUNS = 20, 200  # Unless the user says how many.
_USUAL_WORK = 2 * 10**9  # Rounds times arms, over all the runs.
_MOST_NUMBERS = 2 * 10**7
_SECONDS_BETWEEN_UPDATES = 0.3


@dataclass(frozen=True)
class Curves:
    """A number for each frame. NaN is where there is nothing to draw."""

    runs: int
    watched: Floats
    mean: Floats
    low: Floats  # The middle 90% of the runs.
    high: Floats
    bound: Floats
    beyond: Flags  # For each run and frame, whether it is on the wrong side of the bound.
    comparators: Ints  # The column that the watched run is scored in.
    quantile: Floats | None = None  # The 1 − δ one, for a claim with high probability.
    watched_bound: Floats | None = None  # For a claim on every run, whose bound is random.
    rate: tuple[float, float, float] | None = None  # Fitted, stated, and the most that is allowed.


class BackgroundRuns(Monitor):
    def __init__(self, recording: Recording, runs: int | None) -> None:
        alone = recording.check.claim.quantity.exact or recording.scope is BoundScope.EACH_INSTANCE
        wanted = 1 if alone else runs or _usual_runs(recording)
        self.size = max(1, min(wanted, _MOST_NUMBERS // recording.watched.size))
        self._recording, self._bound = recording, _bound(recording)
        self._tables = [recording.watched]
        self._stopping = threading.Event()
        self._thread: threading.Thread | None = None
        self._failure: Exception | None = None
        self.curves = self._summary()

    @property
    def gathering(self) -> bool:
        return bool(self._thread and self._thread.is_alive())

    def watch(self, recording: Recording) -> None:
        """The same runs, with another of them as the watched one."""
        self._recording = recording
        self.curves = self._summary()

    def pop_error(self) -> str:
        """Why the runs in the background stopped, if they did. It is said once."""
        failure, self._failure = self._failure, None
        if failure and not isinstance(failure, InputError):
            raise failure
        return str(failure or "")

    def gather(self, report: Callable[[float], None] = lambda _: None, most: int = 0) -> None:
        updated = monotonic()
        with np.errstate(all="ignore"):
            while len(self._tables) < min(most or self.size, self.size):
                self.advance(0, 0)
                report(len(self._tables) / self.size)
                self._tables.append(self._recording.run(len(self._tables), self))
                if monotonic() - updated > _SECONDS_BETWEEN_UPDATES:
                    self.curves, updated = self._summary(), monotonic()
            self.curves = self._summary()

    def gather_in_background(self) -> None:
        def work() -> None:
            try:
                self.gather()
            except CalledOffError:
                pass
            except Exception as error:  # `pop_error` hands it to the main thread.
                self._failure, self.size = error, len(self._tables)

        if not self.gathering and self.curves.runs < self.size:
            self._thread = threading.Thread(target=work, daemon=True)
            self._thread.start()

    def stop(self) -> None:
        self._stopping.set()
        if self._thread:
            self._thread.join()
        self._stopping.clear()

    def advance(self, rounds: float, seconds: float) -> None:
        if self._stopping.is_set():
            raise CalledOffError

    def _summary(self) -> Curves:
        claim, samples = self._recording.check.claim, np.array(self._tables)
        test, terms = claim.test, np.zeros(samples.shape[:2])
        if claim.bound.random_term:
            samples, terms = samples[:, :, :-1], samples[:, :, -1]
        if isinstance(test, EveryRun | WithProbability):
            values, best = samples.max(axis=2), samples[self._recording.index].argmax(axis=1)
        else:  # Pseudo-regret is against the comparator that is best on average, not in each run.
            best = samples.mean(axis=0).argmax(axis=1)
            values = samples[:, np.arange(samples.shape[1]), best]
        mean, bound, quantile = values.mean(axis=0), self._bound + terms.mean(axis=0), None
        rate, index = None, self._recording.index
        if isinstance(test, Rate):
            found, x = self._judged(samples, terms), self._recording.x
            fitted, stated = float(found.headline.estimate), float(found.headline.bound)
            rate = fitted, stated, float(found.details["threshold"])
            if test.kind == "exponent" and np.isfinite(fitted):
                # Its constant is not claimed, so its line starts from the mean.
                start = np.searchsorted(x, found.details["fitted_from"])
                bound = np.where(x < x[start], np.nan, bound) * (mean[start] / bound[start])
        elif isinstance(test, WithProbability):
            level = 1 - test.delta(self._recording.check.setting)
            quantile = np.quantile(values, level, axis=0, method="higher")
        elif not isinstance(test, Mean | EveryRun):
            # Only this test knows what the columns mean. Its curves are used, and not its verdict.
            curve = self._judged(samples, terms).curve
            values, mean = samples[:, :, 0], curve.estimate
            bound = np.where(np.isnan(self._bound), np.nan, curve.bound)
        own = isinstance(test, EveryRun) and claim.bound.random_term and self.size > 1
        low, high = np.quantile(values, [0.05, 0.95], axis=0)
        watched_bound = self._bound + terms[index] if own else None
        beyond = self._recording.beyond(values, self._bound + terms if own else bound)
        rest = (bound, beyond, best, quantile, watched_bound, rate)
        return Curves(len(samples), values[index], mean, low, high, *rest)

    def _judged(self, samples: Floats, terms: Floats) -> Judgement:
        recording, (_, frames, columns) = self._recording, samples.shape
        points = [recording.point(frame) for frame in range(frames)]
        limits = [recording.check.claim.quantity.limits(point) for point in points]
        low = np.array([limit.low + np.zeros(columns) for limit in limits])
        high = np.array([limit.high + np.zeros(columns) for limit in limits])
        rest = (np.nan_to_num(self._bound), low, high, np.zeros(frames, dtype=bool))
        x, differences = recording.x.astype(float), samples - terms[:, :, None]
        evidence = Evidence(points, x, frames - 1, differences, terms, *rest)
        return recording.check.claim.test.judge(evidence, FALSE_ALARM_RATE)


def _usual_runs(recording: Recording) -> int:
    setting = recording.check.setting
    runs = min(max(recording.check.experiments[0].runs, FEWEST_RUNS), MOST_RUNS)
    arms = setting.instance.arms if isinstance(setting.instance, HasArms) else 1
    work = setting.n * arms if recording.snapshots else 1
    return int(min(runs, max(5, _USUAL_WORK // work)))


def _bound(recording: Recording) -> Floats:
    """The bound at the frames that the theorem covers, and NaN at the others."""
    check, bound = recording.check, np.full(len(recording.x), np.nan)
    if recording.scope is BoundScope.AT_THE_END:
        bound[-1] = bound_at(check.claim, check.setting)
        return bound
    for frame in range(len(recording.x)):
        if is_covered(check, point := recording.point(frame)):
            bound[frame] = bound_at(check.claim, point)
    return bound
