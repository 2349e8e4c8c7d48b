"""The algorithms that `compare` can name, with no bound. A theorem's own `SPECS` replace these."""

import bandits.theorems.declarations as b
from bandits.algorithms.stochastic.epsilon_greedy import epsilon_greedy
from bandits.algorithms.stochastic.ucb_tuned import ucb_tuned

SPECS: list[b.Spec[b.HasArms]] = [
    b.Spec(
        "epsilon-greedy",
        b.Player("ε-greedy", "a constant ε", lambda s: epsilon_greedy(s.K, s["epsilon"])),
        [b.Parameter("epsilon", 0.1, "the chance of exploring", at_least=0, at_most=1)],
        anytime=True,
    ),
    b.Spec("greedy", b.GREEDY, anytime=True),
    b.Spec(
        "ucb1-tuned",
        b.Player("UCB1-Tuned", "a bonus that shrinks with the variance", lambda s: ucb_tuned(s.K)),
        anytime=True,
    ),
    b.Spec("uniform", b.UNIFORM, anytime=True),
]
