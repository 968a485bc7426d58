"""A panel for each variable of a run's plugins, under the tracks that they act on."""

import textwrap
from collections.abc import Mapping, Sequence

from matplotlib.axes import Axes

from kinetochore_abm import plots
from kinetochore_abm.analysis import SisterTracks
from kinetochore_abm.core.errors import InputError
from kinetochore_abm.datasets import Source
from kinetochore_abm.datasets.recorded_variables import recorded_variables, unrecorded_variables
from kinetochore_abm.model.samples import Recorded

_MOST_FRAMES, _MOST_VALUES = 4000, 300_000  # of one panel
_LABEL_WIDTH = 20  # characters that fit a panel's height


def variables_to_draw(source: Source) -> dict[str, Recorded]:
    run = source.run("a plot of variables")
    if variables := recorded_variables(run):
        return variables
    reason = unrecorded_variables(run) or "None of its plugins declares one."
    raise InputError(f"{source.label}: holds no variables. {reason}")


def most_frames(source: Source, variables: Mapping[str, Recorded]) -> int:
    """The number of frames to thin a long run to."""
    if not any(variable.per_tip for variable in variables.values()):
        return _MOST_FRAMES
    tips = source.tracks.sides * source.run("a plot of variables").microtubules
    return min(_MOST_FRAMES, max(_MOST_VALUES // tips, 100))


def draw_variables(
    axes: Sequence[Axes],
    source: Source,
    replica: int,
    frames: slice,
    variables: Mapping[str, Recorded],
) -> None:
    time, position = source.tracks.time[frames], source.tracks.position[replica, frames]
    interval = source.tracks.interval * frames.step
    plots.plot_tracks(axes[0], SisterTracks(position[None], interval, time[0]))
    for ax, (name, variable) in zip(axes[1:], variables.items(), strict=True):
        plots.plot_variable(ax, time, source.recorded(name, replica, frames), name, variable.units)
        ax.set_ylabel(_wrapped(ax.get_ylabel()), linespacing=1.5)
    for ax in axes:
        ax.label_outer()


def _wrapped(label: str) -> str:
    """Lines that break after an underscore, where a name has no spaces."""
    lines = textwrap.wrap(label.replace("_", "_ "), _LABEL_WIDTH, break_long_words=False)
    return "\n".join(lines).replace("_ ", "_")
