"""Reads a SPEC: `ucb:alpha=3`, `file.py:Class`, or in Python the class itself."""

import ast
import re
import secrets
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, TypeAlias

from bandits.engine.claim import Player
from bandits.engine.setting import Setting, Value
from bandits.engine.spec import Spec
from bandits.engine.user_io.errors import InputError
from bandits.engine.user_io.formatting import listing, plain, quoted, unknown
from bandits.engine.user_io.typed_values import read_pairs
from bandits.experiments.user_code import guards
from bandits.experiments.user_code.adapters import as_factory
from bandits.experiments.user_code.loading import UserFile, UserModule
from bandits.experiments.user_code.loops.stated import read_template
from bandits.experiments.user_code.own_algorithm import OwnAlgorithm
from bandits.theorems.catalogue import all_specs

Given: TypeAlias = str | Callable[..., Any]

_FILE = r".+?\.(?:py|ipynb|txt)"


@dataclass(frozen=True)
class Algorithm:
    text: str  # As it would be typed.
    label: str
    identity: str  # Differs whenever its play could.
    kind: Spec | OwnAlgorithm
    values: Mapping[str, Value] = field(default_factory=dict)
    for_an_author: bool = False  # The theorem is a user's, so its parameters are meant for it.

    @property
    def anytime(self) -> bool:
        if isinstance(self.kind, Spec):
            return self.kind.anytime
        return getattr(self.kind.factory, "anytime", False) is True

    def tuned_in(self, s: Setting) -> Setting:
        """The setting with the algorithm's own parameters in place of a theorem's."""
        declared = self.kind.parameters if isinstance(self.kind, Spec) else ()
        values = {
            each.name: each.read(s.value(each.name))
            if self.for_an_author and each.name in s.values
            else each.default
            for each in declared
            if each.name not in self.values
        }
        return replace(s.on(s.instance), values={**values, **self.values})

    def in_theorem(self, authors: bool, chosen: Collection[str] = ()) -> "Algorithm":
        """All of an author's parameters reach the player, by name.

        One of ours may share its name with a user's argument by chance, or differ from it by a
        factor, as α does. So it replaces a default only if the user has `chosen` its value.
        """
        if isinstance(self.kind, Spec):
            return replace(self, for_an_author=authors)
        return replace(self, kind=replace(self.kind, follows=None if authors else tuple(chosen)))

    def authors_player(self) -> Player:
        if isinstance(self.kind, OwnAlgorithm):
            return replace(self.kind.authors_player(), name=self.label, own=True, shuffled=True)
        return self.in_theorem(authors=True)._built_in(self.kind.player)

    def player(self, guard: type[guards.Guard], s: Setting) -> Player:
        if isinstance(self.kind, OwnAlgorithm):
            return replace(self.kind.player(guard, s), name=self.label, own=True, shuffled=True)
        if guard is not guards.OnArms:
            raise InputError(f"{self.label} plays K arms and no other game. Give a class of yours.")
        return self._built_in(self.kind.player)

    def _built_in(self, ours: Player) -> Player:
        return Player(self.label, ours.tuning, lambda s: ours.new(self.tuned_in(s)))


def read_spec(given: Given) -> Algorithm:
    if own := read_own(given):
        if not isinstance(given, str):
            # Nothing says what a class in memory depends on, so its batches are never reused.
            return Algorithm(f"FILE.py:{own.name}", own.name, secrets.token_hex(), own)
        if not own.name:
            raise InputError(f"Name the class too, as in {plain(given.strip().rstrip(':'))}:MyUCB.")
        label = plain(own.factory and own.name + given.strip().rpartition(f":{own.name}")[2])
        return Algorithm(given, label, f"{given} {getattr(own.origin, 'digest', '')}", own)
    given = str(given)
    name, _, rest = given.strip().partition(":")
    specs = all_specs()
    if name.lower() not in specs:
        advice = f"Choose from {listing(specs, most=len(specs))}; or give file.py:Class."
        raise unknown("algorithm", name, specs, advice)
    spec = specs[name.lower()]
    declared = {parameter.name: parameter for parameter in spec.parameters}
    values = {}
    for key, text in read_pairs([rest] if rest else [], quoted(given), "ucb:alpha=3").items():
        if key.lower() not in declared:
            raise unknown(f"parameter of {spec.name}", key, declared)
        values[key.lower()] = declared[key.lower()].read(text)
    label = plain(given.lower().replace(" ", ""))
    return Algorithm(label, label, label, spec, values)


def read_own(given: object) -> OwnAlgorithm | None:
    """A user's player, or None for a name of ours. None of the user's code is run yet."""
    if not isinstance(given, str):
        if not (factory := as_factory(given) or (given if callable(given) else None)):
            raise InputError("An algorithm is a name, 'file.py:Class', or a class; not an object.")
        name = getattr(given, "__name__", type(given).__name__)
        return OwnAlgorithm(name, factory, {})
    text = given.strip()
    origin: UserFile | UserModule
    if match := re.fullmatch(rf"({_FILE}):([\w.]+ *[(=].*\))", text, re.IGNORECASE):
        read_template(match[2])
        return OwnAlgorithm(match[2], UserFile.read(Path(match[1])), {})
    if match := re.fullmatch(rf"({_FILE})(?::([\w.]*)(?::(.*))?)?", text, re.IGNORECASE):
        origin = UserFile.read(Path(match[1]))
    elif match := re.fullmatch(r"([^\W\d][\w.]*):([^\W\d][\w.]*)(?::(.*))?", text):
        if match[1].lower() in all_specs() and not Path(f"{match[1]}.py").exists():
            return None
        origin = UserModule(match[1], str(Path.cwd()))
    else:
        return None
    options = read_pairs([match[3]] if match[3] else [], quoted(given), "my.py:MyUCB:alpha=3")
    return OwnAlgorithm(match[2] or "", origin, {k: _literal(v) for k, v in options.items()})


def _literal(text: str) -> object:
    try:
        return ast.literal_eval(text)
    except (ValueError, SyntaxError):
        return text
