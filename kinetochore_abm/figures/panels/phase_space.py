"""A run's path through the force-velocity plane, over its mean-field loop."""

import math
from collections.abc import Iterable

import numpy as np
from matplotlib.axes import Axes

from kinetochore_abm import analysis, fpe, plots
from kinetochore_abm.analysis.series import Floats, mean_over, running_mean, whole_frames
from kinetochore_abm.core.argument_names import argument
from kinetochore_abm.core.errors import InputError
from kinetochore_abm.core.files.output import StrPath
from kinetochore_abm.core.results.shown_units import SPEED
from kinetochore_abm.datasets import Dataset, Source, mixes_models
from kinetochore_abm.plots import style
from kinetochore_abm.scenario import Scenario
from kinetochore_abm.validation.mean_field import beyond_one_pair, mean_field, note_on_cell

_MOST_POINTS = 40_000
# The start of a run, and a few fast steps, would otherwise set the scale.
_SHOWN_QUANTILES = (0.001, 0.999)


def run_scenario(dataset: Dataset, plugin_files: Iterable[StrPath]) -> Scenario:
    """The one scenario that holds throughout the runs."""
    drawn = any(source.trajectory and source.trajectory.spread for source in dataset.sources)
    if drawn:
        raise InputError("The pairs have different parameters, which each has drawn.")
    if mixes_models(dataset.sources):
        raise InputError("The runs have different parameters.")
    if not all(source.is_steady for source in dataset.sources):
        raise InputError("An event or a callback has changed the run's parameters.")
    scenario = dataset.sources[0].run("the mean field").load_scenario(plugin_files)
    if beyond_one_pair(scenario):
        raise InputError(*note_on_cell(scenario))
    return scenario


def run_mean_field(dataset: Dataset, plugin_files: Iterable[StrPath]) -> fpe.MeanField:
    """The runs' mean field, at their mean number of attached microtubules."""
    scenario = run_scenario(dataset, plugin_files)
    return mean_field(scenario, mean_over(dataset.recorded("attached_count")).item())


def phase_samples(source: Source, window: float) -> tuple[Floats, Floats]:
    """Force and velocity as (replica, time, side), both averaged over a window about each frame."""
    return force_and_velocity(source.tracks, source.recorded("kinetochore_force"), window)


def force_and_velocity(
    tracks: analysis.SisterTracks, force: Floats, window: float
) -> tuple[Floats, Floats]:
    """As `phase_samples`, from the tracks and the force at their frames."""
    lag = whole_frames(window, tracks.interval)
    velocity = np.full(force.shape, np.nan)
    steps = analysis.antipoleward_velocity(tracks, window)
    velocity[:, lag // 2 : lag // 2 + steps.shape[1]] = steps
    force = running_mean(force, lag)
    if lag % 2:  # The window's middle then lies between two frames.
        force = (force + np.roll(force, -1, axis=1)) / 2
    return force, velocity


def draw_phase_space(
    ax: Axes, dataset: Dataset, window: float, field: fpe.MeanField | None, faint: bool = False
) -> None:
    """The samples, and the mean field if there is one, with room for both turning points.

    `faint` makes the samples a sparse grey background.
    """
    samples = np.hstack([np.reshape(phase_samples(s, window), (2, -1)) for s in dataset.sources])
    samples = samples[:, np.isfinite(samples).all(axis=0)]
    if samples.size == 0:
        raise InputError(
            f"The run is too short for velocities over {window:g} s. Shorten {argument('window')}."
        )
    most, color = (_MOST_POINTS / 8, style.LIGHT_GREY) if faint else (_MOST_POINTS, style.GREEN)
    # An odd stride takes from both sides.
    force, velocity = samples[:, :: math.ceil(samples.shape[1] / most) | 1]
    interval = dataset.tracks.interval
    label = f"simulation, {whole_frames(window, interval) * interval:.4g} s means"
    plots.plot_phase_space(ax, force, velocity, label=label, color=color)
    turning = field.turning_points if field else ()
    forces = plane_limits(force, [point.force for point in turning], 1.0)
    velocities = plane_limits(velocity, [point.velocity for point in turning], 1e-3)
    if field:
        plots.plot_force_velocity(
            ax, field, velocities, label=f"mean field, M = {field.attached:.3g}"
        )
    ax.set(xlim=forces, ylim=np.multiply(velocities, SPEED.factor))


def plane_limits(samples: Floats, points: list[float], least: float) -> tuple[float, float]:
    """The ends of an axis that holds the points and nearly all samples."""
    shown = [*np.quantile(samples, _SHOWN_QUANTILES), *points]
    margin = 0.08 * max(float(np.ptp(shown)), least)
    return float(min(shown) - margin), float(max(shown) + margin)
