"""Tries values for the arguments that cannot be placed, and keeps one only on evidence.

A value that fails shows nothing, as it may be our mistake. So `differs` needs the author's own
values, or values that change no move, or a named mistake; and every other value must have failed.
A correct player thus still has to fail the test with its right value, at the usual level. Only
the SPEC's constants and neutral values are tried, since an odd one could mend a wrong formula.
"""

import ast
import contextlib
import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from heapq import heappop, heappush
from itertools import count
from pathlib import Path
from typing import NamedTuple

from bandits.algorithms.index_policy import IndexPolicy
from bandits.algorithms.stochastic.kl_ucb import KLUCB
from bandits.engine.user_io.errors import InputError
from bandits.engine.user_io.formatting import plain
from bandits.experiments.check.against_solution import Solution
from bandits.experiments.check.catalogue import claimed_by, settable
from bandits.experiments.check.diagnosis import Diagnosis
from bandits.experiments.check.examining import meant_by, satisfying
from bandits.experiments.check.harness import constant_named
from bandits.experiments.check.identifying import USUAL_VALUES, Identifier, factors_giving
from bandits.experiments.check.references import RATES, Reference
from bandits.experiments.check.switches import switched_off
from bandits.experiments.user_code.constructors import Constructor, asking_for, is_a_constant
from bandits.experiments.user_code.loops.outline import Outline
from bandits.experiments.user_code.loops.wiring import is_stated
from bandits.experiments.user_code.own_algorithm import OwnAlgorithm
from bandits.experiments.user_code.readings import (
    Expression,
    allowed_by_use,
    callers_of,
    own_values,
)

_MOST_TRIED = 150
_MOST_DIAGNOSED = 3
_SHARE_OF_TIME = 0.4
_ODD_VALUES = (0.37, 37)  # Never accepted: they only show whether an argument changes the moves.
_SLOW_RATE = 0.01  # For a rate that the theorem tunes: about its size in a long game.
NO_MISTAKE = (None, "constant", "another algorithm", "untested")


class Trial(NamedTuple):
    values: Mapping[str, object]
    identifier: Identifier


@dataclass
class ValueSearch:
    first: Identifier  # With none of our values.
    wanted: Reference | Solution | None
    _cause: str | None = None  # Of the first diagnosis.
    note: str = ""  # For whichever reading is kept.

    def diagnosed(self) -> tuple[Identifier, Diagnosis]:
        diagnosis = self.diagnosis(self.first)
        if diagnosis.verdict != "matches" and self._switches_on(diagnosis):
            diagnosis = self.diagnosis(self.first)
        first, self._cause = self.first, diagnosis.cause
        if diagnosis.verdict == "matches":
            return first, diagnosis
        if diagnosis.deliberate and (switched := self._in_another_mode()):
            return switched
        names = _lacking(diagnosis.summary) or self._unset(diagnosis) or self._doubtful(first)
        is_open = diagnosis.verdict == "error" or bool({*names} - first.supplied.keys())
        if not names or (diagnosis.cause == "another algorithm" and not is_open):
            return first, diagnosis
        if found := self._searched(names[0], is_open):
            trial, diagnosis = found
            diagnosis.notes += [self._note(*each) for each in trial.values.items()]
            return trial.identifier, diagnosis
        is_our_constant = diagnosis.cause == "constant" and names[0] in first.supplied
        if (is_open or is_our_constant) and diagnosis.verdict == "differs":
            why = f"{first.code.name} could not be judged: {asking_for(names[0])}."
            return first, Diagnosis("error", None, why)
        return first, diagnosis

    def _switches_on(self, diagnosis: Diagnosis) -> bool:
        """A default of 0 for the algorithm's own constant is meant to be replaced."""
        code, like = self.first.code, self.like
        if not like or "call" in code.options or is_stated(code):
            return False
        off = switched_off(Outline.of(code), code.name.partition(".")[0], like)
        found = [{name: value} for name, value in off if name not in code.options]
        if like.kind == "index":  # Its α may be a step size, and KL-UCB's c is rightly 0.
            found = [*filter(self._passes_with, found)] or found * (diagnosis.algorithm == "greedy")
        for name, value in found[0].items() if found else ():
            on, old = replace(code, options={**code.options, name: value}), self.first
            self.first = Identifier(on, old.seed, old.level, old.tick)
            self.note = f"Its default {name}=0 turns the algorithm off, so it got {value:g}."
        return bool(found)

    def _passes_with(self, values: Mapping[str, object]) -> bool:
        with contextlib.suppress(InputError):
            return self.passes(self._built(values))
        return False

    def _in_another_mode(self) -> tuple[Identifier, Diagnosis] | None:
        """Its default is a textbook variant, such as a constant step, which a switch may undo."""
        code, nodes = self.first.code, Outline.of(self.first.code).nodes
        for each in Constructor.read(code.factory, ()).arguments if self.wanted else ():
            is_open = each.default is not each.empty and each.name not in code.options
            for value in allowed_by_use(nodes, each.name, [])[:4] if is_open else ():
                is_other = not isinstance(value, Expression) and repr(value) != repr(each.default)
                with contextlib.suppress(InputError):
                    if is_other and self.passes(trial := self._built({each.name: value})):
                        found = self.diagnosis(trial.identifier)
                        found.notes.append(f"It is so only with {each.name}={_shown(value)}.")
                        return (trial.identifier, found) if found.verdict == "matches" else None
        return None

    def _unset(self, diagnosis: Diagnosis) -> list[str]:
        """Constants whose default of None it may have computed with, the likeliest first."""
        code = self.first.code
        if diagnosis.verdict != "error" or not re.search("TypeError.*NoneType", diagnosis.summary):
            return []
        taken = Constructor.read(code.factory, ()).arguments
        names = [a.name for a in taken if a.default is None and a.name not in code.options]
        uses = {name: allowed_by_use(Outline.of(code).nodes, name, [0.5]) for name in names}
        names = [name for name in names if is_a_constant(name) and 0.5 in uses[name]]
        return sorted(names, key=lambda name: (name not in diagnosis.summary, len(uses[name])))

    def diagnosis(self, identifier: Identifier) -> Diagnosis:
        try:
            return identifier.against(self.wanted) if self.wanted else identifier.diagnosis()
        except InputError as error:
            return Diagnosis("error", None, str(error))

    @cached_property
    def like(self) -> Reference | None:
        if isinstance(self.wanted, Solution):
            return self.wanted.reference
        return self.wanted or self.first.named or claimed_by(Path(self.first.code.path).stem)

    @cached_property
    def _constants(self) -> dict[object, str]:
        """The values that would give the algorithm its constants, each with the constant's name."""
        if not (like := self.like):
            return {}
        names = [*like.values, *(each.name for each in like.free)]
        known = {**USUAL_VALUES, **like.constants({})}
        found = {known[n]: n for n in names if isinstance(known.get(n), int | float) and known[n]}
        if like.kind == "index" and "alpha" in found.values():
            return dict.fromkeys(factors_giving(known["alpha"]), "") | dict.fromkeys(found, "")
        tuned = [name for name in RATES if name in settable(like) and name not in like.values]
        # A slow rate would hide a fault, so it is only for one who has passed at the usual rate.
        slow = self._cause == "late fault"
        return {_SLOW_RATE if slow else USUAL_VALUES[name]: name for name in tuned[:1]} | found

    @cached_property
    def _own(self) -> Callable[[str], list[object]]:
        code, found = self.first.code, dict[str, list[object]]()
        outline, owner = Outline.of(code), code.name.partition(".")[0]
        trees: list[ast.AST] = [outline.tree, *callers_of(code)]
        takers = {n: [a.arg for a in f.args.args[1:]] for n, f in outline.methods(owner).items()}
        takers[code.name] = [each.name for each in Constructor.read(code.factory, ()).arguments]
        takers.pop("__init__", None)
        for function, names in takers.items():
            for place, name in enumerate(names):
                found.setdefault(name, []).extend(own_values(trees, function, place, name))
        return lambda name: found.get(name, [])

    def _is_own(self, name: str, value: object) -> bool:
        return value in self._own(name)

    def _is_meant(self, name: str, value: object) -> bool:
        """The author's own, and not one of several that choose between algorithms."""
        own = self._own(name)
        is_a_sweep = all(type(each) in (int, float) and each for each in own)
        return value in own and (is_a_sweep or all(each == value for each in own))

    def _doubtful(self, identifier: Identifier) -> list[str]:
        """The arguments that got a value, but none that the SPEC or the user gave."""
        if not (identifier.harnesses and (like := self.like)):
            return []
        # In KL-UCB, a c weighs ln ln t and is no factor.
        is_kl = isinstance(ours := like.sample(), IndexPolicy) and isinstance(ours.rule, KLUCB)
        has_a_factor = like.kind == "index" and not is_kl
        meant = {*like.values, *settable(like), *(["c"] if has_a_factor else [])}
        if self._cause == "constant":  # Its α need not be the survey's, nor its rate our η.
            meant &= {*like.given, "c"}
            if any(type(each) is int and each > 1 for each in self._own("epsilon")):
                meant -= {"epsilon"}  # It is a percentage.
        elif self._cause == "late fault":  # Our rate may be what makes it overflow.
            meant -= {*RATES} - like.given
        names = [name for name in identifier.supplied if meant_by(name, like) not in meant]
        if wired := identifier.harnesses[0].builder.wired:
            written = re.findall(
                r"(\w+)=([^,)]+)", wired.template if "(" not in wired.code.name else ""
            )
            names += [name for name, text in written if text in map(repr, self._own(name))]
        return [name for name in names if name not in identifier.code.options]

    def _readings(self, name: str) -> list[object]:
        nodes = Outline.of(self.first.code).nodes
        # With γ = 0, Exp3-IX would pass for Exp3. An α or a β may be a prior, and c KL-UCB's.
        zero = [] if constant_named(name) in USUAL_VALUES.keys() - {"alpha", "beta", "c"} else [0]
        usual = allowed_by_use(nodes, name, [*self._constants, 1, *zero]) if self.like else []
        off = [each for each in self._own(name) if each is None or each is False]
        found = [*off, *self._own(name)[:3], *usual]
        return [each for i, each in enumerate(found) if each not in found[:i]]

    def values(self, name: str, needed: bool) -> Callable[[], float] | None:
        return self.first.missing_argument(self.like or self.first.playable()[0], name, needed)

    def reading(self, code: OwnAlgorithm) -> Identifier:
        identifier = Identifier(code, self.first.seed, self.first.level, self.first.tick)
        identifier.constants, identifier.named = self.first.constants, self.first.named
        identifier.harness_for(self.like or identifier.playable()[0])
        return identifier

    def _built(self, values: Mapping[str, object]) -> Trial:
        code = self.first.code
        return Trial(values, self.reading(replace(code, options={**code.options, **values})))

    def _trials(self, name: str) -> Iterator[Trial | None]:
        """Those that can be built, the likeliest first. None says that some were left untried."""
        queue: list[tuple[int, int, dict[str, object]]] = []
        order, rank, values, names = count(), 0, dict[str, object](), [name]
        for _ in range(_MOST_TRIED):
            for i, value in enumerate(self._readings(names[0]) if names else ()):
                heappush(queue, (rank + i, next(order), {**values, names[0]: value}))
            if not queue:
                return
            if self.first.tick() > _SHARE_OF_TIME:
                break
            rank, _, values = heappop(queue)
            try:
                trial = self._built(values)
            except InputError as error:
                names = [each for each in _lacking(str(error)) if each not in values]
                continue
            if not (names := self._doubtful(trial.identifier)):
                yield trial
        yield None

    def passes(self, trial: Trial) -> bool:
        """A value that stands for a constant must then be that constant, and not 1 minus it."""
        if not (like := self.like):
            return True
        given = (each for each in trial.values.values() if isinstance(each, float))
        meant = {self._constants[v]: v for v in given if self._constants.get(v)}
        if not meant and like.kind != "index":  # A 0 or a 1 must not pass as a fitted constant.
            held = next(trial.identifier.harness_for(like).samples(like)).own
            like = replace(like, free=[each for each in like.free if each.name in held])
        like = replace(like.having(**meant), given=like.given | set(meant))
        return bool(satisfying(trial.identifier.harness_for(like), like))

    def _searched(self, name: str, needs_a_verdict: bool) -> tuple[Trial, Diagnosis] | None:
        failed, passed, is_complete = [], [], True
        late: tuple[Trial, Diagnosis] | None = None
        for trial in self._trials(name):
            if not trial:
                is_complete = False
                break
            try:
                passes = self.passes(trial)
            except InputError:
                passes = False
            if not passes:
                failed.append(trial)
            elif self._overrules_its_author(trial):
                passed.append(trial)
            elif (diagnosis := self.diagnosis(trial.identifier)).verdict == "matches":
                return trial, diagnosis
            elif diagnosis.cause not in NO_MISTAKE or not self.like:
                late = late or (trial, diagnosis)  # It fails later, or on many arms.
                if not any(constant_named(each) in RATES for each in trial.values):
                    break
        if late:
            return late
        for trial in failed[:_MOST_DIAGNOSED] if needs_a_verdict else ():
            diagnosis = self.diagnosis(trial.identifier)
            if diagnosis.verdict != "differs":
                continue
            is_named = diagnosis.cause not in NO_MISTAKE and not diagnosis.deliberate
            ours = [n for n, v in trial.values.items() if not self._is_meant(n, v)]
            ours = [n for n in ours if repr(trial.values[n]) != "env" and self._matters(trial, n)]
            if not ours and is_named:
                return trial, diagnosis
            if passed or not is_complete:
                continue
            if diagnosis.cause == "another algorithm" and len(trial.values) > 1:
                continue  # Values from different calls may have chosen that algorithm.
            if diagnosis.cause == "constant" and any(self._matters(trial, n) for n in trial.values):
                break  # Its formula is right, and some value that we did not try would pass.
            # A 0 switches a term off, which looks like the mistake of leaving it out.
            if not ours or (is_named and all(repr(trial.values[n]) != "0" for n in ours)):
                return trial, diagnosis
        return None

    def _overrules_its_author(self, trial: Trial) -> bool:
        """Only a constant of the SPEC's, or 1 in an index, may replace the author's value."""
        ours = [*self._constants, *[1] * bool(self.like and self.like.kind == "index")]
        return any(
            self._own(name) and not self._is_own(name, value) and repr(value) not in map(repr, ours)
            for name, value in trial.values.items()
        )

    def _matters(self, trial: Trial, name: str) -> bool:
        """Unless other values can be played, and all give the same moves."""
        like = self.like
        assert like

        def moves(identifier: Identifier) -> list[list[int]]:
            return [
                game.pulls
                for batch in identifier.harness_for(like).stage(like, 0)
                for game in batch
            ]

        same = 0
        for value in [*_ODD_VALUES, *self._readings(name)]:
            with contextlib.suppress(InputError):
                if value != trial.values[name]:
                    other = self._built({**trial.values, name: value})
                    if moves(other.identifier) != moves(trial.identifier):
                        return True
                    same += 1
        return same < 2

    def _note(self, name: str, value: object) -> str:
        given = f"It needs {name}, and was given {_shown(value)}"
        if self._is_own(name, value):
            return f"{given}, as in its author's own call."
        own = "".join(f" Its author's own call gives {_shown(v)}." for v in self._own(name)[:1])
        return f"{given}, which was found by trying.{own}"


def _lacking(message: str) -> list[str]:
    return re.findall(r"needs a value for (\w+)", message)[:1]


def _shown(value: object) -> str:
    return f"{value:g}" if isinstance(value, float) else plain(repr(value), 40)
