"""What bounds need to know of each arm's distribution, beyond its mean."""

from math import inf

import numpy as np

from bandits.engine.compiled import Floats, Ints
from bandits.environments import reward_distributions as laws
from bandits.environments.arms import Arms
from bandits.environments.stochastic.resampling import Resampled


def variances(arms: Arms) -> Floats:
    means = arms.means
    match arms.law:
        case laws.Beta(_, concentration):
            return means * (1 - means) / (concentration + 1)
        case laws.Discrete(outcomes, p):
            # A lone outcome's variance is exactly 0, however its mean was rounded.
            spread = (p * (outcomes - means[:, None]) ** 2).sum(axis=1)
            return np.where(p.max(axis=1) == 1, 0.0, spread)
        case laws.Poisson():
            return means
        case laws.Gaussian(_, sigma):
            return np.full(len(means), sigma**2)
        case Resampled(rewards, starts):
            return _mean_by_arm((rewards - np.repeat(means, np.diff(starts))) ** 2, starts)
    return absolute_moments(arms, 2) - means**2


def absolute_moments(arms: Arms, order: float) -> Floats:
    """E|X|^order, for an order up to 2. For Beta and Gaussian arms, Jensen's upper bound on it."""
    match arms.law:
        case laws.Bernoulli(means):
            return means
        case laws.Discrete(outcomes, p):
            return np.asarray(p @ np.abs(outcomes) ** order)
        case Resampled(rewards, starts):
            return _mean_by_arm(np.abs(rewards) ** order, starts)
        case laws.Pareto(scales, shape):
            if order >= shape:
                return np.where(scales == 0, 0.0, inf)
            return np.asarray(np.abs(scales) ** order * shape / (shape - order))
        case laws.Beta() | laws.Gaussian() | laws.Poisson():
            return np.asarray((variances(arms) + arms.means**2) ** (order / 2))
    raise TypeError(f"The moments of {arms.family} arms are not known.")


def least_sigma(arms: Arms) -> float:
    """The least σ that is known to satisfy the ψ condition with ψ(λ) = σ²λ²/2."""
    low, high = arms.reward_range
    if not 0 < high - low < inf:
        return arms.sigma
    if isinstance(law := arms.law, laws.Discrete) and law.probabilities.size <= 10_000:
        return min(arms.sigma, _sigma_by_search(law, arms.means))
    # No law has heavier tails than that on the two ends. Its σ is Kearns and Saul's.
    tilt = np.abs(2 * (arms.means - low) / (high - low) - 1).min()
    share = 1 if tilt == 0 else 0 if tilt >= 1 else tilt / np.arctanh(tilt)
    return min(arms.sigma, float((high - low) / 2 * np.sqrt(share)))


def _sigma_by_search(law: laws.Discrete, means: Floats) -> float:
    """The largest √(2 ln E exp(λ(X - μ))) / |λ| on a fine grid, plus a margin for its spacing."""
    from scipy.special import logsumexp

    lambdas = np.outer([-1, 1], np.geomspace(1e-3, 1e3, 300)).ravel() / (np.ptp(law.outcomes) or 1)
    exponents = lambdas[:, None, None] * (law.outcomes - means[:, None])
    logs = logsumexp(exponents, b=law.probabilities, axis=2).max(axis=1)
    return 1.001 * float(np.sqrt(max(0, (2 * logs / lambdas**2).max())))


def chance_of_zero(arms: Arms) -> Floats:
    match arms.law:
        case laws.Bernoulli(means):
            return 1 - means
        case laws.Discrete(outcomes, p):
            return np.asarray(p @ (outcomes == 0))
        case Resampled(rewards, starts):
            return _mean_by_arm((rewards == 0).astype(float), starts)
    return np.asarray((arms.means == 0) & (variances(arms) == 0), dtype=float)


def _mean_by_arm(values: Floats, starts: Ints) -> Floats:
    return np.asarray(np.add.reduceat(values, starts[:-1]) / np.diff(starts))
