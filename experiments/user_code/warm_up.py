"""Decides whether a plain class is to be compiled. Nothing here depends on the clock."""

import io
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cache
from typing import Any

import numpy as np

from bandits.engine.claim import Player
from bandits.engine.compiling.plain import Kept, ObstacleError
from bandits.engine.compiling.toolchain import JIT_DISABLED, require_executable_memory
from bandits.engine.playing.experiment import Experiment
from bandits.engine.playing.global_generators import taking_turn
from bandits.engine.playing.run import Run
from bandits.engine.scheduling.plan import Check
from bandits.engine.setting import Setting
from bandits.engine.user_io.errors import InputError
from bandits.engine.user_io.process_state import ignoring_warnings, printing_to
from bandits.environments.arms import bernoulli
from bandits.experiments.user_code.compiled_play import (
    FEWEST_ROUNDS,
    CompilingExperiment,
    copied,
    loop_around,
)
from bandits.experiments.user_code.guards import Guard, OnArms
from bandits.experiments.user_code.loops.player import LoopPlayer

WORTH_COMPILING = 300_000  # Rounds. Python plays these in about the time that compiling takes.
_COMPARED, _COMPARED_FOR_EACH_ARM, _MOST_COMPARED_STEPS = 500, 3, 500_000
_MOST_PROBED, _MOST_PROBED_STEPS = 2**18, 10**7
# A compiled round counts as so much quicker, unless its loops take more steps than usual.
_SPEED_UP, _USUAL_STEPS = 20, 200


@dataclass(frozen=True)
class WarmUp:
    speed_up: int = 0  # It is 0 if the class stays in Python.
    kept: Kept = field(default_factory=dict)
    remark: str = ""


def warm_up(player: Player, s: Setting[Any]) -> WarmUp:
    """The compiled class must repeat Python's moves, and then last a long game by itself."""
    if JIT_DISABLED or player.compiled or not player.own:
        return WarmUp()
    kept: Kept = {}
    try:
        require_executable_memory()
        with taking_turn(), printing_to(io.StringIO()), ignoring_warnings():
            sample = player.new(s)
            if isinstance(sample, LoopPlayer):
                raise ObstacleError("it runs its own loop")
            if type(sample) is not OnArms:
                if isinstance(sample, Guard):
                    raise ObstacleError("only players on K arms are compiled")
                return WarmUp()
            for are_whole in (True, False):
                _compare(sample if are_whole else player.new(s), s.K, s.n, kept, are_whole)
            steps = _probe(player.new(s), s.K, s.n, kept)
    except ObstacleError as obstacle:
        return WarmUp(remark=f"{player.name} runs as plain Python, which is slow, as {obstacle}.")
    except InputError:  # Its own games will report it, if it happens there too.
        return WarmUp()
    return WarmUp(max(1, int(_SPEED_UP * min(1, _USUAL_STEPS / max(steps, 1)))), kept)


def _compare(guard: Any, arms: int, horizon: int, kept: Kept, are_whole: bool) -> None:
    """On rewards of 0 and 1, or else on fractions, which some classes do not take."""
    rng = np.random.Generator(np.random.SFC64(0))
    luck = np.random.default_rng(1).random(min(horizon, _COMPARED + _COMPARED_FOR_EACH_ARM * arms))

    def play(policy: Any, t: int) -> int:
        arm, u = policy.select(t, rng), float(luck[t - 1])
        mean = (arm * 7 % arms + 1) / (arms + 1)
        policy.update(arm, float(u < mean) if are_whole else u * mean)
        return int(arm)

    try:
        play(guard, 1)
        memory, moves = copied([guard], kept, horizon), list[int]()
        while len(moves) + 1 < len(luck) and memory.steps < _MOST_COMPARED_STEPS:
            moves.append(play(memory.policy(0), len(moves) + 2))
        try:
            memory.require_unbroken()
            state = memory.state()
        finally:
            memory.rewind_generators()
        for t, move in enumerate(moves, 2):
            if play(guard, t) != move:
                raise ObstacleError(f"compiled code chose another arm in round {t} of a warm-up")
        is_alike = copied([guard], kept, horizon).state() == state
        memory.rewind_generators()
    except (InputError, ObstacleError) as error:
        if are_whole or "of a warm-up" in str(error):
            raise
        return
    if not is_alike:
        raise ObstacleError("compiled code kept other numbers in a warm-up")


def _probe(guard: Any, arms: int, horizon: int, kept: Kept) -> float:
    """The steps that a round takes, late in a game."""
    run = Run(0, (), np.array([horizon]), compiled=False)
    game = bernoulli(np.linspace(0.3, 0.7, arms)).game(lambda: guard)
    game.play_round(1, run.player_rng, run.rng)
    memory, done, pace = copied([guard], kept, horizon), 1, 0.0
    loop = loop_around(run.pending(game), [guard], memory)
    while done < min(horizon, _MOST_PROBED) and memory.steps < _MOST_PROBED_STEPS:
        before, until = memory.steps, min(horizon, done + done // 4 + FEWEST_ROUNDS)
        loop(done + 1, until)
        done, pace = until, (memory.steps - before) / (until - done)
    memory.rewind_generators()
    memory.require_unbroken()
    return pace


class WarmUps:
    """Those of one command, each made once."""

    def __init__(self, tasks: int = 1) -> None:
        self.tasks = tasks  # About how many the command plays.
        self._made: dict[object, WarmUp] = {}

    def speed_up(self, checks: Sequence[Check]) -> int:
        """By how much the default sizes of these checks may grow."""
        slow = {e for check in checks for e in check.experiments if not e.player.compiled}
        found = self._of(checks)
        return max(1, min((found.get(e.player, WarmUp()).speed_up for e in slow), default=1))

    def applied(self, checks: Sequence[Check]) -> tuple[list[Check], list[str]]:
        """The checks, to be compiled where that works; and what stood in the way elsewhere."""
        found = self._of(checks)

        @cache  # Checks go on sharing their experiments.
        def changed(old: Experiment) -> Experiment:
            if not (made := found.get(old.player, WarmUp())).speed_up or old.sampler:
                return old
            return CompilingExperiment(**vars(old), kept=made.kept)

        remarks = dict.fromkeys(each.remark for each in found.values() if each.remark)
        return [replace(c, experiments=[*map(changed, c.experiments)]) for c in checks], [*remarks]

    def _of(self, checks: Sequence[Check]) -> dict[Player, WarmUp]:
        by_player: dict[Player, list[Experiment]] = {}
        for each in dict.fromkeys(e for check in checks for e in check.experiments):
            if each.player.own and not (
                each.plain or each.sampler or each.checkpoints[-1] < FEWEST_ROUNDS
            ):
                by_player.setdefault(each.player, []).append(each)
        found = {}
        for player, every in by_player.items():
            # Few warm-ups, though a hunt makes hundreds of tasks, each with a new `Player`.
            key = (player.name, player.tuning) if self.tasks > 1 else player
            rounds = sum(each.runs * each.rounds_per_run for each in every)
            if key not in self._made and rounds * self.tasks >= WORTH_COMPILING:
                self._made[key] = warm_up(
                    player, max((e.setting for e in every), key=lambda s: s.n)
                )
            found[player] = self._made.get(key, WarmUp())
        return found
