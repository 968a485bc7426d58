import json

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra import numpy as hnp

from kinetochore_abm.analysis import SisterTracks, State, directions, sister_states, summarize
from kinetochore_abm.core.errors import InputError
from support.signals import sawtooth, sawtooth_sisters

# Of `sawtooth_sisters`: each sister covers 2 µm in 70 % and in 30 % of a period of 230 s.
KNOWN = {
    "separation": 3,
    "position_sd": 1 / np.sqrt(3),
    "amplitude": 1,
    "switch_rate": 2 / 230,
    "state_0_share": 0.4,
    "state_2_share": 0.3,
    "state_2_prime_share": 0.3,
    "lead_switch_share": 1,
    "alternation": 1,
}


def values(tracks, **arguments):
    return {name: estimate.value for name, estimate in summarize(tracks, **arguments).items()}


def test_every_statistic_of_a_clean_sawtooth():
    found = values(sawtooth_sisters(np.random.default_rng(1), frames=23_000), window=1)
    speeds = {"poleward_speed": 2 / 69, "antipoleward_speed": 2 / 161}
    for name, truth in (KNOWN | speeds).items():
        assert found[name] == pytest.approx(truth, rel=0.015), name
    assert found["both_poleward_share"] == 0


@pytest.mark.parametrize("name", [name for name in KNOWN if name != "position_sd"])
def test_intervals_cover_under_noise_drift_and_gaps(name, noisy_summaries):
    covered = [f[name].low <= KNOWN[name] <= f[name].high for f in noisy_summaries]
    assert sum(covered) >= 35  # 38 of 40 are expected, with an SD of 1.4
    assert np.mean([f[name].value for f in noisy_summaries]) == pytest.approx(KNOWN[name], rel=0.01)


@pytest.fixture(scope="module")
def noisy_summaries():
    rng = np.random.default_rng(2)
    setting = {"interval": 2, "frames": 600, "pairs": 10, "noise": 0.1, "drift": 0.001, "gaps": 0.1}
    return [summarize(sawtooth_sisters(rng, **setting)) for _ in range(40)]


def test_speeds_state_their_window_and_fall_with_it():
    tracks = sawtooth_sisters(np.random.default_rng(3), interval=2)
    short, long = values(tracks, window=3.5), values(tracks, window=40)
    assert (short["speed_window"], long["speed_window"]) == (4, 40)
    assert long["poleward_speed"] < 0.9 * short["poleward_speed"]


@pytest.mark.parametrize("degrees", [0, 60, 180])
def test_sister_phase(degrees):
    angle = 2 * np.pi * np.arange(3000) / 100
    position = np.stack([np.sin(angle) - 2, np.sin(angle - np.radians(degrees)) + 2], axis=1)
    assert values(SisterTracks(position[None], 1))["sister_phase"] == pytest.approx(degrees, abs=1)


def test_the_trailing_sister_switches_first_when_poleward_runs_are_long():
    time = np.arange(5000)
    position = np.stack([sawtooth(time, 200, 1, 0.3) - 2, 2 - sawtooth(time + 100, 200, 1, 0.3)], 1)
    found = values(SisterTracks(position[None], 1))
    assert found["lead_switch_share"] == 0
    assert found["both_poleward_share"] == pytest.approx(0.4, abs=0.02)


def test_one_sister_that_always_leads_never_alternates():
    time = np.arange(5000)
    position = np.stack([sawtooth(time, 200) - 2, 20 - 0.001 * time], axis=1)
    tracks = SisterTracks(position[None], 1)
    assert values(tracks)["alternation"] == 0
    states = sister_states(directions(tracks, reversal=0.3))
    assert (states[0, 300], states[0, 370]) == (State.BOTH_ANTIPOLEWARD, State.LEFT_POLEWARD)


def test_directions_ignore_small_reversals_and_long_gaps():
    track = np.interp(np.arange(200), [0, 40, 45, 80, 199], [0, 4, 3.8, 7, -5])
    track[120:140] = np.nan
    direction = directions(SisterTracks(track[None, :, None], 1), reversal=0.5)[0, :, 0]
    assert (direction[10:80] == 1).all()
    assert (direction[80:110] == -1).all()
    assert np.isnan(direction[119:140]).all()


def test_swapping_the_poles_changes_nothing():
    tracks = sawtooth_sisters(np.random.default_rng(4), noise=0.05, gaps=0.05)
    found, mirrored = values(tracks), values(SisterTracks(-tracks.position[:, :, ::-1], 1))
    mirrored["state_2_share"], mirrored["state_2_prime_share"] = (
        mirrored["state_2_prime_share"],
        mirrored["state_2_share"],
    )
    assert mirrored == pytest.approx(found)


def test_quick_gives_the_same_values_without_intervals():
    tracks = sawtooth_sisters(np.random.default_rng(5), noise=0.1, pairs=3)
    quick, full = summarize(tracks, quick=True), summarize(tracks)
    assert {name: full[name].value for name in quick} == values(tracks, quick=True)
    assert all(estimate.low is None for estimate in quick.values())


def test_one_side_has_the_same_names_and_says_what_needs_sisters():
    tracks = sawtooth_sisters(np.random.default_rng(6))
    lone = summarize(SisterTracks(tracks.position[:, :, :1], 1))
    assert list(lone) == list(summarize(tracks))
    assert lone["period"].value == pytest.approx(230, rel=0.005)
    assert lone["separation"].reason == lone["alternation"].reason == "needs two sisters"


@settings(derandomize=True, deadline=None, max_examples=150)
@given(
    hnp.arrays(
        float,
        st.tuples(st.integers(0, 9), st.integers(0, 70), st.integers(1, 2)),
        elements=st.one_of(st.just(np.nan), st.floats(-10, 10, width=16)),
    ),
    st.sampled_from([None, 0.5]),
)
@pytest.mark.filterwarnings("error")
def test_any_tracks_give_finite_values_or_reasons(position, reversal):
    for estimate in summarize(SisterTracks(position, 2), reversal=reversal).values():
        json.dumps(estimate.to_json(), allow_nan=False)
        assert estimate.value is not None or estimate.reason
        assert estimate.low is None or estimate.low <= estimate.value <= estimate.high


@pytest.mark.parametrize("arguments", [{"window": 0}, {"window": np.inf}, {"reversal": -1}])
def test_bad_settings_are_refused(arguments):
    with pytest.raises(InputError, match=r"must be a positive|not a finite time"):
        summarize(SisterTracks(np.zeros((1, 50, 2)), 1), **arguments)
