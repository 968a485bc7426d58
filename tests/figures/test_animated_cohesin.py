"""An animation draws cohesin only while the sisters are joined."""

import numpy as np
import pytest

from kinetochore_abm import SisterTracks, TrackOptions, animate, load_scenario, open_trajectory
from kinetochore_abm.plots import style
from kinetochore_abm.simulation import simulate
from support.bundled_runs import run_of

pytestmark = pytest.mark.filterwarnings("ignore:The m.* not drawn")

CUT = {"plugins.cohesin.stiffness": "0 pN/nm"}


def assert_cohesin_ends_at(animation, moment):
    """To within the animation's own frames, by the clock that it shows."""
    ax, joined, parted = animation.figure.axes[0], [], []
    (cohesin,) = (line for line in ax.lines if line.get_color() == style.SEPARATION)
    for frame in range(animation.frames):
        animation.show(frame)
        time = float(ax.texts[0].get_text().removesuffix(" s"))
        (joined if cohesin.get_visible() else parted).append(time)
    assert max(joined) < moment <= min(parted)


def parting_at(onset, time):
    half = 0.5 + 0.03 * np.maximum(time - onset, 0)
    return np.stack([-half, half], axis=1)


def test_it_goes_at_the_end_of_a_ramp_in_a_saved_run(tmp_path):
    events = [{"at": "20 s", "over": "10 s", "set": CUT}]
    simulate(load_scenario("ptk1", {"run.duration": "1 min", "events": events}), tmp_path / "a.h5")
    assert_cohesin_ends_at(animate(open_trajectory(tmp_path / "a.h5"), start=0), 30)


def test_each_chromosome_loses_it_at_its_own_time():
    run = run_of("fission_yeast", "run.replicas=2", "events.anaphase.jitter=30 s")
    for pair in (0, 4):
        moment = run.spread["events.anaphase.at"].ravel()[pair]
        assert_cohesin_ends_at(animate(run, pair=pair), moment)


def test_tracks_lose_it_at_their_anaphase_onset():
    tracks = SisterTracks(parting_at(301, np.arange(100, 400, 2.0))[None], "2 s", start=100)
    assert_cohesin_ends_at(animate(tracks, end=400), 301)


@pytest.mark.parametrize(
    ("settings", "moment"),
    [({"end": 2000}, 201), ({"start": -100, "end": 60, "align": "anaphase"}, 0)],
)
def test_a_later_cell_of_a_file_keeps_its_own_clock(tmp_path, settings, moment):
    rows = ["cell,time_s,left_um,right_um"]
    for cell, first, onset in ((1, 0, 101), (2, 1000, 1201)):
        time = first + np.arange(0, 300, 2.0)
        rows += [
            f"{cell},{t},{a},{b}" for t, (a, b) in zip(time, parting_at(onset, time), strict=True)
        ]
    (tmp_path / "cells.csv").write_text("\n".join(rows))
    options = TrackOptions(align=settings.get("align"))
    times = {"start": settings.get("start"), "end": settings["end"]}
    assert_cohesin_ends_at(
        animate(tmp_path / "cells.csv", pair=1, options=options, **times), moment
    )
