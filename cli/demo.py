"""`bandits demo`."""

import os
import sys
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Option

from bandits.cli.shared.flags import DataFlags, Id, Plain, RunFlags, with_groups
from bandits.engine.user_io.errors import InputError
from bandits.engine.user_io.typed_values import read_count

if TYPE_CHECKING:
    from tkinter import Tk

    from bandits.demo.playback import Playback
    from bandits.demo.request import DemoRequest
    from bandits.engine.scheduling.plan import Choices
    from bandits.experiments.own_data import Data

EXAMPLES = """\b
Examples:
  bandits demo th-ucb                       in a window
  bandits demo th-ucb --means 0.7,0.5 --web
  bandits demo th-lr85 --claim thompson --terminal
  bandits demo th-exp3 --scenario late-switch --reveal --save exp3.gif

\b
Keys:
  space        play or pause    r  reveal the truth    a         next claim
  left, right  step             n  new seed            s         next scenario
  Home, End    first, last      c  negative control    up, down  choose a slider
  - +          speed            p  the proof's terms   [ and ]   move it
  f            full screen      q  quit
"""
MOST_RUNS = 10_000


@with_groups
def demo(
    *,
    theorem: Id,
    scenario: Annotated[str | None, Option(metavar="NAME", help="`show` lists them.")] = None,
    claim: Annotated[
        str | None, Option(metavar="NAME", help="Which claim, or whose: anytime, thompson.")
    ] = None,
    horizon: Annotated[str | None, Option("-n", "--horizon", metavar="N", help="Rounds.")] = None,
    runs: Annotated[str | None, Option(metavar="R", help="Runs behind the mean.")] = None,
    seed: Annotated[str, Option(metavar="S", help="The same seed gives the same runs.")] = "0",
    settings: Annotated[
        list[str] | None,
        Option("--set", metavar="KEY=VALUE", help="Set a parameter; `show` lists them."),
    ] = None,
    plain: Plain = False,
    own: DataFlags,
    as_printed: Annotated[
        bool, Option("--as-printed", help="Show the printed statement, errata and all.")
    ] = False,
    control: Annotated[bool, Option("--control", help="Start with the negative control.")] = False,
    reveal: Annotated[bool, Option("--reveal", help="Start with the truth revealed.")] = False,
    proof: Annotated[bool, Option("--proof", help="Start with the proof's terms.")] = False,
    paused: Annotated[bool, Option("--paused", help="Wait at the first round.")] = False,
    terminal: Annotated[bool, Option("--terminal", help="Show it in this terminal.")] = False,
    web: Annotated[bool, Option("--web", help="Show it in a browser on this machine.")] = False,
    port: Annotated[
        str | None, Option(metavar="P", help="For --web. [default: any that is free]")
    ] = None,
    save: Annotated[
        Path | None, Option(metavar="FILE", help="Write a .gif, .pdf or .html file instead.")
    ] = None,
    frames: Annotated[str | None, Option(metavar="F", help="The most frames to save.")] = None,
) -> None:
    """Animate why a theorem is true: the algorithm's state, beside its regret and the bound."""
    if terminal + web + (save is not None) > 1:
        raise InputError("--terminal, --web and --save each say where to show it. Keep one.")
    if port is not None and not web:
        raise InputError("--port is where --web listens. Add --web.")
    if frames is not None and save is None:
        raise InputError("--frames is how many to save. Add --save FILE.")
    read_count(runs, "--runs", 1, MOST_RUNS)
    run = RunFlags(horizon=horizon, runs=runs, seed=seed, settings=settings, plain=plain)
    choices = run.choices(as_printed=as_printed, control=control)
    request = replace(read_request(theorem, scenario, claim, choices, own.data()), proving=proof)
    start = partial(start_playback, request, reveal)
    if save is not None:
        from bandits.cli.shared.progress_bar import TerminalProgress
        from bandits.demo.screens.files import save_demo

        save_demo(start, save, read_count(frames, "--frames", 1, 1000), TerminalProgress())
    elif web:
        from bandits.demo.page.live import serve

        serve(start, read_count(port, "--port", 0, 65535) or 0, paused, browse=_has_display())
    elif not terminal and _has_display() and (root := _tk_root()):
        from bandits.demo.screens.tk_window import Window

        playback = start()
        with playback.live(playing=not paused):
            Window(root, playback).run()
    else:
        from bandits.demo.screens.terminal import run_in_terminal

        run_in_terminal(start, paused)


def read_request(
    name: str, scenario: str | None, claim: str | None, choices: "Choices", data: "Data"
) -> "DemoRequest":
    """The request is checked as `verify`'s would be."""
    from bandits.demo.rate import RATE
    from bandits.demo.request import DemoRequest, caching_instance, with_sliders
    from bandits.engine.theorem import Opening
    from bandits.engine.user_io.formatting import unknown
    from bandits.experiments.request import Request, every_scenario, tasks_for, with_declared_names
    from bandits.experiments.user_code.own_theorem import find_theorem

    theorem = find_theorem(name)
    if theorem.is_experiment:
        raise InputError(
            f"{theorem.id} plays its own game, so there are no rounds to animate. "
            "`bandits verify` draws it."
        )
    declared = [each.name for each in theorem.parameters]
    choices = with_declared_names(choices, list(dict.fromkeys([*declared, RATE])))
    if not any(each.horizon for each in theorem.scenarios) and not theorem.opening:
        raise InputError(
            f"{theorem.id} plays no rounds, so there is nothing to animate. "
            f"`bandits verify {theorem.id}` draws it."
        )
    counterexample = theorem.erratum.scenario if theorem.erratum else ""
    if choices.as_printed and not (counterexample or any(c.aside for c in theorem.claims)):
        why = "has only a misprint of notation" if theorem.erratum else "is true as printed"
        raise InputError(f"{theorem.id} {why}. Leave out --as-printed.")
    opening = theorem.opening or Opening()
    usual = counterexample if counterexample and choices.as_printed else opening.scenario
    typed = list(choices.parameters)
    choices = replace(choices, parameters={**opening.parameters, **choices.parameters})
    named = [] if scenario is None else [scenario.strip().lower()]
    ours = {each.name: with_sliders(theorem, each) for each in every_scenario(theorem)}
    # `verify` knows neither the demo's rate, nor the shape that it gives a fixed scenario.
    added = {RATE} - set(declared)
    added |= {
        key for at in ours.values() if at.sliding and at.name in named for key in at.parameters
    }
    known = {key: value for key, value in choices.parameters.items() if key not in added}
    forced = replace(choices, parameters=known, force=True, control=False)
    (task,) = tasks_for(Request([theorem], forced, named, data, typed=typed))
    for remark in task.remarks:
        print(remark, file=sys.stderr)
    planned = {check.scenario.name: check.scenario for check in task.checks}
    first = planned.get(usual) or next(iter(planned.values()))
    offered = ours if first.name in ours else planned  # The user's own data has no others.
    scenarios = {key: caching_instance(each) for key, each in offered.items()}
    chosen = scenarios[first.name]
    if not named and chosen.name == opening.scenario:
        shape = {**chosen.parameters, **opening.shape}
        chosen = replace(chosen, horizon=opening.horizon or chosen.horizon, parameters=shape)
    harder = scenarios[opening.control] if opening.control in planned and not named else None
    request = DemoRequest(theorem, chosen, choices, opening.claim, control_scenario=harder)
    request = replace(request, scenarios=list((scenarios | {chosen.name: chosen}).values()))
    request = request if claim is None else request.naming(claim)
    if RATE in typed and RATE not in request.changed(control=False).check().setting.values:
        raise unknown("parameter", RATE, declared)
    return request


def start_playback(request: "DemoRequest", reveal: bool) -> "Playback":
    from bandits.cli.shared.progress_bar import TerminalProgress
    from bandits.demo.playback import Playback
    from bandits.engine.playing.pending_games import Monitor
    from bandits.engine.scheduling.progress import COMPILING

    class AnnouncesCompiling(Monitor):
        def compiling(self) -> None:
            TerminalProgress().notice(COMPILING)

    # The runs that gather in the background would otherwise hold up each frame many times over.
    sys.setswitchinterval(0.0003)
    return Playback(request, reveal, AnnouncesCompiling())


def _tk_root() -> "Tk | None":
    """A hidden window. If none can be opened, it says why."""
    try:
        import tkinter

        root = tkinter.Tk(className="bandits")
        root.withdraw()
        return root
    except ImportError:
        reason = "This Python has no Tk (Debian: python3-tk)"
    except tkinter.TclError:
        reason = "The display does not answer"
    print(f"{reason}, so there is no window. Try --web.", file=sys.stderr)
    return None


def _has_display() -> bool:
    if sys.platform in ("darwin", "win32"):
        return "SSH_CONNECTION" not in os.environ
    return bool(os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY"))
