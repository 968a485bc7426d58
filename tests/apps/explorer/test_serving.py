"""The server answers its own page alone. Each request goes to one that the test starts."""

import http.client
import sys
from urllib.parse import urlsplit

import bokeh
import pytest

from kinetochore_abm import InputError, explore, load_scenario
from support.runs import cli

UPGRADE = {
    "Connection": "Upgrade",
    "Upgrade": "websocket",
    "Sec-WebSocket-Version": "13",
    "Sec-WebSocket-Key": "A" * 22 + "==",
}
SCRIPT = "/static/js/bokeh.min.js"


@pytest.fixture(scope="module")
def explorer():
    # A page's compilation would go on beside later tests.
    brief = load_scenario("minimal", {"run.duration": "2 s", "run.engine": "agents"})
    with explore(brief) as running:
        yield running


def get(explorer, path, headers):
    connection = http.client.HTTPConnection("127.0.0.1", urlsplit(explorer.url).port, timeout=240)
    try:
        connection.request("GET", path, headers=headers)
        response = connection.getresponse()
        return response, "" if response.status == 101 else response.read().decode()
    finally:
        connection.close()


def test_it_listens_on_loopback_and_a_notebook_frames_that_address(explorer):
    assert urlsplit(explorer.url).hostname == "127.0.0.1"  # The socket's own address.
    assert f'<iframe src="{explorer.url}"' in explorer._repr_html_()


def test_the_page_takes_its_scripts_from_the_server_whatever_bokeh_is_told(explorer, monkeypatch):
    monkeypatch.setenv("BOKEH_RESOURCES", "cdn")
    response, page = get(explorer, "/", {})
    assert f'src=".{SCRIPT}' in page
    assert 'src="http' not in page
    assert response.headers["Content-Security-Policy"].startswith("default-src 'self';")


@pytest.mark.parametrize(
    ("path", "headers", "status"),
    [
        (SCRIPT, {}, 200),
        (SCRIPT, {"Host": "localhost:1", "Origin": "http://localhost:1"}, 200),  # A tunnel.
        ("/", {"Host": "elsewhere.invalid"}, 403),
        ("/", {"Origin": "http://elsewhere.invalid"}, 403),
        ("/", {"Sec-Fetch-Site": "cross-site", "Sec-Fetch-Mode": "no-cors"}, 403),
        ("/ws", UPGRADE | {"Origin": "http://elsewhere.invalid"}, 403),
        ("/ws", UPGRADE | {"Origin": "http://127.0.0.1:1"}, 403),
        ("/ws", UPGRADE | {"Origin": "null"}, 403),
        ("/autoload.js?bokeh-autoload-element=1", {}, 403),
    ],
)
def test_other_origins_are_refused(explorer, path, headers, status):
    assert get(explorer, path, headers)[0].status == status


def test_a_proxy_with_another_name_needs_the_secret_path(monkeypatch):
    monkeypatch.setenv("JUPYTERHUB_SERVICE_PREFIX", "/user/me/")
    with explore("ptk1") as explorer:
        prefix = f"/user/me/proxy/{urlsplit(explorer.url).port}"
        assert f'<iframe src="{prefix}/' in explorer._repr_html_()
        secret, hub = explorer.hub_path.removeprefix(prefix), {"Host": "hub.invalid"}
        paths = (secret + SCRIPT[1:], secret + "autoload.js", f"/x{secret[2:]}x{SCRIPT}", SCRIPT)
        assert [get(explorer, path, hub)[0].status for path in paths] == [200, 403, 403, 403]


def test_a_taken_port_is_refused_until_its_explorer_stops():
    with explore("ptk1") as first:
        port = urlsplit(first.url).port
        result = cli("explore", "ptk1", "--port", port, "--no-browser")
        assert result.exit_code != 0
        assert f"Port {port} cannot be used" in result.output
    with explore("ptk1", port=port) as second:
        assert second.url == first.url


def test_without_the_extra_the_command_says_what_to_install(monkeypatch):
    monkeypatch.setitem(sys.modules, "bokeh", None)
    result = cli("explore", "ptk1", "--no-browser")
    assert result.exit_code != 0
    assert "the extra `explore`" in result.output
    assert 'pip install "bokeh' in result.output


def test_an_old_bokeh_is_refused_with_the_same_advice(monkeypatch):
    monkeypatch.setattr(bokeh, "__version__", "3.4.1")
    with pytest.raises(InputError, match='pip install "bokeh>='):
        explore("ptk1")
