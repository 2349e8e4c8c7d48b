"""The demo's web page in Chromium, saved and live."""

import contextlib
import http.client
import re
import signal
import socket

import browser
import pytest
from support import command
from terminal import started

from bandits.cli.demo import read_request
from bandits.demo.session import DemoSession
from bandits.engine.scheduling.plan import Choices
from bandits.experiments.own_data import Data

SMALL = ("demo", "th-ucb", "-n", "500", "--runs", "5")
NAMES = ("</script><b>", "<img src=x>", "{{title}}箭")
PHONE, PROJECTOR = (360, 640), (1280, 720)
SMALLEST_TEXT = """() => Math.min(...[...document.querySelectorAll("body *:not(script)")]
    .filter((each) => each.getClientRects().length && each.textContent)
    .map((each) => parseFloat(getComputedStyle(each).fontSize)))"""
CLIPPED_TEXT = """() => [...document.querySelectorAll(".plot text")].filter((text) => {
    const [inner, outer] = [text, text.closest(".plot")].map((x) => x.getBoundingClientRect());
    return text.textContent && (inner.left < outer.left - 1 || inner.right > outer.right + 1);
}).map((text) => text.textContent)"""


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    path = tmp_path_factory.mktemp("page") / "a.html"
    assert command(*SMALL, "--save", path).status == 0
    return path


@pytest.fixture(scope="module")
def served():
    with started(*SMALL, "--web", "--paused") as process:
        yield re.search(r"http://127\.0\.0\.1:(\d+)/", process.stdout.readline())
        process.send_signal(signal.SIGINT)
        assert (process.communicate(timeout=120)[1].strip(), process.returncode) == ("", 130)


@pytest.fixture(params=["saved", "served"])
def address(request):
    found = request.getfixturevalue(request.param)
    return found.as_uri() if request.param == "saved" else found[0]


def shows(page, words):
    page.wait_for_function("(words) => document.body.innerText.includes(words)", arg=words)


def last_readout(**parameters):
    request = read_request("th-ucb", None, None, Choices(500, 5, parameters=parameters), Data())
    session = DemoSession(request)
    session.background.gather()
    return session.scene(session.last, False).readout


@pytest.mark.full_size
def test_every_control_works_by_mouse(address):
    with browser.opened(address) as page:
        shows(page, "round 1 of 500")
        for button, words in [
            ("step", "round 2 of"),
            ("back", "round 1 of"),
            ("reveal", "true mean"),
            ("seed", "seed 1"),
            ("control", "negative control: greedy"),
            ("control", "(α,ψ)-UCB · seed"),
            ("slower", "0.5×"),
        ]:
            page.click(f"#{button}")
            shows(page, words)
        page.fill("#slider-alpha input", "0")
        shows(page, "assumptions: it needs α > 2")
        page.wait_for_selector("#slider-alpha.outside")
        page.fill("#scrubber", str(int(page.get_attribute("#scrubber", "max")) - 2))
        page.click("#play")
        shows(page, "round 500 of 500")
        shows(page, "mean of 5")
        page.wait_for_selector("#play:text('Play')")


@pytest.mark.full_size
def test_the_keyboard_alone_reaches_everything_and_the_numbers_are_the_engines(address):
    with browser.opened(address) as page:
        shows(page, "round 1 of 500")
        for key, words in [
            ("ArrowRight", "round 2 of"),
            ("ArrowLeft", "round 1 of"),
            ("r", "Hide truth"),
            ("+", "2×"),
            ("End", last_readout()),
            ("[", "α = 2"),
        ]:
            page.keyboard.press(key)
            shows(page, words)
        alpha = float(page.inner_text("#slider-alpha span").removeprefix("α = "))
        assert last_readout(alpha=alpha) != last_readout()
        shows(page, last_readout(alpha=alpha))
        reached = []
        for _ in range(page.locator("button, input").count()):
            page.keyboard.press("Tab")
            reached.append(page.evaluate("document.activeElement.closest('[id]').id"))
        assert len(set(reached)) == len(reached) and reached[-1] == "slider-n"
        page.keyboard.press("ArrowRight")  # A control that has the focus keeps its own keys.
        shows(page, "round 1,000 of 1,000")
        page.focus("#reveal")
        page.keyboard.press("Space")
        shows(page, "Reveal truth")
        assert page.inner_text("#play") == "Play"


def test_the_keys_follow_the_slider_that_has_the_focus(address):
    with browser.opened(address) as page:
        shows(page, "[ ] move it")
        page.focus("#slider-n input")
        page.wait_for_selector("#slider-n.chosen")
        page.keyboard.press("]")
        shows(page, "of 1,000")
        page.keyboard.press("ArrowDown")
        page.wait_for_selector("#slider-alpha.chosen input:focus")
        assert page.inner_text("#slider-alpha span") == "α = 3"
        for button, key in [("play", "space"), ("control", "c"), ("scenario", "s")]:
            script = "(button) => getComputedStyle(button, '::after').content"
            assert page.locator(f"#{button}").evaluate(script).startswith(f'"{key}"')


def test_opening_the_proof_leaves_the_regret_as_it_is(address):
    with browser.opened(address) as page:
        shows(page, "round 1 of 500")
        page.fill("#scrubber", "101")
        page.wait_for_selector("#clock:not(:text('round 1 of'))")
        shows(page, "mean of 5")
        before = page.inner_text("#clock"), page.inner_text("#readout")
        page.click("#proof")
        shows(page, "threshold u")
        assert (page.inner_text("#clock"), page.inner_text("#readout")) == before


def test_a_saved_page_says_when_it_puts_a_setting_back(saved):
    with browser.opened(saved.as_uri()) as page:
        for button, words in [("seed", "seed 1"), ("control", "has gone back")]:
            page.click(f"#{button}")
            shows(page, words)
        shows(page, "Negative control.")


@pytest.mark.full_size
def test_a_saved_pages_sliders_have_the_values_of_the_run_shown(tmp_path):
    flags = ("-n", 1000, "--runs", 1, "--frames", 2, "--save", tmp_path / "a.html")
    assert command("demo", "th-exp3", *flags).status == 0
    with browser.opened((tmp_path / "a.html").as_uri()) as page:
        page.focus("#slider-arms input")
        page.keyboard.press("]")
        shows(page, "arms = 10")
        shows(page, "η = 0.0215")  # √(2 ln K / nK)
        page.keyboard.press("s")
        shows(page, "scenario heavy-losses")
        assert page.locator("#slider-arms").count() == 0


@pytest.mark.parametrize("size", [(390, 664), (844, 390)])
def test_on_a_phone_the_banner_is_in_sight_when_its_button_is_pressed(saved, size):
    with browser.opened(saved.as_uri(), *size) as page:
        (button := page.locator("#control")).scroll_into_view_if_needed()
        place = button.bounding_box()["y"]
        button.click()
        shows(page, "Negative control.")
        assert button.bounding_box()["y"] == pytest.approx(place, abs=20)
        for scroll in ("", "scrollTo(0, 0)", "scrollTo(0, 9999)"):
            page.evaluate(scroll)
            box = page.locator("#warning").bounding_box()
            assert -1 <= box["y"] <= size[1] - box["height"]


def test_each_tab_has_its_own_playhead_and_settings(served):
    with browser.opened(served[0]) as first:
        second = first.context.browser.new_page()
        second.goto(served[0])
        for page, keys, words in [(first, ["End", "n"], "seed 1"), (second, ["ArrowRight"], "")]:
            shows(page, "round 1 of 500")
            for key in keys:
                page.keyboard.press(key)
            shows(page, words)
        shows(second, "round 2 of 500")
        for seed in range(2, 10):  # The server keeps only a few sessions.
            first.keyboard.press("n")
            shows(first, f"seed {seed}")
        second.keyboard.press("ArrowRight")
        shows(second, "round 3 of 500")
        assert "seed 0" in second.inner_text("#subtitle")
        assert first.inner_text("#clock") == "round 500 of 500"


@pytest.mark.full_size
@pytest.mark.parametrize(("size", "least"), [(PHONE, 14), (PROJECTOR, 16), ((1920, 1080), 24)])
def test_the_text_is_real_and_legible_at_every_size(saved, size, least):
    with browser.opened(saved.as_uri(), *size) as page:
        shows(page, "round 1 of 500")
        page.keyboard.press("End")
        shows(page, "round 500 of 500")
        assert page.locator("img, canvas").count() == 0
        assert "arm 2" in page.locator("#panels text").all_text_contents()
        assert page.evaluate(SMALLEST_TEXT) >= least
        assert page.evaluate(CLIPPED_TEXT) == []
        assert page.evaluate("document.documentElement.scrollWidth") == size[0]
        assert size == PHONE or page.evaluate("document.documentElement.scrollHeight") == size[1]
        assert page.locator("#play").bounding_box()["y"] < size[1]


def test_a_bar_is_as_tall_as_its_number(saved):
    with browser.opened(saved.as_uri()) as page:
        shows(page, "round 1 of 500")
        page.keyboard.press("End")
        shows(page, "round 500 of 500")
        plot = page.locator("#panels .plot").last
        pulls = [int(text) for text in plot.locator("text").all_text_contents() if text.isdigit()]
        outlines = "".join(path.get_attribute("d") for path in plot.locator("svg svg path").all())
    corners = sorted(map(place_and_height, outlines.split("Z")[:-1]))
    assert sum(pulls) == 500
    heights = [height / max(height for _, height in corners) for _, height in corners]
    assert heights == pytest.approx([each / max(pulls) for each in pulls], abs=0.01)


def place_and_height(outline):
    left, foot, _, top, *_ = map(float, re.findall(r"[\d.]+", outline))
    return left, foot - top


@pytest.mark.full_size
def test_the_saved_page_is_small_and_the_same_every_time(saved, tmp_path):
    assert command(*SMALL, "--save", tmp_path / "b.html").status == 0
    assert (tmp_path / "b.html").read_bytes() == saved.read_bytes()
    assert saved.stat().st_size < 10**6


def test_the_saved_page_plays_in_a_sandboxed_frame(saved):
    # Only addresses that begin with the first are let through, hence this name.
    (host := saved.with_name("a.htm")).write_text(
        '<iframe src="a.html" sandbox="allow-scripts" width=800 height=600></iframe>'
    )
    with browser.opened(host.as_uri()) as page:
        frame = page.frame_locator("iframe")
        frame.locator("#clock:text('round 1 of 500')").wait_for()
        frame.locator("#step").click()
        frame.locator("#clock:text('round 2 of 500')").wait_for()


def test_names_stay_text(tmp_path):
    rows = "".join(f"{name},{mean}\n" for name, mean in zip(NAMES, (0.9, 0.2, 0.1), strict=True))
    (arms := tmp_path / "arms.csv").write_text("name,mean\n" + rows, "utf-8")
    flags = ("--arms", arms, "--name", "name", "--frames", 3, "--save", tmp_path / "a.html")
    assert command(*SMALL, *flags).status == 0
    with browser.opened((tmp_path / "a.html").as_uri(), 1920, 1080) as page:
        shows(page, "round 1 of 500")
        page.keyboard.press("End")
        shows(page, "round 500 of 500")
        assert set(NAMES) <= set(page.locator("#panels text").all_text_contents())
        assert page.locator("b, img").count() == 0


@pytest.mark.parametrize(
    ("path", "body", "headers", "status"),
    [
        ("/frame", "{}", {}, 200),
        ("/frame", '{"slide": "alpha", "to": 999}', {}, 200),
        ("/frame", '{"frame": "x"}', {}, 400),
        ("/frame", '{"session": -1}', {}, 400),
        ("/frame", '{"frame": 9999, "press": "nothing"}', {}, 200),
        ("/frame", "[", {}, 400),
        ("/other", "{}", {}, 404),
        ("/frame", "{}", {"Origin": "null"}, 403),
        ("/frame", "{}", {"Host": "elsewhere.invalid"}, 403),
    ],
)
def test_the_server_answers_only_its_own_page(served, path, body, headers, status):
    with contextlib.closing(http.client.HTTPConnection("127.0.0.1", int(served[1]))) as link:
        link.request("POST", path, body, headers)
        assert link.getresponse().status == status


def test_a_busy_port_is_named():
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        finished = command(*SMALL, "--web", "--port", port)
    assert finished.status == 2 and f"Port {port} is in use" in finished.err
