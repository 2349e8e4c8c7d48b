"""What the variants of chapter 7 share."""

import bandits.theorems.declarations as b
from bandits.readers.own_arms import OwnArms

ALPHA = b.Parameter("alpha", 3.0, "the exploration rate α", at_least=0)
ALPHA_ABOVE_TWO = b.Assumption(
    b.tex("$α > 2$"), lambda s: s["alpha"] > 2, "Use --set alpha=3", ("alpha",)
)


def two_outcomes(own: OwnArms) -> b.Arms:
    """A user's arms, for a variant that is built on Bernoulli rewards."""
    arms = own.as_arms()
    if arms.family != "bernoulli":
        raise b.InputError("This variant is played with rewards of 0 or 1. Score each outcome so.")
    return arms
