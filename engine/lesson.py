"""What lets a result stand alone: its game, its algorithm, its letters and why it is true.

Formulas stand between dollar signs. In a list, each item starts a line with "- ". Nothing is read
until it is shown: see `records/lesson_text.py`.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple


class Passage(NamedTuple):
    """A game's rules, or an algorithm's steps. It is declared beside the code that it describes."""

    name: str
    items: str
    letters: str = ""  # A list, with items such as "- $η$: the learning rate".
    code: Sequence[Callable[..., object]] = ()  # The classes and functions to show beside it.
    uses: Sequence["Passage"] = ()  # Others that it builds on.


class Lesson(NamedTuple):
    rules: Sequence[Passage] = ()
    steps: Sequence[Passage] = ()
    letters: str = ""  # They replace the rules' and the steps'. An item may define a phrase.
    why: str = ""


# Any other definition replaces these.
USUAL_LETTERS = r"""
- $n$: the horizon, or number of rounds
- $t$: the round, counted from 1
- $i$, $j$, $k$, $s$: indices
- $δ$: the probability with which the claim may fail
- $\mathbb{E}$: the mean over all that is random
- $P$: a probability
- $\mathrm{kl}(p, q)$: the divergence between two coins,
  $p \ln(p/q) + (1 - p) \ln((1 - p)/(1 - q))$
- $e$: Euler's number, 2.718…
- $π$: 3.141…
- $O(·)$, $o(·)$: at most a constant times this; and a vanishing share of it
"""
