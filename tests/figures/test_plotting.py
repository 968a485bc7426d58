import re

import attrs
import matplotlib as mpl
import numpy as np
import pytest
from PIL import Image

from kinetochore_abm.core.errors import DataWarning, InputError, RunError
from kinetochore_abm.datasets import load_dataset
from kinetochore_abm.datasets.statistics import analyze
from kinetochore_abm.figures.kinds import PLOT_KINDS
from kinetochore_abm.figures.mean_field_figures import master_curve_figure, regime_map_figure
from kinetochore_abm.figures.panels.phase_space import phase_samples
from kinetochore_abm.figures.plot import animate, plot
from kinetochore_abm.scenario import load_scenario, parse_range
from support.bundled_runs import ptk1_with_tips, run_of
from support.signals import sawtooth_sisters

# The last is for the oldest matplotlib, whose calls a newer pyparsing warns of.
pytestmark = pytest.mark.filterwarnings(
    "error::UserWarning", "error::RuntimeWarning", "ignore:.*deprecated"
)


# Labels of pure numbers; every other one must end in a unit.
NUMBERS = "^share of runs|^reversals|microtubules$|^probability$|^autocorrelation"


def labelled(ax, start):
    return [line for line in ax.lines if line.get_label().startswith(start)]


@pytest.mark.parametrize(
    "kind", [x for x in PLOT_KINDS if x not in ("variables", "conditions", "plate", "anaphase")]
)
def test_every_axis_has_its_unit(kind):
    figure = plot(ptk1_with_tips(), kind)
    figure.draw_without_rendering()
    labels = [ax.get_ylabel() for ax in figure.axes] + [figure.axes[-1].get_xlabel()]
    assert [label for label in labels if not re.search(rf"\(.+\)$|{NUMBERS}", label)] == []


def test_tracks_show_a_few_periods_of_the_chosen_replica_or_all_that_was_asked():
    run = ptk1_with_tips()
    (right,) = labelled(plot(run, pair=1).axes[0], "right")
    time, position = right.get_data()
    assert 1500 < time[-1] < 2200
    np.testing.assert_array_equal(position, run.kinetochore_position[1, : time.size, 1])
    assert plot(run, start="10 min", end="100 min").axes[0].get_xlim() == (600, 6000)


def test_the_loop_is_drawn_for_the_attached_microtubules():
    run = ptk1_with_tips()
    (lower,) = labelled(plot(run, "phase-space").axes[0], "mean field")
    # The lower branch ends at 53.30 pN and -0.759 µm/min when 21.4 are attached.
    expected = [53.30 * run.attached_count.mean() / 21.4, -0.759]
    assert lower.get_xydata()[-1] == pytest.approx(expected, rel=0.005)


@pytest.mark.parametrize("window", [1, 4, 5])
def test_force_and_velocity_belong_to_the_same_moment(window):
    run = run_of("one_sided", "run.duration=1 min", "plugins.external_force.ramp=1 pN/s")
    force, velocity = (x[0, :, 0] for x in phase_samples(load_dataset(run).sources[0], window))
    first = 20 - window // 2
    position = run.kinetochore_position[0, [first, first + window], 0]
    assert velocity[20] == pytest.approx(np.diff(position)[0] / window)
    assert force[20] == pytest.approx(30 + first + window / 2)


@pytest.mark.parametrize(
    ("name", "settings", "reason"),
    [
        ("severed_cohesin", ["run.duration=20 min"], "An event"),
        (
            "kinesin8",
            ["run.duration=20 s", "run.engine=agents", "spindle.microtubules=3"],
            "reads length",
        ),
    ],
)
def test_without_a_valid_theory_the_samples_stand_alone(name, settings, reason):
    with pytest.warns(DataWarning, match=f"mean field is not drawn.*{reason}"):
        figure = plot(run_of(name, *settings), "phase-space")
    assert labelled(figure.axes[0], "mean field") == []


def test_spectra_peak_at_the_marked_frequencies():
    tracks = sawtooth_sisters(np.random.default_rng(1), period=100, noise=0.05, gaps=0.05)
    position, single, separation, breathing = plot(tracks, "spectra").axes[0].lines
    for curve, mark, millihertz in ((position, single, 10), (separation, breathing, 20)):
        assert curve.get_xdata()[curve.get_ydata().argmax()] == pytest.approx(millihertz, rel=0.02)
        assert mark.get_xdata()[0] == pytest.approx(millihertz, rel=0.02)


def test_a_title_is_not_read_as_mathematics():
    figure = plot(run_of("ptk1", "run.duration=1 min", r"title=costs $\frac{ or $5"))
    figure.draw_without_rendering()
    assert figure.get_suptitle() == r"costs \$\frac{ or \$5"


@pytest.mark.parametrize(
    ("name", "arguments", "message"),
    [
        ("ptk1", {"kind": "kymograph"}, "record_tips"),
        ("ptk1", {"kind": "spectrum"}, "Did you mean 'spectra'"),
        ("ptk1", {"kind": "regime-map"}, "function of its own: regime_map_figure"),
        ("ptk1", {"pair": 1}, "numbered 0 to 0"),
        (
            "ptk1",
            {"kind": "spectra", "pair": 0},
            "'spectra'. It is for: tracks, kymograph, variables, plate, anaphase.$",
        ),
        ("ptk1", {"window": "5 s"}, "no effect on 'tracks'"),
        ("ptk1", {"kind": "phase-space", "window": "1 h"}, "too short"),
        ("clamped", {"kind": "phase-space"}, "clamped"),
        ("clamped", {"kind": "spectra"}, "clamped"),
    ],
)
def test_a_picture_that_cannot_be_drawn_says_why(name, arguments, message):
    with pytest.raises(InputError, match=message):
        plot(run_of(name, "run.duration=10 min"), **arguments)


def test_the_master_curve_is_in_nanometres_against_microns_a_minute():
    curve = master_curve_figure(load_scenario("minimal")).axes[0].lines[-1]
    assert np.interp([-6, -1.2], *curve.get_data()) == pytest.approx([-29.13, -22.07], abs=0.02)


def test_the_regime_map_changes_at_the_thresholds():
    x, y = ("linker.stiffness", "4 pN/um", 20), ("spindle.microtubules", 20, 40)
    ax = regime_map_figure(load_scenario("minimal"), x, y, points=3).axes[0]
    assert ax.collections[0].get_array().tolist() == [[0, 1, 2]] * 3
    assert ax.get_xlabel() == "linker.stiffness (pN/µm)"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("linker.stiffness", "KEY=LOW:HIGH"),
        ("linker.stiffness=1:9", "no unit"),
        ("linker.stiffness=9:1 pN/um", "lower end first"),
    ],
)
def test_a_bad_axis_is_refused(text, message):
    with pytest.raises(InputError, match=message):
        regime_map_figure("minimal", parse_range(text, "--x"))


@pytest.fixture(scope="module")
def animation():
    return attrs.evolve(animate(ptk1_with_tips()), frames=5)


def test_a_gif_moves_and_leaves_no_trace_of_earlier_frames(animation, tmp_path):
    with Image.open(animation.save(tmp_path / "a.gif")) as gif:
        assert gif.n_frames == 5
        gif.seek(4)
        last = np.asarray(gif.convert("L"), dtype=int)
    animation.show(4)
    animation.figure.savefig(tmp_path / "still.png", dpi="figure")
    with Image.open(tmp_path / "still.png") as still:
        assert np.mean(abs(np.asarray(still.convert("L")) - last) > 60) < 1e-4


def fake_ffmpeg(folder, script):
    path = folder / "ffmpeg"
    path.write_text(f"#!/bin/sh\n{script}\n")
    path.chmod(0o755)
    return mpl.rc_context({"animation.ffmpeg_path": str(path)})


def test_every_frame_goes_to_ffmpeg(animation, tmp_path):
    with fake_ffmpeg(tmp_path, 'for last; do :; done; cat > "$last"'):
        assert animation.save(tmp_path / "a.mp4").read_bytes().count(b"P6\n1000 400\n") == 5


def test_a_failing_or_missing_ffmpeg_leaves_no_file(animation, tmp_path):
    with fake_ffmpeg(tmp_path, "exit 1"), pytest.raises(RunError, match="could not write"):
        animation.save(tmp_path / "a.mp4")
    (tmp_path / "ffmpeg").unlink()
    absent = mpl.rc_context({"animation.ffmpeg_path": str(tmp_path / "ffmpeg")})
    with absent, pytest.raises(InputError, match=r"Write a \.gif"):
        animation.save(tmp_path / "a.mp4")
    assert list(tmp_path.iterdir()) == []


def test_a_pair_that_was_never_seen_is_neither_drawn_nor_counted():
    tracks = sawtooth_sisters(np.random.default_rng(2), pairs=2, frames=100)
    tracks.position[1] = np.nan
    assert analyze(tracks)["pairs"].value == 1
    with pytest.raises(InputError, match="has no positions"):
        plot(tracks, pair=1)
