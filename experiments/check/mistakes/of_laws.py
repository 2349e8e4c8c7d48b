"""Common mistakes in ε-greedy, softmax and Thompson sampling, and in drawing an arm."""

# ruff: noqa: E501

from collections.abc import Callable, Mapping
from functools import partial
from math import erf, inf, sqrt

import numpy as np

from bandits.algorithms.stochastic.thompson import chance_of_largest
from bandits.engine.check_entry import Constant
from bandits.engine.compiled import Floats
from bandits.experiments.check.mistakes.mistake import Mistake
from bandits.experiments.check.mistakes.of_indices import FLIPPED, constant_step
from bandits.experiments.check.replay import chances_of_beta


def _first_success(chances: Floats, fallback: int) -> Floats:
    """The law of a loop that tosses a coin for each arm in turn, and stops at the first head."""
    missed = np.cumprod(1 - np.clip(chances, 0, 1), axis=-1)
    return _or_else(-np.diff(missed, axis=-1, prepend=1), fallback)


def _or_else(law: Floats, fallback: int) -> Floats:
    law[..., fallback] += 1 - law.sum(axis=-1)
    return law


def _not_cumulative(p: Floats, fallback: int) -> Floats:
    return _or_else(np.diff(np.maximum.accumulate(p, axis=-1), axis=-1, prepend=0), fallback)


def _falling(
    words: str, epsilon: Callable[[Mapping[str, float], Floats], Floats], *free: Constant
) -> Mistake:
    cause = "another schedule for ε"
    return Mistake(cause, f"its ε is {words}", schedule=epsilon, free=free, deliberate=True)


_SCALE = Constant("scale", 0.02, 300, spellings=("epsilon", "c"), usual=(1,))
_TOO_FEW = "explores too few arms"
_DECAY = Constant(
    "decay", inf, inf, ("decayrate", "epsilondecay", "epsdecay"), (0.99, 0.999, 0.995, 0.95, 0.9)
)
# fmt: off
EXPLORING = [
    Mistake(_TOO_FEW, "it never explores the last arm", explored=slice(-1)),
    Mistake(_TOO_FEW, "it never explores the first arm", explored=slice(1, None)),
    Mistake(_TOO_FEW, "it explores only the first two arms", explored=slice(2)),
    Mistake(_TOO_FEW, "it explores only the first arm", explored=slice(1)),
    Mistake("explores only the other arms", "it leaves out the leading arm when it explores",
            spares_leader=True, deliberate=True),
    Mistake("exploits the most pulled arm", "it exploits the arm with the most pulls, not the best mean",
            read=lambda m, n, c: n),
    *(constant_step(0.1, first) for first in (1, 5, 10)),
    *(Mistake("optimistic start", f"its means start at {first}, which counts as a pull",
              mean=lambda old, x, n, t: old + (x - old) / (n + 1), first_mean=first, deliberate=True)
      for first in (5, 10)),
]
# Each moves a chance of only ε / K.
SLIGHT_WITH_MANY_ARMS = [*EXPLORING[:2], *(each for each in EXPLORING if each.spares_leader)]
SCHEDULES = [
    _falling("scale / t", lambda s, t: s["scale"] / t, _SCALE),
    _falling("scale / √t", lambda s, t: s["scale"] / np.sqrt(t), _SCALE),
    _falling("scale / ln t", lambda s, t: s["scale"] / np.log(t + 1e-7), _SCALE),
    _falling("decay^t, which falls geometrically", lambda s, t: min(1, s["decay"]) ** t, _DECAY),
    _falling("scale × decay^t, which falls geometrically",
             lambda s, t: s["scale"] * min(1, s["decay"]) ** (t - 1), _SCALE._replace(low=inf, usual=(0.1, 0.5)), _DECAY),
]
COINS = [Mistake("inverted ε", "it explores with chance 1 − ε, and exploits with chance ε",
                    used=lambda epsilon: 1 - epsilon, remaps=True),
         Mistake("normal draw for a uniform one", "it compares ε with a normal draw, such as randn's, in place of a uniform one",
                    used=np.vectorize(lambda epsilon: (1 + erf(epsilon / sqrt(2))) / 2), remaps=True)]
LAG = Mistake("stale chances", "it works out its chances before it adds the latest reward, so each draw is a round behind", lags=True)
FROZEN = Mistake("never updated", "no reward ever reaches the numbers that it draws from, so it plays uniformly: look at its update",
                 drawn=np.ones_like)
DRAWS = [
    *(Mistake("no random draw", "it takes the likeliest arm, in place of drawing one", never_draws=True, drawn=np.asarray, ties=ties)
      for ties in (True, False)),
    LAG,
    *(Mistake("wrong draw", "it compares its random number with each chance, and not with their running sum",
              drawn=partial(_not_cumulative, fallback=fallback)) for fallback in (-1, 0)),
    Mistake("wrong draw", "it takes a new random number for each arm, as it goes through the running sum",
            drawn=lambda p: _first_success(p.cumsum(axis=-1), -1)),
    Mistake("wrong draw", "it tosses a coin for each arm in turn, in place of making one draw",
            drawn=partial(_first_success, fallback=-1)),
    Mistake("wrong draw", "it pulls the arm before the one that it drew", drawn=lambda p: np.roll(p, -1, -1)),
]
TIMES_TEMPERATURE = Mistake(
    "multiplies by the temperature", "it multiplies the means by the temperature, in place of dividing",
    used=lambda temperature: 1 / temperature, remaps=True)
TEMPERATURES = [
    TIMES_TEMPERATURE,
    Mistake("temperature not used", "it takes exp of the means, and the temperature has no effect",
            used=np.ones_like, remaps=True),
    Mistake(FLIPPED, "the sign in its exponent is flipped", picked=lambda m, c: -m),
    *(Mistake("annealing", f"its temperature is {words}, and not a constant", deliberate=True, schedule=schedule, used=np.asarray)
      for words, schedule in (("1 / ln t", lambda s, t: 1 / np.log(t + 1e-7)),
                              ("1 / ln(t + 1)", lambda s, t: 1 / np.log(t + 1)), ("1 / t", lambda s, t: 1 / t))),
]
# fmt: on


def _normal(a: Floats, b: Floats, power: float) -> Floats:
    pulls = (a + b - 1)[..., None]
    z = (np.linspace(-4, 5, 450) - (a - 1)[..., None] / pulls) * pulls**power
    density = np.exp(-0.5 * z**2) + 1e-100
    return chance_of_largest(density / density.sum(axis=-1, keepdims=True))


def _on_the_last(counts: Floats) -> Floats:
    return np.asarray(counts.sum(axis=-1, keepdims=True) * np.eye(counts.shape[-1])[-1])


# fmt: off
POSTERIORS = [
    Mistake("swapped Beta parameters", "its Beta parameters are swapped, or it takes the smallest draw, so it prefers the arms that fail",
            posterior=lambda a, b: chances_of_beta(b, a)),
    *(Mistake(cause, words, tallied=tallied) for cause, words, tallied in (
        ("every pull a failure", "every pull counts as a failure, so it draws from Beta(1 + successes, 1 + pulls)", lambda s, f: (s, s + f)),
        ("every pull a success", "every pull counts as a success, so it draws from Beta(1 + pulls, 1 + failures)", lambda s, f: (s + f, f)),
        ("failures not counted", "it never counts a failure", lambda s, f: (s, 0 * f)),
        ("successes not counted", "it never counts a success", lambda s, f: (0 * s, f)),
        ("every pull a failure", "every pull counts as a failure, and none as a success", lambda s, f: (0 * s, s + f)),
        ("one count for both", "successes and failures go into the same count", lambda s, f: (s + f, s + f)),
        ("rounds for pulls", "its failures are the rounds less the arm's successes, and not its pulls less those",
         lambda s, f: (s, (s + f).sum(axis=-1, keepdims=True) - s)),
        ("means for counts", "its Beta parameters are made of the arm's mean, and not of its counts",
         lambda s, f: (s / np.maximum(1, s + f), f / np.maximum(1, s + f))),
        ("wrong arm updated", "each failure is counted for every arm", lambda s, f: (s, 0 * f + f.sum(axis=-1, keepdims=True))),
        ("counted twice", "it counts each reward twice", lambda s, f: (2 * s, 2 * f)),
        ("no prior", "its Beta parameters are the counts, raised to at least 1, and not 1 + the counts",
         lambda s, f: (np.maximum(0, s - 1), np.maximum(0, f - 1))),
        ("counts never grow", "it sets a count to 1, in place of adding 1 to it", lambda s, f: (np.sign(s), np.sign(f))),
    )),
    Mistake("prior counted twice", "it starts from Beta(2, 2), as if the prior's 1 were added twice", prior=(2, 2)),
    Mistake("another prior", "it starts from Jeffreys' prior, Beta(1/2, 1/2)", prior=(0.5, 0.5), deliberate=True),
    Mistake("counts start at 1", "it starts from Beta(1, 2), as if each arm had failed once", prior=(1, 2)),
    Mistake("counts start at 1", "it starts from Beta(2, 1), as if each arm had paid once", prior=(2, 1)),
    Mistake("wrong arm updated", "it credits every reward to the last arm", credited=_on_the_last),
    Mistake("wrong arm updated", "it credits each reward to the arm before the one that it pulled", credited=lambda n: np.roll(n, -1, -1)),
    Mistake("leaves out an arm", "it leaves the last arm out of its comparison",
            posterior=lambda a, b: np.pad(chances_of_beta(a[:, :-1], b[:, :-1]), ((0, 0), (0, 1)))),
    Mistake("no random draw", "it takes the largest posterior mean, in place of drawing from each posterior",
            posterior=lambda a, b: a / (a + b), never_draws=True),
    Mistake("normal posterior", "it draws from a normal law of variance 1 / (pulls + 1), and not from a Beta",
            posterior=partial(_normal, power=0.5), deliberate=True),
    Mistake("variance for deviation", "it draws from a normal law, and gives it the variance for its deviation",
            posterior=partial(_normal, power=1)),
]
# fmt: on
