"""Works out once how a user's code is to be built and called, and then makes a player per game."""

import contextlib
import inspect
import io
import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache, partial

import numpy as np

from bandits.engine.compiled import MARKED, Rng
from bandits.engine.instance import AnyPlayer
from bandits.engine.playing.global_generators import (
    seed_from,
    seed_globals,
    seeded_generators,
    taking_turn,
)
from bandits.engine.user_io.errors import InputError
from bandits.engine.user_io.process_state import printing_to
from bandits.experiments.user_code import adapters, guards
from bandits.experiments.user_code.construction import Construction, Sizes, Values
from bandits.experiments.user_code.constructors import asking_for
from bandits.experiments.user_code.conventions import Call, is_for_us, read_calls, read_start
from bandits.experiments.user_code.loading import UserCode, UserFile, blamed_on, failure
from bandits.experiments.user_code.loops import wiring
from bandits.experiments.user_code.loops.outline import Outline
from bandits.experiments.user_code.loops.player import LoopPlayer
from bandits.experiments.user_code.loops.probing import GameLimits
from bandits.experiments.user_code.loops.stated import GLOBALS
from bandits.experiments.user_code.statements import last_name

__all__ = ["PlayerBuilder", "Sizes", "Values"]

_IN_ORDER: dict[type[guards.Guard], tuple[str, ...]] = {
    guards.OnConvexSet: ("dimension", "horizon", "project"),
    guards.OnSets: ("dimension", "horizon", "m"),
}

_OPENINGS = 12
_GAINS = r"rew|gain|pay|win|success|\br\b"


@dataclass(frozen=True)
class PlayerBuilder:
    code: UserCode
    guard: type[guards.Guard]
    # In a check: whether the algorithm asked for needs the horizon. If not, `horizon=None` stands.
    optional_horizon: bool | None = None
    # The rest is found by `tried`.
    calling: guards.CallingConvention = guards.CallingConvention("", "", ())  # noqa: RUF009
    start: Call | None = None
    arms_as_list: bool = False
    compiled: bool = False
    wired: wiring.Wiring | None = None  # If it runs its own loop, or is built on an environment.
    in_words: str = ""
    adapted: bool = True  # Whether it is called in any way but our own.
    inverted: str = ""  # Why it gets 1 minus what its names ask for, if it does.

    @property
    def limits(self) -> GameLimits:
        return (self.wired and self.wired.limits) or GameLimits()

    @property
    def notes(self) -> list[str]:
        notes = [self.inverted] if self.inverted else []
        if self.wired:
            return notes + self.wired.notes
        file, name = self.code.origin, self.code.name.partition(".")[0]
        return notes + (file.left_out(name) if isinstance(file, UserFile) else [])

    @taking_turn()
    def tried(self, sizes: Sizes, values: Values) -> "PlayerBuilder":
        found = self._by_its_names(sizes, values)
        with contextlib.suppress(InputError):  # Its games will say why.
            if self.guard is guards.OnArms and "actions" not in sizes:
                return found._by_what_it_seeks(sizes, values)
        return found

    @property
    def _words(self) -> str:
        nodes = Outline.of(self.code).nodes
        names = (getattr(n, "arg", None) or getattr(n, "name", None) or last_name(n) for n in nodes)
        return " ".join([self.code.name, *names]).lower()

    @property
    def is_silent_on_pay(self) -> bool:
        """Code that draws for itself, as from its arms' means, is taken to draw rewards."""
        is_told = self.guard is guards.OnArms and not (self.wired and Outline.of(self.code).draws)
        return is_told and not re.search(f"{_GAINS}|click|profit|loss|cost", self._words)

    def exchanged(self, why: str) -> "PlayerBuilder":
        return replace(
            self,
            calling=self.calling._replace(calls=[call.inverted() for call in self.calling.calls]),
            inverted=f"{why} so rewards and losses were exchanged.",
            in_words=f"{self.in_words}, with rewards and losses exchanged",
            compiled=False,
            adapted=True,
        )

    def _by_what_it_seeks(self, sizes: Sizes, values: Values) -> "PlayerBuilder":
        """A `cost` may be a gain, and an `x` a loss. To seek the largest `loss` is a mistake."""
        words, calls = self._words, self.calling.calls
        if any("loss" in call.roles for call in calls) or (self.wired and self.wired.gets_losses):
            is_open, seeks = "cost" in words and "loss" not in words, "largest of its costs"
        else:
            is_open = bool(re.search("loss|cost", words)) and not re.search(_GAINS, words)
            seeks = "smallest of what it is paid"
        if not is_open:
            return self
        other = self.exchanged(f"It seeks the {seeks},")
        sizes = {**sizes, "arms": (arms := self.limits.arms or 3), "horizon": 300}
        rounds = min(self.limits.horizon or 300, 300)
        as_named, inverted = (
            sum(each.first_pulls(sizes, values, rounds, arm).count(arm) for arm in (0, arms - 1))
            for each in (self, other)
        )
        return other if inverted > 1.5 * as_named + 10 else self

    def _by_its_names(self, sizes: Sizes, values: Values) -> "PlayerBuilder":
        calling = guards.CallingConvention(self.code.name, self.code.path, ())
        builder = replace(self, calling=calling, code=(code := wiring.as_called(self.code)))
        if wiring.is_stated(code) or GLOBALS in code.options:
            return builder._as_a_loop(sizes, values)
        if self.guard is not guards.OnArms or "actions" in sizes:
            return builder._as_a_player(sizes, values)
        if wiring.runs_itself(code):
            try:
                return builder._as_a_loop(sizes, values)
            except InputError:
                with contextlib.suppress(InputError):
                    if not wiring.draws_to_choose(code):
                        found = builder._as_a_player(sizes, values)
                        found.first_pulls(sizes, values, sizes["arms"] + 1)
                        return found
                raise
        is_doubtful = wiring.may_run_itself(code)
        try:
            found = builder._as_a_player(sizes, values)
            found.first_pulls(sizes, values, 2 * is_doubtful)
            return found
        except InputError as first:
            # The file's own calls may show what its methods and its constructor are to be given.
            is_foreign = inspect.isclass(code.factory) and not is_for_us(code.factory)
            outline = Outline.of(code)
            node = None if inspect.isclass(code.factory) else outline.own.get(code.name)
            pulls = bool(node and outline.pulls_in(node))
            # A function that makes no player is not to be told that it lacks a method.
            pulls |= bool(node and "has no method" in str(first) and outline.chooses(node))
            if not (is_doubtful or is_foreign or pulls or "needs a value" in str(first)):
                raise
            try:
                return builder._as_a_loop(sizes, values)
            except InputError as second:
                raise (second if pulls or wiring.is_likelier_a_loop(code) else first) from None

    def guarded(self, sizes: Sizes, values: Values) -> AnyPlayer:
        if self.wired and self.wired.limits:
            run = partial(self.wired.play, values=self.wired.given(values))
            return LoopPlayer(run, self.calling, sizes, self.limits, bool(self.inverted))
        return self.guard(lambda rng: self.built(sizes, values, rng), self.calling, sizes)

    def built(self, sizes: Sizes, values: Values, rng: Rng | None = None) -> AnyPlayer:
        seed = 0 if rng is None else seed_from(rng)
        if rng is not None:
            seed_globals(seed)
        try:
            with seeded_generators():
                if self.wired:
                    player = self.wired.player(sizes["arms"], sizes["horizon"], seed, values)
                else:
                    how, seeded = self._construction(values), rng is not None
                    player = how.player({**sizes, "seed": seed}, seeded, self.arms_as_list)
                if self.start:
                    named = {name: sizes[size] for name, size in self.start.named}
                    getattr(player, self.start.name)(**named)
        except (Exception, SystemExit) as error:
            what = f"{self.code.name} could not be built"
            raise failure(error, self.calling.path, what) from None
        return player

    @cached_property
    def _construction(self) -> Callable[[Values], Construction]:
        """The latest is kept, as a check plays hundreds of short games with the same values."""
        order = _IN_ORDER.get(self.guard, ("arms", "horizon"))
        strict = self.optional_horizon is not None
        return lru_cache(1)(partial(Construction.of, self.code, order=order, strict=strict))

    def __getstate__(self) -> dict[str, object]:
        return {name: value for name, value in vars(self).items() if name != "_construction"}

    def _as_a_player(self, sizes: Sizes, values: Values) -> "PlayerBuilder":
        how = self._construction(values)
        unset = {each.name: None for each in how.taking("horizon") if each.default is None}
        if unset and self.optional_horizon is False and self.guard is guards.OnArms:
            code = replace(self.code, options={**unset, **self.code.options})
            with contextlib.suppress(InputError):  # It may not mean its default.
                own = replace(self, code=code)._read(sizes, values)
                own.first_pulls(sizes, values, 4 * sizes["arms"])
                return own
        try:
            return self._read(sizes, values)
        except InputError as first:
            if "TypeError" in str(first) and how.may_list_arms:
                with contextlib.suppress(InputError):
                    return replace(self, arms_as_list=True)._read(sizes, values)
            elif "built: TypeError" in str(first) and (name := how.unplaced(None, 0)):
                why = asking_for(name)
                raise InputError(f"{self.code.name} could not be built: {why}.") from None
            raise

    def _as_a_loop(self, sizes: Sizes, values: Values) -> "PlayerBuilder":
        if self.guard is not guards.OnArms:
            raise InputError(f"{self.code.name} runs its own loop, so it can only play K arms.")
        return self._with(
            sizes, values, wiring.wired(self.code, values, partial(self._with, sizes, values))
        )

    def _with(self, sizes: Sizes, values: Values, found: wiring.Wiring) -> "PlayerBuilder":
        builder = replace(self, wired=found, in_words=found.in_words)
        if found.limits:
            return builder
        builder = builder._read(sizes, values)
        others = (replace(builder, wired=replace(found, decoy_seed=seed)) for seed in range(3))
        if len({tuple(each.first_pulls(sizes, values, 60)) for each in others}) > 1:
            raise InputError(f"{found.in_words} cannot be played: {wiring.READS_THE_ARMS}.")
        return builder

    def _read(self, sizes: Sizes, values: Values) -> "PlayerBuilder":
        name, how = self.code.name, self._construction(values)
        with printing_to(io.StringIO()):
            sample = self.built(sizes, values)
        calls = read_calls(sample, name, self.guard.PROTOCOL, how.chosen)
        with blamed_on(self.calling.path, f"{name} could not be built"):
            start = read_start(sample, how.chosen)
        native = calls == [Call(k, tuple(roles)) for k, roles in self.guard.PROTOCOL.items()]
        if native and "init" not in how.chosen and (how.constructor.sizes or self.wired):
            start = None  # Written for us, so it needs none.
        library = isinstance(sample, adapters.Mabwiser)
        if "arms" in sizes and not (self.wired or library):
            if "arms" not in [*how.told, *calls[0].roles, *(start.roles if start else [])]:
                raise InputError(
                    f"{name} is never told how many arms there are. Add n_arms to __init__."
                )
            if not native and (unplaced := how.unplaced(sample, sizes["arms"])):
                raise InputError(f"{name} could not be built: {asking_for(unplaced)}.")
        builder = replace(
            self,
            calling=self.calling._replace(calls=calls),
            start=start,
            compiled=native and not (how.roles or self.wired) and type(sample) in MARKED,
            adapted=bool(how.roles or library or start or self.wired or not native),
        )
        if not native and self.guard is guards.OnArms and "t" in calls[0].roles:
            from_zero = replace(builder, calling=builder.calling._replace(first_round=0))
            # A randomised player may open in that way by luck, but not again and again.
            if all(
                from_zero._opening(sizes, values, seed) > builder._opening(sizes, values, seed)
                for seed in range(_OPENINGS)
            ):
                builder = from_zero
        words = [self.in_words or how.in_words(name, sizes, self.arms_as_list)]
        if library:
            words.append("a policy of mabwiser's, after one pull of each arm")
        elif not how.roles:
            words += map(str, [Call(start.name, tuple(start.roles)), *calls] if start else calls)
            words += ["with t from 0"] if builder.calling.first_round == 0 else []
        return replace(builder, in_words=", ".join(words))

    def _opening(self, sizes: Sizes, values: Values, seed: int) -> tuple[bool, ...]:
        """Whether it tries each arm, then takes the one that paid, and tried them in order.

        `if t < K: return t` needs rounds from 0, and `if t <= K: return t % K` from 1.
        """
        arms = [*range(min(sizes["arms"], sizes["horizon"]))]
        try:
            rounds = min(len(arms) + 1, sizes["horizon"])
            pulls = self.first_pulls(sizes, values, rounds, arms[-1], seed)
        except InputError:
            return ()
        opening = pulls[: len(arms)]
        return (pulls[-1] == arms[-1], opening == arms) if sorted(opening) == arms else ()

    def first_pulls(
        self, sizes: Sizes, values: Values, rounds: int, paying: int | None = None, seed: int = 0
    ) -> list[int]:
        player, rng = self.guarded(sizes, values), np.random.Generator(np.random.SFC64(seed))
        pulls = []
        with printing_to(io.StringIO()):
            for t in range(1, rounds + 1):
                pulls.append(player.select(t, rng))
                player.update(pulls[-1], float(paying in (None, pulls[-1])))
        return pulls
