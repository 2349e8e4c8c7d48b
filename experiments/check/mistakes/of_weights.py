"""Common mistakes in Exp3, its relatives and the gradient bandit."""

# ruff: noqa: E501

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from bandits.algorithms.adversarial.exp3 import Exp3
from bandits.algorithms.adversarial.exp3p import Exp3P
from bandits.algorithms.stochastic.gradient_bandit import GradientBandit
from bandits.engine.compiled import Rng
from bandits.engine.instance import AnyPlayer
from bandits.experiments.check.mistakes.mistake import Mistake
from bandits.experiments.check.mistakes.of_indices import FLIPPED
from bandits.experiments.check.mistakes.of_laws import LAG


def estimates(on_gains: bool) -> list[Mistake]:
    """Ours divides a gain or a loss by its chance, so each of these undoes that as it needs."""

    def told(cause: str, words: str, value: Callable[[float, float], float]) -> Mistake:
        if on_gains:
            return Mistake(cause, words, heard=value)
        return Mistake(cause, words, heard=lambda x, p: 1 - value(1 - x, p))

    ours, other = ("reward", "loss") if on_gains else ("loss", "reward")
    swapped = "losses for rewards" if on_gains else "rewards for losses"
    # fmt: off
    return [
        told("no importance weight", f"it does not divide the {ours} by the chance of the pull",
             lambda x, p: x * p),
        told(swapped, f"it uses the {other} where the {ours} belongs", lambda x, p: 1 - x),
        told(FLIPPED, "the sign in its exponent is flipped", lambda x, p: -x),
        told("multiplies by the chance", f"it multiplies the {ours} by its chance, in place of dividing",
             lambda x, p: x * p * p),
        told(f"{swapped}, and a flipped sign", f"it estimates each arm's {other} in place of its {ours}",
             lambda x, p: x - 1),
        told("misplaced brackets", f"its estimate is 1 − {other} / p, in place of (1 − {other}) / p",
             lambda x, p: p - (1 - x)),
        told(f"no importance weight, and {swapped}", f"it uses the {other} for the {ours}, and does not divide it by the chance",
             lambda x, p: (1 - x) * p),
        told(f"no importance weight, and a {FLIPPED}", f"it does not divide the {ours} by the chance, and its sign is flipped",
             lambda x, p: -x * p),
        Mistake("rate K times too small", "its exponent is K times too small", remaps=True,
                scaled=lambda x, arms: x / arms if on_gains else 1 - (1 - x) / arms),
        Mistake("rate K times too large", "its exponent is K times too large",
                scaled=lambda x, arms: x * arms if on_gains else 1 - (1 - x) * arms),
    ]
    # fmt: on


def _latest_loss(self: Exp3, arm: int, reward: float) -> None:
    self.estimated_losses[arm] = 0
    Exp3.update(self, arm, reward)


def _latest_gain(self: Exp3P, arm: int, reward: float) -> None:
    self.estimated_gains[arm] = 0
    Exp3P.update(self, arm, reward)


def _added_to_the_weight(self: Exp3P, arm: int, reward: float) -> None:
    logs = self.eta * self.estimated_gains[arm], self.eta * reward / self.p[arm]
    self.estimated_gains[arm] = np.logaddexp(*logs) / self.eta


def _mixing(mixed: Callable[[float, float, int], float]) -> Callable[..., int]:
    """From an arm's share of the weights, γ and K."""

    def select(self: Exp3P, t: int, rng: Rng) -> int:
        arm = Exp3P.select(self._replace(gamma=0.0), t, rng)
        self.p[:] = [mixed(share, self.gamma, len(self.p)) for share in self.p]
        return arm

    return select


def _lagging(self: AnyPlayer, t: int, rng: Rng) -> int:
    """Unlike `LAG`, it also learns with the old chances."""
    ours: AnyPlayer = super(type(self), self)
    arm = int(ours.select(t, rng))
    self.old, self.p[:] = list(self.p), vars(self).get("old", self.p)
    return arm


def _step(
    cause: str,
    words: str,
    pulled: Callable[[float], float],
    others: Callable[[float, float], float],
) -> Mistake:
    """The other arms' steps are from their own chances and the pulled arm's."""

    def update(self: GradientBandit, arm: int, reward: float) -> None:
        step = self.alpha * (reward - self.baseline(arm, reward))
        for i, p in enumerate(self.p):
            self.preferences[i] += step * (pulled(p) if i == arm else others(p, self.p[arm]))

    return Mistake(cause, words, update=update)


def _baseline(
    cause: str,
    words: str,
    new: Callable[..., float],
    by_arm: bool = False,
    latest: bool | None = None,
) -> Mistake:
    """`new` takes the old baseline, the reward, the arm's pulls, t and α."""

    def baseline(self: GradientBandit, arm: int, reward: float) -> float:
        kept, pulls = (
            vars(self).setdefault(name, [0.0] * len(self.p)) for name in ("kept", "pulls")
        )
        pulls[arm] += 1
        old = kept[arm * by_arm]
        kept[arm * by_arm] = new(old, reward, pulls[arm], sum(pulls), self.alpha)
        return float(
            kept[arm * by_arm] if (self.counts_latest if latest is None else latest) else old
        )

    return Mistake(
        cause,
        words,
        baseline=baseline,
        deliberate=cause in ("no baseline", "constant step in the baseline"),
    )


def _by_the_arms_means(words: str, baseline: Callable[[list[float], int], float]) -> Mistake:
    """`baseline` gives an arm's, from all the arms' means."""

    def update(self: GradientBandit, arm: int, reward: float) -> None:
        means, pulls = (vars(self).setdefault(n, [0.0] * len(self.p)) for n in ("means", "pulls"))
        pulls[arm] += 1
        means[arm] += (reward - means[arm]) / pulls[arm]
        for i, p in enumerate(self.p):
            self.preferences[i] += self.alpha * (reward - baseline(means, i)) * ((i == arm) - p)

    return Mistake("baseline by arm", words, update=update)


# These change only the noise in its steps, which the usual bets do not see.
SLIGHT_BASELINES = [
    _by_the_arms_means(
        "its baseline is the average of the arms' means, and not that of all rewards",
        lambda means, _: sum(means) / len(means),
    ),
    _by_the_arms_means(
        "each arm's step has that arm's own mean for its baseline", list.__getitem__
    ),
]
_FORGETS = partial(
    Mistake, "last estimate only", "each estimate replaces the arm's total, and is not added to it"
)
LAGS = [LAG, replace(LAG, lags=False, select=_lagging)]
# fmt: off
BY_CLASS: dict[type, list[Mistake]] = {
    Exp3: [_FORGETS(update=_latest_loss), LAGS[1]],
    Exp3P: [
        _FORGETS(update=_latest_gain),
        LAGS[1],
        Mistake("no mixing", "it mixes no uniform exploration into its chances", select=_mixing(lambda share, gamma, arms: share)),
        Mistake("wrong mixing", "it adds γ to each chance, in place of γ / K",
                select=_mixing(lambda share, gamma, arms: (1 - gamma) * share + gamma)),
        Mistake("wrong mixing", "γ and 1 − γ are swapped in its chances",
                select=_mixing(lambda share, gamma, arms: gamma * share + (1 - gamma) / arms)),
        Mistake("added to the weight", "it adds the exponential to the weight, in place of multiplying", update=_added_to_the_weight),
        Mistake("no bias", "it does not add β to the gains", update=lambda self, *pull: Exp3P.update(self._replace(beta=0.0), *pull)),
    ],
    GradientBandit: [
        _step("1 − p for p", "the other arms' steps have 1 − p, in place of p", lambda p: 1 - p, lambda p, _: p - 1),
        _step("p for 1 − p", "the pulled arm's step has p, in place of 1 − p", lambda p: p, lambda p, _: -p),
        _step("p for 1 − p", "its steps have p and 1 − p swapped", lambda p: p, lambda p, _: p - 1),
        _step("no p in the step", "the pulled arm's step lacks the factor 1 − p", lambda p: 1, lambda p, _: -p),
        _step("other arms not updated", "it moves only the pulled arm's preference", lambda p: 1 - p, lambda p, _: 0),
        _step("wrong p in the step", "the other arms' steps have the pulled arm's p, in place of their own", lambda p: 1 - p, lambda _, p: -p),
        _step(FLIPPED, "it steps against the gradient", lambda p: p - 1, lambda p, _: p),
        _step(FLIPPED, "the other arms' preferences move with the pulled arm's, and not against it", lambda p: 1 - p, lambda p, _: p),
        _step("pulled arm updated twice", "the pulled arm also gets the step that is meant for the others", lambda p: 1 - 2 * p, lambda p, _: -p),
        _baseline("no baseline", "it subtracts no baseline from the reward", lambda *_: 0.0),
        _baseline("baseline by arm", "its baseline is the pulled arm's mean, and not that of all rewards",
                  lambda b, x, n, t, alpha: b + (x - b) / n, by_arm=True),
        *SLIGHT_BASELINES,
        _baseline("wrong denominator in the mean", "its baseline's step divides by the arm's pulls, in place of the round",
                  lambda b, x, n, t, alpha: b + (x - b) / n),
        _baseline("constant step in the baseline", "its baseline moves by a constant step of α, in place of 1/t",
                  lambda b, x, n, t, alpha: b + alpha * (x - b)),
        _baseline("sum for the mean", "its baseline is the sum of the rewards", lambda b, x, *_: b + x),
        _baseline("last reward only", "its baseline is the reward before", lambda b, x, *_: x, latest=False),
    ],
}
# fmt: on
