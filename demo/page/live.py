"""`bandits demo --web`: a server on loopback, which records what the page asks for.

Each tab keeps its own playhead, and names the session and the frame that it wants.
"""

import errno
import json
import socketserver
import threading
import webbrowser
from collections.abc import Callable
from http import HTTPStatus
from http.server import BaseHTTPRequestHandler
from typing import Any

from bandits.demo.page.document import document
from bandits.demo.page.frames import as_json, controls, encode_frames
from bandits.demo.playback import Playback
from bandits.demo.request import DemoRequest
from bandits.demo.session import DemoSession
from bandits.engine.user_io.errors import InputError

_HOST = "127.0.0.1"
_LONGEST_QUERY = 2000
_SESSIONS_KEPT = 6  # An older one is recorded again if a tab still wants it.
_FIELDS = {"session": int, "frame": int, "press": str, "slide": str, "to": int}


def serve(start: Callable[[], Playback], port: int, paused: bool, browse: bool) -> None:
    try:
        server = _Server((_HOST, port), _Handler)
    except OSError as error:
        why = "is in use" if error.errno == errno.EADDRINUSE else "cannot be opened"
        raise InputError(f"Port {port} {why}. Choose another, or leave out --port.") from None
    with server:
        server.sessions = _Sessions(start(), paused)
        address = f"http://{_HOST}:{server.server_address[1]}/"
        try:
            print(f"Showing the demo at {address}  Press Ctrl-C to stop.", flush=True)
            if browse:
                threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()
            server.serve_forever()
        finally:
            server.sessions.close()
    if server.failure:
        raise server.failure


class _Sessions:
    def __init__(self, playback: Playback, paused: bool) -> None:
        self.page = document(playback.scene().title, revealed=playback.revealed, playing=not paused)
        self._first, self._lock = playback.session, threading.Lock()
        self._requests, self._kept = [playback.session.request], {0: playback.session}
        playback.background.gather_in_background()

    def close(self) -> None:
        for session in list(self._kept.values()):
            session.background.stop()

    def answer(self, query: dict[str, Any]) -> dict[str, object] | None:
        """A frame of the session, or of the one that a control leads to. None if it is unknown."""
        with self._lock:
            number, notice = query.get("session", 0), ""
            if not 0 <= number < len(self._requests):
                return None
            session = self._session(number)
            frame = min(max(query.get("frame", 0), 0), session.last)
            if request := _led_to(session, query):
                session.background.stop()  # If another tab shows it, its next request resumes it.
                place = frame / max(1, session.last)
                try:
                    session = session.with_request(request)
                except InputError as error:
                    notice = str(error)
                else:
                    number, frame = len(self._requests), round(place * session.last)
                    self._requests.append(request)
                    self._keep(number, session)
            session.background.gather_in_background()
            # Read before the frames, so that the last runs cannot arrive unseen.
            state: dict[str, object] = {
                "session": number,
                "frame": frame,
                "gathering": session.background.gathering,
            }
            state["notice"] = notice or session.background.pop_error()
            return (
                state | controls(session) | encode_frames(session, range(session.last + 1), [frame])
            )

    def _session(self, number: int) -> DemoSession:
        session = self._kept.pop(number, None) or self._first.with_request(self._requests[number])
        self._keep(number, session)
        return session

    def _keep(self, number: int, session: DemoSession) -> None:
        self._kept[number] = session
        if len(self._kept) > _SESSIONS_KEPT:
            self._kept.pop(next(iter(self._kept))).background.stop()


def _led_to(session: DemoSession, query: dict[str, Any]) -> DemoRequest | None:
    if "slide" in query:
        return session.slid(query["slide"], query.get("to", -1))
    return session.switched(query.get("press", ""))


class _Server(socketserver.ThreadingTCPServer):
    """Not `HTTPServer`, which looks up its own name, and that can hang with no network."""

    allow_reuse_address = daemon_threads = True
    sessions: _Sessions
    failure: Exception | None = None


class _Handler(BaseHTTPRequestHandler):
    server: _Server
    protocol_version = "HTTP/1.1"
    disable_nagle_algorithm = True

    def handle(self) -> None:
        try:
            super().handle()
        except ConnectionError:
            pass  # The tab was closed.
        except Exception as error:  # `serve` raises it on the main thread.
            self.server.failure = error
            self.server.shutdown()

    def do_GET(self) -> None:
        if self._admits("/"):
            self._send("text/html; charset=utf-8", self.server.sessions.page)

    def do_POST(self) -> None:
        if not self._admits("/frame"):
            return
        query = self._query()
        if answer := query is not None and self.server.sessions.answer(query):
            self._send("application/json", as_json(answer).encode())
        else:
            self.send_error(HTTPStatus.BAD_REQUEST)

    def _admits(self, path: str) -> bool:
        """Pages of other sites, open in the same browser, must not watch or steer the demo."""
        host = self.headers.get("Host", "")
        local = host.partition(":")[0] in (_HOST, "localhost")
        if not local or self.headers.get("Origin") not in (None, f"http://{host}"):
            self.send_error(HTTPStatus.FORBIDDEN)
        elif self.path.partition("?")[0] != path:
            self.send_error(HTTPStatus.NOT_FOUND)
        else:
            return True
        return False

    def _query(self) -> dict[str, Any] | None:
        try:
            length = int(self.headers.get("Content-Length", ""))
            query = json.loads(self.rfile.read(length)) if 0 < length <= _LONGEST_QUERY else None
        except (ValueError, RecursionError):
            return None
        sound = isinstance(query, dict) and all(type(query[k]) is _FIELDS.get(k) for k in query)
        return query if sound else None

    def _send(self, kind: str, content: bytes) -> None:
        self.send_response(HTTPStatus.OK)
        self.send_header("Content-Type", kind)
        self.send_header("Content-Length", str(len(content)))
        self.send_header("Content-Security-Policy", "frame-ancestors 'none'")
        self.send_header("Cache-Control", "no-store")
        self.end_headers()
        self.wfile.write(content)

    def log_message(self, format: str, *args: object) -> None:
        pass
