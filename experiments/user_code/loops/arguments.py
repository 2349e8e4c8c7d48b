"""What each argument of a loop might be given, to judge by its name and its use."""

import ast
import contextlib
import inspect
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from inspect import Parameter
from itertools import chain, islice, product
from typing import Any

from bandits.engine.user_io.errors import InputError
from bandits.experiments.user_code.constructors import is_a_constant, names_size, required, squashed
from bandits.experiments.user_code.loops.draws import is_random
from bandits.experiments.user_code.loops.entries import hosts_in
from bandits.experiments.user_code.loops.names import (
    counts_arms,
    counts_rounds,
    is_named,
    tallies_for,
)
from bandits.experiments.user_code.loops.outline import Outline
from bandits.experiments.user_code.loops.uses import uses_of
from bandits.experiments.user_code.readings import own_values

# What an argument may be, if neither its name nor its use says.
GUESSES = ("1", "n_arms", "horizon", "means", "[0] * n_arms", "0")
_IN_A_ROUND = {
    "select": ["means", "counts", "sums", "failures", "t", "history", "0"],
    "update": ["arm", "reward", "t", "0"],
}
_MOST = 16  # Ways to call one function.
_VARIADIC = (Parameter.VAR_POSITIONAL, Parameter.VAR_KEYWORD)
_EMPTY_TABLES = {"counts": "[0] * n_arms", "values": "[0.0] * n_arms"}


class Calls:
    def __init__(
        self,
        outline: Outline,
        scope: Mapping[str, Any],
        options: Mapping[str, object],
        has_value: Callable[[str, bool], object],
    ) -> None:
        self.outline, self.scope, self.options, self.has_value = outline, scope, options, has_value
        self.values: dict[str, bool] = {}  # The arguments that we supply, and whether they must be.
        self.taken: set[str] = set()
        self.policy = ""  # What an argument such as `policy` is given.
        self.chance = ""  # What the choice returned beside the arm, for the update.
        self.guesses: Sequence[str] = ()  # For an argument that cannot be placed.

    def attempt(self, name: str, cls: type, node: ast.AST, part: str = "") -> list[str]:
        with contextlib.suppress(InputError):
            return list(self.of(name, getattr(cls, name), node, part))
        return []

    def of(
        self, name: str, thing: Any, node: ast.AST | None, part: str = "", world: bool = False
    ) -> Iterator[str]:
        """Its `part` in a round, if it has one, is to "select", to "update" or to "play" it all."""
        arguments = _arguments(thing)
        ways = []
        # A function that plays one round is called again and again, on the same tables.
        once = isinstance(node, ast.FunctionDef) and node is self.outline.own.get(name)
        once = (
            once
            and not part
            and not (node and self.outline.loops_in(node))
            and not inspect.isgeneratorfunction(thing)
        )
        for place, each in enumerate(arguments):
            others = [a.name for a in arguments if a is not each]
            is_open = each.name not in self.options and (required(each) or each.name == "t")
            if (is_open and (found := self._in_a_round(each.name, others, node, part, once))) or (
                found := self.fillings(each, others, node, world)
            ):
                ways.append(found)
            elif not required(each):
                ways.append([""])
            elif own := own_values([self.outline.tree], name, place, each.name):
                ways.append([repr(own[0])])
            elif self.guesses:
                tallied = self.guesses is GUESSES and part in _IN_A_ROUND
                ways.append(_IN_A_ROUND[part] if tallied else [*self.guesses])
            else:
                raise InputError(
                    f"{name} needs a value for {each.name}. Give that a default, add "
                    f":{each.name}=VALUE after the name, or state the call with --call."
                )
        every = islice(product(*(list(enumerate(way)) for way in ways)), 5000)
        chosen = sorted(every, key=lambda values: sum(rank for rank, _ in values))
        if part in _IN_A_ROUND:  # No two of its arguments are the same record.
            chosen = [
                c for c in chosen if _differ([v for _, v in c if v in _IN_A_ROUND[part][:-1]])
            ]
        for values in chosen[:_MOST]:
            parts, in_order, tables = [], True, ""
            for each, (_, value) in zip(arguments, values, strict=True):
                if once and re.match(r"\[|np\.", value):
                    tables, value = f"{tables}{each.name} = {value}; ", each.name
                in_order &= bool(value) and each.kind is not Parameter.KEYWORD_ONLY
                plainly = in_order and (
                    each.kind is Parameter.POSITIONAL_ONLY
                    or not re.match(r"[\d'\"]|True|False|None", value)
                )
                in_order &= plainly
                parts += [value if plainly else f"{each.name}={value}"] if value else []
            yield f"{tables}{name}({', '.join(parts)})"

    def _in_a_round(
        self, name: str, others: Sequence[str], node: ast.AST | None, part: str, once: bool
    ) -> list[str]:
        bare = re.sub("^(prev(ious)?|last)", "", squashed(name))
        uses = uses_of(self.outline, node, name) if node and (part or once) else set()
        times = ["t"] * (is_named(name, "time") and name != "i" and "temperature" not in uses)
        if not part:
            return times if once and bare != "n" else []
        told = ["arm"] * is_named(bare, "arm") + ["1 - reward"] * is_named(bare, "loss")
        told += ["reward"] * is_named(bare, "reward", "outcome")
        is_read = not node or any(getattr(n, "id", "") == name for n in ast.walk(node))
        is_known = is_named(bare, "arm", "reward", "loss", "switch") or is_a_constant(name)
        if not (is_read or is_known or tallies_for(name, others)):
            return times or ["None"]  # As a state is, which a bandit does not have.
        if part == "play":
            return times or ["arm"] * (is_named(name, "arm", "reward") and "asked" not in uses)
        if part == "update" and self.chance and is_named(name, "chance"):
            return [self.chance]
        if part == "select" and not hosts_in(self.outline) and (agent := _records(uses)):
            return [agent]
        tallies = tallies_for(name, others)
        if uses & {"indexed", "sized"} or "count" in uses:
            return tallies if uses & {"indexed", "sized"} else []
        if part == "update":
            return told + tallies + times
        # As in `step(last_arm, reward)`, which learns and then chooses.
        answers = any(
            re.fullmatch("(prev(ious)?|last)?(r|reward)", squashed(n)) for n in (name, *others)
        )
        return (told if answers else []) or tallies + times

    def fillings(
        self, argument: Parameter, others: Sequence[str], node: ast.AST | None, world: bool
    ) -> list[str]:
        """What it might be given. Nothing is, unless its name or its use says what it is."""
        name, needed, default = argument.name, required(argument), argument.default
        if name in self.options and not world:
            self.taken.add(name)
            value = self.options[name]
            return [str(value) if value in ("horizon", "n_arms") else repr(value)]
        if self.policy and is_named(name, "policy"):
            return [self.policy]
        uses = uses_of(self.outline, node, name) if node else {"count"}
        if needed and (keys := sorted(use[1:] for use in uses if use[0] == "[")):
            taken = [
                self.fillings(argument.replace(name=k), keys, None, world)
                for k in keys
                if k.isidentifier()
            ]
            pairs = (
                f"{k!r}: {(v or self.guesses)[0]}"
                for k, v in zip(keys, taken, strict=False)
                if v or self.guesses
            )
            return [f"{{{', '.join(pairs)}}}"]
        is_hot = needed and name in ("t", "T") and "temperature" in uses and "bound" not in uses
        if is_hot and self.has_value("temperature", True):
            self.values["temperature"] = True
            return ["temperature"]
        if sizes := _sizes(argument, uses, others, world):
            return sizes
        if needed and re.fullmatch(
            "(run|exp|experiment|sim)(idx|id|index|no|num)?", squashed(name)
        ):
            return ["0"]
        if needed and (name in ("name", "label", "title") or is_named(name, "switch")):
            return ["False" if is_named(name, "switch") else "'player'"]
        if names_size(name, "seed") or "seed" in uses or name == "rng":
            return ["rng" if name == "rng" else "seed"] if needed else []
        if not world and self.has_value(name, needed) and not uses & {"called", "asked", "indexed"}:
            self.values[name] = needed
            return [name]
        if needed and name in _EMPTY_TABLES:
            return [_EMPTY_TABLES[name]]
        found = self._worlds(name, uses, world)
        if needed and node and not found and "length" in uses and not any(map(counts_arms, others)):
            return ["n_arms"]
        if (
            world
            and needed
            and not found
            and squashed(name) in ("std", "sigma", "sd", "variance", "var")
        ):
            return ["1"]
        return found if needed else [*found, ""] if found and default is None else []

    def _worlds(self, name: str, uses: set[str], nested: bool) -> list[str]:
        is_loss = is_named(name, "loss")
        means, tables = ["means", "list(means)"], ["losses" if is_loss else "table"]
        # A class may be one arm, and take one mean.
        many = len(name) > 1 and (nested or "kept" not in uses or name.endswith("s"))
        if is_named(name, "space"):
            return ["env.action_space"]
        if "dict" in uses:
            return ["dict(enumerate(means))", "dict(enumerate(means, 1))"]
        if {"paired", "drawn"} <= uses:
            return ["[(mean, 1.0) for mean in means]"]
        if is_named(name, "actions") and not uses & {"called", "drawn", "pulled"}:
            return ["list(range(n_arms))"]
        if "called" in uses and not is_named(name, "policy"):
            return ["loss"] if is_loss else ["pull", "pull_at"]
        if is_named(name, "means", "true") and (uses & {"indexed", "sized"} or many):
            return means if nested or "asked" not in uses else [*means, "env"]
        if nested:
            return [*means, "n_arms"] if is_named(name, "arms") or "indexed" in uses else []
        if is_named(name, "table") and uses & {"indexed", "asked"}:
            return [*tables, f"{tables[0]}.T", *means]
        if is_named(name, "arms") and "length" in uses:
            return ["n_arms", "1"]
        if is_named(name, "arms") or "pulled" in uses:
            own = self._own_worlds(each_an_arm=True)
            return [
                *own[0],
                "env",
                *own[1],
                *means,
                "n_arms",
                "list(range(n_arms))",
                *chain(*self._own_worlds()),
            ]
        if is_named(name, "env", "pull") or ("asked" in uses and not is_named(name, "policy")):
            own = self._own_worlds()
            return [*own[0], "env", *own[1], "pull_at", *means]
        return [*means, "env"] if {"indexed", "drawn"} <= uses else []

    def _own_worlds(self, each_an_arm: bool = False) -> tuple[list[str], list[str]]:
        """The file's own environments: those that keep records, and those that only pay."""
        found: tuple[list[str], list[str]] = [], []
        for name, node in self.outline.classes.items():
            methods = self.outline.methods(name)
            sites = [self.outline.draws.get(n) for f in methods.values() for n in ast.walk(f)]
            is_an_arm = any(d and isinstance(d.mean, ast.Attribute) for d in sites)
            holds_arms = not any(sites) and is_named(name, "env", "arms")
            if each_an_arm and not any(sites) and is_named(name, "machine"):  # It keeps records.
                is_an_arm = holds_arms = not self.outline.chooses(node)
            if not inspect.isclass(self.scope.get(name)) or not (any(sites) or holds_arms):
                continue
            if is_an_arm != each_an_arm or any(
                self.outline.loops_in(f, name) for f in methods.values()
            ):
                continue
            later = [f for n, f in methods.items() if not is_named(n, "start")]
            stored = (
                n
                for f in later
                for n in ast.walk(f)
                if isinstance(n, ast.Attribute | ast.Subscript)
            )
            simple = sum(map(is_random, later)) < 2 and all(
                isinstance(n.ctx, ast.Load) for n in stored
            )
            if is_an_arm:
                found[simple].append(_for_each_arm(name, _arguments(self.scope[name])))
                continue
            with contextlib.suppress(InputError):
                found[simple].extend(islice(self.of(name, self.scope[name], node, world=True), 2))
        return found[0][:3], found[1][:2]


def _records(uses: set[str]) -> str:
    """An agent or a dict for a policy to choose from, if we keep every record that it reads."""
    pairs = []
    for name in sorted(use[1:] for use in uses if use[0] in "[."):
        kept = ["n_arms"] * counts_arms(name) + tallies_for(name) + ["t"] * is_named(name, "time")
        if not (kept and name.isidentifier()):
            return ""
        pairs.append(f"{name}={kept[0]}")
    if not any(re.search("=(means|sums)", each) for each in pairs):
        return ""
    return f"{'types.SimpleNamespace' if 'asked' in uses else 'dict'}({', '.join(pairs)})"


def _differ(values: Sequence[str]) -> bool:
    return len(set(values)) == len(values)


def _sizes(argument: Parameter, uses: set[str], others: Sequence[str], world: bool) -> list[str]:
    """A short name is not enough: `k` may be a constant, and `T` a temperature."""
    name, needed, default = argument.name, required(argument), argument.default
    number = type(default) in (int, float) and default >= 1
    if not (needed or number or default is None) or uses & {"called", "asked", "indexed"}:
        return []
    if is_named(name, "runs"):
        return ["1", "horizon"] if needed or number else []
    if is_named(name, "arms"):
        return []
    short, alone = len(name) == 1 or name == "size", not any(map(counts_rounds, others))
    if "bound" in uses:
        rounds = counts_rounds(name) or alone
    else:
        rounds = counts_rounds(name) and (needed or (number and default >= 10))
        rounds &= not short or alone or "count" in uses
    arms = counts_arms(name) or (squashed(name) == "n" and default is not None)
    arms &= not short or "count" in uses or (needed and name in "kKn")
    sizes = ["horizon"] * rounds + ["n_arms"] * arms
    if arms and is_named(name, "actions"):
        sizes.insert(0, "list(range(n_arms))")
    return sizes[::-1] if world or names_size(name, "arms") else sizes


def _for_each_arm(name: str, arguments: Sequence[Parameter]) -> str:
    given = [
        f"{each.name}={'mean' if is_named(each.name, 'means', 'true') else 1}"
        for each in arguments
        if required(each) or is_named(each.name, "means", "true")
    ]
    return f"[{name}({', '.join(given)}) for mean in means]"


def _arguments(thing: Any) -> list[Parameter]:
    with contextlib.suppress(ValueError, TypeError):  # It may not be written in Python.
        every = inspect.signature(thing).parameters.values()
        return [each for each in every if each.kind not in _VARIADIC and each.name != "self"]
    return []
