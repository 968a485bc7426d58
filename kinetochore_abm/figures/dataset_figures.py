"""Which panels each kind of figure has, and which frames of a dataset they show."""

import functools
import math
from collections.abc import Callable, Iterable

import attrs
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure, SubFigure

from kinetochore_abm import analysis, fpe, plots
from kinetochore_abm.analysis.oscillation.periods import full_cycle, sister_periods
from kinetochore_abm.analysis.series import as_series, whole_frames
from kinetochore_abm.analysis.summary import SPEED_WINDOW
from kinetochore_abm.core.argument_names import argument
from kinetochore_abm.core.errors import InputError, suggest
from kinetochore_abm.core.files.output import StrPath
from kinetochore_abm.core.results.estimate import Estimate
from kinetochore_abm.core.results.notes import Note
from kinetochore_abm.core.units import seconds
from kinetochore_abm.datasets import Dataset, Source
from kinetochore_abm.datasets.cohesion import pair_joined_until
from kinetochore_abm.datasets.recorded_variables import unrecorded_variables
from kinetochore_abm.datasets.timed_plugins import timed_plugins
from kinetochore_abm.figures.kinds import PLOT_KINDS
from kinetochore_abm.figures.mitosis_figures import mitosis_figure
from kinetochore_abm.figures.panels.dynamic import draw_attractor, draw_densities
from kinetochore_abm.figures.panels.linker_distributions import draw_linker_distributions
from kinetochore_abm.figures.panels.phase_space import (
    draw_phase_space,
    phase_samples,
    run_mean_field,
    run_scenario,
)
from kinetochore_abm.figures.panels.plugin_variables import (
    draw_variables,
    most_frames,
    variables_to_draw,
)
from kinetochore_abm.figures.panels.spectral_ranges import SpectralRanges
from kinetochore_abm.plots import style
from kinetochore_abm.plots.animation import (
    Animation,
    Film,
    ShowFrame,
    animate_phase_space,
    animate_spindle,
)
from kinetochore_abm.plots.whole_cell import animate_cell, plot_other_pairs, plot_poles
from kinetochore_abm.validation.dynamic import DynamicTheory, dynamic_theory

_OWN_FRAME = (
    "The tracks are in the lab frame, but a side's laws and variables work in its own. There, "
    "positive is away from its pole: up for the left side, and down for the right."
)
_WIDTH = 8.0  # inches
_MOST_KYMOGRAPH_FRAMES = 1500
_MOST_ANIMATION_FRAMES = 160


@attrs.define(slots=False)
class DatasetFigures:
    """The figures of one dataset. `notes` gathers what a reader of them should know.

    Those notes that say what a figure lacks are also in `omissions`.
    `whole` shows time courses in full. `window` is the time that velocities are measured over,
    and `reversal` the smallest distance that counts as a change of direction. `place` is the
    part of a larger figure in which to draw.
    """

    dataset: Dataset
    pair: int = 0
    whole: bool = False
    window: float = attrs.field(default=SPEED_WINDOW, converter=seconds)
    plugin_files: Iterable[StrPath] = ()
    titled: bool = True
    reversal: str | float | None = None
    place: SubFigure | None = None
    notes: list[Note] = attrs.field(factory=list, init=False)
    omissions: list[str] = attrs.field(factory=list, init=False)

    def __attrs_post_init__(self) -> None:
        # These refuse a pair that is not there, and a window that is not positive.
        self.dataset.locate(self.pair)
        whole_frames(self.window, self.dataset.tracks.interval)

    def figure(self, kind: str) -> Figure:
        if kind not in PLOT_KINDS:
            raise InputError(f"There is no figure '{kind}'. {suggest(kind, PLOT_KINDS)}")
        draw: Callable[[], Figure] = getattr(self, f"_{kind.replace('-', '_')}")
        return draw()

    def animation(self) -> Animation:
        """A pair in motion, beside its whole cell or its path through the force-velocity plane."""
        source, pair = self._shown_pair()
        frames = self._excerpt(source, 2, _MOST_ANIMATION_FRAMES)
        film = self._film(source, pair, frames)
        run = source.trajectory
        is_cell = run is not None and run.chromosomes is not None
        has_plane = run is not None and not (is_cell or self.dataset.is_clamped)
        columns = 2 if is_cell or has_plane else 1
        figure, axes = self._new(1, columns, (2 + 4 * columns, 4))
        panels = [animate_spindle(axes[0], film)]
        if run and is_cell:
            panels.append(_animate_cell(axes[1], source, pair, frames))
        if has_plane:
            draw_phase_space(axes[1], self.dataset, self.window, self._mean_field(), faint=True)
            force, velocity = phase_samples(source, self.window)
            panels.append(animate_phase_space(axes[1], force[pair, frames], velocity[pair, frames]))
        return Animation(figure, tuple(panels), film.time.size)

    @functools.cached_property
    def dynamic_theory(self) -> DynamicTheory:
        return dynamic_theory(run_scenario(self.dataset, self.plugin_files))

    @functools.cached_property
    def _periods(self) -> tuple[Estimate, Estimate]:
        return sister_periods(self.dataset.tracks, intervals=False)

    @property
    def _cycle(self) -> float | None:
        return full_cycle(*self._periods)

    def _shown_pair(self) -> tuple[Source, int]:
        """Its source, through any anaphase, and its number there."""
        source, pair = self.dataset.locate(self.pair)
        return source.through_anaphase or source, pair

    def _film(self, source: Source, pair: int, frames: slice) -> Film:
        film = Film(
            source.tracks.time[frames],
            source.tracks.position[pair, frames],
            joined_until=pair_joined_until(source, pair, self.plugin_files),
        )
        if source.trajectory is None:
            return film
        if not source.trajectory.has_tips:
            self._omit("The microtubules are not drawn: that needs run.record_tips = true.")
            return film
        return attrs.evolve(
            film,
            tips=source.recorded("tip_position", pair, frames),
            attached=source.recorded("tip_attached", pair, frames),
            poles=source.poles(pair, frames),
            wrong=source.wrong_tips(pair, frames),
        )

    def _plate(self) -> Figure:
        return mitosis_figure({"": self.dataset.cells}, "plate", self.pair)

    def _anaphase(self) -> Figure:
        return mitosis_figure({"": self.dataset.cells}, "anaphase", self.pair)

    def _new(
        self, rows: int, columns: int, size: tuple[float, float], sharex: bool = False
    ) -> tuple[Figure, list[Axes]]:
        if self.place is None:
            title = self.dataset.title if self.titled else None
            return plots.new_figure(rows, columns, size=size, title=title, sharex=sharex)
        self.place.figure.set_size_inches(size)
        return self.place.figure, style.new_axes(self.place, rows, columns, sharex=sharex)

    def _excerpt(self, source: Source, cycles: int, most: float = math.inf) -> slice:
        """The frames to show: enough cycles to see their shape, thinned to `most` frames."""
        tracks = source.tracks
        count = tracks.frames
        run = source.trajectory
        is_timed = run and (run.poles_move or timed_plugins(run))
        if not self.whole and source.is_steady and not is_timed:
            wanted = round(cycles * self._cycle / tracks.interval) + 1 if self._cycle else 2 * most
            count = int(min(count, wanted))
        if np.isnan(tracks.position[self.dataset.locate(self.pair)[1], :count]).all():
            raise InputError(
                f"Pair or replica {self.pair} has no positions in the frames to be shown. Choose "
                f"another ({argument('pair')}), or other times."
            )
        if count < tracks.frames:
            shown, whole = ((n - 1) * tracks.interval for n in (count, tracks.frames))
            self.notes.append(Note(f"Shown: the first {shown:g} s of {whole:g} s."))
        if self.dataset.tracks.pairs > 1:
            is_replica = run and not run.chromosomes
            noun, total = "replica" if is_replica else "pair", self.dataset.tracks.pairs
            self.notes.append(
                Note(f"Shown: {noun} {self.pair}. There are {total}, numbered from 0.")
            )
        return slice(0, count, max(1, math.ceil(count / most)))

    def _mean_field(self) -> fpe.MeanField | None:
        try:
            return run_mean_field(self.dataset, self.plugin_files)
        except InputError as error:
            self._omit(f"The mean field is not drawn. {error}")
            return None

    def _omit(self, sentence: str) -> None:
        self.notes.append(Note(sentence))
        self.omissions.append(sentence)

    def _refuse_clamped(self, lack: str) -> None:
        if self.dataset.is_clamped:
            raise InputError(
                f"The kinetochore's velocity is clamped, so it has {lack}. "
                "Plot its distributions or its master-curve."
            )

    def _tracks(self) -> Figure:
        source, pair = self._shown_pair()
        frames = self._excerpt(source, 8)
        tracks = attrs.evolve(source.tracks, position=source.tracks.position[:, frames])
        attached = source.recorded("attached_count", pair, frames) if source.trajectory else None
        varies = attached is not None and np.unique(attached[~np.isnan(attached)]).size > 1
        rows = tracks.sides + varies
        figure, axes = self._new(rows, 1, (_WIDTH, 1.4 + 1.6 * rows), sharex=True)
        plots.plot_tracks(axes[0], tracks, pair)
        if source.trajectory and source.trajectory.chromosomes:
            cell = _cell_of(source, pair)
            plot_other_pairs(axes[0], tracks.time, cell.tracks.position[:, frames])
            self.notes.append(Note("The faint tracks are the other pairs of its cell."))
        if source.trajectory and source.trajectory.poles_move:
            plot_poles(axes[0], tracks.time, source.recorded("pole_position", pair, frames))
        if tracks.sides == 2:
            plots.plot_separation(axes[1], tracks, pair)
        if attached is not None and varies:
            has_wrong = source.run("counts").has_wrong_microtubules
            wrong = source.recorded("wrong_count", pair, frames) if has_wrong else None
            plots.plot_attached(axes[-1], tracks.time, attached, wrong)
            if not has_wrong and (legend := axes[-1].get_legend()):
                legend.remove()
        for ax in axes:
            ax.label_outer()
        figure.align_ylabels()
        return figure

    def _kymograph(self) -> Figure:
        source, pair = self._shown_pair()
        source.require_tips("a kymograph")
        frames = self._excerpt(source, 3, _MOST_KYMOGRAPH_FRAMES)
        names = ("kinetochore_position", "tip_position", "tip_attached")
        position, tips, attached = (source.recorded(name, pair, frames) for name in names)
        wrong = source.wrong_tips(pair, frames)
        figure, (ax,) = self._new(1, 1, (_WIDTH, 4.2))
        plots.plot_kymograph(ax, source.tracks.time[frames], position, tips, attached, wrong)
        return figure

    def _variables(self) -> Figure:
        source, pair = self._shown_pair()
        variables = variables_to_draw(source)
        frames = self._excerpt(source, 8, most_frames(source, variables))
        if frames.step > 1:
            self.notes.append(Note(f"Shown: one sample in {frames.step}."))
        if any(variable.per != "pair" for variable in variables.values()):
            self.notes.append(Note(_OWN_FRAME))
        if source.trajectory and (lacking := unrecorded_variables(source.trajectory)):
            self._omit(f"The microtubules' variables are not drawn. {lacking}")
        rows = 1 + len(variables)
        figure, axes = self._new(rows, 1, (_WIDTH, 1 + 1.8 * rows), sharex=True)
        draw_variables(axes, source, pair, frames, variables)
        figure.align_ylabels()
        return figure

    def _phase_space(self) -> Figure:
        for source in self.dataset.sources:
            source.run("the force-velocity plane")
        self._refuse_clamped("no path through the force-velocity plane")
        figure, (ax,) = self._new(1, 1, (5.6, 4.2))
        draw_phase_space(ax, self.dataset, self.window, self._mean_field())
        return figure

    def _dynamic(self) -> Figure:
        attractor, is_free = self.dynamic_theory.attractors[0], not self.dataset.is_clamped
        self.notes += self.dynamic_theory.notes
        figure, axes = self._new(1, 1 + is_free, (5 + 4.4 * is_free, 4.2))
        if is_free:
            draw_phase_space(axes[0], self.dataset, self.window, self._mean_field())
            draw_attractor(axes[0], attractor, self.window)
        draw_densities(axes[-1], self.dataset, attractor.densities)
        if not self.dataset.has_tips:
            self._omit("The run's tips are not drawn: that needs run.record_tips = true.")
        return figure

    def _spectra(self) -> Figure:
        self._refuse_clamped("no spectrum")
        tracks = self.dataset.tracks
        segment, highest, step, longest = SpectralRanges.of(tracks, self._cycle)
        single, breathing = self._periods
        curves = [("position", style.LEFT, tracks.position, single.value)]
        if tracks.sides == 2:
            separation = as_series(tracks.separation)
            curves.append(("separation", style.SEPARATION, separation, breathing.value))
        figure, (power, memory) = self._new(1, 2, (_WIDTH, 3.4))
        for label, color, series, period in curves:
            spectrum = analysis.spectrum(series, tracks.interval, segment)
            plots.plot_spectrum(
                power, spectrum, label=label, color=color, period=period, max_frequency=highest
            )
            correlation = analysis.increment_autocorrelation(series, tracks.interval, step, longest)
            plots.plot_autocorrelation(memory, correlation, label=label, color=color)
        memory.set_ylabel(f"autocorrelation of {step:.4g} s steps")
        return figure

    def _switches(self) -> Figure:
        if self.dataset.tracks.sides == 1:
            raise InputError("The order of switches needs two sisters, and these tracks have one.")
        found = analysis.switches(self.dataset.tracks, self.reversal)
        if found.poleward.duration.size + found.antipoleward.duration.size == 0:
            raise InputError("No kinetochore was seen to change its direction.")
        figure, (aligned, runs, waits) = self._new(1, 3, (_WIDTH + 1, 3.6))
        plots.plot_aligned_separation(aligned, found)
        plots.plot_run_durations(runs, found)
        plots.plot_waits(waits, found)
        if found.lead_first.wait.size + found.trail_first.wait.size == 0:
            self._omit("No pair was seen to reverse by one sister's switch and then the other's.")
        return figure

    def _distributions(self) -> Figure:
        dataset, tracks = self.dataset, self.dataset.tracks
        if dataset.is_clamped:
            figure, axes = self._new(1, 2, (_WIDTH, 3.2))
            draw_linker_distributions(axes[0], axes[1], dataset)
            return figure
        rows = 1 + dataset.is_simulated
        figure, axes = self._new(rows, 2, (_WIDTH, 0.5 + 2.7 * rows))
        for side, (name, color) in enumerate(style.SIDES[: tracks.sides]):
            positions = analysis.distribution(tracks.position[:, :, side])
            label = name if tracks.sides == 2 else None
            plots.plot_distribution(axes[0], positions, "position", "um", label=label, color=color)
        if tracks.sides == 2:
            separations = analysis.distribution(tracks.separation)
            plots.plot_distribution(
                axes[1], separations, "separation", "um", color=style.SEPARATION
            )
        else:
            velocity = analysis.antipoleward_velocity(tracks, self.window)
            speeds, name = analysis.distribution(velocity), "anti-poleward velocity"
            plots.plot_distribution(axes[1], speeds, name, "um/s", color=style.LEFT)
        if dataset.is_simulated:
            draw_linker_distributions(axes[2], axes[3], dataset)
        return figure


def _cell_of(source: Source, pair: int) -> Source:
    """The simulated cell that holds this pair."""
    cells = source.simulated_cells()
    return cells[pair // cells[0].tracks.pairs]


def _animate_cell(ax: Axes, source: Source, pair: int, frames: slice) -> ShowFrame:
    run, (replica, chromosome) = source.run("a cell"), source.place(pair)
    cell = _cell_of(source, pair)
    attached = cell.recorded("attached_count", frames=frames)
    wrong = np.zeros_like(attached)
    if run.has_wrong_microtubules:
        wrong = cell.recorded("wrong_count", frames=frames)
    position, height = cell.tracks.position[:, frames], run.lateral_position[replica, :, 0]
    poles = source.poles(pair, frames)
    return animate_cell(ax, position, height, poles, chromosome, attached - wrong, wrong)
