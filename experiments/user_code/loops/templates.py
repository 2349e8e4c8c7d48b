"""The calls that might start a function or a class, the likeliest first."""

import ast
import contextlib
import inspect
import re
from collections.abc import Iterator, Mapping
from itertools import islice, product

from bandits.engine.user_io.errors import InputError
from bandits.engine.user_io.formatting import listing
from bandits.experiments.user_code.constructors import squashed
from bandits.experiments.user_code.conventions import method_name
from bandits.experiments.user_code.loops.arguments import Calls
from bandits.experiments.user_code.loops.entries import hosts_in, takes_tallies
from bandits.experiments.user_code.loops.names import is_named
from bandits.experiments.user_code.loops.turns import turns
from bandits.experiments.user_code.statements import last_name


def templates(calls: Calls, name: str, chosen: Mapping[str, str]) -> Iterator[str]:
    """`chosen` has the methods that the user has named."""
    thing, outline = calls.scope[name], calls.outline
    node = outline.own.get(name) or outline.classes.get(name)
    if inspect.isclass(thing):
        plays = any(outline.pulls_in(each, name) for each in outline.methods(name).values())
        of_class = _OfClass(calls, name, chosen)
        if plays or method_name(thing, "update", chosen) or outline.answers(name):
            yield from of_class.templates()
    elif plays := node is None or outline.pulls_in(node) or inspect.isgeneratorfunction(thing):
        if takes_tallies(outline, name, thing):
            yield from turns(calls, name, [], chosen)
        yield from calls.of(name, thing, node)
    # It only chooses, and is handed to something else in the file that does the rest.
    for host in (
        []
        if (plays and not method_name(thing, "update", chosen)) or calls.policy
        else hosts_in(outline)
    ):
        made = calls.of(name, thing, node) if inspect.isclass(thing) else iter([])
        for calls.policy in [*islice(made, 2), name] if host != name else []:
            yield from templates(calls, host, {})
        calls.policy = ""
    if not calls.policy and (inspect.isclass(thing) or not plays):
        starts = of_class.starts() if inspect.isclass(thing) else []
        # If it has a loop, what stops that is the likelier obstacle.
        with contextlib.suppress(*[InputError] * plays):
            yield from turns(calls, name, starts, chosen)


class _OfClass:
    def __init__(self, calls: Calls, name: str, chosen: Mapping[str, str]) -> None:
        self.calls, self.outline, self.name, self.chosen = calls, calls.outline, name, chosen
        self.cls, self.methods = calls.scope[name], calls.outline.methods(name)
        self.reached = {n: self.outline.reached(f, name) for n, f in self.methods.items()}
        public = [
            n for n in self.methods if (n[0] != "_" or n == "__call__") and not is_named(n, "start")
        ]
        self.pulling = [n for n in public if self.outline.pulls_in(self.methods[n], name)]
        self.select = method_name(self.cls, "select", chosen)

    def templates(self) -> Iterator[str]:
        made = list(self.calls.of(self.name, self.cls, self.outline.classes.get(self.name)))
        if "agent_step" in self.methods:
            yield from map(self._as_rl_glue, made)
        named = self.methods.get(self.chosen.get("select", ""))
        pulling = [n for n in self.pulling if not named or named in self.reached[n]]
        if named and not pulling:  # It may be handed to the loop, as in `p.run(p.greedy)`.
            taken = {n: [each.arg for each in self.methods[n].args.args] for n in self.pulling}
            pulling = [n for n in taken if any(is_named(each, "policy") for each in taken[n])]
            self.calls.policy = f"p.{named.name}" if pulling else self.calls.policy
        looping = [n for n in pulling if self.outline.loops_in(self.methods[n], self.name)]
        # One that repeats the whole run comes after the one that it repeats.
        looping.sort(key=lambda n: (self.methods[n] is not named, self._callees(n, looping)))
        own = [n for n in looping if self._callees(n, looping) == 1 and self._chooses_alone(n)]
        if len(own) > 1 and not named:
            raise InputError(
                f"{self.name} plays in {len(own)} ways: {listing(own, 5)}. Name one, as in "
                f"FILE:{self.name}.{own[0]}."
            )
        runs = [f"p.{call}" for n in looping for call in self._call(n)]
        if looping and not runs:  # This says which argument it lacks.
            list(self.calls.of(looping[0], getattr(self.cls, looping[0]), self.methods[looping[0]]))
        rounds = self._rounds([n for n in self.pulling if n not in looping], pulling)
        for way, start, each in product([*runs, *rounds], ["", *islice(self._starts(), 1)], made):
            at_once = way in runs and not start and not self.calls.policy.startswith("p.")
            yield f"{each}{way[1:]}" if at_once else f"p = {each}; {start}{way}"
        if not looping and "__init__" in self.methods:
            yield from made if self.outline.loops_in(self.methods["__init__"], self.name) else []
        if self.select and not (self.select in self.pulling and self.outline.draws):
            yield from made  # It may be an ordinary player, who only looks at the environment.

    def starts(self) -> list[str]:
        """Statements that make it as `p`, ready for its first round."""
        made = islice(self.calls.of(self.name, self.cls, self.outline.classes.get(self.name)), 4)
        steps = [*islice(self._starts(), 1), ""]
        return [f"p = {each}; {step}".rstrip("; ") for each in made for step in steps]

    def _callees(self, method: str, among: list[str]) -> int:
        return sum(self.methods[other] in self.reached[method] for other in among)

    def _chooses_alone(self, method: str) -> bool:
        """Its loop picks arms by code that no other loop shares."""
        others = set[ast.AST]()
        for each in self.pulling:
            if (
                self.methods[method] not in self.reached[each]
                and self.methods[each] not in self.reached[method]
            ):
                others.update(self.reached[each])
        calls = (n for n in self.reached[method] if isinstance(n, ast.Call) and n not in others)
        return any(re.fullmatch("argmax|argmin|choices?|index", last_name(n)) for n in calls)

    def _call(self, method: str, part: str = "") -> list[str]:
        return self.calls.attempt(method, self.cls, self.methods[method], part)

    def _starts(self) -> Iterator[str]:
        """Steps such as `reset()`, which nothing else takes."""
        for name, node in self.methods.items():
            taken = any(node in self.reached[n] for n in self.methods if n != name)
            if name == self.chosen.get("init") or (
                is_named(name, "start") and name[0] != "_" and not taken
            ):
                yield from (f"p.{call}; " for call in self._call(name))

    def _rounds(self, once: list[str], allowed: list[str]) -> Iterator[str]:
        """Statements that play one round: by one method, or by a choice and then a pull."""
        update = self.methods.get(method_name(self.cls, "update", self.chosen) or "")
        for name in sorted(once, key=lambda n: -len(self.reached[n])):
            if update and update not in self.reached[name]:
                continue  # Its caller does the learning, and it is the caller that must be played.
            taken = [squashed(each.arg) for each in self.methods[name].args.args[1:]]
            if taken not in (["a"], ["arm"], ["action"], ["idx"], ["index"]):
                yield from (
                    f"p.{call}"
                    for call in self._call(name, "play")
                    if name in allowed and not re.search(r"\barm\b", call)
                )
            elif self.select in self.methods and self.select not in self.pulling:
                yield from (f"p.{name}(p.{call})" for call in self._call(self.select, "play"))

    def _as_rl_glue(self, made: str) -> str:
        info = ["'num_actions': n_arms"]
        strings = (n.value for n in self.outline.nodes if isinstance(n, ast.Constant))
        for name in {"epsilon", "c", "alpha"} & {each for each in strings if isinstance(each, str)}:
            if name in self.calls.options:
                self.calls.taken.add(name)
                info.append(f"'{name}': {self.calls.options[name]!r}")
            elif name == "epsilon" and self.calls.has_value(name, True):
                self.calls.values[name] = True
                info.append(f"'{name}': {name}")
        start = f"p.agent_init({{{', '.join(info)}}}); arm = p.agent_start(0)"
        return f"p = {made}; {start}; arm = p.agent_step(pull(arm), 0)"
