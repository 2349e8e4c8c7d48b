"""Builds a site of a few results, and reads it from disk and from a host's subfolder."""

import functools
import json
import os
import shutil
import subprocess
import sys
import threading
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from urllib.parse import unquote, urlencode, urlsplit

import pytest
from browser import opened
from bs4 import BeautifulSoup
from firefox import Page, firefox, wait_until
from support import command

import bandits
import bandits.authoring
from bandits.theorems.catalogue import all_theorems
from website.downloads import ARCHIVE, WHEEL

ROOT = Path(__file__).parents[2]
# With a demo, a proof and an erratum; with a proof alone; and with no rounds and no proof.
PROVED, QUOTED = ("th-ucb", "th-exp3p"), ("rem-kl",)

TYPED = {
    "results/th-ucb": "2.1|thm. 2.1|Theorem2.1|2,1|th:ucb|TH_UCB|UCB|ucb1|the UCB algorithm|§2.2",
    "results/th-exp3p": "Theorem 3.2|proof of theorem 3.2|Exp3.P|exp3p|EXP3-P|exp 3.p",
    "results/rem-kl": "rem-kl|bandits show rem-kl",
    "results/chapter-3": "chapter 3|ch. 3|adversarial bandits",
    "docs/glossary": "pseudo-regret|Pseudo regret",
}
FIRST = {query: page for page, queries in TYPED.items() for query in queries.split("|")}
TOO_WIDE = """[document.documentElement, ...document.querySelectorAll("article :not(svg *, .w)")]
    .filter(each => each.getBoundingClientRect().right > innerWidth + 1 ||
        each.scrollWidth > each.clientWidth + 1 && each.matches("html, div, pre"))
    .map(each => each.outerHTML.slice(0, 200))"""

pytestmark = pytest.mark.full_size


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    """Set BANDITS_SITE to test a whole site that `make site` has built."""
    if built := os.environ.get("BANDITS_SITE"):
        return Path(built).resolve()
    folder = tmp_path_factory.mktemp("built")
    records, site = folder / "records", folder / "a course" / "site"
    assert command("verify", *PROVED, *QUOTED, "--slide", "--out", records).status == 0
    assert command("proof", *PROVED, "--out", records).status == 0
    build = [sys.executable, "-m", "website", *PROVED, *QUOTED]
    subprocess.run([*build, "--records", records, "--out", site], cwd=ROOT, check=True)
    return site


@pytest.fixture(scope="module")
def pages(site):
    return {p: BeautifulSoup(p.read_text("utf-8"), "html.parser") for p in site.rglob("*.html")}


@pytest.fixture(params=["from disk", "from a host"])
def home(request, site):
    if request.param == "from disk":
        yield site.as_uri()
        return
    handler = functools.partial(SimpleHTTPRequestHandler, directory=site.parent)
    with ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}/{site.name}"
        server.shutdown()


@pytest.fixture(scope="module")
def in_firefox():
    with firefox() as page:
        yield page


@pytest.fixture(params=["Chromium", "Firefox"])
def page(request, site):
    if request.param == "Firefox":
        yield request.getfixturevalue("in_firefox")
        return
    with opened((site / "index.html").as_uri(), within=site.as_uri()) as page:
        yield page


def test_every_link_is_relative_and_leads_somewhere_and_nothing_loads_from_outside(site, pages):
    anchors = {path: {tag["id"] for tag in page.select("[id]")} for path, page in pages.items()}
    for path, page in pages.items():
        for tag in page.select("[href], [src]"):
            address = urlsplit(tag.get("href") or tag.get("src") or "")
            if address.scheme or address.netloc:
                assert tag.name == "a" or address.scheme == "data", (path, address)
                continue
            target = (path.parent / unquote(address.path)).resolve() if address.path else path
            assert target.is_file() and target.is_relative_to(site), (path, address)
            assert not address.fragment or unquote(address.fragment) in anchors[target], address


def test_a_results_page_has_all_its_parts(site, pages):
    page = pages[site / "results" / "th-ucb.html"].article
    headings = [heading.contents[0] for heading in page("h2")]
    assert {"Setting", "Algorithm", "Statement", "Demo", "Proof", "Repeat it"} <= set(headings)
    pictures = [Path(image["src"]).name for image in page("img")]
    assert pictures == ["th-ucb-slide.png", "th-ucb.png", "th-ucb-proof.png"]
    assert page.select("#statement svg.math") and page.select("#proof svg.math")
    assert "bandits verify th-ucb --slide" in page.select_one("#repeat-it pre").text
    assert "An error in the survey" in page.text
    assert "Pull each arm once" in page.select_one("#algorithm li").text
    assert "class UCB(" in page.select_one("#algorithm pre").text
    assert "the exploration rate" in page.select_one("table.letters").text
    assert "does not prove rem-kl" in pages[site / "results" / "rem-kl.html"].text


def test_formulas_are_typeset(site, pages):
    glossary = pages[site / "docs" / "glossary.html"].article
    assert glossary.select("#pseudo-regret .formula svg")
    assert "$" not in glossary.text and "\\" not in glossary.text


def test_the_reference_has_every_public_function_and_class(site, pages):
    reference = pages[site / "docs" / "reference.html"].article
    for module in (bandits, bandits.authoring):
        for name in module.__all__:
            if callable(getattr(module, name)) and not name.isupper():
                assert reference.find(id=f"{module.__name__}.{name}"), name
    assert " at 0x" not in reference.text


def test_search_finds_a_term_and_a_result(home):
    with opened(f"{home}/index.html", within=home) as page:
        for words, title in (("pseudo-regret", "Glossary"), ("Exp3.P", "Theorem 3.2")):
            page.fill("input.sidebar-search", words)
            page.keyboard.press("Enter")
            page.locator("ul.search a", has_text=title).first.click()
            page.wait_for_url(lambda url: "search.html" not in url)
            assert title in page.inner_text("h1")


def test_the_demo_steps_and_slides_on_its_page(home):
    with opened(f"{home}/results/th-ucb.html", within=home) as page:
        page.locator("iframe").scroll_into_view_if_needed()
        demo = page.frame_locator("iframe")
        demo.locator(".plot svg").first.wait_for()
        clock = demo.locator("#clock").inner_text()
        demo.get_by_role("button", name="Step").click()
        demo.locator("#clock", has_not_text=clock).wait_for()
        clock = demo.locator("#clock").inner_text()
        demo.locator("#sliders input").last.press("Home")  # The horizon.
        assert demo.locator("#clock", has_not_text=clock).inner_text()


def test_the_demo_steps_in_each_browser(site, page):
    page.goto((site / "media" / "th-ucb-demo.html").as_uri())
    page.wait_for_function("document.querySelector('.plot svg path')")
    clock = "document.querySelector('#clock').innerText"
    step = "document.querySelector('#step')"
    page.evaluate(f"{step}.click()")  # It also pauses.
    before = page.evaluate(clock)
    page.evaluate(f"{step}.click()")
    page.wait_for_function(f"{clock} != {json.dumps(before)}")


def test_a_number_an_id_or_a_name_puts_its_page_first(site, page):
    for query in ("Theorem 3.2", "UCB"):
        page.goto(f"{site.as_uri()}/search.html?{urlencode({'q': query})}")
        page.wait_for_function("document.querySelector('ul.search a')")
        first = page.evaluate("document.querySelector('ul.search a').getAttribute('href')")
        assert first == f"{FIRST[query]}.html"
    expected = dict(FIRST)
    for theorem in all_theorems():
        if (site / "results" / f"{theorem.id}.html").exists():
            names = [theorem.id, theorem.heading, theorem.title]
            names += [] if theorem.number[0] == "R" else [theorem.number]
            expected |= dict.fromkeys(names, f"results/{theorem.id}")
    search = "Search._performSearch(...Search._parseQuery(query)).at(-1)?.[0] ?? null"
    found = page.evaluate(f"{json.dumps(list(expected))}.map(query => {search})")
    assert dict(zip(expected, found, strict=True)) == expected


@pytest.mark.parametrize("width", [360, 1280], ids=["phone", "projector"])
def test_nothing_scrolls_sideways_or_is_cut_off(site, page, width):
    page.set_viewport_size({"width": width, "height": 720})
    for path in [site / "index.html", *site.glob("docs/*.html"), *site.glob("results/*.html")]:
        page.goto(path.as_uri())
        assert page.evaluate(TOO_WIDE) == [], path.name


def test_a_phone_shows_each_number_of_an_output_under_its_heading(site, page):
    page.set_viewport_size({"width": 390, "height": 720})
    page.goto((site / "docs" / "tutorial.html").as_uri())
    cell = "document.querySelector('#test-a-theorem .stacked td:last-child')"
    assert page.evaluate(f"[{cell}.dataset.heading, {cell}.innerText]") == ["verdict", "holds*"]


def test_a_click_saves_each_file_from_a_site_on_disk(site, page):
    page.goto((site / "docs" / "install.html").as_uri())
    assert saved(page, "start.ipynb") == (ROOT / "homework" / "start.ipynb").read_bytes()
    # Headless Firefox copies these from disk, but leaves them under a temporary name.
    for name in () if isinstance(page, Page) else (WHEEL, ARCHIVE):
        assert saved(page, name) == (site / "downloads" / name).read_bytes()


def saved(page, name):
    click = f"""document.querySelector('a[download="{name}"], a[href$="{name}"]').click()"""
    if isinstance(page, Page):
        page.evaluate(click)
        path = page.downloads / name  # Firefox leaves it empty until it has all of it.
        return wait_until(lambda: path.exists() and path.read_bytes())
    with page.expect_download() as started:
        page.evaluate(click)
    assert started.value.suggested_filename == name
    return started.value.path().read_bytes()


def test_the_archive_has_what_the_command_and_the_tutorial_name(site, pages, tmp_path):
    shutil.unpack_archive(site / "downloads" / ARCHIVE, tmp_path)
    words = pages[site / "docs" / "install.html"].pre.text.split()
    named = [word for word in words if word.endswith((".whl", ".ipynb"))]
    assert len(named) == 2
    assert all((tmp_path / name).is_file() for name in (*named, "examples/my_ucb.py"))
    shutil.unpack_archive(tmp_path / named[0], installed := tmp_path / "installed", "zip")
    script = "import bandits.cli.main as m; print(m.__file__); m.run(['show', '2.1'])"
    shown = subprocess.check_output([sys.executable, "-c", script], cwd=installed, text=True)
    assert shown.startswith(str(installed)) and "Theorem 2.1" in shown


def test_a_term_links_to_its_own_entry_once(site, pages):
    for name in ("results/th-ucb.html", "docs/tutorial.html"):
        links = [a["href"].partition("#")[2] for a in pages[site / name].select("a.term")]
        assert {"pseudo-regret", "negative-control"} <= set(links)
        assert len(links) == len(set(links))


def test_the_demo_survives_a_frame_narrower_than_its_margins(site):
    with opened((site / "media" / "th-ucb-demo.html").as_uri(), width=20) as page:
        assert page.locator(".plot svg path").first.get_attribute("d")


def test_each_chapter_offers_its_deck_with_a_bookmark_for_each_result(site, pages):
    for path in site.glob("results/chapter-*.html"):
        (link,) = pages[path].select("article a[href$='.pdf']")
        deck = (path.parent / link["href"]).read_bytes()
        results = {card["href"] for card in pages[path].select("article a[href$='.html']")}
        assert deck.startswith(b"%PDF") and deck.count(b"/Dest [") == len(results) > 0
