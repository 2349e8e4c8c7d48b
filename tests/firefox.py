"""Headless Firefox, driven by WebDriver BiDi. Playwright drives only its own build of Firefox."""

import contextlib
import itertools
import json
import os
import re
import shutil
import subprocess
import tempfile
import time
from pathlib import Path

import pytest

_PATIENCE = 120  # Seconds.
_SETTINGS = {
    "network.dns.disabled": True,  # So nothing leaves this machine.
    "network.proxy.type": 0,
    "browser.download.folderList": 2,
    "browser.download.useDownloadDir": True,
}


class Page:
    """The few methods of Playwright's page that the site's tests need."""

    def __init__(self, socket, downloads):
        self._socket, self._ids = socket, itertools.count()
        self.downloads, self.problems = downloads, []
        self.send("session.new", capabilities={})
        self.send("session.subscribe", events=["log.entryAdded"])
        self._tab = self.send("browsingContext.create", type="tab")["context"]

    def send(self, method, **params):
        id = next(self._ids)
        self._socket.send(json.dumps({"id": id, "method": method, "params": params}))
        while (message := json.loads(self._socket.recv(_PATIENCE))).get("id") != id:
            if message["params"]["level"] == "error":
                self.problems.append(message["params"]["text"])
        assert message["type"] == "success", message
        return message["result"]

    def set_viewport_size(self, size):
        self.send("browsingContext.setViewport", context=self._tab, viewport=size)

    def goto(self, url):
        self.send("browsingContext.navigate", context=self._tab, url=url, wait="complete")

    def evaluate(self, expression):
        done = self.send(
            "script.evaluate",
            expression=f"(async () => JSON.stringify(await ({expression}) ?? null))()",
            target={"context": self._tab},
            awaitPromise=True,
            userActivation=True,
        )
        assert done["type"] == "success", done["exceptionDetails"]["text"]
        return json.loads(done["result"]["value"])

    def wait_for_function(self, expression):
        wait_until(lambda: self.evaluate(f"!!({expression})"))


def wait_until(condition):
    deadline = time.monotonic() + _PATIENCE
    while not (value := condition()):
        assert time.monotonic() < deadline, "It never happened."
        time.sleep(0.05)
    return value


@contextlib.contextmanager
def firefox():
    """A `Page`. On leaving, it fails if a page logged an error."""
    names = (os.environ.get("FIREFOX", "firefox"), "firefox-esr")
    if not (executable := next(filter(None, map(shutil.which, names)), None)):
        pytest.skip("Firefox is not on PATH: install it, or set FIREFOX")
    client = pytest.importorskip("websockets.sync.client", reason="websockets is not installed")
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as profile:
        (downloads := Path(profile, "saved")).mkdir()
        settings = _SETTINGS | {"browser.download.dir": str(downloads)}
        lines = (f'user_pref("{name}", {json.dumps(value)});\n' for name, value in settings.items())
        Path(profile, "user.js").write_text("".join(lines))
        flags = ["--headless", "--no-remote", "--profile", profile, "--remote-debugging-port=0"]
        with (log := Path(profile, "log")).open("w") as output:
            process = subprocess.Popen([executable, *flags], stdout=output, stderr=output)
        try:
            address = wait_until(lambda: re.search(r"(ws://\S+)\n", log.read_text()))[1]
            with client.connect(f"{address}/session", proxy=None, max_size=None) as socket:
                yield (page := Page(socket, downloads))
        finally:
            process.terminate()
            process.wait()
    assert not page.problems, page.problems
