"""A Bokeh server for this computer alone, in a thread of its own."""

import asyncio
import concurrent.futures
import contextlib
import secrets
import socket
import threading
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

from kinetochore_abm.core.argument_names import argument
from kinetochore_abm.core.errors import InputError

_ADDRESS = "127.0.0.1"
_NAMES = (_ADDRESS, "localhost")
# Bokeh needs inline scripts and styles. Only a notebook on this computer may frame the page.
_CONTENT_POLICY = (
    "default-src 'self'; script-src 'self' 'unsafe-inline' 'unsafe-eval' blob:; "
    "style-src 'self' 'unsafe-inline'; img-src 'self' data: blob:; base-uri 'none'; "
    "frame-ancestors 127.0.0.1:* localhost:* vscode-webview: vscode-file:"
)


def _is_allowed(request: httputil.HTTPServerRequest) -> bool:
    """Whether a request comes from the page itself, or from a user who opens it."""
    headers = request.headers
    host = headers.get("Host", "").lower()
    # Another site's name can be made to resolve to 127.0.0.1. A tunnel may change the port.
    if httputil.split_host_and_port(host)[0] not in _NAMES:
        return False
    if headers.get("Origin", f"http://{host}").lower() != f"http://{host}":
        return False
    is_foreign = headers.get("Sec-Fetch-Site") in ("cross-site", "same-site")
    if is_foreign and headers.get("Sec-Fetch-Mode") != "navigate":
        return False
    # Bokeh's other routes are there to embed a page in other sites.
    return request.path in ("/", "/ws") or request.path.startswith("/static/js/")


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
    def find_handler(self, request: httputil.HTTPServerRequest, **kwargs: Any) -> Any:
        if _is_allowed(request):
            return super().find_handler(request, **kwargs)
        return self.get_handler_delegate(request, _Refusal)

    def new_connection(self, protocol: Any, socket: Any, *args: Any, **kwargs: Any) -> Any:
        # A message goes in many small parts, which Nagle's algorithm would hold back.
        socket.set_nodelay(True)
        return super().new_connection(protocol, socket, *args, **kwargs)

    def resources(self, absolute_url: str | bool | None = None) -> Resources:
        """Bokeh's scripts come from this server, whatever the user's settings for Bokeh say."""
        return Resources(
            mode="server",
            root_url="/",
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
        self.url = "http://{}:{}/".format(*listener.getsockname())
        self._stop: concurrent.futures.Future[None] = concurrent.futures.Future()
        application = _Application(
            fill,
            extra_websocket_origins=[f"{name}:*" for name in _NAMES],
            sign_sessions=True,
            secret_key=secrets.token_bytes(32),
            # Other programs on this computer set cookies too, which the page has no use for.
            include_cookies=[],
            include_headers=[],
            transforms=[_WithPolicy],
            log_function=lambda handler: None,
        )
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
        for client in list(application._clients):  # Bokeh's own `stop` leaves them open.
            client._socket.close()
        server.stop()
        await http.close_all_connections()

    def wait(self) -> None:
        while self._thread.is_alive():
            self._thread.join(0.5)  # On Windows, Ctrl-C does not end a wait without a limit.

    def stop(self) -> None:
        with contextlib.suppress(concurrent.futures.InvalidStateError):
            self._stop.set_result(None)
        self._thread.join()
