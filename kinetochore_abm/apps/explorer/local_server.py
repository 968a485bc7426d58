"""A Bokeh server for this computer alone, in a thread of its own."""

import asyncio
import concurrent.futures
import contextlib
import secrets
import socket
import threading
import weakref
from collections.abc import Callable
from typing import Any

from bokeh.document import Document
from bokeh.resources import Resources
from bokeh.server.server import BaseServer
from bokeh.server.tornado import BokehTornado
from bokeh.server.views.static_handler import StaticHandler
from tornado import httputil, web
from tornado.httpserver import HTTPServer
from tornado.ioloop import IOLoop
from tornado.netutil import bind_sockets
from tornado.websocket import WebSocketHandler

from kinetochore_abm.core.argument_names import argument
from kinetochore_abm.core.errors import InputError

_ADDRESS = "127.0.0.1"
_NAMES = (_ADDRESS, "localhost")
# Bokeh needs inline scripts and styles. Only a local notebook, or its hub, may frame the page.
_CONTENT_POLICY = (
    "default-src 'self'; script-src 'self' 'unsafe-inline' 'unsafe-eval' blob:; "
    "style-src 'self' 'unsafe-inline'; img-src 'self' data: blob:; base-uri 'none'; "
    "frame-ancestors 'self' 127.0.0.1:* localhost:* vscode-webview: vscode-file:"
)


def _is_local(request: httputil.HTTPServerRequest) -> bool:
    """Whether a request comes from the page itself, or from a user who opens it."""
    headers = request.headers
    host = headers.get("Host", "").lower()
    # Another site's name can be made to resolve to 127.0.0.1. A tunnel may change the port.
    if httputil.split_host_and_port(host)[0] not in _NAMES:
        return False
    if headers.get("Origin", f"http://{host}").lower() != f"http://{host}":
        return False
    is_foreign = headers.get("Sec-Fetch-Site") in ("cross-site", "same-site")
    return not is_foreign or headers.get("Sec-Fetch-Mode") == "navigate"


class _Refusal(web.RequestHandler):
    def prepare(self) -> None:
        self.set_status(403)
        self.finish("The explorer serves only its own page, at 127.0.0.1 or localhost.")


class _WithPolicy(web.OutputTransform):
    def transform_first_chunk(
        self, status_code: int, headers: httputil.HTTPHeaders, chunk: bytes, finishing: bool
    ) -> tuple[int, httputil.HTTPHeaders, bytes]:
        headers["Content-Security-Policy"] = _CONTENT_POLICY
        return status_code, headers, chunk


class _Application(BokehTornado):
    """A proxy passes on its own host's name, so it has to reach the page by a `secret` path."""

    def __init__(self, fill: Callable[[Document], None]) -> None:
        self.secret = secrets.token_urlsafe(16)
        self.sockets: weakref.WeakSet[WebSocketHandler] = weakref.WeakSet()
        super().__init__(
            fill,
            sign_sessions=True,
            secret_key=secrets.token_bytes(32),
            # Other programs on this computer set cookies too, which the page has no use for.
            include_cookies=[],
            include_headers=[],
            transforms=[_WithPolicy],
        )

    def find_handler(self, request: httputil.HTTPServerRequest, **kwargs: Any) -> Any:
        first, _, rest = request.path.removeprefix("/").partition("/")
        if is_proxied := secrets.compare_digest(first.encode(), self.secret.encode()):
            request.path = f"/{rest}"
        # Bokeh's other routes are there to embed a page in other sites.
        is_ours = request.path in ("/", "/ws") or request.path.startswith("/static/js/")
        if not (is_ours and (is_proxied or _is_local(request))):
            return self.get_handler_delegate(request, _Refusal)
        # Bokeh would check the origin again, against a BOKEH_ALLOW_WS_ORIGIN meant for others.
        kept = {name: x for name, x in request.headers.items() if name != "Origin"}
        request.headers = httputil.HTTPHeaders(kept)
        return super().find_handler(request, **kwargs)

    def log_request(self, handler: web.RequestHandler) -> None:
        """Tornado calls this once a request is answered, which is when a socket opens."""
        if isinstance(handler, WebSocketHandler) and handler.get_status() == 101:
            self.sockets.add(handler)
            # A message goes in many small parts, which Nagle's algorithm would hold back.
            IOLoop.current().add_callback(handler.set_nodelay, True)

    def resources(self, absolute_url: str | bool | None = None) -> Resources:
        """Bokeh's scripts come from this server, whatever the user's settings for Bokeh say."""
        return Resources(
            mode="server",
            root_url="./",
            path_versioner=StaticHandler.append_version,
            components=["bokeh", "bokeh-widgets"],
            log_level="warn",
        )


class LocalServer:
    """Serves at `url` from the moment it is made. `fill` builds the page for each visit."""

    def __init__(self, fill: Callable[[Document], None], port: int) -> None:
        if not (isinstance(port, int) and 0 <= port <= 65535):
            raise InputError(f"{argument('port')} is a whole number up to 65535, not {port!r}.")
        try:
            (listener,) = bind_sockets(port, _ADDRESS, socket.AF_INET)
        except OSError as error:
            raise InputError(
                f"Port {port} cannot be used: {error.strerror}. Give another "
                f"{argument('port')}, or none to take a free one."
            ) from None
        address, self.port = listener.getsockname()
        self.url = f"http://{address}:{self.port}/"
        self._stop: concurrent.futures.Future[None] = concurrent.futures.Future()
        application = _Application(fill)
        self.proxied_path = f"proxy/{self.port}/{application.secret}/"
        self._thread = threading.Thread(
            target=lambda: asyncio.run(self._serve(application, listener)), daemon=True
        )
        self._thread.start()

    async def _serve(self, application: _Application, listener: socket.socket) -> None:
        http = HTTPServer(application)
        http.add_socket(listener)
        server = BaseServer(IOLoop.current(), application, http)
        server.start()
        await asyncio.wrap_future(self._stop)
        for handler in list(application.sockets):  # Bokeh's own `stop` leaves them open.
            handler.close()
        server.stop()
        await http.close_all_connections()

    def wait(self) -> None:
        while self._thread.is_alive():
            self._thread.join(0.5)  # On Windows, Ctrl-C does not end a wait without a limit.

    def stop(self) -> None:
        with contextlib.suppress(concurrent.futures.InvalidStateError):
            self._stop.set_result(None)
        self._thread.join()
