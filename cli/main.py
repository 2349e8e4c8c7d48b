"""The `bandits` command. It imports next to nothing before it is ready for Ctrl-C."""

import _thread
import gc
import os
import signal
import sys
import time

_INTERRUPTED = 130
_interrupts: list[int] = []  # Each Ctrl-C.


def run(arguments: list[str] | None = None) -> int:
    """Run a command, and return its exit status."""
    from bandits.cli.app import app
    from bandits.cli.shared.standard_streams import NOTICES_SHOWN
    from bandits.cli.shared.status import Status
    from bandits.engine.user_io.errors import InputError
    from bandits.experiments.user_code.loaded_files import LOADED_FILES

    LOADED_FILES.clear()  # One process may run many commands.
    NOTICES_SHOWN.clear()
    try:
        app(arguments, prog_name="bandits")
    except SystemExit as ending:
        return int(ending.code or 0)
    except KeyboardInterrupt:
        return Status.INTERRUPTED
    except InputError as error:
        print(f"Error: {error}", file=sys.stderr)
        return Status.BAD_INPUT
    except MemoryError:
        print("Error: Memory ran out. Use smaller sizes, or fewer --jobs.", file=sys.stderr)
        return Status.BAD_INPUT
    except Exception as error:
        if _interrupts:  # A library that is interrupted as it loads raises an error of its own.
            return Status.INTERRUPTED
        import traceback

        from bandits.experiments.diagnosis import users_fault

        if theirs := users_fault(error):
            print(f"Error: {theirs}", file=sys.stderr)
            return Status.BAD_INPUT
        traceback.print_exc()
        print("This is a bug in bandits. Please report it with the text above.", file=sys.stderr)
        return Status.BUG
    return Status.OK


def _interrupt(number: int, _: object) -> None:
    _interrupts.append(number)
    raise KeyboardInterrupt


def _unraisable(event: "sys.UnraisableHookArgs") -> None:
    """Python drops a Ctrl-C that comes in a finaliser, as imports have many. Send it again."""
    if not isinstance(event.exc_value, KeyboardInterrupt):
        sys.__unraisablehook__(event)
        return
    # `threading` would wait here for the thread to start, and the signal could be dropped again.
    _thread.start_new_thread(_interrupt_soon, ())


def _interrupt_soon() -> None:
    time.sleep(0.01)
    _thread.interrupt_main()


def main() -> None:
    handles_ctrl_c = signal.getsignal(signal.SIGINT) is signal.default_int_handler
    try:
        if handles_ctrl_c:
            sys.unraisablehook = _unraisable
            signal.signal(signal.SIGINT, _interrupt)
        status = _set_up_and_run()
    except BaseException:
        if not _interrupts:
            raise
        status = _INTERRUPTED
    if handles_ctrl_c:  # The work is over, so one more may end the process at once.
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    gc.freeze()  # Spares a last collection at exit.
    sys.exit(status)


def _set_up_and_run() -> int:
    # The matrices here are small, and idle BLAS threads would spin on the cores that play games.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Jupyter names a backend that this Python may lack, and no figure of ours needs one.
    os.environ["MPLBACKEND"] = "agg"
    # Imports make a great many objects and little garbage.
    gc.set_threshold(100_000)
    from bandits.cli.shared.standard_streams import lost_output, make_streams_forgiving
    from bandits.cli.shared.status import Status

    make_streams_forgiving()
    status = run()
    if why := lost_output():
        print(f"Error: Cannot write to standard output: {why}.", file=sys.stderr)
        return Status.BAD_INPUT
    return status
