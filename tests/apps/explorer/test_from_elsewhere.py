"""The page through a forwarded port, and in a notebook. The tests start every server."""

import contextlib
import json
import os
import select
import socket
import socketserver
import subprocess
import sys
import threading
import time
from urllib.parse import urlsplit

import pytest

from kinetochore_abm import explore, load_scenario
from support import browser

pytestmark = pytest.mark.skipif(browser.CHROMIUM is None, reason=browser.MISSING)

BRIEF = {"run.duration": "5 s", "run.engine": "agents", "spindle.microtubules": 2}
KEY = "linker.stiffness"
CELLS = [
    f"import os, kinetochore_abm as kabm\nbrief = kabm.load_scenario('minimal', {BRIEF})\n"
    "kabm.explore(brief)",
    "os.environ['JUPYTERHUB_SERVICE_PREFIX'] = '/user/me/'\nkabm.explore(brief)",
]


@contextlib.contextmanager
def forwarded(port):
    """Another port that leads to this one, as `ssh -L` gives."""

    class Tunnel(socketserver.BaseRequestHandler):
        def handle(self):
            with socket.create_connection(("127.0.0.1", port)) as far, contextlib.suppress(OSError):
                other = {self.request: far, far: self.request}
                while data := (end := select.select(other, [], [])[0][0]).recv(65536):
                    other[end].sendall(data)

    with socketserver.ThreadingTCPServer(("127.0.0.1", 0), Tunnel) as server:
        server.daemon_threads = True
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield server.server_address[1]
        server.shutdown()


def test_it_works_through_a_forwarded_port_whatever_origins_bokeh_is_given(monkeypatch):
    monkeypatch.setenv("BOKEH_ALLOW_WS_ORIGIN", "elsewhere.invalid")
    with (
        explore(load_scenario("minimal", BRIEF)) as explorer,
        forwarded(urlsplit(explorer.url).port) as port,
        browser.watched_page() as page,
    ):
        page.goto(f"http://127.0.0.1:{port}/")
        browser.wait_for_statistics(page)
        browser.redraw(page, lambda: browser.type_value(page, KEY, "7"))
        assert explorer.scenario.get(KEY) == 7


@pytest.fixture
def notebook(tmp_path):
    """The address of a notebook on a Jupyter server, at the path that a hub would give it."""
    empty = {"cell_type": "code", "metadata": {}, "outputs": [], "execution_count": None}
    document = {
        "cells": [empty | {"source": source} for source in CELLS],
        "metadata": {"kernelspec": {"name": "python3", "display_name": "Python 3"}},
        "nbformat": 4,
        "nbformat_minor": 4,
    }
    (tmp_path / "page.ipynb").write_text(json.dumps(document), encoding="utf-8")
    folders = ("JUPYTER_CONFIG_DIR", "JUPYTER_DATA_DIR", "JUPYTER_RUNTIME_DIR", "IPYTHONDIR")
    command = [sys.executable, "-m", "notebook", "--no-browser", "--allow-root", "--ip=127.0.0.1"]
    command += [
        "--port=0",
        "--ServerApp.base_url=/user/me/",
        "--JupyterNotebookApp.expose_app_in_browser=True",
    ]
    environment = os.environ | dict.fromkeys(folders, str(tmp_path))
    with subprocess.Popen(command, cwd=tmp_path, env=environment) as server:
        try:
            while not list(tmp_path.glob("jpserver-*-open.html")):
                assert server.poll() is None
                time.sleep(0.1)
            about = json.loads(next(tmp_path.glob("jpserver-*.json")).read_text(encoding="utf-8"))
            yield f"{about['url']}notebooks/page.ipynb?token={about['token']}"
        finally:
            server.terminate()


def test_it_works_in_a_notebook_directly_and_through_a_hubs_proxy(notebook):
    with browser.browser_page(height=1800) as page:
        page.goto(notebook)
        kernel = "window.jupyterapp?.shell.currentWidget?.sessionContext?.session?.kernel"
        page.wait_for_function(f"() => {kernel}?.status == 'idle'")
        page.evaluate("jupyterapp.commands.execute('notebook:run-all-cells')")
        for number, is_proxied in enumerate((False, True)):
            frame = page.locator("iframe").nth(number).element_handle().content_frame()
            browser.wait_for_statistics(frame)
            assert (urlsplit(frame.url).port == urlsplit(notebook).port) == is_proxied
            browser.redraw(frame, lambda frame=frame: browser.type_value(frame, KEY, "7"))
