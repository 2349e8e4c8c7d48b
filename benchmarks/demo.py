"""The demo's first frame, slider changes, frame rate and saved page. Name some results to run.

Times are CPU seconds, so that a busy machine does not change them much. The last figure is a ratio
of clock times: the frame rate while other runs play in the background, over the rate without them.
"""

import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import median

from targets import judged

CASES = {
    "th-ucb": None,
    "th-lr85": "thompson",
    "th-exp3": None,
    "th-exp4": None,
    "th-banditron": None,
    "th-exp2john": None,
    "th-mgd": None,
    "th-two-point": None,
    "th-sgs": None,
}
FIRST_FRAME = "--first-frame"
IMPORTS = [sys.executable, "-c", "import numba, matplotlib.figure"]


def opened(name, runs=None):
    """The playback, and a function that paints its frame as the window does."""
    from bandits.cli.demo import read_request, start_playback
    from bandits.demo.screens.drawing import LIVE_SHAPE, Drawing
    from bandits.engine.scheduling.plan import Choices
    from bandits.experiments.own_data import Data

    playback = start_playback(
        read_request(name, None, CASES.get(name), Choices(runs=runs), Data()), True
    )
    drawing = Drawing(*LIVE_SHAPE)

    def paint():
        drawing.image(playback.scene())

    paint()
    return playback, paint


def child_seconds(command):
    def spent():
        usage = resource.getrusage(resource.RUSAGE_CHILDREN)
        return usage.ru_utime + usage.ru_stime

    before = spent()
    subprocess.run(command, check=True)
    return spent() - before


def slider_seconds(playback, paint):
    """The median over moving each slider one stop down, and back."""
    times = []
    for slider in list(playback.sliders):
        for key in "[]":
            playback.focus = [s.name for s in playback.sliders].index(slider.name)
            started = time.process_time()
            playback.type(key)
            paint()
            times.append(time.process_time() - started)
    return median(times)


def frame_rate(playback, paint, clock):
    frames, started = range(0, playback.last, 1 + playback.last // 30), clock()
    for frame in frames:
        playback.seek(frame)
        paint()
    return len(frames) / (clock() - started)


def saved_page(name):
    """The seconds to save it, and its megabytes."""
    with tempfile.TemporaryDirectory() as folder:
        page = Path(folder) / "a.html"
        command = [sys.executable, "-m", "bandits", "demo", name, "--save", page]
        return child_seconds(command), page.stat().st_size / 1e6


def main(names):
    imports = min(child_seconds(IMPORTS) for _ in range(2))
    print(f"Importing Numba and matplotlib takes {imports:.2f} s.")
    for name in names:
        playback, paint = opened(name)  # This compiles, if need be.
        first = min(child_seconds([sys.executable, __file__, FIRST_FRAME, name]) for _ in range(2))
        slider = slider_seconds(playback, paint)
        playback.background.gather()
        paint()
        rate = frame_rate(playback, paint, time.process_time)
        playback, paint = opened(name, runs=10_000)
        alone = frame_rate(playback, paint, time.perf_counter)
        with playback.live(playing=False):
            gathering = frame_rate(playback, paint, time.perf_counter)
        saving, megabytes = saved_page(name)
        print(
            f"{name}\n"
            f"  first frame, s  {judged(first, at_most=2)}, {first / imports:.1f} × the imports\n"
            f"  slider, s       {judged(slider, at_most=0.5)}\n"
            f"  frames/s        {judged(rate, at_least=15)}\n"
            f"  saved page      {saving:.1f} s, {megabytes:.1f} MB\n"
            f"  while gathering {judged(gathering / alone, at_least=round(15 / rate, 2))}",
            flush=True,
        )


if __name__ == "__main__":
    if sys.argv[1:2] == [FIRST_FRAME]:
        import gc
        import os

        import bandits.cli.app  # noqa: F401  The command pays for this import too.

        gc.set_threshold(100_000)
        opened(sys.argv[2])
        os._exit(0)  # The frame is on screen, and tidying up is not part of the wait.
    main(sys.argv[1:] or CASES)
