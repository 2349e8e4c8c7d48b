"""The cost of a round beside the alternatives, in CPU time on one core.

Give it the Python that has JAX, then the one that has river and SMPyBandits. Name some races after
those to run only them.
"""

import json
import os
import subprocess
import sys
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from math import inf
from pathlib import Path
from time import process_time
from typing import Any, NamedTuple

import numpy as np
import numpy_baselines
from targets import judged

import bandits
from bandits.engine.claim import Player
from bandits.engine.compiled import Floats
from bandits.engine.playing.experiment import Batch, Experiment
from bandits.engine.playing.pending_games import Monitor
from bandits.engine.scheduling.plan import Choices, plan
from bandits.engine.setting import Setting
from bandits.environments.arms import bernoulli
from bandits.theorems.adversarial import th_exp3, th_exp3p
from bandits.theorems.contextual import th_exp4
from bandits.theorems.finite_arms import KL_UCB, MOSS, PSEUDO_REGRET, REGRET, THOMPSON, UCB
from bandits.theorems.linear import th_ball, th_osmdnegent
from bandits.theorems.nonlinear import th_two_point

HORIZON, RUNS, FEW_RUNS, REPEATS = 10**5, 1000, 8, 9
# A peer's cost is the same in every round. JAX's turn lasts about as long as ours, since a shorter
# one would escape the machine's noise more often.
JAX_ROUNDS, NUMPY_ROUNDS = 30_000, 1000
TEN_ARMS, THOUSAND_ARMS = np.linspace(0.5, 0.05, 10), np.linspace(0.5, 0.05, 1000)
HERE = Path(__file__).parent


class Race(NamedTuple):
    name: str
    ours: Experiment
    target: float | None
    in_numpy: Callable[..., Any] | None
    in_jax: str | None
    describe: Callable[[Any, Any], dict[str, Any]]  # JAX's arguments, from our player and instance.
    spec: str | None = None  # If `compare` can run it, that is timed, verdict and all.


def on_arms(
    player: Player, means: Floats = TEN_ARMS, n: int = HORIZON, quantity: Any = PSEUDO_REGRET
) -> Experiment:
    setting = Setting(n, lambda _: bernoulli(means), {})
    return Experiment(quantity, player, setting, (n,), RUNS, seed=0, stream=0)


def main_scenario(module: Any, claim: str) -> Experiment:
    """What `verify` runs for this claim on the theorem's first scenario."""
    checks = plan(module.THEOREM, module.THEOREM.scenarios[:1], Choices(horizon=HORIZON))
    longest = next(check for check in checks if check.claim.name == claim).experiments[-1]
    return replace(longest, runs=RUNS)


def means(player: Any, arms: Any) -> dict[str, Any]:
    return {"means": arms.means}


def two_point(player: Any, world: Any) -> dict[str, Any]:
    return {
        "centres": world.losses.centres,
        "tip": world.losses.tip,
        "radius": player.descent.domain.inner_radius,
        "delta": player.estimator.delta,
        "eta": player.descent.eta,
        "least": world.least_loss(HORIZON),
    }


def exp3p(player: Any, arms: Any) -> dict[str, Any]:
    return {"means": arms.means, "eta": player.eta, "gamma": player.gamma, "beta": player.beta}


RACES = [
    Race("UCB", on_arms(UCB), 2.5, numpy_baselines.ucb, "ucb", means, "ucb"),
    Race("MOSS", on_arms(MOSS), None, numpy_baselines.moss, "moss", means, "moss"),
    Race("KL-UCB", on_arms(KL_UCB), 20, numpy_baselines.kl_ucb, None, means, "kl-ucb"),
    Race("Thompson", on_arms(THOMPSON), 10, numpy_baselines.thompson, None, means, "thompson"),
    Race("Exp3", on_arms(th_exp3.TUNED_EXP3), 3, numpy_baselines.exp3, "exp3", means, "exp3"),
    Race("Exp3.P", on_arms(th_exp3p.EXP3P), 2, None, "exp3p", exp3p, "exp3p"),
    # Theorem 3.2 bounds the realised regret, so every arm's reward is drawn in every round.
    Race(
        "Exp3.P, realised",
        on_arms(th_exp3p.EXP3P, quantity=REGRET),
        2,
        None,
        "exp3p",
        lambda player, arms: {**exp3p(player, arms), "realised": True},
    ),
    Race("anytime Exp3", main_scenario(th_exp3, "anytime"), 2, None, "anytime_exp3", means),
    Race(
        "Exp4",
        main_scenario(th_exp4, "fixed"),
        2,
        None,
        "exp4",
        lambda player, world: {
            "advice": world.shown,
            "means": world.rewards.means[:, 0],
            "eta": player.eta,
        },
    ),
    Race(
        "OSMD, m-sets",
        main_scenario(th_osmdnegent, "tuned"),
        2,
        None,
        "m_sets",
        lambda player, world: {
            "means": world.phases.rows[0],
            "m": world.domain.m,
            "eta": player.descent.eta,
        },
    ),
    Race(
        "OSMD, ball",
        main_scenario(th_ball, "tuned"),
        2,
        None,
        "ball",
        lambda player, world: {
            "loss": world.losses.tilts[0],
            "gamma": 1 - player.descent.domain.inner_radius,
            "eta": player.descent.eta,
        },
    ),
    Race("two-point", main_scenario(th_two_point, "tuned"), 2, None, "two_point", two_point),
    # Both sides then do the same sums, so this shows what float32 is worth.
    Race(
        "  with our circle",
        main_scenario(th_two_point, "tuned"),
        None,
        None,
        "two_point",
        lambda player, world: {**two_point(player, world), "by_angle": True},
    ),
]


def seconds(work: Callable[[], Any], rounds: float) -> float:
    started = process_time()
    work()
    return (process_time() - started) / rounds


def least(*timers: Callable[[], float]) -> list[float]:
    """The best of several turns each, taken in alternation so that noise falls on all alike."""
    turns = [[timer() for timer in timers] for _ in range(REPEATS)]
    return [min(column) for column in zip(*turns, strict=True)]


def whole_runs(experiment: Experiment, runs: int = RUNS) -> Callable[[], float]:
    """With their set-up, in the batches that `verify` makes."""
    work = partial(Batch(experiment, range(runs)).run, Monitor())
    return partial(seconds, work, runs * experiment.checkpoints[-1])


def compared(spec: str, runs: int) -> Callable[[], float]:
    """Over the rounds that `RUNS` runs have beyond `FEW_RUNS`."""
    work = partial(bandits.compare, spec, means=TEN_ARMS, horizon=HORIZON, runs=runs, jobs=1)
    return partial(seconds, work, (RUNS - FEW_RUNS) * HORIZON)


def ask_jax(jax: "subprocess.Popen[str]", race: Race, rounds: int) -> list[float]:
    """Its seconds a round, and its mean regret."""
    assert jax.stdin and jax.stdout
    s = race.ours.setting
    arguments = {"n": HORIZON, **race.describe(race.ours.player.new(s), s.instance)}
    print(
        rounds,
        json.dumps([race.in_jax, arguments], default=np.ndarray.tolist),
        file=jax.stdin,
        flush=True,
    )
    return list(json.loads(jax.stdout.readline()))


def library(name: str, python: str) -> dict[str, float]:
    request = json.dumps([name, TEN_ARMS.tolist(), HORIZON, 10_000])
    command = [python, str(HERE / "peers.py"), request]
    return dict(json.loads(subprocess.run(command, capture_output=True, check=True).stdout))


def run_race(race: Race, jax: "subprocess.Popen[str]", jax64: "subprocess.Popen[str]") -> None:
    rng = np.random.Generator(np.random.SFC64(0))
    in_numpy = race.in_numpy and partial(race.in_numpy, TEN_ARMS, HORIZON, NUMPY_ROUNDS, RUNS, rng)
    ours, fixed, *peers, in_float64 = least(
        compared(race.spec, RUNS) if race.spec else whole_runs(race.ours),
        compared(race.spec, FEW_RUNS) if race.spec else lambda: 0.0,
        lambda: ask_jax(jax, race, JAX_ROUNDS)[0] if race.in_jax else inf,
        lambda: seconds(in_numpy, NUMPY_ROUNDS * RUNS) if in_numpy else inf,
        lambda: ask_jax(jax64, race, JAX_ROUNDS // 2)[0] if race.in_jax else inf,
    )
    ours -= fixed
    every = ours, *peers, in_float64
    costs = "".join(f"{cost * 1e9:8.1f}" if cost < inf else f"{'–':>8}" for cost in every)
    ratio = min(peers) / ours
    verdict = judged(ratio, at_least=race.target) if race.target else f"{ratio:.3g}"
    print(f"  {race.name:17}{costs}  {verdict}", flush=True)


def same_game(race: Race, jax: "subprocess.Popen[str]") -> None:
    regrets = Batch(race.ours, range(256)).run(Monitor()).samples[:, -1]
    best = regrets[:, regrets.mean(axis=0).argmax()]
    theirs = ask_jax(jax, race, HORIZON)[1]
    print(
        f"  {race.name:17}{best.mean():8.0f} ± {best.std() / len(best) ** 0.5:<5.0f}{theirs:8.0f}"
    )


def at_other_sizes() -> None:
    print("Nanoseconds a round with 1,000 arms, and over a round with 10")
    for player in (UCB, th_exp3.TUNED_EXP3):
        many, few = least(
            whole_runs(on_arms(player, THOUSAND_ARMS), 16), whole_runs(on_arms(player), 64)
        )
        print(f"  {player.name:17}{many * 1e9:8.0f}{many / few:8.0f}")
    print("Milliseconds a run to n = 1e15 on (0.9, 0.8)")
    for player in (UCB, KL_UCB, THOMPSON):
        (cost,) = least(whole_runs(on_arms(player, np.array([0.9, 0.8]), 10**15), 5))
        print(f"  {player.name:17}{cost * 1e18:8.0f}")


def main(jax_python: str, libraries_python: str, *names: str) -> None:
    if hasattr(os, "sched_setaffinity"):  # JAX would spread over every core.
        os.sched_setaffinity(0, [min(os.sched_getaffinity(0))])
    command, pipe = [jax_python, str(HERE / "jax_baselines.py")], subprocess.PIPE
    start = partial(subprocess.Popen, command, stdin=pipe, stdout=pipe, text=True)
    with start() as jax, start(env=os.environ | {"JAX_ENABLE_X64": "1"}) as jax64:
        print(f"Nanoseconds a round at n = {HORIZON:,}")
        print(f"  {'':17}{'ours':>8}{'JAX':>8}{'NumPy':>8}{'JAX 64':>8}  JAX or NumPy / ours")
        for race in RACES:
            if race.name in names or not names:
                run_race(race, jax, jax64)
        if names:
            return
        print("Mean regret, ours and JAX's, to show that both play the same game")
        for race in RACES:
            if race.in_jax:
                same_game(race, jax)
    at_other_sizes()
    for name in ("river", "SMPyBandits"):
        costs = library(name, libraries_python)
        print(f"{name}, microseconds a round:", *(f"{k} {v * 1e6:.0f};" for k, v in costs.items()))


if __name__ == "__main__":
    main(*sys.argv[1:])
