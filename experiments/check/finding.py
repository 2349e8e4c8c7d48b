"""Finds the players in a file."""

import ast
import contextlib
import inspect
import re
from collections.abc import Callable, Mapping
from dataclasses import replace
from types import ModuleType

from bandits.engine.user_io.errors import InputError
from bandits.engine.user_io.formatting import listing
from bandits.experiments.check.catalogue import claimed_by
from bandits.experiments.check.references import Reference
from bandits.experiments.check.switches import by_method, is_claim_to, plainest, switched
from bandits.experiments.user_code.adapters import index_arguments
from bandits.experiments.user_code.constructors import is_a_constant, names_size, squashed
from bandits.experiments.user_code.conventions import NAMES, method_name
from bandits.experiments.user_code.lenient import Missing
from bandits.experiments.user_code.loading import SCRIPT, UserFile, failure
from bandits.experiments.user_code.loops import entries, wiring
from bandits.experiments.user_code.loops.names import is_named
from bandits.experiments.user_code.loops.outline import Outline
from bandits.experiments.user_code.loops.stated import PLAYER
from bandits.experiments.user_code.own_algorithm import OwnAlgorithm


def may_hold_a_player(code: OwnAlgorithm) -> bool:
    """Judged from its text, so that a simulator that came with the assignment is never run."""
    assert isinstance(code.origin, UserFile)
    text = code.origin.source.decode(errors="replace")
    moves = "|".join([*NAMES["select"], *NAMES["update"], "ask", ".*(index|ucb|bound|moss).*"])
    names = re.findall(r"def\s+(\w+)", text)
    if code.options.get("select") in names or re.search(r"class\s+\w+\(\w", text):
        return True
    if any(re.fullmatch(moves, squashed(name)) or claimed_by(name) for name in names):
        return True
    if set(names) & set(re.findall(r"\w+", str(code.options.get("call", "")))):
        return True
    with contextlib.suppress(InputError, RecursionError):
        return bool(entries.loops_in(Outline.of(code)))
    return False


def players_in(code: OwnAlgorithm, asked: Reference | None) -> list[str]:
    """Of several players, those named for the algorithm asked for are kept."""
    names = _names_in(code, asked)
    if "call" in code.options:
        return names
    return [
        each for name in names for each in switched(Outline.of(code), name, asked, code.options)
    ]


def as_meant(code: OwnAlgorithm, asked: Reference | None) -> OwnAlgorithm:
    """A named class that holds several algorithms plays by the method for the one asked for."""
    if not (asked and isinstance(code.origin, UserFile)) or {"call", "select"} & set(code.options):
        return code
    outline = Outline.of(code)
    if code.name not in outline.classes:
        return code
    ways = by_method(outline, code.name, method_name(code.factory, "select", {}))
    meant = [each for each in ways if is_claim_to(claimed_by(each.partition(".")[2]), asked)]
    if len(meant := plainest(meant, asked)) > 1:
        raise InputError(f"It could be played as {listing(meant)}. Name one after the file's name.")
    return replace(code, name=meant[0]) if meant else code


def _names_in(code: OwnAlgorithm, asked: Reference | None) -> list[str]:
    """A class with both methods comes first, then a loop, and then a formula that it may use."""
    assert isinstance(code.origin, UserFile)
    call, outline = str(code.options.get("call", "")), Outline.of(code)
    if call and PLAYER not in call:
        called = set(re.findall(r"(?<![\w.])(\w+) *\(", call))
        called |= set(re.findall(r"\w+", call)) & {*outline.own}
        is_a_script = re.search(rf"\b{SCRIPT}$", call)
        return [call] if is_a_script or called & {*outline.own, *code.origin.bound()} else []
    contents = _Contents(code, outline)

    def meant(names: list[str]) -> list[str]:
        claims = {name: claim for name in names if (claim := _claim_of(name, outline, code))}
        for wanted in ((asked.name, asked.stands_for), (asked.family,)) if asked else ():
            if kept := [name for name, claim in claims.items() if claim.name in wanted]:
                return kept
        return []

    players = contents.players()
    if players and (not asked or meant(players)):
        return meant(players) or players
    loops = [name for name in contents.loops() if name not in players]
    formulas = [name for name in contents.formulas() if name not in loops]
    if not (meant(loops) or meant(formulas) or all(map(claimed_by, players))):
        return players
    if call:
        known = meant(loops) or entries.innermost(outline, loops) or players or contents.halves()
        known = meant(formulas) or known or formulas
        others = [name for name, node in outline.own.items() if entries.may_loop(outline, node)]
        return known or meant(others) or entries.innermost(outline, others)
    playable, refused = _playable(code, outline, meant(loops) or loops, asked)
    if meant(playable) or meant(formulas):
        return meant(playable) or meant(formulas)
    if refused and meant(loops):
        return _despite(*refused)
    # A loop that only runs one of the classes is no other answer.
    playable = [n for n in playable if not any(entries.runs(outline, n, p) for p in players)]
    if players or playable or formulas:
        return players + (playable or formulas)
    halves = [name for name in contents.halves() if name not in loops]
    if refused and not any(map(claimed_by, halves)):
        return _despite(*refused)
    # It may choose by a method of any name, or be a function that is named for its algorithm.
    halves = halves or [n for n in contents.own if claimed_by(n) and entries.chooser_in(outline, n)]
    return meant(halves) or halves or _nothing(code, contents.module, outline)


def _despite(name: str, refusal: InputError) -> list[str]:
    """A search may yet find a value that it lacks, or a global that the file fails to set."""
    if not re.search("needs a value|fails to set|NameError|ignore the rewards", str(refusal)):
        raise refusal
    return [name]


class _Contents:
    """What a file defines, by kind."""

    def __init__(self, code: OwnAlgorithm, outline: Outline) -> None:
        assert isinstance(code.origin, UserFile)
        self.code, self.outline, self.module = code, outline, code.origin.definitions()
        self.chosen = chosen = {k: str(v) for k, v in code.options.items()}
        self.own = own = {
            name: each
            for name, each in vars(self.module).items()
            if getattr(each, "__module__", None) == self.module.__name__
            and getattr(each, "__name__", "") == name
            and name[0] != "_"
        }
        self.functions = {name: each for name, each in own.items() if inspect.isfunction(each)}
        self.classes = {
            name: each
            for name, each in own.items()
            if inspect.isclass(each)
            and not (_is_a_base(each, own, chosen) or entries.is_an_arm(outline, name, each))
        }
        self.moving = [name for name, each in self.classes.items() if _moves(each, chosen)]
        self.learning = [
            n for n, each in self.classes.items() if method_name(each, "update", chosen)
        ]
        self.policies = entries.policies_in(outline, {**self.classes, **self.functions})

    def players(self) -> list[str]:
        classes = self.classes
        names = [n for n in self.moving if n in self.learning or hasattr(classes[n], "learn")]
        if any(issubclass(classes[name], tuple) for name in names):  # A function builds its arrays.
            taken = {n: [*inspect.signature(f).parameters, ""] for n, f in self.functions.items()}
            return [name for name in taken if names_size(taken[name][0], "arms")] or names
        names = [name for name in names if not self._is_for_one_arm(name)]
        names += [n for n in self.learning if n not in names and self._ways(n) != [n]]
        hosts = entries.hosts_in(self.outline) if self.policies else []
        return [way for name in names if name not in hosts for way in self._ways(name)]

    def loops(self) -> list[str]:
        found = entries.loops_in(self.outline)
        found = [n for n in found if n in self.classes or not inspect.isclass(self.own.get(n))]
        return list(dict.fromkeys([*(way for n in found for way in self._ways(n)), *self.policies]))

    def formulas(self) -> list[str]:
        names = [name for name in self.functions if self._is_a_formula(name)]
        return [name for name in names if claimed_by(name) or "index" in name.lower()] or names

    def halves(self) -> list[str]:
        """A class with one of the two methods has the other under a name that we do not know."""
        return self.moving or self.learning

    def _is_for_one_arm(self, name: str) -> bool:
        """It is sampled and updated, and has no way to learn how many arms there are."""
        cls = self.classes[name]
        sampled = method_name(cls, "select", self.chosen) in ("sample", "draw", "pull", "play")
        taken = (a.arg for f in self.outline.methods(name).values() for a in f.args.args)
        return (
            sampled
            and name in self.outline.classes
            and not any(names_size(each, "arms") or is_named(each, "arm", "arms") for each in taken)
        )

    def _ways(self, name: str) -> list[str]:
        if name not in self.classes or "select" in self.chosen:
            return [name]
        return by_method(self.outline, name, method_name(self.classes[name], "select", {})) or [
            name
        ]

    def _is_a_formula(self, name: str) -> bool:
        """It gives one arm's index, or chooses from all the arms' records."""
        roles = index_arguments(self.functions[name], {}) or {}
        if "update" in name.lower():
            return False
        if "pulls" in roles.values() or (roles and "index" in name.lower()):
            return True
        named = claimed_by(name) or re.search("select|choose|pick|policy|action", name.lower())
        chooses = named or "history" in inspect.signature(self.functions[name]).parameters
        return bool(chooses and entries.takes_tallies(self.outline, name, self.functions[name]))


def drivers_of(code: OwnAlgorithm) -> list[str]:
    """The file's loops that play it and no other player. They know how it is called."""
    outline = Outline.of(code)
    if not isinstance(code.origin, UserFile) or code.name not in outline.own:
        return []
    if switched(outline, code.name, None, code.options) != [code.name]:
        return []
    contents = _Contents(code, outline)
    others = {*contents.players(), *filter(claimed_by, outline.own)} - {code.name}
    loops = [each for each in contents.loops() if entries.runs(outline, each, code.name)]
    others = {n for n in others - {*loops} if not entries.runs(outline, code.name, n)}
    loops = [n for n in loops if not any(entries.runs(outline, n, other) for other in others)]
    alone = (n for n in loops if entries.experiments_in(outline, n, entries.loops_in(outline)) < 2)
    return entries.inner_first(outline, list(alone))


def _playable(
    code: OwnAlgorithm, outline: Outline, loops: list[str], asked: Reference | None = None
) -> tuple[list[str], tuple[str, InputError] | None]:
    """A loop that only runs another one is no player, unless that one cannot be played alone."""
    found, refusals = list[str](), dict[str, InputError]()
    for name in entries.inner_first(outline, loops):
        if not any(entries.runs(outline, name, other) for other in found):
            try:
                if (count := entries.experiments_in(outline, name, entries.loops_in(outline))) > 1:
                    raise InputError(
                        f"{name} plays {count} experiments in a row, and we need one alone. "
                        + wiring.SMALLEST_CHANGE
                    )
                setting = switched(outline, name, asked, code.options)[-1]
                wiring.wired(replace(code, name=setting), _any_value)
                found.append(name)
            except InputError as error:
                refusals[name] = error
    named = [name for name in refusals if claimed_by(name)]
    # One that is named for an algorithm gets its row, so that no other's verdict stands for it.
    named = [n for n in named if not any(entries.runs(outline, other, n) for other in found)]
    kept = [name for name in loops if name in found or (found and name in named)]
    return kept, next(((name, refusals[name]) for name in [*named, *refusals]), None)


def _any_value(name: str, needed: bool) -> Callable[[], object] | None:
    return (lambda: 0.1) if needed and is_a_constant(name) else None


def _claim_of(name: str, outline: Outline, code: OwnAlgorithm) -> Reference | None:
    """A loop with no such name is known by what it calls, and by the comments above it."""
    assert isinstance(code.origin, UserFile)
    if (claim := claimed_by(name)) or not (node := entries.script(outline, name)):
        return claim
    words = [getattr(each, "id", None) or getattr(each, "attr", "") for each in ast.walk(node)]
    spelt = {"betavariate": "thompson", "beta": "thompson", "upper_bound": "ucb", "eps": "epsilon"}
    words = [spelt.get(word, word).replace("epsilon", "epsilon_greedy") for word in words]
    above = code.origin.text.splitlines()[max(0, node.lineno - 12) : node.lineno]
    words += [line for line in reversed(above) if line.lstrip().startswith("#")]
    return next(filter(None, map(claimed_by, dict.fromkeys(words))), None)


def _nothing(code: OwnAlgorithm, module: ModuleType, outline: Outline) -> list[str]:
    """If the file may hold a player that we cannot reach, this says why."""
    lost = [each for name, each in vars(module).items() if name in outline.own]
    for each in lost:
        if isinstance(each, Missing):
            try:
                each.fail()
            except (Exception, SystemExit) as error:
                raise failure(error, code.path, "It failed as it was loaded") from None
    if why := entries.obstacle(outline):
        assert isinstance(code.origin, UserFile)
        raise InputError(
            f"Its loop at {code.origin.place(why[0])} {why[1]}. {outline.reward_hint()} "
            + wiring.SMALLEST_CHANGE
        )
    return []


def _moves(cls: type, chosen: Mapping[str, str]) -> bool:
    """A slot machine's `pull(arm)` or `sample()` does not count."""
    if not (name := method_name(cls, "select", chosen)):
        return bool(method_name(cls, "ask", chosen))
    try:
        arguments = list(inspect.signature(getattr(cls, name)).parameters)
    except (ValueError, TypeError):  # It is not written in Python.
        return True
    if arguments[1:] and re.fullmatch("arm|action|a|k|armindex|index", squashed(arguments[1])):
        return False
    learns = method_name(cls, "update", chosen) is not None
    return learns or name not in ("pull", "sample", "draw", "play")


def _is_a_base(cls: type, defined: Mapping[str, object], chosen: Mapping[str, str]) -> bool:
    """It leaves something to its subclasses."""
    if inspect.isabstract(cls):
        return True
    if not any(inspect.isclass(other) and cls in other.__mro__[1:] for other in defined.values()):
        return False
    methods = [f for f in vars(cls).values() if inspect.isfunction(f)]
    moves = [getattr(cls, method_name(cls, m, chosen) or "", None) for m in ("select", "update")]
    empty = any(len(f.__code__.co_code) <= 8 for f in moves if inspect.isfunction(f))
    unfinished = empty or any("NotImplementedError" in f.__code__.co_names for f in methods)
    return unfinished or not claimed_by(cls.__name__)
