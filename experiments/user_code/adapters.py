"""Players made from what is not one: a bare index function, or a policy of mabwiser's."""

import inspect
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from bandits.experiments.user_code.constructors import names_size, required, squashed

_INDEX_ARGUMENTS = {
    "mean": ".*(mean|avg|average|estimate).*|(mu|p|q|x|value)(hat|bar)?s?[aik]?",
    "pulls": "(n|num|arm|times)?(pull|pulled|count|play|visit|sample)s?[aik]?|[nt]([aijk]|arm)",
    "t": "t|(current)?(time|round|step|timestep)|total(pull|count|play|step|round)s?|ntotal",
    "total": "(total|sum|cum|cumulative)(of)?(rewards?)?|rewards?sum|successes|wins",
    "horizon": "horizon",
    "arms": "k|(n|nb|num)arms",
}


def index_arguments(function: object, options: Mapping[str, object]) -> dict[str, str] | None:
    """If it gives one arm's index, as `ucb(mean, pulls, t)` does: what each argument stands for."""
    if not inspect.isfunction(function):
        return None
    arguments = [
        each
        for each in inspect.signature(function).parameters.values()
        if each.name not in options and each.kind is not each.VAR_POSITIONAL
    ]
    if not arguments or names_size(arguments[0].name, "arms"):
        return None
    roles: dict[str, str] = {}
    for each in arguments:
        for role, pattern in _INDEX_ARGUMENTS.items():
            known = re.fullmatch(pattern, squashed(each.name)) and each.name != "T"
            if known and role not in roles.values() and each.name not in roles:
                roles[each.name] = role
    if not {"mean", "total"} & set(roles.values()):
        return None
    left = [role for role in ("pulls", "t", "horizon") if role not in roles.values()]
    if "arms" in roles.values() and left[-2:] == ["t", "horizon"]:
        left.remove("t")  # As in moss(mean, pulls, n, K).
    letters = [a.name for a in arguments if len(a.name) == 1 and a.name != "c" and required(a)]
    roles |= dict(zip([name for name in letters if name not in roles], left, strict=False))
    return {a.name: roles[a.name] for a in arguments if a.name in roles}


@dataclass(frozen=True)
class OwnIndex:
    function: Callable[..., float]
    roles: Mapping[str, str]
    fixed: Mapping[str, object]
    sizes: Mapping[str, object]

    def exploration(self, t: int) -> float:
        return t

    def value(self, mean: float, pulls: float, exploration: float) -> float:
        known = dict(self.sizes, mean=mean, pulls=int(pulls), total=mean * pulls, t=exploration)
        given = {name: known[role] for name, role in self.roles.items()}
        if isinstance(index := self.function(**given, **self.fixed), np.integer):
            raise TypeError("it gives an arm, and not one arm's index")
        if (index := float(index)) != index:
            raise ValueError(f"the index is NaN at a mean of {mean:g} and {pulls:g} pulls")
        return index


def library_of(thing: object) -> str:
    kind = thing if inspect.isclass(thing) else type(thing)
    return str(kind.__module__).partition(".")[0]


class Mabwiser:
    """A MAB must be fitted before it predicts, so each arm is pulled once first."""

    def __init__(self, policy: Any, arms: int, seed: int) -> None:
        if not hasattr(policy, "partial_fit"):
            from mabwiser.mab import MAB

            policy = MAB(list(range(arms)), policy, seed=seed)
        self.mab, self.arms = policy, list(policy.arms)
        self.first: list[float] = []
        vars(self).update(policy.learning_policy._asdict())

    def select(self, t: int, rng: np.random.Generator) -> int:
        return t - 1 if t <= len(self.arms) else self.arms.index(self.mab.predict())

    def update(self, arm: int, reward: float) -> None:
        if len(self.first) == len(self.arms):
            self.mab.partial_fit([self.arms[arm]], [reward])
            return
        self.first.append(reward)
        if len(self.first) == len(self.arms):
            self.mab.fit(self.arms, self.first)


def as_factory(given: Any) -> Callable[..., Any] | None:
    """What makes fresh copies of a library's policy, given as an object."""
    if library_of(given) == "mabwiser" and isinstance(given, tuple):
        return lambda arms: given
    if hasattr(given, "clone") and hasattr(given, "pull"):  # river's
        return lambda arms, seed: given.clone({"seed": seed} if hasattr(given, "seed") else {})
    return None


def library_defaults(factory: Any) -> dict[str, Any]:
    """Without this, river's Thompson sampling has no posterior to draw from."""
    if library_of(factory) == "river" and factory.__name__ == "ThompsonSampling":
        from river.proba import Beta

        return {"reward_obj": Beta()}
    return {}
