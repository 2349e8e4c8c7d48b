"""Pictures of the Gittins index, on Bernoulli arms with Beta priors."""

import numpy as np

from bandits.algorithms.variants.gittins import gittins
from bandits.engine.picture import Mark, Picture, graph, label
from bandits.environments.variants import markov_arms
from bandits.environments.variants.markov_arms import MarkovChain

_DISCOUNT = 0.9


def break_even_and_best_moves() -> list[Picture]:
    return [_break_even(markov_arms.beliefs(1, 1, 6)), _best_moves()]


def _worth_of_each_pull(chains: list[MarkovChain]) -> np.ndarray:
    """By arm and joint state, with the best play after it. No index is used."""
    problem = markov_arms.joint_problem(chains)
    return np.asarray(problem.rewards + _DISCOUNT * problem.moves @ problem.best_value(_DISCOUNT))


def _break_even(arm: MarkovChain) -> Picture:
    def trying(pay: float) -> float:
        sure = MarkovChain(np.array([pay]), np.eye(1))
        return float((1 - _DISCOUNT) * _worth_of_each_pull([arm, sure])[0, 0])

    pays, index, mean = np.linspace(0.4, 0.85, 19), gittins(*arm, _DISCOUNT)[0], arm.rewards[0]
    marks = [
        graph("dashed", pays, pays, "orange"),
        graph("line", pays, list(map(trying, pays)), "blue"),
        graph("dotted", [index, index], [0.4, index], "black"),
        graph("dots", [index], [index], "black"),
        label("try the new arm first", [0.41, 0.69], "right", "blue"),
        label("take the sure pay", [0.48, 0.45], "right", "orange"),
        label(f"index {index:.2f}", [index, 0.56], "right"),
    ]
    title = f"Value per round, at γ = {_DISCOUNT}: a new arm of mean {mean:g} is worth a sure "
    return Picture(f"{title}{index:.2f}, its index", (0.4, 0.85, 0.41, 0.85), marks, "the sure pay")


def _best_moves() -> Picture:
    chains = [markov_arms.beliefs(1, 1, 3), markov_arms.beliefs(1.5, 1.2, 3)]
    places = markov_arms.by_joint_state([gittins(*chain, _DISCOUNT) for chain in chains]).T
    best = _worth_of_each_pull(chains).argmax(axis=0)
    marks = [
        graph("dashed", [0.15, 0.86], [0.15, 0.86], "grey"),
        Mark("dots", places[best == 0], "blue"),
        Mark("dots", places[best == 1], "orange"),
        label("↑ arm 2's index", [0.13, 0.99], "right"),
        label("best to pull arm 2", [0.17, 0.88], "right", "orange"),
        label("best to pull arm 1", [0.86, 0.17], "left", "blue"),
    ]
    agreeing = np.count_nonzero(best == places.argmax(axis=1))
    title = f"In {agreeing} of {len(best)} joint states, value iteration pulls the larger index"
    return Picture(title, (0.13, 0.88, 0.11, 1.03), marks, "arm 1's index")
