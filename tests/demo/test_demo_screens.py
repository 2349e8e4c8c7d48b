"""The demo as people meet it: in files, a window and a terminal."""

import ctypes
import os
import shutil
import signal
import subprocess
import time

import numpy as np
import pytest
import terminal
from PIL import Image, ImageGrab
from support import command
from terminal import started

SMALL = ("demo", "th-ucb", "-n", "500", "--runs", "5")
NAMES = ("</script><b>{{title}}", r"$\frac{$ [red]", "\x1b[2J箭")
RIGHT, LEFT, END = "\x1b[C", "\x1b[D", "\x1b[F"
ORANGE = (230, 159, 0)


@pytest.fixture
def odd_arms(tmp_path):
    rows = "".join(f"{name},{mean}\n" for name, mean in zip(NAMES, (0.9, 0.2, 0.1), strict=True))
    (path := tmp_path / "arms.csv").write_text("name,mean\n" + rows)
    return "--arms", path, "--name", "name"


def has_colour(image, colour):
    return (np.abs(np.asarray(image.convert("RGB"), dtype=int) - colour).max(axis=2) < 12).any()


def test_a_gif_starts_slowly_and_holds_its_last_frame(tmp_path):
    assert command(*SMALL, "--frames", 6, "--save", tmp_path / "new" / "a.GIF").status == 0
    with Image.open(tmp_path / "new" / "a.GIF") as gif:
        assert (gif.size, gif.n_frames) == ((1280, 720), 6)
        durations = [gif.seek(frame) or gif.info["duration"] for frame in range(6)]
        assert has_colour(gif, ORANGE)
    assert durations[0] > 2 * durations[3] and durations[-1] == 3000


def test_a_pdf_has_a_page_for_each_frame_and_is_the_same_drawing(tmp_path, odd_arms):
    for name in ("a.pdf", "a.gif"):
        assert command(*SMALL, *odd_arms, "--frames", 2, "--save", tmp_path / name).status == 0
    assert b"/Count 2" in (tmp_path / "a.pdf").read_bytes()
    if not shutil.which("pdftoppm"):
        pytest.skip("pdftoppm is not installed, so the pages cannot be compared with the GIF")
    subprocess.run(["pdftoppm", "-r", "100", "-png", "a.pdf", "page"], cwd=tmp_path, check=True)
    with Image.open(tmp_path / "page-2.png") as page, Image.open(tmp_path / "a.gif") as gif:
        gif.seek(1)
        printed, painted = (np.asarray(i.convert("RGB").resize((64, 36)), int) for i in (page, gif))
    # Red less blue leaves out the type, which each renderer sets in its own way.
    assert np.abs((printed - painted) @ [1, 0, -1]).max() < 40


def test_a_path_that_cannot_be_written_is_refused(tmp_path):
    (tmp_path / "a.gif").mkdir()
    finished = command(*SMALL, "--save", tmp_path / "a.gif")
    assert finished.status == 2 and "--save" in finished.err


@pytest.fixture(scope="module")
def display():
    pytest.importorskip("tkinter", reason="this Python has no Tk")
    for tool in ("Xvfb", "xdotool"):
        if not shutil.which(tool):
            pytest.skip(f"{tool} is not installed")
    options = ["-displayfd", "1", "-screen", "0", "1280x720x24", "-nolisten", "tcp", "-noreset"]
    with subprocess.Popen(["Xvfb", *options], stdout=subprocess.PIPE, text=True) as server:
        yield ":" + server.stdout.readline().strip()
        server.terminate()


def xdotool(display, *arguments):
    words, environment = ["xdotool", *map(str, arguments)], os.environ | {"DISPLAY": display}
    return subprocess.run(words, env=environment, capture_output=True, text=True).stdout.strip()


def titled(display, process, pattern):
    """The window, once its title matches."""
    deadline = time.monotonic() + 180
    while not (window := xdotool(display, "search", "--onlyvisible", "--name", pattern)):
        assert process.poll() is None and time.monotonic() < deadline, pattern
        time.sleep(0.1)
    return window


def ask_to_close(display, window):
    """What a window manager sends when the close button is clicked. Xvfb has no such manager."""
    x11, long = ctypes.CDLL("libX11.so.6"), ctypes.c_long
    x11.XOpenDisplay.restype = ctypes.c_void_p
    link = ctypes.c_void_p(x11.XOpenDisplay(display.encode()))
    kind, wish = (x11.XInternAtom(link, name, 0) for name in (b"WM_PROTOCOLS", b"WM_DELETE_WINDOW"))
    client_message = (long * 24)(33, 0, 0, 0, window, kind, 32, wish)
    x11.XSendEvent(link, long(window), 0, long(0), client_message)
    x11.XCloseDisplay(link)


def test_the_window_obeys_mouse_and_keyboard(display):
    with started(*SMALL, "--paused", DISPLAY=display) as process:
        titled(display, process, "round 1 of 500")
        xdotool(display, "mousemove", 200, 658, "click", 1)  # The third button.
        titled(display, process, "round 2 of 500")
        assert has_colour(ImageGrab.grab(xdisplay=display), ORANGE)
        xdotool(display, "key", "Left")
        titled(display, process, "round 1 of 500")
        xdotool(display, "mousemove", 230, 699, "click", 1)  # Low on the first slider.
        titled(display, process, "Outside the theorem")
        xdotool(display, "key", "End", "Left", "space")
        titled(display, process, "round 500 of 500")
        xdotool(display, "key", "q")
        assert (process.communicate(timeout=120)[1], process.returncode) == ("", 0)


@pytest.mark.full_size
@pytest.mark.parametrize(("ending", "status"), [("closed", 0), ("interrupted", 130)])
def test_the_window_ends_cleanly_while_it_plays(display, ending, status):
    with started(*SMALL, DISPLAY=display) as process:
        window = titled(display, process, "round [1-9][0-9]* of")
        if ending == "closed":
            ask_to_close(display, int(window))
        else:
            process.send_signal(signal.SIGINT)
        assert (process.communicate(timeout=120)[1].strip(), process.returncode) == ("", status)


def test_with_no_display_the_keys_work_in_the_terminal():
    with terminal.running(*SMALL, "--paused") as screen:
        screen.wait_for("q quit")
        for keys, words in [
            (RIGHT * 2, "round 3 of 500"),
            (LEFT, "round 2 of 500"),
            ("r", "means 0.7, 0.5 and 0.3"),
            ("n", "seed 1"),
            ("[[", "it needs α > 2"),
            ("]]c", "Negative control"),
            ("c\x1b[A]", "n = 1,000"),
            ("+", "paused 2×"),
            (END + LEFT * 3 + " ", "round 1,000 of 1,000"),
        ]:
            screen.press(keys)
            screen.wait_for(words)
        screen.resize(40, 10)
        screen.wait_for("Enlarge the terminal")
        screen.resize(60, 20)
        screen.wait_for(lambda text: text.startswith("Theorem 2.1") and "q quit" in text)
        screen.press("q")
        assert screen.finish() == 0
        screen.assert_restored()


@pytest.mark.parametrize(("keys", "status"), [("\x04", 0), ("\x03", 130), (None, 130)])
def test_the_terminal_is_restored_however_it_ends(keys, status, odd_arms):
    with terminal.running(*SMALL, *odd_arms, "--terminal") as screen:
        screen.wait_for("q quit")
        screen.press(keys) if keys else screen.child.kill(signal.SIGTERM)
        assert screen.finish() == status
        screen.assert_restored()


def test_a_tiny_terminal_is_told_what_to_do():
    with terminal.running(*SMALL, columns=50, rows=10) as screen:
        assert screen.finish() == 2
        assert "needs 60 × 20" in screen.text.replace("\n", "")


@pytest.mark.parametrize("name", ["th-exp3", "th-ve", "th-banditron", "th-mgd", "th-sgs"])
def test_a_pipe_gets_the_last_frame_in_80_columns(name):
    finished = command("demo", name, "-n", 2000, "--runs", 3, "--terminal", "--reveal")
    assert finished.status == 0 and "round 2,000 of 2,000" in finished.out
    assert max(map(len, finished.out.splitlines())) <= 80
