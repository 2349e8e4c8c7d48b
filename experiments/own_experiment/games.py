"""One game on our engine, for use inside an experiment."""

import sys
from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cache, lru_cache, partial
from numbers import Real as Number
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from bandits.engine.claim import Player
from bandits.engine.compiled import Rng
from bandits.engine.compiling.plain import COMPILED
from bandits.engine.playing.experiment import Experiment
from bandits.engine.playing.named_numbers import NumbersSampler
from bandits.engine.playing.run import PLAIN, Run, spare_streams
from bandits.engine.playing.shuffling import SHUFFLED, shuffled
from bandits.engine.scheduling.plan import Check, Choices, plan
from bandits.engine.setting import Setting
from bandits.engine.theorem import Scenario, Theorem
from bandits.engine.user_io.errors import InputError
from bandits.engine.user_io.formatting import plain
from bandits.environments.adversarial.adversaries import Adversary, independent
from bandits.environments.arms import Arms, bernoulli
from bandits.experiments.algorithm_specs import Given, read_own, read_spec
from bandits.experiments.own_experiment.cost import COMPILES, COUNTER
from bandits.experiments.user_code.compiled_play import FEWEST_ROUNDS, compiling
from bandits.experiments.user_code.warm_up import WORTH_COMPILING, WarmUp, warm_up

# In seconds: a game's set-up, and one arm's share of a round.
_SET_UP, _COMPILED, _UNCOMPILED = 3e-4, 1.5e-8, 1.5e-6
_WORTH_SECONDS = 4.0
_WAS_COMPILED = "{} is compiled for the games that it plays."


class Played(dict[str, Any]):
    """Its numbers can be read as keys or as attributes."""

    def __missing__(self, name: str) -> Any:
        why = (
            "An adaptive adversary leaves a game no pseudo_regret"
            if name == "pseudo_regret"
            else ""
        )
        raise KeyError(f"{why or f'A game has no {name}'}. It has {', '.join(self)}")

    def __getattr__(self, name: str) -> Any:
        try:
            return self[name]
        except KeyError as error:
            raise AttributeError(*error.args) from None


def play(
    player: Given, arms: Arms | Adversary | ArrayLike, n: int, rng: Rng, *, shuffle: bool = True
) -> Played:
    """One game of n rounds: its `pseudo_regret`, its `regret` and each arm's `pulls`.

    The player is a name such as "ucb:alpha=3", or a class. A class sees the arms in a random
    order, unless `shuffle=False`. The arms are arms, an adversary, or Bernoulli means.
    """
    if not isinstance(rng, np.random.Generator):
        raise InputError("play needs the experiment's rng, as in play(player, arms, n, rng).")
    if not (isinstance(n, Number) and 1 <= float(n) == int(n)):
        raise InputError(f"play needs a whole number of rounds, and not {plain(repr(n), 40)}.")
    given = arms if isinstance(arms, Arms | Adversary) else bernoulli(arms)
    world, n = independent(given) if isinstance(given, Arms) else given, int(n)
    who, seed, s = _player(player), int(rng.integers(2**63)), Setting(n, lambda _: given, {})
    is_shuffled = who.shuffled and shuffle
    new = shuffled(who.new, who.compiled, seed, ()) if is_shuffled else who.new
    warm = WarmUp() if who.compiled or n < FEWEST_ROUNDS else _warmed_up(who, s)
    if counter := COUNTER.get():
        pace = _COMPILED if who.compiled else _UNCOMPILED / max(1, warm.speed_up)
        counter.seconds += _SET_UP * (2 if warm.speed_up else 1) + n * world.arms * pace
        counter.has_compiled |= bool(warm.speed_up)
        if remark := _WAS_COMPILED.format(who.name) if warm.speed_up else warm.remark:
            counter.remarks[remark] = None
        if is_shuffled:
            counter.remarks[SHUFFLED.format(who.name, "shuffle=False to play(...)")] = None
    game = world.game(lambda: new(s), realised=True)
    with spare_streams(1) as (streams,):
        run = Run(seed, (), np.array([n]), compiled=who.compiled, streams=streams)
        run.checked = True
        (compiling(run, who.name, warm.kept) if warm.speed_up else run).play(game)
    for caution in run.cautions:
        _say_once(caution)
    played = Played(regret=float(game.regrets.max()), pulls=game.pulls.astype(int))
    if isinstance(given, Arms):
        played["pseudo_regret"] = float(given.gaps @ game.pulls)
    elif world.schedule:  # Against the arm that is best on average, so that its mean is right.
        means, rounds = world.schedule(n)
        played["pseudo_regret"] = float(game.regrets[np.argmax(rounds @ means)])
    return played


def _player(given: Given) -> Player:
    """Reading a class takes longer than a short game. A file is read anew once it is edited."""
    if not isinstance(given, Hashable):
        return read_spec(given).authors_player()
    own = read_own(given) if isinstance(given, str) and COMPILES.get() is None else None
    return _read(given, own and own.origin)


@lru_cache(32)
def _read(given: Given, _: object) -> Player:
    return read_spec(given).authors_player()


@dataclass
class _History:
    rounds: int = 0
    warm_ups: dict[tuple[int, int], WarmUp] = field(default_factory=dict)


@lru_cache(32)
def _history(_: Player) -> _History:
    return _History()


def _warmed_up(who: Player, s: Setting[Any]) -> WarmUp:
    history, compiles, key = _history(who), COMPILES.get(), (s.K, s.n.bit_length())
    history.rounds += s.n
    if not (history.rounds >= WORTH_COMPILING if compiles is None else compiles):
        return WarmUp()
    if key not in history.warm_ups:
        tracer = sys.gettrace()
        sys.settrace(None if COUNTER.get() else tracer)  # It is no part of a run's cost.
        try:
            history.warm_ups[key] = warm_up(who, s)
        finally:
            sys.settrace(tracer)
        if compiles is None and history.warm_ups[key].remark:
            _say_once(history.warm_ups[key].remark)
    return history.warm_ups[key]


@lru_cache(32)
def _say_once(text: str) -> None:
    print(text, file=sys.stderr)


def _in_mode(compiles: bool, function: Callable[..., Any], *arguments: Any) -> Any:
    token = COMPILES.set(compiles)
    try:
        return function(*arguments)
    finally:
        COMPILES.reset(token)


@dataclass(frozen=True)
class _SamplerInMode:
    """It tells `play` whether to compile, in whichever process the runs are made."""

    sampler: NumbersSampler
    compiles: bool

    def at(self, s: Setting) -> Callable[[Rng], Mapping[str, float]]:
        return partial(_in_mode, self.compiles, self.sampler.at(s))

    def __getattr__(self, name: str) -> Any:
        if name not in ("seconds", "remarks", "is_random", "is_compiled"):
            raise AttributeError(name)
        return partial(_in_mode, self.compiles, getattr(self.sampler, name))


def plan_with_games(
    tasks: int, theorem: Theorem, scenarios: Sequence[Scenario], choices: Choices
) -> list[Check]:
    """`plan`, for an author's function. Default runs take seconds, which repays compiling."""

    def planned(compiles: bool) -> list[Check]:
        @cache  # Checks go on sharing their experiments.
        def changed(old: Experiment) -> Experiment:
            if not (numbers := old.quantity.from_numbers):
                return old
            sampler: Any = _SamplerInMode(numbers.sampler, compiles)
            quantity = replace(old.quantity, from_numbers=replace(numbers, sampler=sampler))
            path = COMPILED if sampler.is_compiled(old.setting) else PLAIN
            return replace(old, quantity=quantity, path=path)

        checks = _in_mode(compiles, plan, theorem, scenarios, choices)
        return [replace(c, experiments=[*map(changed, c.experiments)]) for c in checks]

    if choices.plain or choices.runs:
        checks = planned(False)
        every = {e for check in checks for e in check.experiments}
        seconds = sum(e.runs * e.sampler.seconds(e.setting) for e in every if e.sampler)
        if choices.plain or seconds * tasks < _WORTH_SECONDS:
            return checks
    return planned(True)
