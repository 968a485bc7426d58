"""`explore`: serving the page, and the handle on it."""

import html
import os
import threading
import weakref
import webbrowser
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

from kinetochore_abm.apps.explorer.measured import Measured
from kinetochore_abm.apps.explorer.workspace import Workspace, with_fresh_plugins
from kinetochore_abm.core.errors import optional_import
from kinetochore_abm.core.files.output import StrPath
from kinetochore_abm.datasets import Sources, load_dataset, load_model
from kinetochore_abm.scenario import Scenario, bundled_scenarios

if TYPE_CHECKING:
    from bokeh.document import Document

_BOKEH = (3, 9)


def _require_bokeh() -> None:
    with optional_import("The explorer (the extra `explore`)", "bokeh>={}.{},<4".format(*_BOKEH)):
        import bokeh

        if tuple(map(int, bokeh.__version__.split(".")[:2])) < _BOKEH:
            raise ImportError  # Dask or another package may have brought an older one.


class Explorer:
    """A running explorer. It shows its page in a notebook, and `with` stops it at the end.

    Parameters
    ----------
    load : callable
        Reads the scenario. It is called again whenever that scenario's files change.
    tracks : path, SisterTracks, MeasuredTracks, Dataset or None
        Measured tracks to lay over the model's.
    port : int
        The port on 127.0.0.1, or 0 for a free one.

    Attributes
    ----------
    url : str
        The page's address.
    hub_path : str or None
        On JupyterHub, the page's path on the hub's own address. It needs jupyter-server-proxy.
    """

    def __init__(self, load: Callable[[], Scenario], tracks: Sources | None, port: int) -> None:
        _require_bokeh()
        from kinetochore_abm.apps.explorer.local_server import LocalServer
        from kinetochore_abm.apps.explorer.page import Page

        self._workspace = Workspace(load)
        measured = None if tracks is None else Measured.of(load_dataset(tracks))

        def fill(document: "Document") -> None:
            self._pages.add(Page(document, self._workspace, measured))

        self._pages: weakref.WeakSet[Page] = weakref.WeakSet()
        self._server = LocalServer(fill, port)
        self.url = self._server.url
        prefix = os.environ.get("JUPYTERHUB_SERVICE_PREFIX")
        self.hub_path = f"{prefix.rstrip('/')}/{self._server.proxied_path}" if prefix else None

    @property
    def scenario(self) -> Scenario:
        """The setting that was drawn last, with its seed."""
        return self._workspace.drawn

    def wait(self) -> None:
        """Keep a script alive until Ctrl-C, or until `stop` is called."""
        self._server.wait()

    def stop(self) -> None:
        """Close the pages' connections and free the port."""
        pages = list(self._pages)
        for page in pages:
            page.close()
        self._server.stop()
        for page in pages:
            page.wait()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.stop()

    def __repr__(self) -> str:
        return f"<Explorer at {self.url}>"

    def _repr_html_(self) -> str:
        url = html.escape(self.hub_path or self.url)
        advice = (
            f"If the notebook runs on another machine, forward port {self._server.port} to yours."
        )
        if self.hub_path:
            advice = "If it is not found, ask the hub's administrator for jupyter-server-proxy."
        return (
            f'<iframe src="{url}" style="width: 100%; height: 720px; border: 0"></iframe>'
            f'<a href="{url}" target="_blank">Open the explorer in its own tab</a>. {advice}'
        )


def explore(
    scenario: Scenario | StrPath,
    tracks: Sources | None = None,
    *,
    changes: Mapping[str, Any] | None = None,
    plugin_files: Iterable[StrPath] = (),
    port: int = 0,
    open_browser: bool = False,
) -> Explorer:
    """Serve a page on which sliders change a scenario. Needs the extra `explore`.

    It returns at once, and listens on 127.0.0.1 only. A notebook shows the page in its cell; a
    script calls `wait()`. The page follows edits to the scenario's file and to its plugins' files.

    Parameters
    ----------
    scenario : Scenario, str or path
        A scenario, its file, a bundled name, or a trajectory's file.
    tracks : path, SisterTracks, MeasuredTracks or Dataset, optional
        Measured tracks to lay over the model's. `load_dataset` reads them with options.
    changes : mapping, optional
        New values for dotted keys, as for `Scenario.replace`.
    plugin_files : iterable of (str or path)
        The plugin files that a trajectory may run, as for `Trajectory.load_scenario`.
    port : int
        The port, or 0 for a free one.
    open_browser : bool
        Whether to open the page in the default browser.

    Returns
    -------
    Explorer
        It has the page's `url`, and the `scenario` that the sliders have made.

    Raises
    ------
    InputError
        If the scenario or the tracks are refused, the port is taken, or Bokeh is missing.
    """
    trusted = [Path(file).absolute() for file in plugin_files]
    if isinstance(scenario, str | Path) and scenario not in bundled_scenarios():
        # A notebook may change its folder before the file is read again.
        scenario = Path(scenario).absolute() if Path(scenario).exists() else scenario

    def load() -> Scenario:
        source = with_fresh_plugins(scenario) if isinstance(scenario, Scenario) else scenario
        return load_model(source, changes, trusted)

    explorer = Explorer(load, tracks, port)
    if open_browser:  # Some browsers do not return until they are closed.
        threading.Thread(target=webbrowser.open, args=(explorer.url,), daemon=True).start()
    return explorer
