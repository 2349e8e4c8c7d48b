"""Compiled code gives Python's very result, of the same type, or else it gives up."""

import copy
import itertools
import linecache
import math
import random
import warnings

import numpy as np
import pytest

from bandits.engine.compiling.plain import ObstacleError
from bandits.engine.compiling.plain.memory import Memory
from bandits.engine.compiling.plain.program import program_for

NUMBERS = [0, 1, -3, 7, 2**52, True, False, 0.0, -0.0, 0.5, -2.5, 800.0, 1e200, math.inf, math.nan]
NUMBERS += [np.int64(0), np.int64(-2), np.float64(0), np.float64(0.3), np.True_, None, "text"]
_rng = np.random.default_rng(0)
SEQUENCES = [[], [2, 0.5, 2], [3, 1, 2], (1, 2, 0), [1.0, math.nan, 3.0], {0: 0.5, 1: 2, "text": 1}]
SEQUENCES += [np.array(x) for x in ([], [3, 0, -1], [0.2, 0.3, 0.5], [True, False, True])]
SEQUENCES += [np.array([1.0, math.nan, math.inf]), _rng.random(21), _rng.random(300)]
SEQUENCES += [_rng.random(21).tolist()]
FOR_PAIRS = [NUMBERS[place] for place in (0, 1, 2, 5, 9, 14, 16, 18)]
FOR_PAIRS += [SEQUENCES[place] for place in (1, 5, 7, 8, 9)]

OPERATORS = "a + b; a - b; a * b; a / b; a // b; a % b; a ** b; a < b; a >= b; a == b; a != b"
INDEXING = "a[b] * 1; a[b] = 2.75; a[1] = b; a[b] += 1; a += b; a[b:]; a[b, 1]"
GROUPS = {
    "operators": OPERATORS,
    "indexing": INDEXING,
    "more operators": """a & b; a | b; ~a; -a; not a; a and b; a or b; 0 < a <= b; a in b;
        a is None; a is True; a -= b; a *= b; a /= b; a //= b; a **= b; a[:] = b;
        a[:b] + 1; a[::-1]; (a, 1) < (b, 2); [a, *b]; x, y, self.out = a; {a: 1}.get(b)""",
    "math": """math.sqrt(a); math.log(a); math.log(a, b); math.exp(a); math.log2(a); math.floor(a);
        math.ceil(a); math.pow(a, b); math.log1p(a); math.isinf(a); math.isclose(a, b); abs(a);
        int(a); float(a); round(a); bool(a); len(a); max(a, b); min(a, b, 1); -float("inf")""",
    "built-in": """max(a); min(a, default=b); sum(a); sum(a, b); any(a); all(x > 0 for x in a);
        sorted(a); sorted(a, key=lambda x: -x, reverse=True); list(zip(a, b)); tuple(a);
        list(enumerate(a, b)); list(reversed(a)); list(range(a, b, -2)); list(map(abs, a));
        max(range(len(a)), key=a.__getitem__); next((x for x in a if x > b), None);
        max(a, key=a.get); [k for k, x in a.items() if x > b]; sum(a.values()); a.index(b);
        a.count(b); a.append(b); a.extend(b); a.pop(); a.pop(b); a.remove(b); a.sort(); a.copy()""",
    "numpy": """np.sqrt(a); np.log(a); np.exp(a); np.log2(a); np.tanh(a); np.abs(a); np.power(a, b);
        np.floor(a); np.ceil(a); np.isnan(a); np.isclose(a, b); np.maximum(a, b); np.square(a);
        np.minimum(a, b); np.clip(a, 0, b); np.divide(a, b); np.array(a); np.asarray(a, float);
        np.full(a, b); np.zeros(a, dtype=int); np.zeros_like(a); np.arange(a); a.astype(int)""",
    "reductions": """np.argmax(a); np.argmin(a); np.max(a); a.min(); np.sum(a); np.mean(a); a.std();
        np.var(a, ddof=1); np.cumsum(a); np.searchsorted(a, b); np.flatnonzero(a); np.where(a)[0];
        np.where(a > 0, a, b); np.count_nonzero(a); np.any(a); a.all(); np.append(a, b); a.size;
        a.shape; a.tolist(); a.fill(b); a[a > 0.25]; a[np.where(a > 5)[0]] = b; np.argsort(a);
        np.argwhere(a).flatten(); a.item(); np.reciprocal(a)""",
    "Generator": """rng.random(); rng.random(a); rng.uniform(a, b); rng.normal(a, b);
        rng.beta(a, b); rng.gamma(a, b); rng.integers(a); rng.integers(a, b); rng.choice(a);
        rng.choice(a, p=b); rng.choice(3, size=2, p=a); rng.binomial(1, a); rng.exponential(a);
        rng.gumbel(size=3); rng.permutation(a); rng.shuffle(a); rng.standard_normal(4)""",
    "np.random": """np.random.rand(); np.random.randn(3); np.random.uniform(a, b);
        np.random.normal(a, b); np.random.beta(a, b); np.random.gamma(a); np.random.randint(a, b);
        np.random.choice(a); np.random.choice(a, p=b); np.random.binomial(1, a);
        np.random.exponential(); np.random.permutation(a)""",
    "random": """random.random(); random.uniform(a, b); random.randrange(a); random.randint(a, b);
        random.choice(a); random.choices(a, weights=b)[0]; random.choices(a, k=2);
        random.betavariate(0.5, 3); random.gauss(a, b); random.shuffle(a); random.expovariate(a)""",
}
# With these, Python would fill the memory or never end.
HUGE = (2**52, 1e200, math.inf)
SIZED = ("range(a", "* b", "*= b", "** b", "**= b", "full", "zeros(", "random(a", "permutation")


def holder_of(cases):
    lines = ["class Holder:", "  def select(self, rng):", "    a, b = self.a, self.b"]
    for place, case in enumerate(cases):
        is_statement = " = " in case or any(
            f" {sign}= " in case for sign in ["+", "-", "*", "/", "//", "**"]
        )
        lines += [f"    if self.case == {place}: {case if is_statement else f'self.out = {case}'}"]
    lines += ["    self.a = a", "    return 0", "  def update(self): pass"]
    path, scope = f"<{hash(tuple(cases))}>", {"np": np, "math": math, "random": random}
    linecache.cache[path] = (0, None, [f"{line}\n" for line in lines], path)
    exec(compile("\n".join(lines), path, "exec"), scope := {**scope, "__name__": "theirs"})
    return scope["Holder"]


def outcomes(cls, place, a, b, seed):
    """The state that compiled code leaves, and Python's. Each is None if there is none."""
    player, rng, arms = cls(), np.random.default_rng(seed), [0]
    player.case, player.a, player.b = place, copy.deepcopy(a), copy.deepcopy(b)

    def copied():
        slots = [[player, arms, rng, 1, 1, 0]]
        return Memory(program_for(("select(rng)", "update()"), slots, {}), slots, 1)

    (memory := copied()).policy(0).select(1, rng)
    try:
        memory.require_unbroken()
    except ObstacleError:
        memory.rewind_generators()
        return None, None
    ours = memory.state()[:]
    memory.rewind_generators()
    try:
        player.select(rng)
    except Exception:
        return ours, None
    return ours, copied().state()


def check(cases, inputs, for_pairs):
    cases = [each.strip() for each in cases.split(";")]
    cls, wrong = holder_of(cases), []
    for place, case in enumerate(cases):
        answered, takes_b = 0, "b" in compile(case, "", "exec").co_names
        pairs = itertools.product(for_pairs, repeat=2) if takes_b else ((a, 0) for a in inputs)
        for seed, (a, b) in enumerate(pairs):
            is_huge = any(each is x for each in (a, b) for x in NUMBERS if x in HUGE)
            if is_huge and any(text in case for text in SIZED):
                continue
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")
                ours, pythons = outcomes(cls, place, a, b, seed)
            answered += ours is not None
            if ours != pythons:
                wrong.append(f"{case} at {a!r:.40}, {b!r:.40}")
        if not answered:
            wrong.append(f"{case} always gives up")
    assert not wrong, "\n".join(wrong)


def test_arithmetic_is_pythons_at_its_edges():
    check("a + b; a * b; a / b; a[b] = 2.75", [], [0, -3, 2**52, -0.0, math.nan, *SEQUENCES[1:8:6]])


@pytest.mark.full_size
@pytest.mark.parametrize("group", GROUPS)
def test_each_function_agrees_with_the_original(group):
    matrix = [np.eye(3)] if group == "indexing" else []
    check(GROUPS[group], NUMBERS + SEQUENCES, FOR_PAIRS + matrix)
