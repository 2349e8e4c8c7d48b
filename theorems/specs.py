"""The algorithms that `compare` can name, with no bound. A theorem's own `SPECS` replace these."""

import bandits.theorems.declarations as b
from bandits.algorithms.stochastic.epsilon_greedy import epsilon_greedy
from bandits.algorithms.stochastic.gradient_bandit import gradient_bandit
from bandits.algorithms.stochastic.softmax import softmax
from bandits.algorithms.stochastic.ucb_tuned import ucb_tuned

SPECS: list[b.Spec[b.HasArms]] = [
    b.Spec(
        "epsilon-greedy",
        b.Player("ε-greedy", b.tex("a constant $ε$"), lambda s: epsilon_greedy(s.K, s["epsilon"])),
        [b.Fraction("epsilon", 0.1, "the chance of exploring")],
        anytime=True,
    ),
    b.Spec(
        "gradient-bandit",
        b.Player("gradient bandit", "a constant step", lambda s: gradient_bandit(s.K, s["alpha"])),
        [b.Parameter("alpha", 0.1, "the step size", above=0, at_most=100)],
        anytime=True,
    ),
    b.Spec("greedy", b.GREEDY, anytime=True),
    b.Spec(
        "softmax",
        b.Player("softmax", "a constant temperature", lambda s: softmax(s.K, s["temperature"])),
        [b.Parameter("temperature", 0.1, "what divides the means", at_least=1e-6, at_most=1e6)],
        anytime=True,
    ),
    b.Spec(
        "ucb1-tuned",
        b.Player("UCB1-Tuned", "a bonus that shrinks with the variance", lambda s: ucb_tuned(s.K)),
        anytime=True,
    ),
    b.Spec("uniform", b.UNIFORM, anytime=True),
]
