"""Draw the glossary's trace. The marks sit on the switches that the analysis finds."""

from pathlib import Path

import numpy as np

import kinetochore_abm as kabm
from kinetochore_abm import analysis, plots

# Many microtubules make the swings regular enough to label.
SCALED = {
    "spindle.microtubules": 700,
    "kinetochore.friction": "20 pN s/um",
    "plugins.cohesin.stiffness": "400 pN/um",
    "plugins.pef_linear.stiffness": "400 pN/um",
    "run.duration": "1 h",
}


def span(axes, start, end, label, shift):
    """A double arrow, with its label `shift` points from its middle."""
    axes.annotate("", start, end, arrowprops={"arrowstyle": "<->", "shrinkA": 0, "shrinkB": 0})
    middle = np.mean([start, end], axis=0)
    axes.annotate(label, middle, shift, textcoords="offset points", ha="center", va="center")


def main():
    run = kabm.simulate(kabm.load_scenario("ptk1", SCALED))
    tracks = kabm.SisterTracks(run.kinetochore_position[:, -800:], run.sample_interval)
    time, right = tracks.time, tracks.position[0, :, 1]
    turns = np.diff(analysis.directions(tracks, reversal=0.3)[0, :, 1])
    peak, next_peak = np.flatnonzero(turns > 0)[:2] + 1
    troughs = np.flatnonzero(turns < 0) + 1
    trough, next_trough = troughs[troughs > peak][:2]
    top, bottom = right[peak], right[trough]

    figure, (swing, breathing) = plots.new_figure(2, 1)
    figure.set_size_inches(8, 5)
    plots.plot_tracks(swing, tracks)
    span(swing, (time[peak], top + 0.2), (time[next_peak], top + 0.2), "period", (0, 8))
    middle = (top + bottom) / 2
    span(swing, (time[next_peak], middle), (time[next_peak], top), "", (0, 0))
    swing.hlines(middle, time[trough], time[next_trough], "grey", linestyles="dotted")
    swing.text(time[next_peak] - 5, middle + 0.15, "amplitude", ha="right")
    swing.plot(time[peak:trough], right[peak:trough], color="black", linewidth=3)
    halfway = (peak + trough) // 2
    swing.text(time[halfway] + 8, right[halfway], "run")
    swing.plot(time[next_trough], right[next_trough], "ko")
    swing.text(time[next_trough], right[next_trough] - 0.5, "switch", ha="center")
    swing.set_ylim(top=top + 0.8)
    swing.set_ylabel("position (µm)\n← left pole     right pole →")

    separation = tracks.separation[0]
    breathing.plot(time, separation, color=plots.style.GREEN)
    breathing.set(xlabel="time (s)", ylabel="separation (µm)", xlim=swing.get_xlim())
    dip = peak + separation[peak:halfway].argmin()
    level = separation.min() - 0.05
    span(breathing, (time[dip], level), (time[trough], level), "breathing period", (0, -10))
    breathing.set_ylim(bottom=level - 0.2)
    figure.savefig(Path(__file__).parents[1] / "images" / "trace.png", dpi=110)


if __name__ == "__main__":
    main()
