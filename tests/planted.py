"""Right players and planted bugs, for the tests and the benchmark of `bandits check`.

Each is a class of `planted_players.py` with some text replaced.
"""

import re
from pathlib import Path
from typing import NamedTuple

_HEAD, *_CLASSES = re.split(
    r"(?m)^(?=class )", Path(__file__).with_name("planted_players.py").read_text()
)
_SOURCES = {re.match(r"class (\w+)", text)[1]: text for text in _CLASSES}
AGAINST = {
    "UCB": "ucb", "UCB1": "ucb", "KLUCB": "kl-ucb", "MOSS": "moss", "UCBV": "ucb-v",
    "SlidingWindow": "sw-ucb", "SuccessiveRejects": "successive-rejects", "Exp3": "exp3",
    "Exp3Anytime": "exp3-anytime", "Exp3Auer": "exp3-gains", "Exp3P": "exp3p", "Exp3S": "exp3s",
    "Thompson": "thompson", "EpsilonGreedy": "epsilon-greedy", "Exp4": "exp4", "SExp3": "s-exp3",
    "Banditron": "banditron", "Exp2": "exp2", "OSMD": "osmd-entropy", "TwoPoint": "two-point",
    "OnePoint": "one-point", "FallingEpsilon": "epsilon-decreasing", "Boltzmann": "softmax",
    "Gradient": "gradient-bandit",
}  # fmt: skip


class Case(NamedTuple):
    base: str
    name: str
    edits: tuple = ()

    @property
    def against(self):
        return AGAINST[self.base]

    def write(self, folder, stem="player", called=None):
        text = _SOURCES[self.base]
        for old, new in zip(self.edits[::2], self.edits[1::2], strict=True):
            assert old in text, (self, old)
            text = text.replace(old, new)
        path = Path(folder, f"{stem}.py")
        path.write_text(_HEAD + text.replace(f"class {self.base}", f"class {called or self.base}"))
        return str(path)


def _cases(table):
    return {f"{base}: {name}": Case(base, name, tuple(edits)) for base, name, *edits in table}


# fmt: off
RIGHT = _cases([
    *((base, "as written") for base in AGAINST),
    ("UCB", "last of the ties", "scores.index(max(scores))", "max(zip(scores, range(99)))[1]"),
    ("UCB", "a guard on the count", "log(self.t) / n", "log(self.t) / (n + 1e-5)"),
    ("UCB", "a clock one ahead", "log(self.t)", "log(self.t + 1)"),
    ("UCB", "alpha 2.1", "1.5 *", "1.05 *"),
    ("UCB1", "single precision", "values = np.zeros(n_arms)", "values = np.zeros(n_arms, 'f')"),
    ("KLUCB", "coarse bisection", "1e-4", "1e-3"),
    ("KLUCB", "ln ln t", "log(t) / n", "(log(t) + 3 * log(log(t))) / n"),
    ("Exp3", "a guard on p", "/ self.p[arm]", "/ (self.p[arm] + 1e-9)"),
    ("Exp3", "NumPy's draw", "random.choices(range(len(self.p)), self.p)[0]", "np.random.choice(len(self.p), p=self.p)"),
    ("Exp3Anytime", "last round's rate", "(t * self.k)", "(max(1, t - 1) * self.k)"),
    ("Thompson", "each arm once first", "        draws =", "        for i, n in enumerate(np.add(self.a, self.b)):\n            if n == 2:\n                return i\n        draws ="),
    ("EpsilonGreedy", "unpulled arms first", "[0.0] *", "[2.0] *"),
    ("EpsilonGreedy", "a literal epsilon", "< self.epsilon", "< 0.3"),
    ("EpsilonGreedy", "means start at a half", "[0.0] *", "[0.5] *"),
    ("Boltzmann", "a literal temperature", "self.tau, self.counts", "_, self.counts", "/ self.tau", "/ 0.4"),
    ("Boltzmann", "each arm once first", "        weights =", "        if 0 in self.counts:\n            return self.counts.index(0)\n        weights ="),
    ("Gradient", "baseline of earlier rewards", "        step = self.step_size * (reward - self.mean)\n", "", "        self.t += 1", "        step = self.step_size * (reward - self.mean)\n        self.t += 1"),
    ("Banditron", "random ties", "self.W @ x", "self.W @ x + 1e-13 * rng.random(len(self.W))"),
])

BUGS = _cases([
    ("UCB", "log10", "log(self.t)", "log(self.t, 10)"),
    ("UCB", "alpha 2", "1.5 *", "1.0 *"),
    ("UCB", "ln of the arm's pulls", "log(self.t)", "log(n)"),
    ("UCB", "no logarithm", "log(self.t)", "self.t"),
    ("UCB", "no root", "sqrt(", "("),
    ("UCB", "plus for times", "1.5 * log", "2 + log"),
    ("UCB", "a guard without brackets", "1.5 * log(self.t) / n", "2 * log(self.t) / n + 1"),
    ("UCB", "count outside the root", "log(self.t) / n)", "log(self.t)) / n"),
    ("UCB", "total for mean", "s / n +", "s +"),
    ("UCB", "floor division", "s / n +", "s // n +"),
    ("UCB", "count plus one", "log(self.t) / n", "log(self.t) / (n + 1)"),
    ("UCB", "mean over t", "s / n +", "s / self.t +"),
    ("UCB", "lower bound", "n + sqrt", "n - sqrt"),
    ("UCB", "clock runs twice", "        self.counts[arm] += 1", "        self.t += 1\n        self.counts[arm] += 1"),
    ("UCB", "latest reward only", "totals[arm] += reward", "totals[arm] = reward * self.counts[arm]"),
    ("UCB", "rewards rounded", "+= reward", "+= int(reward)"),
    ("UCB", "index capped at 1", "[s / n + sqrt(1.5 * log(self.t) / n)", "[min(1, s / n + sqrt(1.5 * log(self.t) / n))"),
    ("UCB", "last arm ignored", "max(scores)", "max(scores[:-1])"),
    ("UCB", "no bonus", "1.5 *", "0 *"),
    ("UCB", "shared totals", "    def __init__", "    totals = [0.0] * 10\n\n    def __init__", "        self.totals = [0.0] * n_arms\n", ""),
    ("UCB", "counts start at 1", "[0] * n_arms", "[1] * n_arms"),
    ("UCB", "ln K", "log(self.t)", "log(len(self.counts))"),
    ("UCB", "log outside the root", "sqrt(1.5 * log(self.t) / n)", "log(self.t) * sqrt(1.5 / n)"),
    ("UCB", "no root, and the last reward", "sqrt(", "(", "totals[arm] += reward", "totals[arm] = reward * self.counts[arm]"),
    ("UCB", "ten arms at most", "max(scores)", "max(scores[:10])"),
    ("UCB", "untried arms start at 1", "        if 0 in self.counts:\n            return self.counts.index(0)\n", "", "s / n +", "(s / n if n else 1) +", "t) / n)", "t) / (n + 1))"),
    ("UCB", "a large guard", "        if 0 in self.counts:\n            return self.counts.index(0)\n", "", "s / n +", "s / (n + 0.1) +", "t) / n)", "t) / (n + 0.1))"),
    ("UCB1", "stale index", "        bonus = np.sqrt(2 * np.log(self.counts.sum()) / self.counts)\n", "", "+ bonus", "+ self.bonus", "        self.values = ", "        self.bonus = np.zeros(n_arms)\n        self.values = ", "        self.values[arm] +=", "        self.bonus[arm] = sqrt(2 * log(self.counts.sum()) / self.counts[arm])\n        self.values[arm] +="),
    ("UCB1", "integer means", "values = np.zeros(n_arms)", "values = np.zeros(n_arms, int)"),
    ("UCB1", "stale count in the mean", ") / self.counts[arm]", ") / (self.counts[arm] + 1)"),
    ("UCB1", "16-bit counts", "counts = np.zeros(n_arms)", "counts = np.zeros(n_arms, np.int16)"),
    ("UCB1", "half precision", "values = np.zeros(n_arms)", "values = np.zeros(n_arms, np.float16)"),
    ("UCB1", "bonus kept in the mean", "        return np.argmax(self.values + bonus)", "        self.values += bonus\n        return np.argmax(self.values)"),
    ("KLUCB", "log10", "log(t) / n", "log(t, 10) / n"),
    ("KLUCB", "level not divided", "log(t) / n", "log(t)"),
    ("KLUCB", "half of kl", " + (p < 1 and (1 - p) * log((1 - p) / (1 - q)))", ""),
    ("KLUCB", "bisection reversed", "kl <= level", "kl >= level"),
    ("KLUCB", "three bisection steps", "1e-4", "0.1"),
    ("KLUCB", "kl in bits", "kl <= level", "kl / log(2) <= level"),
    ("KLUCB", "last reward", "totals[arm_index] += reward", "totals[arm_index] = reward"),
    ("MOSS", "no K", "(self.k * pulls)", "pulls"),
    ("MOSS", "t for n", "self.n /", "sum(self.counts) /"),
    ("MOSS", "abs for max", "max(0, log", "abs(log"),
    ("MOSS", "a factor 2", "sqrt(max", "sqrt(2 * max"),
    ("UCBV", "deviation for variance", "2 * variance", "2 * sqrt(variance)"),
    ("UCBV", "no third term", " + 3 * level", ""),
    ("SlidingWindow", "ln t", "min(t, self.tau)", "t"),
    ("SuccessiveRejects", "drops the best", "remove(min", "remove(max"),
    ("SuccessiveRejects", "harmonic number", "0.5 + sum", "1 + sum"),
    ("Exp3", "no importance weight", " / self.p[arm]", ""),
    ("Exp3", "gains as losses", "(1 - reward)", "reward"),
    ("Exp3", "gains without mixing", "(1 - reward)", "-reward", "least = min", "least = min"),
    ("Exp3", "rate K times too large", "(horizon * n_arms))", "(horizon * n_arms)) * n_arms"),
    ("Exp3", "rate without K", "(horizon * n_arms)", "horizon"),
    ("Exp3", "rate without the 2", "2 * log", "log"),
    ("Exp3", "rate off by a tenth", "-self.eta *", "-1.1 * self.eta *"),
    ("Exp3", "latest estimate only", "losses[arm] +=", "losses[arm] ="),
    ("Exp3", "times p", "/ self.p[arm]", "* self.p[arm]"),
    ("Exp3", "brackets", "(1 - reward) / self.p[arm]", "1 - reward / self.p[arm]"),
    ("Exp3", "argmax for a draw", "random.choices(range(len(self.p)), self.p)[0]", "int(np.argmax(self.p))"),
    ("Exp3", "p floored", "/ self.p[arm]", "/ max(self.p[arm], 0.2)"),
    ("Exp3", "hidden mixing", "[w / sum(weights) for", "[0.95 * w / sum(weights) + 0.05 / len(weights) for"),
    ("Exp3", "fixed seed", "        self.losses = [", "        random.seed(0)\n        self.losses = ["),
    ("Exp3", "raw weights underflow", "min(self.losses)", "0"),
    ("Exp3", "underflow hidden by a guard", "min(self.losses)", "0", "least)) for", "least)) + 1e-300 for"),
    ("Exp3Anytime", "raw weights underflow", " - self.losses.min()", ""),
    ("Exp3Anytime", "rate 1/t", "sqrt(log(self.k) / (t * self.k))", "log(self.k) / (t * self.k)"),
    ("Exp3Auer", "raw weights overflow", "        self.weights = [w / sum(self.weights) for w in self.weights]\n", ""),
    ("Exp3Auer", "no K in the exponent", " / len(self.p))", ")"),
    ("Exp3Auer", "no importance weight", " / self.p[arm]", ""),
    ("Exp3P", "no bias", " + self.beta)", ")"),
    ("Exp3P", "bias on the pulled arm only", "(reward * (i == arm) + self.beta)", "(reward + self.beta) * (i == arm)"),
    ("Exp3P", "no mixing", "1.05 *", "0 *"),
    ("Exp3P", "0.95 and 1.05 swapped", "0.95", "X", "1.05", "0.95", "= X", "= 1.05"),
    ("Exp3P", "bias not weighted", "(reward * (i == arm) + self.beta) / p", "reward * (i == arm) / p + self.beta"),
    ("Exp3P", "raw weights overflow", " - max(self.gains)", ""),
    ("Exp3S", "no sharing", "e / horizon / arms", "0"),
    ("Thompson", "a and b swapped", "beta(a, b)", "beta(b, a)"),
    ("Thompson", "Jeffreys prior", "[1] *", "[0.5] *"),
    ("Thompson", "prior counted twice", "beta(a, b)", "beta(a + 1, b + 1)"),
    ("Thompson", "pulls for failures", "1 - won", "1"),
    ("Thompson", "posterior mean", "np.random.beta(a, b)", "a / (a + b)"),
    ("Thompson", "any reward is a success", "random.random() < reward", "reward > 0"),
    ("Thompson", "threshold for a coin", "random.random() < reward", "reward > 0.5"),
    ("Thompson", "fractions added", "random.random() < reward", "reward"),
    ("Thompson", "one list for both", "self.a, self.b = [1] * num_arms, [1] * num_arms", "self.a = self.b = [1] * num_arms"),
    ("Thompson", "fixed seed", "        self.a, self.b =", "        np.random.seed(5)\n        self.a, self.b ="),
    ("EpsilonGreedy", "test reversed", "< self.epsilon", "> self.epsilon"),
    ("EpsilonGreedy", "last arm never explored", "len(self.values))", "len(self.values) - 1)"),
    ("EpsilonGreedy", "totals for means", "(reward - self.values[arm]) / self.counts[arm]", "reward"),
    ("EpsilonGreedy", "mean over pulls + 1", "/ self.counts[arm]", "/ (self.counts[arm] + 1)"),
    ("EpsilonGreedy", "a constant step", "/ self.counts[arm]", "* 0.1"),
    ("EpsilonGreedy", "ten arms at most", "randrange(len(self.values))", "randrange(min(10, len(self.values)))"),
    ("FallingEpsilon", "geometric", "5 * len(self.values) / t", "0.99**t"),
    ("FallingEpsilon", "1/√t", "5 * len(self.values) / t", "t**-0.5"),
    ("FallingEpsilon", "last reward", "+= (reward - self.values[arm]) / self.counts[arm]", "= reward"),
    ("Boltzmann", "times the temperature", "/ self.tau", "* self.tau"),
    ("Boltzmann", "totals for means", "(reward - self.values[arm]) / self.counts[arm]", "reward", "exp(value /", "exp((value - max(self.values)) /"),
    ("Boltzmann", "annealing", "/ self.tau", "* log(sum(self.counts) + 1)"),
    ("EpsilonGreedy", "randn", "random.random()", "np.random.randn()"),
    ("Gradient", "no baseline", "(reward - self.mean)\n        self.h", "reward\n        self.h"),
    ("Gradient", "other arms left", "((i == arm) - self.p[i])", "(i == arm) * (1 - self.p[i])"),
    ("Gradient", "downhill", "h + step", "h - step"),
    ("Thompson", "ten arms at most", "max(draws)", "max(draws[:10])"),
    ("UCB", "best so far not renewed", "scores.index(max(scores))", "max(i for i, s in enumerate(scores) if s >= scores[0])"),
    ("UCB", "each arm twice first", "if 0 in self.counts:", "if min(self.counts) < 2:", "index(0)", "index(min(self.counts))"),
    ("UCB", "ln ln t", "log(self.t)", "log(log(self.t + 1))"),
    ("UCB", "counts from 1, and ln K", "[0] * n_arms", "[1] * n_arms", "log(self.t)", "log(len(self.counts))"),
    ("UCB", "rewards to the last arm", "totals[arm] +=", "totals[-1] +="),
    ("UCB1", "a step of one over root n", ") / self.counts[arm]", ") / sqrt(self.counts[arm])"),
    ("KLUCB", "kl's arguments swapped", "(p and p * log(p / q)) + (p < 1 and (1 - p) * log((1 - p) / (1 - q)))", "q * log(q / (p + 1e-12)) + (1 - q) * log((1 - q) / (1 - p + 1e-12))"),
    ("KLUCB", "no index at a mean of 0", "kl <= level", "p > 0 and kl <= level"),
    ("KLUCB", "mean added", "[self.upper(", "[s / n + self.upper("),
    ("EpsilonGreedy", "arm 0 taken for none", "self.values.index(max(self.values))", "self.values.index(max(self.values)) or random.randrange(len(self.values))"),
    ("EpsilonGreedy", "reversed, and totals", "< self.epsilon", "> self.epsilon", "(reward - self.values[arm]) / self.counts[arm]", "reward"),
    ("Boltzmann", "no running sum", "        return random.choices(range(len(weights)), weights)[0]", "        u = random.random() * sum(weights)\n        return next((i for i, w in enumerate(weights) if u < w), len(weights) - 1)"),
    ("Boltzmann", "places for weights", "len(weights)), weights)", "len(weights)), [(i + 1) ** 2 * w for i, w in enumerate(weights)])"),
    ("Gradient", "other arms left, and no baseline", "((i == arm) - self.p[i])", "(i == arm) * (1 - self.p[i])", "(reward - self.mean)\n        self.h", "reward\n        self.h"),
    ("Thompson", "last arm updated", "a[arm]", "a[-1]", "b[arm]", "b[-1]"),
    ("Thompson", "one draw for two pulls", "        return draws.index(max(draws))", "        self.arm = self.arm if (sum(self.a + self.b)) % 2 else draws.index(max(draws))\n        return self.arm"),
    ("Thompson", "a normal prior's scale", "np.random.beta(a, b)", "np.random.beta(a * a, b * b)"),
    ("Exp3", "rewards never read", "(1 - reward) / self.p[arm]", "(arm + 1) / self.p[arm]"),
    ("Exp3Auer", "added to the weight", "] *= exp", "] += exp", "        self.weights = [w / sum(self.weights) for w in self.weights]\n", ""),
    ("Exp3Auer", "gamma not shared out", "self.gamma / k for", "self.gamma for"),
    ("Thompson", "swapped, and a fixed seed", "beta(a, b)", "beta(b, a)", "        self.a, self.b =", "        np.random.seed(5)\n        self.a, self.b ="),
    ("Boltzmann", "totals, which overflow", "(reward - self.values[arm]) / self.counts[arm]", "reward", "0.25", "0.1"),
    ("UCB", "third arm's index halved", "        return scores.index", "        scores[2:3] = [s / 2 for s in scores[2:3]]\n        return scores.index"),
    ("UCB1", "three at once", "if self.counts.min() == 0:", "if False:", "np.sqrt(2 * np.log(self.counts.sum()) / self.counts)", "np.where(self.counts, 2 * np.log(self.counts.sum()) / self.counts, 1)", ") / self.counts[arm]", ") / self.counts.sum()"),
    ("MOSS", "no K, and the last reward", "(self.k * pulls)", "pulls", "+= reward", "= reward"),
    ("KLUCB", "ln ln t, and totals over t", "s / n, log(t) / n", "s / t, (log(t) + 3 * log(log(t))) / n"),
    ("EpsilonGreedy", "reversed, and never updated", "< self.epsilon", "> self.epsilon", "(reward - self.values[arm])", "0"),
    ("Thompson", "never updated", "] += ", "] + "),
    ("Boltzmann", "argmax for a draw", "random.choices(range(len(weights)), weights)[0]", "int(np.argmax(weights))"),
    ("Exp4", "N and K swapped", "log(experts) / (horizon * arms)", "log(arms) / (horizon * experts)"),
    ("Exp4", "no importance weight", " / self.p[arm]", ""),
    ("SExp3", "one list for all contexts", "[[0.0] * arms for _ in range(contexts)]", "[[0.0] * arms] * contexts"),
    ("Banditron", "no importance weight", " / self.p[arm]", ""),
    ("Banditron", "wrong row lowered", "self.W[self.guess] -=", "self.W[arm] -="),
    ("Exp2", "uniform exploration", "self.gamma * self.mu", "self.gamma / len(w)"),
    ("Exp2", "no inverse", "np.linalg.solve(self.x.T * self.p @ self.x, self.x[arm])", "self.x[arm]"),
    ("OSMD", "no importance weight", "losses / self.x", "losses"),
    ("TwoPoint", "no factor d", "len(self.x) / (2", "1 / (2"),
    ("TwoPoint", "uphill", "self.x - self.eta", "self.x + self.eta"),
    ("TwoPoint", "no half", "(2 * self.delta)", "self.delta"),
    ("TwoPoint", "directions from a cube", "rng.normal(size", "rng.uniform(-1, 1, size"),
    ("OnePoint", "no factor d", "len(self.x) / self.delta", "1 / self.delta"),
    ("OnePoint", "Gaussian directions", "s / np.linalg.norm(s)", "s / 10"),
])
# fmt: on
