"""A moving picture of the spindle, beside its path through the force-velocity plane."""

import contextlib
import io
import math
import shutil
import subprocess
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import IO, cast

import attrs
import matplotlib as mpl
import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from numpy.typing import NDArray
from PIL import Image

from kinetochore_abm.analysis.series import Floats
from kinetochore_abm.core.errors import InputError, RunError
from kinetochore_abm.core.files.output import StrPath, prepare_output, written_whole
from kinetochore_abm.core.results.shown_units import SPEED
from kinetochore_abm.plots import style

ANIMATION_SUFFIXES = (".gif", ".mp4")
_FRAMES_PER_SECOND = 20
_TRAIL = 12  # frames

# Moves a picture to a frame and returns the artists that moved, as FuncAnimation expects.
ShowFrame = Callable[[int], list[Artist]]


@attrs.frozen(eq=False)
class Film:
    """The frames of one spindle's motion, in the lab frame.

    Parameters
    ----------
    time : numpy.ndarray
        In s, (frame,).
    position : numpy.ndarray
        The kinetochores in µm, (frame, side).
    tips : numpy.ndarray, optional
        The microtubule tips in µm, (frame, side, microtubule).
    attached : numpy.ndarray, optional
        1 where a tip is attached, in the shape of `tips`. Tips are drawn only with it.
    poles : numpy.ndarray, optional
        The poles in µm, (frame, side).
    wrong : numpy.ndarray, optional
        True where a tip comes from the pole that its kinetochore does not face.
    joined_until : float
        The time in s from which no cohesin is drawn between the sisters.
    """

    time: Floats
    position: Floats
    tips: Floats | None = None
    attached: Floats | None = None
    poles: Floats | None = None
    wrong: NDArray[np.bool_] | None = None
    joined_until: float = math.inf


def both_poles(poles: Floats) -> Floats:
    """The left and the right one, (frame, 2). A lone side's far pole is its own one, mirrored."""
    return poles if poles.shape[1] == 2 else np.hstack([poles, -poles])


def animate_spindle(ax: Axes, film: Film) -> ShowFrame:
    """Draw the spindle, and return the function that moves it to a frame.

    Parameters
    ----------
    ax : matplotlib.axes.Axes
        Where to draw.
    film : Film
        The positions in each frame.

    Returns
    -------
    callable
        Takes the number of a frame, moves the drawing there, and returns the artists that moved.
    """
    sides = film.position.shape[1]
    shown = film.position if film.tips is None else np.append(film.position, film.tips)
    low, high = float(np.nanmin(shown)), float(np.nanmax(shown))
    margin = 0.12 * (high - low) + 0.2
    limits = (low - margin, high + margin)
    ax.set(xlim=limits, ylim=(-1.1, 1.25), yticks=[], xlabel="position (µm)")
    ax.spines["left"].set_visible(False)
    ax.axvline(0, color=style.GREY, linewidth=0.6, linestyle=":", ymax=0.9)
    (cohesin,) = ax.plot([], [], color=style.SEPARATION, linewidth=1.8)
    colors = [color for _, color in style.SIDES[:sides]]
    plates = [ax.plot([], [], color=color, linewidth=4, zorder=3)[0] for color in colors]
    fibres = [LineCollection([], linewidths=1.3) for _ in colors]
    linkers = [LineCollection([], colors=style.BLACK, linewidths=0.6) for _ in colors]
    for collection in (*fibres, *linkers):
        ax.add_collection(collection, autolim=False)
    clock = ax.text(0, 1, "", transform=ax.transAxes, va="top", fontsize=9)
    zigzag = np.concatenate(([0, 0], 0.12 * (-1.0) ** np.arange(10), [0, 0]))
    # Without poles, the microtubules come from the edges of the picture.
    poles = np.tile(limits, (film.time.size, 1)) if film.poles is None else both_poles(film.poles)

    def show(frame: int) -> list[Artist]:
        position = film.position[frame]
        clock.set_text(f"{film.time[frame]:.6g} s")
        if sides == 2:
            cohesin.set_data(np.linspace(position[0], position[1], zigzag.size), zigzag)
            cohesin.set_visible(bool(film.time[frame] < film.joined_until))
        for side, x in enumerate(position):
            plates[side].set_data([x, x], [-1, 1])
            if film.tips is None or film.attached is None:
                continue
            present = ~np.isnan(film.tips[frame, side])
            tips, bound = film.tips[frame, side, present], film.attached[frame, side, present] == 1
            is_wrong = False if film.wrong is None else film.wrong[frame, side, present]
            roots = np.where(is_wrong, poles[frame, 1 - side], poles[frame, side])
            height = 1.9 * ((np.arange(tips.size) + 0.5) / tips.size - 0.5)
            fibres[side].set_segments(_rows(roots, tips, height))
            held = np.where(is_wrong, style.WRONG, colors[side])
            fibres[side].set_color(np.where(bound, held, style.LIGHT_GREY).tolist())
            linkers[side].set_segments(_rows(x, tips[bound], height[bound]))
        return [*fibres, *linkers, cohesin, *plates, clock]

    return show


def animate_phase_space(ax: Axes, force: Floats, velocity: Floats) -> ShowFrame:
    """Draw each kinetochore in the force-velocity plane, as a dot with a short trail.

    Parameters
    ----------
    ax : matplotlib.axes.Axes
        Where to draw.
    force : numpy.ndarray
        In pN, (frame, side).
    velocity : numpy.ndarray
        In µm/s, anti-poleward positive, (frame, side). It is drawn in µm/min.

    Returns
    -------
    callable
        Takes the number of a frame, moves the drawing there, and returns the artists that moved.
    """
    velocity = velocity * SPEED.factor
    artists = [
        (
            ax.plot([], [], color=color, linewidth=1.3, alpha=0.7)[0],
            ax.plot([], [], "o", color=color, markeredgecolor="white", markersize=8, zorder=4)[0],
        )
        for _, color in style.SIDES[: force.shape[1]]
    ]

    def show(frame: int) -> list[Artist]:
        recent = slice(max(0, frame - _TRAIL), frame + 1)
        for side, (trail, dot) in enumerate(artists):
            trail.set_data(force[recent, side], velocity[recent, side])
            dot.set_data([force[frame, side]], [velocity[frame, side]])
        return [artist for pair in artists for artist in pair]

    return show


@attrs.frozen(eq=False)
class Animation:
    """A figure that moves.

    Parameters
    ----------
    figure : matplotlib.figure.Figure
        The figure that holds the panels.
    panels : tuple of callable
        The results of `animate_spindle` or `animate_phase_space`.
    frames : int
        The number of frames.
    """

    figure: Figure
    panels: tuple[ShowFrame, ...]
    frames: int

    def show(self, frame: int) -> list[Artist]:
        """Move every panel to a frame.

        Parameters
        ----------
        frame : int
            Counted from 0.

        Returns
        -------
        list of matplotlib.artist.Artist
            The artists that moved, as matplotlib's `FuncAnimation` expects.
        """
        return [artist for panel in self.panels for artist in panel(frame)]

    def save(
        self,
        path: StrPath,
        *,
        overwrite: bool = False,
        progress: Callable[[float], None] | None = None,
    ) -> Path:
        """Write a GIF or, with ffmpeg, an MP4, by the name's ending.

        Parameters
        ----------
        path : path
            Ends in .gif or .mp4.
        overwrite : bool
            Whether to replace a file that exists.
        progress : callable, optional
            Called with the share done, from 0 to 1.

        Returns
        -------
        pathlib.Path
            The file that was written.
        """
        style.require_suffix(path, ANIMATION_SUFFIXES, "An animation")
        output = prepare_output(path, overwrite)
        write = _write_gif if output.suffix.lower() == ".gif" else _write_mp4
        with written_whole(output) as temporary:
            write(self._images(progress), temporary)
        return output

    def _images(self, progress: Callable[[float], None] | None) -> Iterator[Image.Image]:
        # matplotlib's own writers draw the axes anew for each frame, which is far slower.
        canvas = FigureCanvasAgg(self.figure)
        moving = self.show(0)
        for artist in moving:
            artist.set_animated(True)
        canvas.draw()
        background = canvas.copy_from_bbox(self.figure.bbox)
        for artist in moving:
            artist.set_animated(False)
        for frame in range(self.frames):
            canvas.restore_region(background)
            for artist in self.show(frame):
                self.figure.draw_artist(artist)
            yield Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB")
            if progress:
                progress((frame + 1) / self.frames)


def _write_gif(images: Iterator[Image.Image], path: Path) -> None:
    first, *rest = (image.quantize(method=Image.Quantize.FASTOCTREE) for image in images)
    first.save(path, save_all=True, append_images=rest, duration=1000 / _FRAMES_PER_SECOND, loop=0)


def _write_mp4(images: Iterator[Image.Image], path: Path) -> None:
    ffmpeg = shutil.which(mpl.rcParams["animation.ffmpeg_path"])
    if ffmpeg is None:
        raise InputError("An MP4 needs ffmpeg, which is not installed. Write a .gif instead.")
    # Most players need yuv420p, and that needs an even width and height.
    command = [
        *(ffmpeg, "-loglevel", "fatal", "-f", "image2pipe", "-c:v", "ppm"),
        *("-framerate", str(_FRAMES_PER_SECOND), "-i", "-", "-pix_fmt", "yuv420p"),
        *("-vf", "crop=trunc(iw/2)*2:trunc(ih/2)*2", "-y", str(path.absolute())),
    ]
    with (
        contextlib.suppress(BrokenPipeError),
        subprocess.Popen(command, stdin=subprocess.PIPE) as process,
    ):
        for image in images:
            frame = io.BytesIO()
            image.save(frame, "ppm")
            cast(IO[bytes], process.stdin).write(frame.getvalue())
    if process.wait() != 0:
        raise RunError("ffmpeg could not write the MP4. A GIF needs no ffmpeg.")


def _rows(starts: float | Floats, ends: Floats, height: Floats) -> list[Floats]:
    return [np.array([[a, y], [b, y]]) for a, b, y in np.broadcast(starts, ends, height)]
