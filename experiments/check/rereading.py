"""Other ways to call code whose first reading gave no verdict, each kept only on evidence.

Any reading that passes the whole test shows that the code is right. One that fails may be our
mistake, so it counts only as far as the file itself speaks for it.
"""

import ast
import contextlib
import re
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from itertools import chain, islice

from bandits.engine.user_io.errors import InputError
from bandits.engine.user_io.formatting import plain
from bandits.experiments.check.catalogue import claimed_by
from bandits.experiments.check.diagnosis import Diagnosis
from bandits.experiments.check.examining import satisfying
from bandits.experiments.check.finding import drivers_of
from bandits.experiments.check.identifying import Identifier
from bandits.experiments.check.references import Reference
from bandits.experiments.check.replay import starts_freely
from bandits.experiments.check.switches import defaults_of, is_claim_to
from bandits.experiments.check.trying import NO_MISTAKE, Trial, ValueSearch
from bandits.experiments.user_code.construction import Values
from bandits.experiments.user_code.conventions import is_for_us
from bandits.experiments.user_code.loading import UserCode
from bandits.experiments.user_code.loops import entries, wiring
from bandits.experiments.user_code.loops.arguments import GUESSES
from bandits.experiments.user_code.loops.outline import Outline
from bandits.experiments.user_code.loops.stated import after, as_flags, joined, parts
from bandits.experiments.user_code.loops.ways import globals_for, ways_to_call
from bandits.experiments.user_code.readings import callers_of, own_calls

# What a reading can show, besides a match: any fault, only a named mistake, or nothing.
_ANY, _NAMED, _NOTHING = range(3)
_MOST_OF_A_KIND = 32
_MOST_DIAGNOSED = 3
_SHARE_OF_TIME = 0.6
_ARGUMENTS = r"\((?:[^()]|\((?:[^()]|\([^()]*\))*\))*\)"
# Right code that is called in a wrong way looks like these.
_OURS_PERHAPS = ("constant", "another algorithm", "ignores the rewards", "wrong first pulls")
_OPENS, _BY_IDENTITY = "(init|start|setup|warm|first|prime)", " is (not )?(True|False)"
_OPENING = rf"{_OPENS}\w* \w*(reward|payoff|sample|outcome)\w*"  # A method, and its one argument.
_AS_LOSSES = {"pull": "loss", "table": "losses", "reward": "1 - reward"}
_WITHIN_LIMITS = ("constant", "fractions", "late fault", "many arms", "shared state", "fixed seed")


def reread(search: ValueSearch) -> tuple[Identifier, Diagnosis]:
    first, diagnosis = search.diagnosed()
    code = wiring.as_called(first.code)
    if diagnosis.verdict == "matches" or (wiring.is_stated(code) and not code.is_script):
        return first, diagnosis
    builder = first.harnesses[0].builder if first.harnesses else None
    if diagnosis.cause == "another algorithm" and (method := _unplayed(search, code)):
        why = (
            f"{diagnosis.summary} But {method} may be the one meant. Name it after the file's name."
        )
        return first, Diagnosis("error", None, why)
    unread = diagnosis.verdict == "error" and not diagnosis.cause
    tallied = builder and builder.wired and builder.wired.program.stated.tallies
    is_ours = is_for_us(code.factory) and (builder or "built" not in diagnosis.summary)
    if not is_ours and (asked := _as_its_methods_ask(search, code)):
        return asked
    is_wrong = diagnosis.verdict == "differs" and diagnosis.cause not in _WITHIN_LIMITS
    if is_wrong and not is_ours and (advice := _if_paid_losses(first, search.like)):
        return first, Diagnosis("error", None, f"{advice}. On rewards: {diagnosis.summary}")
    if diagnosis.verdict == "differs" and builder and not (is_ours or builder.wired):
        return _with_its_other_steps(search, code, diagnosis) or (first, diagnosis)
    if is_ours or not (unread or tallied):
        return first, diagnosis
    failed = list[tuple[Identifier, int]]()
    for name, shows in _readings(first, search.values):
        if first.tick() > _SHARE_OF_TIME:
            break
        with contextlib.suppress(InputError):
            other = search.reading(replace(first.code, name=name, options=code.options))
            if _is_fixed(other) and any(s == _ANY and not _is_fixed(i) for i, s in failed):
                continue  # Its games are a weaker test than one that it has failed.
            if not search.passes(Trial({}, other)):
                failed.append((other, shows))
            elif (found := search.diagnosis(other)).verdict == "matches":
                return other, found
            elif found.verdict == "differs":
                failed.insert(0, (other, shows))
    if not unread:
        if diagnosis.symptom not in _OURS_PERHAPS and not _may_want_weights(search, tallied or ()):
            return first, diagnosis
        diagnosis = Diagnosis("error", None, f"As we call it: {diagnosis.summary}")
    for other, shows in [each for each in failed if unread and each[1] != _NOTHING][
        :_MOST_DIAGNOSED
    ]:
        found = search.diagnosis(other)
        is_sure = (found.cause or found.symptom) not in _OURS_PERHAPS and not found.deliberate
        is_sure &= shows == _ANY or found.cause not in NO_MISTAKE
        if found.verdict == "differs" and is_sure:
            return other, found
    return first, Diagnosis(
        "error", None, diagnosis.summary + _advice(code, search.values), notes=diagnosis.notes
    )


def _as_its_methods_ask(search: ValueSearch, code: UserCode) -> tuple[Identifier, Diagnosis] | None:
    """`initialize(rewards)` is given a pull of each arm, and `if won is True` a bool."""
    methods = Outline.of(code).methods(code.name)
    text = " ".join(map(ast.unparse, methods.values()))
    named = _calls(code, search.values) if re.search(f"{_BY_IDENTITY}|def {_OPENS}", text) else []
    made = tuple(f"p = {each}" for each in named)  # Only the reward's place may be a guess.
    guessed = (
        [c for c in _calls(code, search.values, GUESSES) if c.startswith(made)] if made else []
    )
    usual = next((each for each in named + guessed if "reward" in parts(each)[2]), "")
    call, select, update = parts(usual)
    for name, node in methods.items() if usual else ():
        taken = "|".join([each for each, default in defaults_of(node) if not default][1:])
        if f"p.{name}(" in update and re.search(rf"\b({taken}){_BY_IDENTITY}", text):
            update = re.sub(r"\breward\b(?!=)", "bool(reward == 1)", update)
        elif re.fullmatch(_OPENING, f"{name} {taken}") and f".{name}(" not in text + update:
            call = call.partition(f"; p.{name}(")[0]
            call += f"; p.{name}(np.array([pull(a) for a in range(n_arms)]))"
    with contextlib.suppress(InputError):
        if usual and (asked := joined(call, select, update)) != usual:
            other = search.reading(replace(search.first.code, name=asked, options=code.options))
            return other, search.diagnosis(other)
    return None


def _if_paid_losses(first: Identifier, like: Reference | None) -> str:
    """If no name says what it is paid, a flipped sign cannot be told from right code on losses."""
    builder = (harness := first.harnesses[0]).builder
    other = replace(harness, builder=builder.exchanged(""), batches={}, memory={})
    with contextlib.suppress(InputError):
        if like and builder.is_silent_on_pay and satisfying(other, like):
            told = builder.wired or joined("", "", f"p.{builder.calling.calls[1]}")
            call = told if isinstance(told, str) else told.template
            paid = re.sub(r"\b\w+\b(?!=)", lambda word: _AS_LOSSES.get(word[0], word[0]), call)
            how = f"give {as_flags(paid)}" if paid != call else "name what it is paid `loss`"
            return f"It passes if it is paid losses, and no name says that it is. If so, {how}"
    return ""


def _with_its_other_steps(
    search: ValueSearch, code: UserCode, diagnosis: Diagnosis
) -> tuple[Identifier, Diagnosis] | None:
    """A class may leave the first pulls to its caller, or have a third method for each round."""
    if diagnosis.cause in _WITHIN_LIMITS:
        return None  # It is right within limits, and its own loop may keep within them.
    calls = _calls(code, search.values, GUESSES) if code.name in Outline.of(code).classes else []
    longer = [each for each in calls if "; " in parts(each)[2]][:4]
    if not (longer or re.search("untried|first pulls", f"{diagnosis.cause} {diagnosis.symptom}")):
        return None
    drivers = drivers_of(search.first.code)  # They show whether a step is left out by mistake.
    for name in drivers[:2] or longer:
        with contextlib.suppress(InputError):
            other = search.reading(replace(search.first.code, name=name, options=code.options))
            if search.passes(Trial({}, other)):
                if drivers:
                    return other, search.diagnosis(other)
                why = f"It passes only if more of its methods are called: give {as_flags(name)}."
                return other, Diagnosis("error", None, f"{diagnosis.summary} {plain(why, 400)}")
    return None


def _unplayed(search: ValueSearch, code: UserCode) -> str | None:
    """A method that is named for the algorithm asked for, in a class that is named for none."""
    asked = search.wanted
    if not isinstance(asked, Reference) or search.first.named or "select" in code.options:
        return None
    ways = entries.ways_to_play(Outline.of(code), code.name)
    meant = (f"{code.name}.{each}" for each in ways if is_claim_to(claimed_by(each), asked))
    return next(meant, None) if len(ways) > 1 else None


def _may_want_weights(search: ValueSearch, tallies: Collection[str]) -> bool:
    """Where we gave it means, its own caller may give preferences, or a posterior's draws."""
    like = search.wanted
    if not isinstance(like, Reference) or "means" not in tallies:
        return False
    return like.kind == "coins" or (like.kind == "law" and not starts_freely(like))


def _is_fixed(identifier: Identifier) -> bool:
    return bool(identifier.harnesses[0].builder.limits.arms)


def _readings(first: Identifier, values: Values) -> Iterator[tuple[str, int]]:
    code, seen = wiring.as_called(first.code), set[str]()
    name, outline = code.name.partition(".")[0], Outline.of(code)
    named, guessed = _calls(code, values), _calls(code, values, GUESSES)
    sizes, drivers = globals_for(code, values), drivers_of(first.code)
    # Code that holds several algorithms may be playing another of them.
    alone = _ANY if first.named or len(entries.ways_to_play(outline, name)) < 2 else _NAMED
    # The author's own call, with our way to play the object that it makes.
    made = own_calls([outline.tree, *callers_of(code)], name)[:6]
    ways = [re.sub(rf"\b{name}{_ARGUMENTS}", "\0", each, count=1) for each in named + guessed]
    ways = [each for each in dict.fromkeys(ways) if "\0" in parts(each)[0]][:3] or ["\0"]
    kinds = [
        (alone, (after(given, each) for each in named[:4] for given in sizes if "0" not in given)),
        (alone if len(drivers) < 2 else _NAMED, drivers),
        (alone, chain.from_iterable(map(_on_other_clocks, named))),
        (_NAMED, (way.replace("\0", call) for way in ways for call in made)),
        (_NAMED, (after(given, each) for each in named[:4] for given in sizes)),
        (_NOTHING, (after(sizes[0], each) for each in guessed)),
        (_NOTHING, chain.from_iterable(map(_on_other_clocks, guessed))),
    ]
    for shows, calls in kinds:
        for call in islice((each for each in calls if each not in seen), _MOST_OF_A_KIND):
            seen.add(call)
            yield call, shows


def _calls(code: UserCode, values: Values, guesses: Sequence[str] = ()) -> list[str]:
    found = list[str]()
    with contextlib.suppress(InputError):
        found.extend(islice(ways_to_call(code, values, guesses)[0], _MOST_OF_A_KIND))
    return found


def _on_other_clocks(template: str) -> Iterator[str]:
    """Its own loop may count rounds from 0, pull each arm first, or take the arm out of a pair."""
    call, select, update = parts(template)
    yield template
    for each in (select, f"{select}[0]") if select else ():
        for timed in (each, re.sub(r"\bt\b(?!=)", "t - 1", each)):
            yield joined(call, timed, update)
            if not call:
                yield joined(call, f"t - 1 if t <= n_arms else {timed}", update)


def _advice(code: UserCode, values: Values) -> str:
    """The flags that are likeliest to work, in the file's own names."""
    calls = _calls(code, values) + _calls(code, values, ["..."])
    if code.is_script:
        return ""
    if not calls:  # No pull and no choice is to be seen.
        name, methods = code.name, Outline.of(code).methods(code.name)
        listed = ", ".join(each for each in methods if each[0] != "_")
        calls = [joined(f"p = {name}(...)", "p.METHOD(...)", "p.METHOD(arm, reward)")]
        advice = f" To state how it is called, give {as_flags(calls[0])}, choosing from {listed}."
        return " " + plain(advice.strip(), 400) if listed else ""
    # If it can be asked and told, that needs the least of its own experiment.
    asked = (each for each in calls if re.search(r"\barm\b", parts(each)[2]))
    call = next(asked, calls[0])
    flags = as_flags(after(globals_for(code, values, "...")[0], call))
    blanks = ", and fill in each `...`" if "..." in flags else ""
    return f" To state how it is called, correct these flags{blanks}: {plain(flags, 400)}"
