"""Events that wait until every kinetochore holds its own pole."""

import numpy as np
import pytest

from kinetochore_abm import (
    InputError,
    check,
    load_dataset,
    load_scenario,
    open_trajectory,
    simulate,
)
from support.cells import plain_python
from support.runs import resumed_at_every_turn

REST = "plugins.cohesin.rest_length"
WAITING = {"after": "biorientation", "at": "3 s", "set": {REST: "2 um"}}
# Free tips grow at 12 nm/s, so they arrive after some seconds.
LATE = {"initial.attached": [2, 0], "initial.gap": "0.1 um", "plugins.pef_linear.enabled": False}


def rest_length(run):
    return run.separation - run.kinetochore_force[..., 0] / 20


def test_each_cell_counts_from_when_its_last_kinetochore_attaches(tmp_path):
    cells = {"spindle.chromosomes": 2, "run.replicas": 2, "events": [WAITING]}
    cells["spread.microtubule.growth_velocity.cv"] = 0.1
    simulate(plain_python("ptk1", 30, LATE | cells), tmp_path / "run.h5")
    run = open_trajectory(tmp_path / "run.h5")
    first = run.time[(run.attached_count > 0).all(axis=(1, 3)).argmax(axis=1)]
    assert 0 < first[0] != first[1] > 0
    np.testing.assert_array_equal(run.biorientation_time, first)
    since = run.time - first[:, None]
    np.testing.assert_array_equal(run.since_biorientation, np.where(since >= 0, since, np.nan))
    for chromosome in rest_length(run).swapaxes(0, 1):
        np.testing.assert_allclose(chromosome, np.where(since >= 3, 2, 1))
    assert run.attributes["format_version"] == 2
    spans = f"at {first.min() + 3:g} s to {first.max() + 3:g} s"
    assert any(spans in note for note in load_dataset(run, end=30).notes)
    table = run.to_pandas().query("replica == 1 and time == 30")
    assert table["since_biorientation"].tolist() == [30 - first[1]] * 4


def test_the_time_does_not_depend_on_sparse_samples():
    scenario = plain_python("ptk1", 30, LATE | {"events": [WAITING]})
    dense, sparse = (
        simulate(scenario.replace({"run.sample_interval": x})) for x in ("1 s", "30 s")
    )
    assert 0 < sparse.biorientation_time[0] == dense.biorientation_time[0] < 30


def test_a_cell_that_starts_bioriented_does_not_wait():
    run = simulate(plain_python("ptk1", 5, LATE | {"initial.attached": 2, "events": [WAITING]}))
    np.testing.assert_allclose(rest_length(run)[0], [1, 1, 1, 2, 2, 2])


def test_wrong_microtubules_alone_never_satisfy_it():
    syntelic = {"spindle.microtubules": [2, 0], "spindle.wrong_microtubules": [0, 2]}
    run = simulate(plain_python("ptk1", 8, LATE | syntelic | {"events": [WAITING]}))
    assert run.attached_count.min() > 0
    assert np.isnan(run.biorientation_time).all()
    np.testing.assert_allclose(rest_length(run), 1)
    assert not any("Events" in note for note in load_dataset(run).notes)


def test_a_waiting_ramp_starts_from_an_earlier_event_and_resumes_bit_for_bit():
    events = [{"at": "2 s", "set": {REST: "1.2 um"}}, WAITING | {"over": "4 s"}]
    scenario = plain_python("ptk1", 22, LATE | {"events": events})
    run = simulate(scenario)
    start = run.biorientation_time[0] + 3
    assert 5 < start < 18
    expected = np.interp(run.time, [1, 2, start, start + 4], [1, 1.2, 1.2, 2])
    np.testing.assert_allclose(rest_length(run)[0], expected)
    resumed = resumed_at_every_turn(scenario)
    np.testing.assert_array_equal(resumed["kinetochore_position"], run.kinetochore_position[0])
    np.testing.assert_array_equal(resumed["since_biorientation"], run.since_biorientation[0])


def test_check_follows_each_replica_to_its_own_event():
    faster = {"after": "biorientation", "at": "1 s", "set": {"plugins.flux.velocity": "2 nm/s"}}
    changes = {"run.duration": "30 min", "run.replicas": 3, "run.record_tips": True}
    late = {"initial.attached": [35, 0], "initial.gap": "6 um", "events": [faster]}
    run = simulate(load_scenario("ptk1", changes | late))
    assert run.biorientation_time.min() > 200
    found = check(run)
    assert (found.verdict, "growth_velocity" in found.tested) == ("agrees", True)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"events": [WAITING | {"after": "anaphase"}]}, 'Write "biorientation"'),
        ({"events": [WAITING, {"at": "9 s", "set": {REST: "3 um"}}]}, "in either order"),
        ({"initial.attached": [36, 0]}, "at most spindle.microtubules"),
        ({"initial.wrong_attached": 1}, "at most spindle.wrong_microtubules"),
        ({"initial.chromosomes": 0}, "needs a whole cell"),
        ({"initial.mirrored": True}, "needs a whole cell"),
        ({"spindle.sides": 1, "spindle.wrong_microtubules": [1, 0]}, "there is one side"),
        ({"spindle.wrong_microtubules": -1}, "at least 0"),
    ],
)
def test_a_start_or_a_wait_that_cannot_be_is_refused(changes, words):
    with pytest.raises(InputError, match=words):
        load_scenario("ptk1", changes)
