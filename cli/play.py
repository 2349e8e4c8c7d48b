"""`bandits play`."""

import secrets
from typing import Annotated

import typer
from typer import Option

from bandits.cli.shared.flags import DataFlags, Plain, with_groups
from bandits.cli.shared.status import Status
from bandits.engine.user_io import limits
from bandits.engine.user_io.command_lines import command_line
from bandits.engine.user_io.errors import InputError
from bandits.engine.user_io.formatting import count
from bandits.engine.user_io.typed_values import read_count

EXAMPLES = """\b
Examples:
  bandits play                          four arms that nobody knows
  bandits play --means 0.7,0.5,0.3 -n 20
  bandits play --arms examples/votes.csv --counts no=0,yes=1 --name title
  echo 1 2 3 3 3 | bandits play --seed 7
"""

_DEFAULT_ROUNDS = "30"


@with_groups
def play(
    *,
    horizon: Annotated[
        str, Option("-n", "--horizon", metavar="N", help="Rounds.")
    ] = _DEFAULT_ROUNDS,
    seed: Annotated[
        str | None, Option(metavar="S", help="Replay a game. [default: a new one each time]")
    ] = None,
    own: DataFlags,
    plain: Plain = False,  # It changes nothing, as `play` has no tuned path.
) -> None:
    """Pull hidden arms from the keyboard, against UCB, Thompson and Exp3."""
    from bandits.demo.class_game import game_loop
    from bandits.demo.class_game.contest import MOST_ARMS, ClassGame, random_arms
    from bandits.readers.own_arms import OwnArms

    rounds = read_count(horizon, "-n", 1, limits.MAX_PLAYED_ROUNDS) or 1
    given_seed = read_count(seed, "--seed", 0, limits.MAX_SEED)
    chosen_seed = secrets.randbelow(10**6) if given_seed is None else given_seed
    data = own.data()
    given = data.load()
    if given is not None and not isinstance(given, OwnArms):
        raise InputError(f"play needs arms, not {data.flags()[0]}. Give --means or --arms.")
    arms = given.as_arms() if given else random_arms(chosen_seed)
    remarks = [*given.understood(hide_means=True)] if given else []
    if arms.arms > MOST_ARMS:
        remarks.append(f"Playing {MOST_ARMS} of the {count(arms.arms)} arms, drawn at random.")

    length = [] if horizon == _DEFAULT_ROUNDS else ["-n", str(rounds)]
    command = command_line(["bandits", "play", *data.flags(), *length, "--seed", str(chosen_seed)])
    interrupted = game_loop.run_game(ClassGame(arms, rounds, chosen_seed), remarks, command)
    raise typer.Exit(Status.INTERRUPTED if interrupted else Status.OK)
