"""Diagnoses a player, having worked out which algorithm is meant if nobody has said."""

import contextlib
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from math import sqrt
from pathlib import Path

from bandits.engine.check_entry import LAW_STAGES, Shape
from bandits.engine.user_io.errors import InputError
from bandits.experiments.check.against_solution import Solution, diagnosed
from bandits.experiments.check.catalogue import all_references, claimed_by, names_only
from bandits.experiments.check.causes import SharedState, seeds_ignored
from bandits.experiments.check.diagnosing import Diagnoser
from bandits.experiments.check.diagnosis import Diagnosis
from bandits.experiments.check.examining import matched, meant_by, pinned, test_for
from bandits.experiments.check.fitting import guessed
from bandits.experiments.check.frequencies import LawTest
from bandits.experiments.check.game_families import ACTIONS, ARMS, BALL, PlayedGame
from bandits.experiments.check.harness import PlayerHarness, constant_named
from bandits.experiments.check.indices import IndexTest
from bandits.experiments.check.references import Reference
from bandits.experiments.user_code import guards
from bandits.experiments.user_code.builder import PlayerBuilder
from bandits.experiments.user_code.constructors import Constructor, names_size
from bandits.experiments.user_code.conventions import method_name, read_calls
from bandits.experiments.user_code.own_algorithm import OwnAlgorithm
from bandits.theorems.catalogue import all_specs

_NONE_OF_OURS = (
    "To see where it parts from one of them, use --against NAME. To compare it with your own "
    "version, use --against FILE."
)
# For an argument that has no default, and no value in the SPEC.
USUAL_VALUES = {
    **dict.fromkeys(("epsilon", "gamma", "eta", "delta"), 0.1),
    **{"beta": 0.01, "alpha": 3.0, "c": 2.0, "q": 2.0, "xi": 1.0, "zeta": 2.0, "window": 20},
    **dict.fromkeys(("temperature", "temp"), 0.1),
}


def factors_giving(alpha: float) -> list[float]:
    """A bonus's factor may stand outside the root or inside, with a 2 or without."""
    return [sqrt(alpha / 2), alpha / 2, sqrt(alpha) / 2, alpha / 4, sqrt(alpha), alpha]


def _is_deterministic(harness: PlayerHarness) -> bool:
    """Whether, where no two arms tie, it always shares out its pulls in the same way."""
    if "shares" not in harness.memory:
        (world, rng), helped = harness.streams(90), harness.with_remedy(seeds_ignored)
        rewards = world.random((1, 3)).repeat(100, axis=0)
        games = (helped.played(PlayedGame(Shape(3, 100), rewards), rng) for _ in range(4))
        try:
            harness.memory["shares"] = {tuple(sorted(game.pulls)) for game in games}
        except InputError:
            harness.memory["shares"] = set()
    return len(harness.memory["shares"]) == 1


def _unless_deliberate(diagnosis: Diagnosis) -> Diagnosis:
    """Nobody has said what the code should be, so a choice of its author's is no fault."""
    if not diagnosis.deliberate:
        return diagnosis
    summary = f"It is none of the algorithms that are known here. {diagnosis.summary}"
    notes = [*diagnosis.notes, _NONE_OF_OURS]
    return Diagnosis("error", None, summary, cause="none of ours", notes=notes)


class Identifier:
    def __init__(
        self, code: OwnAlgorithm, seed: int, level: float, tick: Callable[[], float]
    ) -> None:
        self.code, self.seed, self.level, self.tick = code, seed, level, tick
        self.shared = SharedState(code.factory)
        self.named = claimed_by(code.name)
        self.supplied: dict[str, float] = {}
        self.constants: Mapping[str, float] = {}  # A solution's.
        self.harnesses: list[PlayerHarness] = []

    def against(self, asked: Reference | Solution) -> Diagnosis:
        if isinstance(asked, Solution):
            self.constants = asked.constants
            harness = self.harness_for(asked.reference or all_references()["uniform"])
            harness.remedy = seeds_ignored if asked.fixed_seed else harness.remedy
            return diagnosed(harness, asked, self.shared)
        self._fit_our_own_c(asked)
        return Diagnoser(self.harness_for(asked), asked, self.shared).diagnose()

    def _fit_our_own_c(self, asked: Reference) -> None:
        harness = self.harness_for(asked)
        if not (alpha := asked.values.get("alpha")) or "c" not in self.supplied:
            return
        usual = self.supplied["c"]
        for c in (usual, *factors_giving(alpha)):
            self.supplied["c"] = c
            trial = harness if c == usual else harness.with_remedy(harness.remedy)
            with contextlib.suppress(InputError):
                if matched(trial, asked, search=False):
                    break
        else:
            self.supplied["c"] = sqrt(alpha / 2)  # Most write c √(ln t / pulls).
        if self.supplied["c"] != usual:
            self.harnesses.clear()

    def diagnosis(self) -> Diagnosis:
        # There is nothing to go by but its name, and what it does.
        hint = self.named or claimed_by(Path(self.code.path).stem)
        candidates = sorted(self.playable(), key=lambda each: not hint or each.name != hint.name)
        hint = hint if hint and hint.name == candidates[0].name else None
        if hint:
            try:
                diagnosis = self.against(hint)
            except InputError:
                if hint.game_family is ARMS or self.named:
                    raise
            else:
                if better := self._as_identified(hint, diagnosis):
                    return better
                if diagnosis.verdict == "matches" or diagnosis.cause:
                    return _unless_deliberate(diagnosis)
                if self.named and names_only(self.code.name, hint):
                    diagnosis.notes.insert(0, f"It was compared with {hint.name} for its name.")
                    return diagnosis
        for search in (False, True):
            for each in candidates:
                with contextlib.suppress(InputError):  # The player fails in this one's games.
                    harness = self.harness_for(each)
                    filtered = search and each.game_family is ARMS
                    if filtered and test_for(harness, each).exact != _is_deterministic(harness):
                        continue
                    if found := matched(harness, each, search):
                        return Diagnoser(harness, each, self.shared).accepted(found)
        if not hint:  # A fault that is the only difference still says which algorithm is meant.
            nearest = self._nearest(candidates)
            diagnosis = self.against(nearest)
            diagnosis = self._as_identified(nearest, diagnosis) or diagnosis
            if diagnosis.verdict == "matches" or diagnosis.cause:
                return _unless_deliberate(diagnosis)
            for each in self._usual(candidates):
                with contextlib.suppress(InputError):
                    diagnoser = Diagnoser(self.harness_for(each), each, self.shared)
                    if each is not nearest and (mistaken := diagnoser.with_a_mistake()):
                        return _unless_deliberate(mistaken)
        summary = "It runs, but it is none of the algorithms that are known here."
        return Diagnosis("error", None, summary, cause="none of ours", notes=[_NONE_OF_OURS])

    def remarks(self) -> list[str]:
        notes = [f"It needs {name}, and was given {v:g}." for name, v in self.supplied.items()]
        notes += self.harnesses[0].builder.notes if self.harnesses else []
        spared = self.harnesses[0].cut_short.values() if self.harnesses else ()
        return notes + [f"It is slow, so {what}." for what in spared]

    def harness_for(self, like: Reference) -> PlayerHarness:
        if self.harnesses and self.harnesses[0].game_family is like.game_family is not BALL:
            return self.harnesses[0]
        sizes = {**like.game_family.sizes(3), "horizon": 100}
        values = partial(self.missing_argument, like)
        spec = all_specs().get(like.entry.variant_of or like.name)
        tuned = not (spec and spec.anytime) and "anytime" not in like.name
        builder = PlayerBuilder(self.code, like.game_family.guard, tuned).tried(sizes, values)
        harness = PlayerHarness(
            builder, values, like.game_family, self.seed, self.level, self.tick, self.supplied
        )
        self.harnesses.insert(0, harness)
        return harness

    def missing_argument(
        self, like: Reference, name: str, needed: bool
    ) -> Callable[[], float] | None:
        ours = meant_by(name, like)
        # river's UCB calls its factor δ. Any other δ is small.
        usual = 1.0 if ours == "delta" and "delta" not in like.defaults else USUAL_VALUES.get(ours)
        if any(each.name == ours and each.spellings for each in like.free):
            usual = like.constants({})[ours]
        value = self.constants.get(constant_named(name), like.values.get(ours, usual))
        if not needed or value is None:
            return None
        return lambda: self.supplied.setdefault(name, value)

    def _as_identified(self, tried: Reference, diagnosis: Diagnosis) -> Diagnosis | None:
        """It is something else. That passes, unless its class's name rules that out."""
        other = all_references().get(name := diagnosis.algorithm)
        if not other or not (
            diagnosis.deliberate or diagnosis.cause in ("another algorithm", "fractions")
        ):
            return None
        if diagnosis.cause == "fractions":
            if other.kind != "coins":  # The survey gives Thompson sampling for 0/1 rewards only.
                return None
            found = self.against(replace(other, binary=True))
            found.notes.append(f"{diagnosis.summary} Use --against thompson to see how.")
            return found
        allowed = not self.named or (tried.entry.covers and other.family == tried.family)
        if not allowed or other.entry.degenerate or (name == "ucb-horizon" and self.named):
            return None
        return self.against(other)

    def playable(self) -> list[Reference]:
        """Those whose game it can play, to judge by its methods and its constructor."""
        factory, chosen = self.code.factory, {k: str(v) for k, v in self.code.options.items()}
        names = [each.name for each in Constructor.read(factory, ()).arguments]

        def takes(size: str) -> bool:
            return any(names_size(name, size) for name in names)

        games = ["arms"]
        if method_name(factory, "ask", chosen):
            games = ["sets" if takes("m") else "ball"]
        elif self._takes_a_signal(chosen):
            sizes = {"experts": "experts", "contexts": "contexts", "labels": "dimension"}
            games = [game for game, size in sizes.items() if takes(size)] or list(sizes)
        elif "mu" in names or (self.named and self.named.game_family is ACTIONS):
            games = ["actions"]
        return [each for each in all_references().values() if each.entry.game in games]

    def _takes_a_signal(self, chosen: dict[str, str]) -> bool:
        """Whether `select` makes sense with a signal, and needs one."""
        if not isinstance(self.code.factory, type):
            return False
        blank: object = None
        with contextlib.suppress(TypeError):  # A tuple, or an abstract class.
            blank = object.__new__(self.code.factory)
        for guard in (guards.OnArms, guards.WithSignals):
            with contextlib.suppress(InputError):
                read_calls(blank, "", guard.PROTOCOL, chosen)
                return guard is guards.WithSignals
        return False

    def _usual(self, candidates: Sequence[Reference]) -> Sequence[Reference]:
        """On K arms, the common algorithms that draw at random if it does."""
        if candidates[0].game_family is not ARMS:
            return candidates
        exact = _is_deterministic(self.harness_for(candidates[0]))
        usual = (c for c in candidates if c.entry.fallback or c.entry.rank)
        return [c for c in usual if not c.entry.degenerate and (c.kind == "index") == exact]

    def _nearest(self, candidates: Sequence[Reference]) -> Reference:
        on_arms = candidates[0].game_family is ARMS
        stages = LAW_STAGES if on_arms else candidates[0].stages

        def distance(each: Reference) -> float:
            harness = self.harness_for(each)
            each = replace(pinned(harness, each), binary=on_arms)
            test, guesses = test_for(harness, each), guessed(harness, each, each.free)
            if isinstance(test, IndexTest):
                return min(map(test.wrong_share, guesses))
            if isinstance(test, LawTest):
                return min(test.misfit(replace(g, stages=stages), 0) for g in guesses)
            return 0

        candidates = self._usual(candidates)
        distances = {}
        for each in candidates:
            with contextlib.suppress(InputError):  # The player fails in this one's games.
                distances[each] = distance(each)
        return min(distances, key=lambda each: distances[each], default=candidates[0])
