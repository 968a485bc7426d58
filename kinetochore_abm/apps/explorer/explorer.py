"""`explore`: serving the page, and the handle on it."""

import html
import threading
import weakref
import webbrowser
from typing import TYPE_CHECKING, Self

from kinetochore_abm.apps.explorer.measured import Measured
from kinetochore_abm.core.errors import optional_import
from kinetochore_abm.core.files.output import StrPath
from kinetochore_abm.datasets import Sources, load_dataset
from kinetochore_abm.scenario import Scenario, as_scenario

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
    scenario : Scenario
        What each new page starts from.
    tracks : path, SisterTracks, MeasuredTracks, Dataset or None
        Measured tracks to lay over the model's.
    port : int
        The port on 127.0.0.1, or 0 for a free one.

    Attributes
    ----------
    url : str
        The page's address.
    scenario : Scenario
        The setting that was drawn last, with its seed.
    """

    def __init__(self, scenario: Scenario, tracks: Sources | None, port: int) -> None:
        _require_bokeh()
        from kinetochore_abm.apps.explorer.local_server import LocalServer
        from kinetochore_abm.apps.explorer.page import Page

        self.scenario = first = scenario.seeded()
        measured = None if tracks is None else Measured.of(load_dataset(tracks))

        def remember(drawn: Scenario) -> None:
            self.scenario = drawn

        def fill(document: "Document") -> None:
            self._pages.add(Page(document, first, measured, remember))

        self._pages: weakref.WeakSet[Page] = weakref.WeakSet()
        self._server = LocalServer(fill, port)
        self.url = self._server.url

    def wait(self) -> None:
        """Keep a script alive until Ctrl-C, or until `stop` is called."""
        self._server.wait()

    def stop(self) -> None:
        """Close the pages' connections and free the port."""
        for page in list(self._pages):
            page.close()
        self._server.stop()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.stop()

    def __repr__(self) -> str:
        return f"<Explorer at {self.url}>"

    def _repr_html_(self) -> str:
        url = html.escape(self.url)
        return (
            f'<iframe src="{url}" style="width: 100%; height: 720px; border: 0"></iframe>'
            f'<a href="{url}" target="_blank">Open the explorer in its own tab</a>'
        )


def explore(
    scenario: Scenario | StrPath,
    tracks: Sources | None = None,
    *,
    port: int = 0,
    open_browser: bool = False,
) -> Explorer:
    """Serve a page on which sliders change a scenario. Needs the extra `explore`.

    It returns at once, and listens on 127.0.0.1 only. A notebook on the same computer shows the
    page in its cell; a script calls `wait()`.

    Parameters
    ----------
    scenario : Scenario, str or path
        A scenario, its file, or a bundled name.
    tracks : path, SisterTracks, MeasuredTracks or Dataset, optional
        Measured tracks to lay over the model's. `load_dataset` reads them with options.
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
    explorer = Explorer(as_scenario(scenario), tracks, port)
    if open_browser:  # Some browsers do not return until they are closed.
        threading.Thread(target=webbrowser.open, args=(explorer.url,), daemon=True).start()
    return explorer
