"""A scenario in the limit of many microtubules, from the time-dependent Fokker-Planck equation."""

import math
from collections.abc import Iterable

import attrs
import numpy as np

from kinetochore_abm import fpe
from kinetochore_abm.analysis.oscillation.periods import NEEDS_SISTERS, sister_periods
from kinetochore_abm.analysis.sisters import SisterTracks
from kinetochore_abm.analysis.statistics import STATISTICS
from kinetochore_abm.core.errors import InputError
from kinetochore_abm.core.files.output import StrPath
from kinetochore_abm.core.results.estimate import Estimate
from kinetochore_abm.core.results.notes import Note
from kinetochore_abm.core.results.row_result import Rows, Tabular, as_notes
from kinetochore_abm.fpe.dynamic.attractor import Attractor, Course
from kinetochore_abm.scenario import Scenario, as_scenario
from kinetochore_abm.validation.mean_field import (
    assumptions_of,
    need_no_contact_range,
    need_plain_laws,
    note_on_cell,
    summed,
    tips_on_a_side,
)

_TIP_HOOKS = ("tip_velocity", "switch_rate", "linker_tension", "bond_rate")
_CYCLES_ANALYSED = 40
_LARGE_ERROR = 0.03
# An error counts against at least this size, in a statistic's own unit.
_SMALLEST = {"um": 0.01, "um/s": 1e-4, "s": 1.0, "1": 0.01}
_MOTIONS = {
    "rest": "the kinetochores come to rest",
    "drift": "the kinetochores drift steadily",
    "irregular": "the motion did not repeat",
    "driven": "the laws change to the end of the run",
}


@attrs.frozen
class DynamicTheory(Tabular):
    """A scenario's long-run motion with very many microtubules. `theory["period"]` reads one value.

    Attributes
    ----------
    statistics : dict of str to Estimate
        `period`, `breathing_period`, `separation`, `separation_sd`, `position_sd`,
        `attached_count`, `growing_share` and `mean_extension` as `analyze` defines them, and the
        lab-frame `drift_velocity`. They are in µm and s, and of the first attractor.
    errors : dict of str to float
        By how much each changed, in its unit, when the grid was last halved. The method is of
        second order, so that is about three times the error that remains.
    attractors : tuple of Attractor
        Each attractor's motion and densities. The first is the one to expect of a run.
    notes : tuple of Note
        What was left out, and any further attractors.
    """

    statistics: dict[str, Estimate]
    errors: dict[str, float]
    attractors: tuple[Attractor, ...]
    notes: tuple[Note, ...] = attrs.field(converter=as_notes)

    @property
    def error(self) -> float:
        """The largest of `errors`, as a share of its statistic."""
        return _largest_error(self.statistics, self.errors)

    def __getitem__(self, name: str) -> Estimate:
        return self.statistics[name]

    def table(self) -> list[tuple[str, ...]]:
        """The statistics as texts.

        Returns
        -------
        list of tuple of str
            The column titles, then each statistic's name and value.
        """
        rows = ((name, str(estimate)) for name, estimate in self.statistics.items())
        return [("quantity", "value"), ("attractor", self.attractors[0].motion), *rows]

    def _records(self) -> Rows:
        rows = (
            (name, x.value, x.unit, self.errors.get(name)) for name, x in self.statistics.items()
        )
        return [("quantity", "value", "unit", "error"), *rows]

    def _remarks(self) -> Iterable[str]:
        return self.notes


def dynamic_theory(scenario: Scenario | StrPath, resolution: float = 1.0) -> DynamicTheory:
    """Solve a scenario's time-dependent Fokker-Planck equation, coupled to its balance of forces.

    A simulation tends to this when the number of microtubules, the friction and every force on the
    kinetochores grow by one factor. It covers poles, detachment, all boundaries, and laws that read
    `length` or `time`, but not events. It takes some seconds.

    Parameters
    ----------
    scenario : Scenario, str or path
        A scenario, its file, or a bundled name.
    resolution : float
        That of the first grid, which is then refined. 2 halves all cells and steps.

    Returns
    -------
    DynamicTheory
        The attractors, their statistics and their densities over time.

    Raises
    ------
    InputError
        If a law has no value where tips get to, or if tips or a kinetochore run away.
    """
    scenario = as_scenario(scenario)
    if not 0.1 <= resolution <= 64:
        raise InputError(f"resolution: found {resolution}. Write a value from 0.1 to 64.")
    initial = scenario.initial
    positions = tuple(initial.position(side) for side in (0, 1))
    start = fpe.Start(positions, (initial.growing_fraction,) * 2, initial.extension)
    with assumptions_of(scenario):
        attractors = fpe.attractors(spindle_laws(scenario), start, resolution)
    first = attractors[0]
    statistics = statistics_of(first, scenario)
    coarser = statistics_of(first.coarser or first, scenario)
    errors = {}
    for name, estimate in statistics.items():
        if estimate.value is not None:
            other = coarser[name].value
            errors[name] = math.inf if other is None else abs(estimate.value - other)
    notes = _notes(scenario, attractors, _largest_error(statistics, errors))
    return DynamicTheory(statistics, errors, attractors, notes)


def spindle_laws(scenario: Scenario) -> fpe.SpindleLaws:
    """A scenario's laws as plain functions, as they are before any event."""
    laws, spindle = scenario.laws(), scenario.spindle
    need_plain_laws(laws)
    tips_read, forces_read = (
        {name for hook in hooks for law in laws.implementations(hook) for name in law.arguments}
        for hooks in (_TIP_HOOKS, ["kinetochore_force"])
    )
    has_wall = laws.tips_stop_at_kinetochore
    need_no_contact_range(laws)
    return fpe.SpindleLaws(
        summed(laws, "tip_velocity"),
        summed(laws, "switch_rate"),
        summed(laws, "linker_tension"),
        summed(laws, "kinetochore_force"),
        tips_on_a_side(scenario),
        scenario.kinetochore.friction,
        spindle.sides,
        bond_rate=summed(laws, "bond_rate") if scenario.linker.detachable else None,
        contact_rate=summed(laws, "contact_catastrophe_rate") if has_wall else None,
        pole_distance=spindle.pole_distance or math.inf,
        clamp_velocity=scenario.kinetochore.clamp_velocity,
        duration=scenario.run.duration if "time" in tips_read | forces_read else 0.0,
        tips_ignore=frozenset({"length", "time"} - tips_read),
    )


def statistics_of(attractor: Attractor, scenario: Scenario) -> dict[str, Estimate]:
    """An attractor's statistics, under the names of `analyze`."""
    course = attractor.course
    if attractor.motion == "driven":
        course = course.at(course.time[course.time >= min(scenario.run.warmup, course.time[-2])])
    count, has_sisters = course.attached_count, course.position.shape[1] == 2
    drifts = attractor.drift_velocity != 0 and attractor.motion in ("cycle", "drift")
    position_sd = math.sqrt(course.position.var(axis=0).mean())
    values = {
        "separation": course.separation.mean() if has_sisters else NEEDS_SISTERS,
        "separation_sd": course.separation.std() if has_sisters else NEEDS_SISTERS,
        "position_sd": "the kinetochores drift" if drifts else position_sd,
        "attached_count": count.mean(),
        "growing_share": np.nansum(course.growing_share * count) / count.sum(),
        "mean_extension": np.nanmean(course.mean_extension),
    }
    statistics = dict(zip(("period", "breathing_period"), _periods(attractor, course), strict=True))
    for name, value in values.items():
        unit = STATISTICS[name].unit
        is_missing = isinstance(value, str)
        statistics[name] = (
            Estimate.missing(unit, value) if is_missing else Estimate(float(value), unit)
        )
    return statistics | {"drift_velocity": Estimate(attractor.drift_velocity, "um/s")}


def _periods(attractor: Attractor, course: Course) -> list[Estimate]:
    """By the estimator of `analyze`, which decides whether a cycle holds one period or two."""
    if attractor.motion in ("rest", "drift"):
        return [Estimate.missing("s", _MOTIONS[attractor.motion])] * 2
    interval, length = float(course.time[1] - course.time[0]), attractor.cycle_length
    if length is None:
        return list(sister_periods(SisterTracks(course.position[None], interval), intervals=False))
    steady = course.position - attractor.drift_velocity * course.time[:, None]
    tracks = SisterTracks(np.tile(steady[::4], (1, _CYCLES_ANALYSED, 1)), 4 * interval)
    return [
        Estimate(length / max(1, round(length / found.value)), "s") if found.value else found
        for found in sister_periods(tracks, intervals=False)
    ]


def _largest_error(statistics: dict[str, Estimate], errors: dict[str, float]) -> float:
    sizes = {name: max(abs(x.value or 0.0), _SMALLEST[x.unit]) for name, x in statistics.items()}
    return max(error / sizes[name] for name, error in errors.items())


def _notes(scenario: Scenario, attractors: tuple[Attractor, ...], error: float) -> list[Note]:
    notes, first = [Note(text) for text in note_on_cell(scenario)], attractors[0]
    if scenario.spread:
        notes.append(Note("The dynamic theory leaves out the spread."))
    if scenario.events:
        notes.append(Note("The dynamic theory leaves out events: it is of the time before them."))
    if first.motion in ("irregular", "driven"):
        since = max(first.course.time[0], scenario.run.warmup * (first.motion == "driven"))
        span = f"from {since:.0f} s to {first.course.time[-1]:.0f} s"
        notes.append(
            Note(f"In the dynamic theory {_MOTIONS[first.motion]}. Its values are {span}.")
        )
    if error > _LARGE_ERROR:
        text = f"Halving the dynamic theory's grid last moved a statistic by {error:.0%}."
        notes.append(Note(text, "warning"))
    for other in attractors[1:]:
        found = statistics_of(other, scenario)
        names = ("period", "separation", "drift_velocity")
        values = ", ".join(f"{name} {found[name]}" for name in names if found[name].value)
        notes.append(Note(f"There is another attractor: {other.motion}, {values}."))
    return notes
