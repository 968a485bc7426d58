"""The plots. They are built once, and only their data and ranges change."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from bokeh.models import ColumnDataSource, CustomJS, Range1d
from bokeh.plotting import figure
from numpy.typing import ArrayLike

from kinetochore_abm.apps.explorer.measured import FilmedCell, Measured
from kinetochore_abm.apps.explorer.picture import Picture
from kinetochore_abm.apps.explorer.setting import interventions
from kinetochore_abm.apps.explorer.theory_curve import TheoryCurve
from kinetochore_abm.apps.explorer.widgets import frames
from kinetochore_abm.apps.explorer.widgets.frames import SECONDS_PER_MINUTE, SIDES, CellColumns
from kinetochore_abm.apps.explorer.widgets.look import BORDERS, COLORS, asset
from kinetochore_abm.core.results.shown_units import SPEED
from kinetochore_abm.core.results.wording import titled

_INK = COLORS["ink"]
# The start of a run, and a few fast steps, would otherwise set the scale of the loop.
_LOOP_QUANTILES = (0.005, 0.995)


def _plot(name: str, x_label: str | None, y_label: str | None, x_range: Range1d) -> Any:
    plot: Any = figure(
        name=name,
        x_range=x_range,
        y_range=Range1d(start=-1, end=1),
        sizing_mode="stretch_both",
        tools="",
        toolbar_location=None,
        min_border_left=BORDERS["left"],
        min_border_right=BORDERS["right"],
        min_border_top=BORDERS["top"],
        min_border_bottom=6,
        outline_line_color=None,
    )
    plot.xaxis.axis_label, plot.yaxis.axis_label = x_label, y_label
    plot.yaxis.ticker.desired_num_ticks = 4
    plot.grid.grid_line_color = "#EEF0F2"
    for axis in plot.axis:
        axis.update(
            axis_label_text_font_style="normal",
            axis_label_text_font_size="11px",
            axis_label_text_color=_INK,
            axis_label_standoff=3,
            axis_line_color=COLORS["pinned"],
            major_tick_line_color=COLORS["pinned"],
            major_tick_in=0,
            major_tick_out=4,
            minor_tick_line_color=None,
        )
    return plot


def _source(name: str, columns: Iterable[str]) -> Any:
    return ColumnDataSource({column: [] for column in columns}, name=name)


def _follow(limits: Any, values: Iterable[ArrayLike], least: float) -> None:
    """Move an axis only if the values leave it or fill too little of it, so that changes show."""
    shown = np.concatenate([np.ravel(x) for x in values])
    if (shown := shown[np.isfinite(shown)]).size == 0:
        return
    low, high = float(shown.min()), float(shown.max())
    size = max(high - low, least)
    if low < limits.start or high > limits.end or limits.end - limits.start > 2 * size:
        middle = (low + high) / 2
        limits.update(start=middle - 0.6 * size, end=middle + 0.6 * size)


class _CellSources:
    """A source for each part of `CellColumns`."""

    def __init__(self, name: str) -> None:
        empty = frames.model_cell(None)._asdict()
        self.parts = {part: _source(f"{name}_{part}", columns) for part, columns in empty.items()}

    def show(self, columns: CellColumns) -> None:
        for part, data in columns._asdict().items():
            source = self.parts[part]
            stays_empty = "time" in data and len(data["time"]) == len(source.data["time"]) == 0
            if not stays_empty:  # Sending it again would repaint its plot.
                source.data = data

    def draw_tracks(self, plot: Any) -> None:
        for side in SIDES:
            plot.line("time", side, source=self.parts["tracks"], color=COLORS[side], alpha=0.3)
            plot.line("time", side, source=self.parts["poles"], color=_INK, width=1.5)


class Charts:
    """`plots` go on the page, and `film` is the script that moves the spindle.

    A click in the cell sets the widget `chromosome`.
    """

    def __init__(self, chromosome: Any) -> None:
        no_run, no_tracks = frames.course_columns(None), frames.measured_columns(None, 0, 0)
        self._run, self._pinned = _source("run", no_run), _source("pinned", no_run)
        self._measured, self._filmed_pair = (_source(x, no_tracks) for x in ("measured", "filmed"))
        self._cell, self._filmed = _CellSources("cell"), _CellSources("filmed")
        self._curves = {
            name: _source(name, ("stable_x", "stable_y", "unstable_x", "unstable_y"))
            for name in ("curve", "pinned_curve")
        }
        self._turning: dict[str, list[tuple[float, float]]] = {name: [] for name in self._curves}
        self._events = _source("events", ("time", "word", "height", "drop"))
        self._pinned_clamp = _source("pinned_clamp", ("force", "velocity"))
        self._marks: list[tuple[float, str]] = []
        self._shown: Picture | None = None
        self._time = Range1d(start=0, end=1)
        self._tracks = self._time_course("tracks", "position (µm)", SIDES, self._cell)
        self._separation = self._time_course("separation", "separation (µm)", ["separation"])
        self._beside = self._filmed_course()
        words = {"text_font_size": "11px", "text_color": _INK, "text_baseline": "top"}
        words |= {"background_fill_color": "#FFFFFFC0", "y_offset": "drop"}
        self._tracks.text("time", "height", "word", x_offset=4, source=self._events, **words)
        self._loop = self._force_velocity()
        self.plots = [self._loop, self._tracks, self._separation, self._beside]
        self.film = self._film(chromosome)

    def _film(self, chromosome: Any) -> CustomJS:
        cells, loop = {"cell": self._cell.parts, "filmed": self._filmed.parts}, self._loop
        # As its arguments, the sources that no plot draws become a part of the document.
        redraw = CustomJS(args=cells, code='dispatchEvent(new Event("redraw"))')
        for source in (self._run, cells["filmed"]["film"], cells["filmed"]["places"]):
            source.js_on_change("data", redraw)
        for limits in (loop.x_range, loop.y_range):
            limits.js_on_change("start", redraw)
            limits.js_on_change("end", redraw)
        loop.js_on_change("inner_width", redraw)
        loop.js_on_change("inner_height", redraw)
        models = {"run": self._run, "loop": loop, "chromosome": chromosome, **cells}
        scripts = (asset(f"{name}.js") for name in ("film", "canvas", "spindle", "cell"))
        arguments = {**models, "colors": COLORS, "borders": BORDERS}
        return CustomJS(args=arguments, code="".join(scripts))

    def _time_course(
        self, name: str, label: str, columns: Iterable[str], cell: _CellSources | None = None
    ) -> Any:
        plot = _plot(name, "time (min)", label, self._time)
        if cell:
            cell.draw_tracks(plot)
        plot.vspan("time", source=self._events, line_color=_INK, line_dash="dashed")
        for column in columns:
            plot.line("time", column, source=self._pinned, color=COLORS["pinned"], width=1.5)
            plot.line("time", column, source=self._measured, color=COLORS["measured"], alpha=0.8)
        for column in columns:
            plot.line("time", column, source=self._run, color=COLORS[column], width=2)
        return plot

    def _filmed_course(self) -> Any:
        plot = _plot("beside", "time (min)", "measured (µm)", self._time)
        plot.y_range = self._tracks.y_range
        self._filmed.draw_tracks(plot)
        for side in SIDES:
            plot.line("time", side, source=self._filmed_pair, color=COLORS[side], width=2)
        return plot

    def _force_velocity(self) -> Any:
        labels = ("force on the kinetochore (pN)", titled("AP velocity", SPEED.unit))
        plot = _plot("loop", *labels, Range1d(start=-1, end=1))
        plot.hspan(0, line_color=COLORS["pinned"])
        for side in SIDES:
            path = (f"force_{side}", f"velocity_{side}")
            plot.line(*path, source=self._pinned, color=COLORS["pinned"], alpha=0.4)
            plot.line(*path, source=self._run, color=COLORS[side], alpha=0.45)
        plot.scatter(
            "force", "velocity", source=self._pinned_clamp, color=COLORS["pinned"], size=10
        )
        self._curve_lines(plot, "pinned_curve", COLORS["pinned"])
        self._own_curve = self._curve_lines(plot, "curve", COLORS["theory"])
        return plot

    def _curve_lines(self, plot: Any, name: str, color: str) -> list[Any]:
        look = {"source": self._curves[name], "color": color}
        return [
            plot.line("stable_x", "stable_y", width=2.2, **look).glyph,
            plot.line("unstable_x", "unstable_y", width=1.2, dash=[4, 3], **look).glyph,
        ]

    def show_run(self, picture: Picture) -> None:
        if self._shown is None or picture.position is not self._shown.position:
            self._cell.show(frames.model_cell(picture))
        self._shown = picture
        self._run.data = frames.course_columns(picture) | frames.film_columns(picture)
        self._time.end = picture.time[-1] / SECONDS_PER_MINUTE
        self._marks = list(interventions(picture.scenario, picture.bioriented_at))
        self._tracks.xaxis.visible = picture.scenario.spindle.sides == 1

    def hold_film(self, is_held: bool) -> None:
        """While a run is under way, the film would take the processor from it."""
        self._run.tags = ["held"] if is_held else []

    def show_clamp_force(self, force: float) -> None:
        """It is the whole run's mean, since that of one moment scatters far from the curve."""
        self._run.data.update(force_left=np.full(len(self._run.data["time"]), force))

    def show_pinned(self, picture: Picture | None, clamp_force: float) -> None:
        self._pinned.data = frames.course_columns(picture)
        clamp = picture.scenario.kinetochore.clamp_velocity if picture else None
        self._pinned_clamp.data = {
            "force": [clamp_force],
            "velocity": [(clamp or 0) * SPEED.factor],
        }

    def show_measured_pair(self, measured: Measured, pair: int, picture: Picture) -> None:
        """Over the tracks of a lone pair."""
        self._measured.data = frames.measured_columns(measured, pair, picture.time[-1])
        self._filmed.show(frames.model_cell(None))
        self._filmed_pair.data = frames.measured_columns(None, 0, 0)

    def show_filmed_cell(self, cell: FilmedCell, picture: Picture) -> None:
        """Beside a whole cell."""
        whole, own = frames.filmed_cell(cell, picture)
        self._measured.data = frames.measured_columns(None, 0, 0)
        self._filmed.show(whole)
        self._filmed_pair.data = own

    def show_curve(self, curve: TheoryCurve | None, *, pinned: bool = False) -> None:
        name = "pinned_curve" if pinned else "curve"
        columns: dict[str, list[float]] = {column: [] for column in self._curves[name].data}
        for index, (force, velocity) in enumerate(curve.branches if curve else ()):
            drawn, other = ("unstable", "stable") if index % 2 else ("stable", "unstable")
            for axis, values in (("x", force), ("y", velocity * SPEED.factor)):
                columns[f"{drawn}_{axis}"] += values.tolist()
                columns[f"{other}_{axis}"] += [np.nan] * len(values)
        self._curves[name].data = {column: np.array(x) for column, x in columns.items()}
        points = curve.turning_points if curve else ()
        self._turning[name] = [(point.force, point.velocity * SPEED.factor) for point in points]

    def fade_curve(self, is_outdated: bool) -> None:
        for line in self._own_curve:
            line.line_alpha = 0.2 if is_outdated else 1.0

    def fit_axes(self) -> None:
        """Make room for all that is shown, and put the events' words at the top."""
        runs = [source.data for source in (self._run, self._pinned)]
        courses = [*runs, self._measured.data]
        cells = [
            x.parts[part].data for x in (self._cell, self._filmed) for part in ("tracks", "poles")
        ]
        _follow(self._tracks.y_range, (x[side] for x in courses + cells for side in SIDES), 0.1)
        _follow(self._separation.y_range, (x["separation"] for x in courses), 0.1)
        turning = np.reshape([x for points in self._turning.values() for x in points], (-1, 2))
        axes = (("force", self._loop.x_range, 2.0), ("velocity", self._loop.y_range, 0.1))
        for column, (name, limits, least) in enumerate(axes):
            paths = (np.asarray(x[f"{name}_{side}"]) for x in runs for side in SIDES)
            ends = (np.nanquantile(x, _LOOP_QUANTILES) for x in paths if np.isfinite(x).any())
            _follow(limits, (turning[:, column], *ends), least)
        marks = {
            "time": [at / SECONDS_PER_MINUTE for at, _ in self._marks],
            "word": [word for _, word in self._marks],
            "height": [self._tracks.y_range.end] * len(self._marks),
            "drop": [12 * (number % 3) for number in range(len(self._marks))],  # pixels
        }
        if marks != self._events.data:
            self._events.data = marks
