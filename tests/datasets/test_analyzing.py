"""`analyze` on runs, against the paper and a separate implementation of its model.

That implementation's values are good to about 1 %, and its frequencies to about 5 %.
"""

import tracemalloc
from decimal import Decimal

import numpy as np
import pytest

from kinetochore_abm import load_dataset
from kinetochore_abm.analysis import SisterTracks, summarize
from kinetochore_abm.datasets import dataset
from kinetochore_abm.datasets.statistics import analyze
from support.bundled_runs import ptk1_with_tips, run_of, run_to_file

MANY = "spindle.microtubules=100"


def statistics_of(name, *settings, **arguments):
    return analyze(run_of(name, "run.warmup=30 min", *settings), **arguments)


def millihertz(period):
    return 1000 / period.value


def agrees(estimate, reference):
    """Whether the reference, with its 1 % and its rounding, lies within 1.5 half-intervals."""
    rounding = 0.5 * 10 ** Decimal(str(reference)).as_tuple().exponent
    allowed = 0.01 * abs(reference) + rounding + 0.75 * (estimate.high - estimate.low)
    return abs(estimate.value - reference) <= allowed


def assert_moves_as_ptk1(found):
    references = {
        "separation": 1.825,
        "separation_sd": 0.418,
        "position_sd": 0.753,
        "attached_count": 21.35,
        "mean_extension": -0.081,
        "mean_extension_sd": 0.042,
        "poleward_speed": 0.022,
        "antipoleward_speed": 0.0156,
    }
    assert [name for name, value in references.items() if not agrees(found[name], value)] == []
    assert found["lead_switch_share"].low > 0.8
    assert found["sister_phase"].high < 30


def test_short_runs_of_ptk1_give_the_papers_distances_and_speeds():
    run = run_of("ptk1", "run.duration=2 h", "run.replicas=20")
    assert_moves_as_ptk1(analyze(run, start="30 min", window="20 s"))


def test_ptk1_gives_the_papers_table():
    # Eight replicas bring the sampling error of this frequency down to 0.6 %.
    run = run_of("ptk1", "run.warmup=30 min", "run.replicas=8")
    found = analyze(run, window="20 s")
    assert millihertz(found["period"]) == pytest.approx(4.35, rel=0.05)
    # The reference is good to 5 %. On this broad peak our own SD from seed to seed is 0.12 mHz.
    assert millihertz(found["breathing_period"]) == pytest.approx(9.3, abs=0.05 * 9.3 + 3 * 0.12)
    assert_moves_as_ptk1(found)
    assert agrees(analyze(run, end="6 h", window="1 s")["poleward_speed"], 0.027)


def test_two_hours_of_ptk1_nearly_always_give_both_periods():
    run = run_of("ptk1", "run.duration=2 h", "run.replicas=20")
    singles = [
        summarize(SisterTracks(one[None], 1), quick=True) for one in run.kinetochore_position
    ]
    for name, reference in (("period", 1000 / 4.35), ("breathing_period", 1000 / 9.3)):
        found = [single[name].value for single in singles if single[name].value]
        assert len(found) >= 15, name
        assert np.median(found) == pytest.approx(reference, rel=0.08)


def test_the_minimal_model_breathes_and_its_sisters_lead_in_random_order():
    found = statistics_of(
        "minimal", "run.replicas=2", "run.record_tips=true", "run.sample_interval=4 s"
    )
    assert found["breathing_period"].low < 1000 / 1.8 * 1.05
    assert found["breathing_period"].high > 1000 / 1.8 / 1.05
    assert found["period"].value is None
    assert found["alternation"].low < 0.5 < found["alternation"].high
    assert agrees(found["tension_share"], 0.48)


def test_moderate_ejection_forces_double_the_frequency():
    found = statistics_of("pef", MANY, "run.replicas=3")
    assert millihertz(found["period"]) == pytest.approx(0.52, rel=0.05)
    assert millihertz(found["breathing_period"]) == pytest.approx(1.07, rel=0.05)
    assert found["alternation"].low > 0.75


def test_doubling_survives_few_microtubules():
    found = statistics_of("pef", "run.replicas=2")
    assert found["period"].value / found["breathing_period"].value == pytest.approx(2, rel=0.1)
    for name, reference in {
        "separation": 1.155,
        "separation_sd": 0.714,
        "position_sd": 0.87,
    }.items():
        assert agrees(found[name], reference), name


def test_strong_ejection_forces_undo_the_doubling():
    found = statistics_of("pef", MANY, "plugins.pef_linear.stiffness=1000 pN/um")
    assert millihertz(found["period"]) == pytest.approx(4.4, rel=0.05)
    assert millihertz(found["breathing_period"]) == pytest.approx(4.4, rel=0.05)


# Just under the bistable 7.8 pN/µm, two days do show a damped oscillation that chance keeps going.
@pytest.mark.parametrize(
    ("stiffness", "duration"), [(2, "3 h"), (5, "3 h"), (7, "3 h"), (2, "48 h"), (5, "48 h")]
)
def test_a_monostable_spindle_has_no_period(stiffness, duration):
    found = statistics_of(
        "minimal", f"linker.stiffness={stiffness} pN/um", f"run.duration={duration}"
    )
    assert found["period"].value is None
    assert found["breathing_period"].value is None
    assert found["amplitude"].value is None


def test_flux_suppresses_the_oscillation():
    slow, fast = (
        statistics_of(
            "flux",
            MANY,
            f"plugins.flux.velocity={v} nm/s",
            "run.duration=72 h",
            "run.sample_interval=5 s",
        )
        for v in (2, 4)
    )
    assert slow["breathing_period"].value is not None
    assert fast["breathing_period"].value is None
    # Rare excursions set the second, so the errors are the SDs over twelve seeds.
    assert slow["separation_sd"].value == pytest.approx(2.1, abs=4 * 0.05)
    assert fast["separation_sd"].value == pytest.approx(0.28, abs=4 * 0.026)


@pytest.mark.validation
@pytest.mark.parametrize(("microtubules", "reference"), [(100, 0.82), (500, 0.24)])
def test_breathing_slows_with_many_microtubules(microtubules, reference):
    # One run holds as few as 60 breaths, whose own scatter would use up the reference's 5 %.
    settings = (f"spindle.microtubules={microtubules}", "run.duration=72 h", "run.replicas=4")
    found = statistics_of("minimal", *settings)
    print(found["breathing_period"])
    assert millihertz(found["breathing_period"]) == pytest.approx(reference, rel=0.05)


@pytest.mark.validation
def test_intervals_of_short_runs_cover_the_values_of_a_long_one():
    run = run_of("ptk1", "run.warmup=30 min", "run.duration=6 h", "run.replicas=200")
    pooled, tracks = analyze(run), load_dataset(run).tracks
    singles = [analyze(SisterTracks(one[None], tracks.interval)) for one in tracks.position]
    names = {name for name in singles[0] if pooled[name].low is not None}
    for name in sorted(names - {"shared_tracking_error", "plate_width"}):  # These need more pairs.
        bounded = [single[name] for single in singles if single[name].low is not None]
        covered = sum(estimate.low <= pooled[name].value <= estimate.high for estimate in bounded)
        print(f"{name}: {covered} of {len(bounded)}")
        assert len(bounded) >= 0.95 * len(singles), name
        assert covered >= 0.88 * len(bounded), name  # The share has an SD of under 2 %.


def test_a_clamped_kinetochore_has_its_velocity_and_no_period():
    found = statistics_of("clamped", "run.duration=2 h")
    assert found["mean_velocity"].value == pytest.approx(-0.02)
    assert found["period"].value is None
    assert found["antipoleward_speed"].reason == "no anti-poleward motion"


def test_tension_share_counts_attached_linkers_on_both_sides():
    run = ptk1_with_tips()
    stretch = (run.kinetochore_position[..., None] - run.tip_position) * [[1], [-1]]
    assert analyze(run)["tension_share"].value == pytest.approx(
        np.mean(stretch[run.tip_attached] > 0)
    )


def test_tips_are_never_all_in_memory(tmp_path, monkeypatch):
    settings = ("spindle.microtubules=400", "run.record_tips=true", "run.duration=1 h")
    path = run_to_file(tmp_path / "tips.h5", "minimal", *settings)
    whole = analyze(path)["tension_share"]
    monkeypatch.setattr(dataset, "_VALUES_PER_READ", 20_000)
    tracemalloc.start()
    in_pieces = analyze(path)["tension_share"]
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert in_pieces == whole
    assert peak < path.stat().st_size / 5


@pytest.mark.parametrize("frames", [4, 30])
def test_sisters_that_are_often_crossed_get_a_warning(frames, recwarn):
    position = np.tile([0.0, 1.0], (1, 100, 1))
    position[0, :frames] = [0.5, 0.0]
    assert analyze(SisterTracks(position, 1))["crossed_share"].value == frames / 100
    doubts = [str(warning.message) for warning in recwarn]
    assert ["crossed 30% of the time" in x and "0.85 µm" in x for x in doubts] == [True] * (
        frames > 5
    )
