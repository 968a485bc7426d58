"""The page's files in assets/, and the colours and style that its parts share."""

import functools
import importlib.resources

import jinja2

from kinetochore_abm.plots import style

COLORS = {
    "left": style.LEFT,
    "right": style.RIGHT,
    "separation": style.SEPARATION,
    "theory": style.THEORY,
    "measured": style.BLACK,
    "ink": "#3C4650",
    "pinned": "#A6ADB5",
    "wrong": style.WRONG,
    "detached": "#D0D4D9",
}
# In pixels. They are fixed so that the page can place the film's cursor and dots over the plots.
BORDERS = {"left": 56, "right": 14, "top": 6}


@functools.cache
def asset(name: str) -> str:
    folder = importlib.resources.files("kinetochore_abm.apps.explorer") / "assets"
    return (folder / name).read_text("utf-8")


@functools.cache
def template(name: str) -> jinja2.Template:
    """Whatever it is given stays text."""
    return jinja2.Environment(autoescape=True).from_string(asset(name))


def time_text(seconds: float) -> str:
    """A time in hours or minutes where that is a round number, and else in seconds."""
    for unit, size in (("h", 3600), ("min", 60)):
        if seconds >= size and seconds % (size / 2) == 0:
            return f"{seconds / size:.12g} {unit}"
    return f"{seconds:.12g} s"
