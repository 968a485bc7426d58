"""What joins a pair's sisters, and until when, for the pictures that draw it."""

import contextlib
import math
from collections.abc import Iterable

from kinetochore_abm.core.errors import InputError
from kinetochore_abm.core.files.output import StrPath
from kinetochore_abm.datasets.dataset import Source, movie_with
from kinetochore_abm.scenario import Scenario
from kinetochore_abm.scenario.plugins.mistakes import laws_of
from kinetochore_abm.scenario.timeline import on_the_clock

# The built-in plugins that join the sisters, and the values that undo them.
_BONDS = {"cohesin": ("stiffness", "0 pN/um"), "cohesin_friction": ("friction", "0 pN s/um")}


def built_in(scenario: Scenario, use: str) -> list[str]:
    """The names under which a scenario has a built-in plugin."""
    return [name for name in scenario.plugins if scenario.sources[name].use == use]


def cut_values(scenario: Scenario) -> dict[str, str]:
    """What an event sets to cut the sisters apart."""
    return {
        f"plugins.{name}.{parameter}": zero
        for use, (parameter, zero) in _BONDS.items()
        for name in built_in(scenario, use)
    }


def uncut_plugins(scenario: Scenario) -> list[str]:
    """The plugins whose force depends on the other sister, and which a cut leaves as they are."""
    return [
        name
        for name, source in scenario.sources.items()
        if source.use not in _BONDS
        and any("separation" in x for x in laws_of(source.cls).get("kinetochore_force", ()))
    ]


def joined_until(scenario: Scenario, bioriented_at: float) -> float:
    """The time in s up to which a force joins the sisters, as far as their scenario tells."""
    if uncut_plugins(scenario):
        return math.inf
    cut = cut_values(scenario).items()
    events = on_the_clock(scenario.events, bioriented_at)
    ends = (event.at + (event.over or 0) for event in events if cut <= event.set.items())
    return min(ends, default=math.inf) if cut else 0.0


def pair_joined_until(source: Source, pair: int, plugin_files: Iterable[StrPath]) -> float:
    """The same for one pair, on the clock of the source's tracks.

    Filmed tracks have no scenario, and that of a run may need a plugin file that is not trusted.
    The pair's anaphase onset then stands in.
    """
    if run := source.trajectory:
        replica, chromosome = source.place(pair)
        with contextlib.suppress(InputError):
            own = run.load_scenario(plugin_files).for_replica(replica, chromosome)
            return joined_until(own, float(run.biorientation_time[replica]))
    movie, number = movie_with(source.movies, pair)
    if movie.anaphase is None:
        return math.inf
    onset = float(movie.anaphase.pair_onset[movie.kept[number]])
    if math.isnan(onset):  # The pair was lost before it parted.
        onset = movie.anaphase.onset
    if run:
        return onset
    # A file's cells lie side by side, each from its own first frame.
    first_frame = movie.zero + movie.plate.tracks.start
    return source.tracks.start + onset - first_frame
