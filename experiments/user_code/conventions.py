"""Finds a player's methods under the names that people give them, and what each one takes."""

import contextlib
import inspect
import re
from collections.abc import Callable, Mapping, Sequence
from inspect import Parameter
from typing import NamedTuple

from bandits.engine.user_io.errors import InputError
from bandits.engine.user_io.formatting import plain
from bandits.experiments.user_code.constructors import is_a_constant, names_size, required, squashed

# Each method's names, the likeliest first. They are compared in lower case, without underscores.
_CHOICE = "(select|choose|pick|get|give|next|pull|play|sample|draw)(next|an)?(arm|action|pull)"
_LOOSELY = (
    "(select|choose|pick|decide)(?!.*(best|greedy|random|opt)).*|(make|get)?(decision|choice)"
    "|recommend(arm|action)?|suggest(arm|action)?|predict|policy|takeaction|armtopull|whicharm|step"
)
NAMES = {
    "select": (
        "select",
        _CHOICE,
        "choose|choice|pull|pick|act|action|play|decide",
        "sample|draw",
        _LOOSELY,
    ),
    "update": (
        "update",
        "(get|give|receive|observe|set|record|update)(reward|feedback|loss)s?",
        "observe|feedback|update(arm|weight|estimate|value|param|parameter|state|posterior)s?",
    ),
    "ask": ("ask",),
    "learn": ("learn",),
    "init": ("initiali[sz]e|init|setup|startgame|reset|set(n|num)?arms",),
}
_ARGUMENTS = {
    "t": r"t|(cur|current|t)?(t|time|round|step|timestep|iter|iteration|trial)(no|num|number|idx)?",
    "rng": "rng|generator|randomstate",
    "signal": "signal|context|advice|features",
    "arms": "(available)?(arm|action)(id)?s",
    "arm": "(chosen|selected|pulled|played)?(arm|action)(id|idx|index|pulled|chosen)?|choice|index",
    "reward": "r|(observed)?(reward|gain|payoff)s?",
    "loss": "loss|cost|l|ell",
}
_VARIADIC = (Parameter.VAR_POSITIONAL, Parameter.VAR_KEYWORD)


class SplitUpdateError(InputError):
    """No way of calling the methods one by one would be more than a guess."""


class Call(NamedTuple):
    """One of the player's methods, and what it is given."""

    name: str
    leading: tuple[str, ...]
    named: tuple[tuple[str, str], ...] = ()

    def __str__(self) -> str:
        given = [*self.leading, *(f"{name}={role}" for name, role in self.named)]
        return f"{self.name}({', '.join(given)})"

    @property
    def roles(self) -> list[str]:
        return [*self.leading, *(role for _, role in self.named)]

    def inverted(self) -> "Call":
        other = {"loss": "reward", "reward": "loss"}.get
        named = tuple((name, other(role, role)) for name, role in self.named)
        return Call(self.name, tuple(other(role, role) for role in self.leading), named)


def is_for_us(owner: object) -> bool:
    """Its `select` is the one that we ask for, and does not just share that name."""
    with contextlib.suppress(TypeError, ValueError):
        taken = inspect.signature(getattr(owner, "select", None)).parameters  # type: ignore[arg-type]
        return "rng" in taken or len(taken.keys() - {"self"}) > 1
    return hasattr(owner, "select")


def method_name(owner: object, method: str, chosen: Mapping[str, str]) -> str | None:
    """What this class or player calls the method."""
    if method in chosen:
        return chosen[method] if callable(getattr(owner, chosen[method], None)) else None
    public = [name for name in dir(owner) if not name.startswith("_")]
    for pattern in NAMES[method]:
        names = [name for name in public if re.fullmatch(pattern, squashed(name))]
        names = [name for name in names if callable(getattr(owner, name, None))]
        if method in names:
            return method
        if method == "select":
            names = _outermost(owner, [name for name in names if not _is_told(owner, name)], public)
        elif method == "update":  # And not a getter, as `get_reward(arm)` is.
            names = [
                n for n in names if len(_required_by(owner, n)) != 1 or not _takes_an_arm(owner, n)
            ]
        if len(names) == 1 or (names and pattern != _LOOSELY):
            return names[0]
    # Whatever it is called, there may be just one that is told an arm and its reward.
    guessing = method == "update" and not is_for_us(owner)
    told = [name for name in public if guessing and _is_told_a_reward(owner, name)]
    return told[0] if len(told) == 1 else None


def _outermost(owner: object, names: list[str], public: list[str]) -> list[str]:
    """Without helpers, such as a greedy `get_action` that `act` calls when it does not explore."""
    deciding = [
        n for n in public if n in ("act", "choose", "decide") and not _required_by(owner, n)
    ]
    calls = {name: _names_in(owner, name) for name in [*names, *deciding]}
    callers = [name for name in calls if name in names or set(names) & set(calls[name])]
    kept = [n for n in callers if not any(n in calls[other] for other in callers if other != n)]
    return sorted(kept or names, key=lambda name: name.startswith("get"))


def _required_by(owner: object, name: str) -> list[str]:
    method = inspect.getattr_static(owner, name, None)
    taken = _arguments(method)[1:] if inspect.isfunction(method) else []
    return [squashed(each.name) for each in taken if required(each) and each.kind not in _VARIADIC]


def _takes_an_arm(owner: object, name: str) -> bool:
    """As a machine's `pull(arm)` does, or a getter."""
    return any(
        re.fullmatch(f"{_ARGUMENTS['arm']}|a|idx", each) for each in _required_by(owner, name)
    )


def _is_told(owner: object, name: str) -> bool:
    paid = any("reward" in each for each in _required_by(owner, name))
    return paid or _takes_an_arm(owner, name)


def _is_told_a_reward(owner: object, name: str) -> bool:
    taken = _required_by(owner, name)
    paid = any(re.fullmatch(f"{_ARGUMENTS['reward']}|loss", each) for each in taken)
    return paid and (len(taken) == 1 or (len(taken) <= 3 and _takes_an_arm(owner, name)))


def read_calls(
    player: object, label: str, protocol: Mapping[str, Sequence[str]], chosen: Mapping[str, str]
) -> list[Call]:
    """How to call each of the protocol's methods, whose own arguments it lists."""
    calls = []
    for method, ours in protocol.items():
        spelt = f"{method}({', '.join(('self', *ours))})"
        if not (name := method_name(player, method, chosen)):
            raise InputError(
                f"{label} has no method {plain(chosen.get(method, method))}. Add {spelt}, or name "
                f"yours by adding :{method}=NAME after the class's name."
            )
        if not (call := _read_call(getattr(player, name), name, ours, name == method)):
            place = where(getattr(player, name))
            raise InputError(f"{label}.{name} takes other arguments. Write it as {spelt}.{place}")
        calls.append(call)
    both = {"select", "update"} <= protocol.keys()
    if both and "update" not in chosen and (other := _rest_of(player, *calls)):
        raise SplitUpdateError(
            f"{label} learns by both {calls[1].name} and {other}. Add an update(self, arm, reward) "
            "that calls them."
        )
    return calls


def _rest_of(player: object, select: Call, update: Call) -> str | None:
    """Another update method, which nothing calls though the choice depends on what it touches."""
    used = {name: set(_names_in(player, name)) for name in dir(type(player)) if name[0] != "_"}
    called = used.get(select.name, set()) | used.get(update.name, set()) | {update.name}
    read = used.get(select.name, set()) & set(getattr(player, "__dict__", {})) - used.get(
        update.name, set()
    )
    others = (name for name in used if name.startswith("update") and name not in called)
    return next((n for n in others if used[n] & read and update.name != "update"), None)


def _names_in(owner: object, method: str) -> Sequence[str]:
    code = getattr(inspect.getattr_static(owner, method, None), "__code__", None)
    return code.co_names if code else ()


def read_start(player: object, chosen: Mapping[str, str]) -> Call | None:
    """A step such as `initialize(n_arms)`, to be taken before the first round."""
    if not (name := method_name(player, "init", chosen)):
        if "init" in chosen:
            raise InputError(f"it has no method {plain(chosen['init'])}")
        return None
    named = []
    for place, each in enumerate(_arguments(getattr(player, name))):
        size = next((s for s in ("arms", "horizon") if names_size(each.name, s)), None)
        if place == 0 and required(each) and each.kind not in _VARIADIC:
            size = "arms" if squashed(each.name) == "n" or "init" in chosen else size
        if size and (required(each) or each.name not in ("arm", "action")):
            named.append((each.name, size))
        elif required(each) and each.kind not in _VARIADIC:
            return None  # It is some other kind of step.
    return Call(name, (), tuple(named))


def _read_call(
    method: Callable[..., object], name: str, ours: Sequence[str], our_name: bool
) -> Call | None:
    try:
        every = _arguments(method)
    except ValueError:  # It is not written in Python.
        return Call(name, tuple(ours))
    learns = "reward" in ours
    offered = [*ours, *(("t", "loss") if learns else ("arms",) if "t" in ours else ())]
    arguments = [each for each in every if each.kind not in _VARIADIC]
    roles: dict[str, str] = {}
    for each in arguments:
        role = next((r for r in _ARGUMENTS if re.fullmatch(_ARGUMENTS[r], squashed(each.name))), "")
        if role in offered and role not in roles.values():
            roles[each.name] = role
        elif role == "arm" and required(each):
            return None  # A machine's pull(arm), and not a player's.
    settled = ["reward" if role == "loss" else role for role in roles.values()]
    left = [role for role in ours if role not in settled]
    in_full = our_name and len(arguments) >= len(ours)  # Then defaults are filled too.
    unnamed = [a for a in arguments if a.name not in roles and (required(a) or in_full)]
    if not our_name and any(is_a_constant(each.name) for each in unnamed):
        return None  # As in choose(epsilon), which is not to be given the round.
    if len(unnamed) < len(left):  # The reward, or else the signal, is what it cannot do without.
        kept = sorted(left, key=lambda role: role not in ("reward", "signal", "points", "losses"))
        left = [role for role in left if role in kept[: len(unnamed)]]
    roles |= {each.name: role for each, role in zip(unnamed, left, strict=False)}
    if any(required(each) and each.name not in roles for each in arguments):
        return None
    leading = []
    for each in arguments:
        if each.name not in roles or each.kind is Parameter.KEYWORD_ONLY:
            break
        leading.append(roles.pop(each.name))
    if len(leading) == len(arguments) and any(a.kind is Parameter.VAR_POSITIONAL for a in every):
        # In update(arm, *rewards), as river has it, the signal's place has gone by.
        passed = [*leading, "signal"] if "arm" in leading else leading
        leading += [role for role in ours if role not in passed and (our_name or learns)]
    call = Call(name, tuple(leading), tuple(roles.items()))
    return None if learns and not {"reward", "loss"} & set(call.roles) else call


def _arguments(method: Callable[..., object]) -> list[Parameter]:
    return list(inspect.signature(method).parameters.values())


def where(method: object) -> str:
    code = getattr(method, "__code__", None)
    return f" See {plain(code.co_filename)}, line {code.co_firstlineno}." if code else ""
