"""Decides whether code runs its own loop, and finds the call that starts it."""

import ast
import contextlib
import inspect
import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from bandits.engine.user_io.errors import InputError
from bandits.engine.user_io.formatting import count, plain
from bandits.experiments.user_code.construction import Values
from bandits.experiments.user_code.constructors import Constructor, is_a_constant, required
from bandits.experiments.user_code.conventions import (
    SplitUpdateError,
    is_for_us,
    method_name,
    read_calls,
)
from bandits.experiments.user_code.guards import OnArms
from bandits.experiments.user_code.loading import SCRIPT, UserCode, UserFile, failure
from bandits.experiments.user_code.loops.entries import hosts_in, policies_in, takes_tallies
from bandits.experiments.user_code.loops.game import (
    COMMITS,
    FROM_ONE,
    SWEEPS,
    WHOLE,
    LoopGame,
    Unplayable,
)
from bandits.experiments.user_code.loops.names import is_named
from bandits.experiments.user_code.loops.outline import Outline
from bandits.experiments.user_code.loops.probing import (
    GameLimits,
    ManyPulls,
    Probe,
    Refused,
    dependence,
    learns,
    limits_of,
)
from bandits.experiments.user_code.loops.program import CONSTANTS, OFFERED, Program
from bandits.experiments.user_code.loops.stated import GLOBALS, PLAYER, SELECT, after, joined, parts
from bandits.experiments.user_code.loops.ways import calls_for, chosen_in, own_count, ways_to_call
from bandits.experiments.user_code.sources import remarks_on
from bandits.experiments.user_code.statements import bound_by, last_name, top_level

SMALLEST_CHANGE = (
    "The smallest change: put the loop in `def run(pull, n_arms, horizon):`, and get each reward "
    "by `reward = pull(arm)`."
)
READS_THE_ARMS = "its choices depend on what it reads of the arms without pulling them"
_MOST_TRIED = 40


@dataclass(frozen=True)
class Wiring:
    code: UserCode
    template: str
    supplied: Mapping[str, bool] = field(default_factory=dict)  # As in `Calls.values`.
    limits: GameLimits | None = None  # None if the call only makes a player.
    muted: tuple[object, ...] = ()
    dialect: str = ""
    decoy_seed: int = 0  # For such a player.
    passed: int = 0  # A line that only keeps records, and fails.
    gets_losses: bool = False

    @cached_property
    def program(self) -> Program:
        return Program(self.code, self.template, self.muted, self.dialect, self.supplied)

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "program"}

    def given(self, values: Values) -> dict[str, object]:
        found = {name: values(name, needed) for name, needed in self.supplied.items()}
        return {CONSTANTS: values} | {name: value() for name, value in found.items() if value}

    def play(self, game: LoopGame, values: Mapping[str, object]) -> object:
        return self.program.run(game, values, sharing=True)

    def player(self, arms: int, horizon: int, seed: int, values: Values) -> object:
        def refuse(arm: int) -> float:
            raise InputError("it pulls the environment's arms itself")

        game = LoopGame(arms, horizon, seed, refuse)
        game.decoy_seed = self.decoy_seed
        return self.program.run(game, self.given(values))

    @property
    def in_words(self) -> str:
        if script := re.fullmatch(SCRIPT, self.template):
            assert isinstance(self.code.origin, UserFile)
            return f"the loop at {self.code.origin.place(int(script[1]))}"
        return plain(self.template.removeprefix(" | "), 300)

    @property
    def notes(self) -> list[str]:
        limits, file = self.limits or GameLimits(), self.code.origin
        notes = remarks_on(file.text) if isinstance(file, UserFile) else []
        fixed = [f"{limits.arms} arms"] if limits.arms else []
        fixed += [f"{count(limits.horizon)} rounds"] if limits.horizon else []
        if fixed:
            notes.append(f"It is written for {' and '.join(fixed)}, so it played no other size.")
        if limits.binary:
            notes.append("It is written for rewards of 0 and 1, and was given no others.")
        if self.passed and isinstance(file, UserFile):
            line = file.place(self.passed)
            notes.append(f"It fails in our games at {line}, on which no move depends.")
        if replaced := Outline.of(self.code).replaced:
            notes.append(f"Our rewards took the place of {plain(replaced[0], 100)}.")
        return notes


def as_called(code: UserCode) -> UserCode:
    """With `--call`, the call is its name. PLAYER there stands for the one that was found.

    `Class.method` is the class, playing by that method.
    """
    options = dict(code.options)
    if (call := options.pop("call", None)) is None:
        owner, _, method = code.name.rpartition(".")
        is_a_function = owner and not is_stated(code) and inspect.isfunction(code.factory)
        if is_a_function and "self" in inspect.signature(code.factory).parameters:
            return replace(code, name=owner, options={**options, "select": method})
        return code
    return replace(
        code, name=re.sub(rf"\b{PLAYER}\b", lambda _: code.name, str(call)), options=options
    )


def is_likelier_a_loop(code: UserCode) -> bool:
    whole = all(method_name(code.factory, each, {}) for each in ("select", "update"))
    return not (whole or chosen_in(code) or is_for_us(code.factory)) and _may_pull(code)


def is_stated(code: UserCode) -> bool:
    return bool(re.search("[(=|]", code.name)) or code.is_script


def runs_itself(code: UserCode) -> bool:
    """Whether it could not be an ordinary player."""
    if is_stated(code):
        return True
    factory, outline = code.factory, Outline.of(code)
    name = getattr(factory, "__name__", "")
    arguments = Constructor.read(factory, ()).arguments
    needed = [a.name for a in arguments if required(a) and a.name not in code.options]
    if name in policies_in(outline, {name: factory}) or takes_tallies(outline, name, factory):
        return True
    if not inspect.isclass(factory):
        node = outline.own.get(name)
        if node is None:
            return inspect.isgeneratorfunction(factory) or any(
                is_named(n, "pull", "env") for n in needed
            )
        return outline.loops_in(node) or inspect.isgeneratorfunction(factory)
    return (
        any(is_named(each, "env") for each in needed)
        or draws_to_choose(code)
        or _learns_in_its_loop(code)
        or bool(own_count(code))
    )


def draws_to_choose(code: UserCode) -> bool:
    """Its `pull` or `play` goes on to draw the reward, so what it returns is no arm."""
    outline, name = Outline.of(code), getattr(code.factory, "__name__", "")
    select = outline.methods(name).get(method_name(code.factory, "select", chosen_in(code)) or "")
    return bool(select and outline.draws_in(select, name))


def _learns_in_its_loop(code: UserCode) -> bool:
    """A method that pulls also changes what the choice depends on, so `update` is not enough."""
    outline, name = Outline.of(code), code.factory.__name__
    methods = outline.methods(name)
    moves = [
        methods.get(method_name(code.factory, m, chosen_in(code)) or "")
        for m in ("select", "update")
    ]
    if "select" in methods or not all(moves):
        return False
    read = {
        n.attr for f in moves if f for n in outline.reached(f, name) if isinstance(n, ast.Attribute)
    }
    others = (f for n, f in methods.items() if f not in moves and not is_named(n, "start"))
    changes = (n for f in others if outline.pulls_in(f, name) for n in ast.walk(f))
    targets = (n for n in changes if isinstance(getattr(n, "ctx", None), ast.Store))
    return any(ast.unparse(n).startswith("self.") and last_name(n) in read for n in targets)


def may_run_itself(code: UserCode) -> bool:
    arguments = (
        Constructor.read(code.factory, ()).arguments if inspect.isclass(code.factory) else []
    )
    kinds = "env", "means", "true", "space", *([] if is_for_us(code.factory) else ["arms"])
    return _may_pull(code) or any(is_named(each.name, *kinds) for each in arguments)


def _may_pull(code: UserCode) -> bool:
    outline, name = Outline.of(code), getattr(code.factory, "__name__", "")
    pulls = any(outline.pulls_in(each, name) for each in outline.methods(name).values())
    return pulls or bool(outline.answers(name) or set(hosts_in(outline)) - {name})


def _stated(code: UserCode, values: Values) -> tuple[list[str], dict[str, bool]]:
    """Its call, with the parts that are left to us, and the constants that we supply."""
    outline, ways = Outline.of(code), [code.name]
    own = set(OFFERED).union(*map(bound_by, top_level(outline.tree)[0]))
    if (made := re.search(r"(\w+)\(\.\.\.\)(?= \|)", code.name)) and made[1] in outline.classes:
        calls = calls_for(code, values, made[1])
        found = calls.of(made[1], calls.scope[made[1]], outline.classes[made[1]])
        ways, own = [code.name.replace(made[0], each) for each in found], own - calls.values.keys()
    pinned = set(re.findall(r"\b(\w+) = \1\b", ways[0]))
    words = set(re.findall(r"(?<![\w.'])[^\W\d]\w*\b(?! ?[=('])", ways[0]))
    words -= own - pinned | OFFERED.keys()
    supplied = {name: True for name in words if is_a_constant(name) and values(name, True)}
    return [_completed(Wiring(code, each, supplied), values) for each in ways], supplied


def _completed(wiring: Wiring, values: Values) -> str:
    """A half that is only a method's name, or is left out, is read from `p` as usual."""
    call, *halves = parts(wiring.template)
    for place, method in enumerate(("select", "update")):
        name = halves[place]
        if SELECT in wiring.template and re.search(r"\bp ?=", call) and re.fullmatch(r"\w*", name):
            try:
                player = replace(wiring, template=f"{call}; (lambda: p)()").player(3, 99, 0, values)
            except (Exception, SystemExit, Unplayable):  # Playing it will say why.
                continue
            chosen, ours = {method: name} if name else {}, {method: OnArms.PROTOCOL[method]}
            if name or method == "select" or method_name(player, method, {}):
                found = f"p.{read_calls(player, 'p', ours, chosen)[0]}"
                halves[place] = re.sub(r"\bloss(?=[,)])", "1 - reward", found)
    return joined(call, *halves) if SELECT in wiring.template else call


def wired(code: UserCode, values: Values, trial: Callable[[Wiring], object] = id) -> Wiring:
    """A call that only makes a player is given to `trial`, which may refuse it."""
    outline, code = Outline.of(code), as_called(code)
    ways: Iterable[tuple[str, bool]]
    if is_stated(code):
        given, supplied = _stated(code, values)
        ways = [(each, False) for each in given]
    else:
        calls, found = ways_to_call(code, values)
        ways, supplied = _with_guesses(calls), found.values
    refusals: list[tuple[Refused, Wiring]] = []
    for template, is_a_guess in ways:
        words = set(re.findall(r"\w+", template := after(code.options.get(GLOBALS, ""), template)))
        wiring = Wiring(code, template, {k: v for k, v in supplied.items() if k in words})
        try:
            wiring = _in_any_dialect(_on_its_clock(wiring, values), values, outline)
            limits = wiring.limits
            if is_a_guess and not (limits and learns(wiring.program, wiring.given(values), limits)):
                raise Refused("we cannot be sure that this is the way to call it", 0)
            try:
                trial(wiring)
            except SplitUpdateError:
                raise
            except InputError as error:
                raise Refused(error, 1) from None
        except Refused as refusal:
            refusals.append((refusal, wiring))
            if len(refusals) == _MOST_TRIED:
                break
            continue
        if not is_stated(code) and (
            unused := found.options.keys() - found.taken - outline.counters()
        ):
            raise InputError(f"{code.name} has no argument {plain(min(unused))}.")
        return wiring
    if not refusals:
        raise InputError(f"We cannot tell how {code.name} is asked for an arm and told a reward.")
    # A field that is missing may only show that the call left out its `reset()`.
    refusals.sort(key=lambda each: "object has no attribute" in str(each[0].why))
    raise _explained(*max(refusals, key=lambda each: each[0].pulls))


def _with_guesses(ways: Iterable[str]) -> Iterator[tuple[str, bool]]:
    """Each call, and whether it is a guess. Of two arguments for one size, one may count runs."""
    for way in ways:
        yield way, SELECT in way and "history" in way
        for size in ("horizon", "n_arms"):
            if len(places := list(re.finditer(rf"\b{size}\b(?!=)", way))) == 2:
                for each in reversed(places):
                    yield f"{way[: each.start()]}1{way[each.end() :]}", True


def _on_its_clock(wiring: Wiring, values: Values) -> Wiring:
    """`if t < K: pull(t)` tries each arm only if rounds count from 0."""
    template = re.sub(r"\bt\b(?!=)", "t - 1", wiring.template)
    if template == wiring.template or is_stated(wiring.code):
        return wiring

    def tries_each_arm(each: Wiring) -> bool:
        return Probe(5, 61, 0, 5).played(each.program, each.given(values)).moves == [*range(5)]

    return max(wiring, replace(wiring, template=template), key=tries_each_arm)


def _in_any_dialect(wiring: Wiring, values: Values, outline: Outline) -> Wiring:
    try:
        return _probed(wiring, values, outline)
    except Refused as refusal:
        why, dialect = refusal.why, ""
        if isinstance(why, IndexError | TypeError) and "indices" in str(why):
            dialect = WHOLE
        elif isinstance(why, IndexError) and str(why).startswith("it pulled arm"):
            dialect = "" if outline.draws else FROM_ONE
        elif outline.sweeps and str(why).startswith((READS_THE_ARMS, "it stopped")):
            dialect = SWEEPS
        elif str(why).startswith("it stopped") or isinstance(refusal, ManyPulls):
            ends = (
                Probe(5, 61, best).played(wiring.program, wiring.given(values)) for best in range(5)
            )
            dialect = COMMITS if all(each.ends_with_an_arm for each in ends) else ""
        with contextlib.suppress(Refused):
            if dialect and (refusal.pulls or dialect == FROM_ONE):
                return _probed(replace(wiring, dialect=dialect), values, outline)
        raise


def _probed(wiring: Wiring, values: Values, outline: Outline) -> Wiring:
    program, given = wiring.program, wiring.given(values)
    first = Probe(5, 61, 0).played(program, given)
    if not (first.pulls or first.error):
        chosen = chosen_in(wiring.code)
        is_a_player = all(method_name(first.result, m, chosen) for m in ("select", "update"))
        if is_a_player and (first.told or is_stated(wiring.code)):
            return wiring
        raise Refused("", 0)
    try:
        limits = limits_of(program, given, outline.own_sizes())
    except (
        ManyPulls
    ) as many:  # It may draw for a baseline too. The player's draw is the one it heeds.
        heeded = []
        for place in many.places if not wiring.muted and len(many.places) > 1 else ():
            others = tuple(each for each in many.places if each != place)
            with contextlib.suppress(Refused):
                heeded.append(_probed(replace(wiring, muted=others), values, outline))
        if len(heeded) != 1:
            raise
        return heeded[0]
    on_rewards, on_decoys = dependence(program, given, limits)
    handed_means = "means" in program.offered and first.own_arms and not first.swept_decoys
    if on_decoys and (wiring.muted or not handed_means or not on_rewards):
        raise Refused(READS_THE_ARMS, 500)
    goes_on = first.pulls > 2 * first.horizon
    if not on_rewards and program.stated.has_turns and not program.stated.is_told:
        raise Refused(InputError(f"{wiring.in_words} is never told a reward. Give --update."), 500)
    if not on_rewards and (wiring.muted or program.repeats or limits.horizon or goes_on):
        raise Refused("its choices ignore the rewards, so it may be many runs in one loop", 500)
    places = (getattr(each.mean, "slice", None) for each in outline.draws.values())
    if not on_rewards and any(isinstance(each, ast.Tuple) for each in places):
        raise Refused("its means have several indices, and the last may not be the arm", 500)
    if limits.arms:
        first = Probe(limits.arms, 61, 0, 61).played(program, given)
    losses = first.gave_losses or (
        "1 - reward" in wiring.template and "1 - reward" not in wiring.code.name
    )
    return replace(wiring, limits=limits, passed=min(first.passed, default=0), gets_losses=losses)


def _explained(refusal: Refused, wiring: Wiring) -> InputError:
    why, what = refusal.why, wiring.in_words
    what = what[0].upper() + what[1:] if wiring.code.is_script else what
    if isinstance(why, InputError):
        return why
    if isinstance(why, BaseException) and not isinstance(why, Unplayable):
        when = f" after {count(refusal.pulls)} pulls" if refusal.pulls else ""
        return failure(why, wiring.code.path, f"{what} failed{when}")
    if SELECT in wiring.template:
        return InputError(f"{what} cannot be played: {why}.")
    hint = "" if why else f"{Outline.of(wiring.code).reward_hint()} "
    why = why or "its rewards come from nothing that we can stand in for"
    return InputError(f"{what} cannot be played: {why}. {hint}{SMALLEST_CHANGE}")
