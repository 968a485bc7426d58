"""Published summary values with uncertainties, as a stand-in for tracks."""

import math
from collections.abc import Mapping
from importlib import resources
from pathlib import Path

import attrs
import numpy as np

from kinetochore_abm.analysis import mean_estimate, summarize
from kinetochore_abm.analysis.sisters import SisterTracks
from kinetochore_abm.analysis.statistics import STATISTICS
from kinetochore_abm.analysis.summary import SPEED_WINDOW
from kinetochore_abm.core.errors import InputError, collected, prefixed, suggest
from kinetochore_abm.core.files.output import StrPath
from kinetochore_abm.core.results.estimate import Estimate
from kinetochore_abm.core.results.notes import Note
from kinetochore_abm.core.units import convert
from kinetochore_abm.fitting.observation.model_run import Movie, run_model
from kinetochore_abm.io.tracks import TrackOptions
from kinetochore_abm.io.tracks.formats.encoding import doubting_encoding, table_text
from kinetochore_abm.io.tracks.formats.table import Table, parse_table
from kinetochore_abm.scenario import Scenario

Z_95 = 1.959964

_COLUMNS = ("statistic", "value", "uncertainty", "unit")
_WINDOW = "speed_window"
_FREQUENCIES = {"frequency": "period", "breathing_frequency": "breathing_period"}
# The statistics of `analyze` that a table may hold. Each is above zero, as a fit needs.
_ANALYZED = (
    *("period", "breathing_period", "separation", "separation_sd", "position_sd"),
    *("poleward_speed", "antipoleward_speed", "amplitude", "breathing_amplitude"),
    *("switch_rate", "attached_count", _WINDOW),
)
_UNITS = {name: STATISTICS[name].unit for name in _ANALYZED}
_UNITS |= dict.fromkeys(_FREQUENCIES, "1/s") | {"tip_distance": "um"}
_NOT_IN_QUICK_SUMMARY = {x.name for x in STATISTICS.values() if not x.is_quick and x.needs != "run"}


@attrs.frozen
class SummaryTable:
    """Published summary values, which `compare` and `fit` take in place of tracks.

    Attributes
    ----------
    values : mapping of str to Estimate
        Each statistic by name, in µm and s, with its 95 % interval.
    window : float
        The time over which the speeds were measured, in s.
    """

    values: Mapping[str, Estimate]
    window: float = SPEED_WINDOW

    @property
    def notes(self) -> tuple[Note, ...]:
        """A sentence that names the table's statistics."""
        return (Note(f"A summary table of {', '.join(self.values)}."),)

    def measure(self, scenario: Scenario, seed: int, quick: bool = False) -> dict[str, Estimate]:
        """The table's statistics in a run of the model, without localisation noise.

        Parameters
        ----------
        scenario : Scenario
            The model. Its own duration, sample interval and replicas are used.
        seed : int
            The run's seed.
        quick : bool
            Whether intervals may be left out, which saves time.

        Returns
        -------
        dict of str to Estimate
            The statistics of `values`, in the same order and units.
        """
        run = scenario.run
        frames = max(1, round((run.duration - run.warmup) / run.sample_interval))
        pairs = run.replicas * (scenario.spindle.chromosomes or 1)
        recorded = run_model(scenario, seed, Movie(run.sample_interval, frames), pairs)
        quick = quick and not _NOT_IN_QUICK_SUMMARY & set(self.values)
        tracks = SisterTracks(recorded["kinetochore_position"], run.sample_interval)
        statistics = summarize(tracks, window=self.window, quick=quick)
        confidence = None if quick else 0.95
        statistics["attached_count"] = mean_estimate(
            recorded["attached_count"], confidence=confidence
        )
        distance = np.abs(recorded["mean_extension"])
        statistics["tip_distance"] = mean_estimate(distance, "um", confidence=confidence)
        statistics |= {name: _inverse(statistics[period]) for name, period in _FREQUENCIES.items()}
        return {name: statistics[name] for name in self.values}


def _inverse(period: Estimate) -> Estimate:
    value, low, high = (x and 1 / x for x in (period.value, period.high, period.low))
    return Estimate(value, "1/s", low, high, period.reason)


def _located(source: StrPath) -> StrPath:
    """A file of the user's goes before a bundled table of that name."""
    name = f"{str(source).removesuffix('.csv')}.csv"
    bundled = resources.files("kinetochore_abm_scenarios") / Path(name).name
    is_bundled = not Path(source).is_file() and Path(name).name == name and bundled.is_file()
    return str(bundled) if is_bundled else source


def is_summary_table(source: StrPath, options: TrackOptions) -> bool:
    """Whether a file, or a bundled name, holds summary values and not tracks."""
    try:
        text = table_text(_located(source), options.encoding, [], max_bytes=100_000)
        return parse_table(text, _COLUMNS).find("statistic") is not None
    except InputError:
        return False


def read_summary_table(source: StrPath, options: TrackOptions | None = None) -> SummaryTable:
    """Read a table of published summary values.

    Parameters
    ----------
    source : str or path
        A CSV file or a bundled name. Its columns are statistic, value, uncertainty (one
        standard error) and unit.
    options : TrackOptions, optional
        The file's `encoding`. The other options are for tracks only.

    Returns
    -------
    SummaryTable
        The values in µm and s, with 95 % intervals.

    Examples
    --------
    >>> kabm.read_summary_table("ptk1_measured").values["separation"].value
    1.9
    """
    options = options or TrackOptions()
    if options != TrackOptions(encoding=options.encoding):
        raise InputError(f"{source} is a summary table: it takes no track options but an encoding.")
    notes: list[str] = []
    text = table_text(_located(source), options.encoding, notes)
    with doubting_encoding(notes), prefixed(source):
        return _checked(parse_table(text, _COLUMNS))


def _checked(table: Table) -> SummaryTable:
    name_column, value_column, error_column, unit_column = (
        table.column(title, "a summary table") for title in _COLUMNS
    )
    rows = zip(
        (line for line, _ in table.rows),
        (name.lower().replace(" ", "_") for name in table.cells(name_column)),
        table.numbers(value_column).tolist(),
        table.numbers(error_column).tolist(),
        table.cells(unit_column),
        strict=True,
    )
    values: dict[str, Estimate] = {}
    problems = [
        f"line {line} has no value. Give one, or remove it." for line in table.skipped_lines
    ]
    for line, name, value, error, unit in rows:
        with collected(problems), prefixed(f"line {line}"):
            if name in values:
                raise InputError(f"{name} is given twice. Keep one row.")
            values[name] = _estimate(name, value, error, unit)
    window = values.pop(_WINDOW, Estimate(SPEED_WINDOW, "s")).value
    if problems or not values or window is None:
        raise InputError(*problems or ["holds no statistic."])
    return SummaryTable(values, window)


def _estimate(name: str, value: float, error: float, unit: str) -> Estimate:
    if name not in _UNITS:
        raise InputError(f"'{name}' is not a known statistic. {suggest(name, _UNITS)}")
    if not value > 0:
        raise InputError(f"{name} needs a value above zero.")
    if name != _WINDOW and not error > 0:
        raise InputError(f"{name} needs an uncertainty above zero: it sets the row's weight.")
    try:
        factor = convert(1.0, unit or "1", _UNITS[name])
    except InputError:
        raise InputError(f"{name} needs a unit such as {_UNITS[name]}, not '{unit}'.") from None
    value, half = value * factor, 0.0 if math.isnan(error) else Z_95 * error * factor
    return Estimate(value, _UNITS[name], value - half, value + half)
