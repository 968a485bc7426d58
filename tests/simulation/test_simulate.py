import tracemalloc

import numpy as np
import pytest

from kinetochore_abm import InputError, load_scenario, open_trajectory, simulate
from kinetochore_abm.scenario import bundled_scenarios
from kinetochore_abm.simulation import replica
from support.runs import assert_same_arrays

SHORT = {"run.duration": "20 min", "run.replicas": 3, "run.record_tips": True}


@pytest.mark.parametrize("name", bundled_scenarios())
def test_every_bundled_scenario_runs(name):
    run = simulate(name)
    assert np.isfinite(run.kinetochore_position).all()
    assert run.kinetochore_position.std() > 0


def test_a_seed_fixes_the_arrays_and_replicas_and_seeds_differ():
    scenario = load_scenario("ptk1", SHORT)
    run = simulate(scenario)
    assert_same_arrays(run, simulate(scenario))
    other = simulate(scenario.replace({"run.seed": 2}))
    ends = np.concatenate([run.kinetochore_position[:, -1], other.kinetochore_position[:, -1]])
    assert len(set(np.abs(ends).ravel())) == 12
    alone = simulate(scenario.replace({"run.replicas": 1, "run.record_tips": False}))
    np.testing.assert_array_equal(alone.kinetochore_position[0], run.kinetochore_position[0])


def test_the_recorded_scenario_reruns_to_the_same_arrays_with_its_drawn_seed(tmp_path):
    scenario = load_scenario("severed_cohesin", SHORT | {"run.seed": None})
    run = simulate(scenario, tmp_path / "run.h5")
    (tmp_path / "again.toml").write_text(open_trajectory(tmp_path / "run.h5").scenario_text)
    assert_same_arrays(run, simulate(tmp_path / "again.toml"))
    assert simulate(scenario).seed != run.seed


@pytest.mark.parametrize(("engine", "duration"), [("compiled", "20 min"), ("agents", "3 s")])
@pytest.mark.parametrize("workers", [1, 2])
def test_arrays_depend_on_neither_blocks_nor_workers(
    tmp_path, monkeypatch, engine, duration, workers
):
    events = [{"at": at, "set": {"linker.stiffness": f"{at[0]}0 pN/um"}} for at in ("1 s", "2.5 s")]
    changes = {"run.engine": engine, "run.duration": duration, "spindle.microtubules": 5}
    scenario = load_scenario("ptk1", SHORT | changes | {"events": events})
    whole = simulate(scenario)
    assert_same_arrays(whole, simulate(scenario, tmp_path / "workers.h5", workers=workers))

    monkeypatch.setattr("kinetochore_abm.engine.engine._WORK_PER_CALL", 10_000)
    assert_same_arrays(whole, simulate(scenario))

    # Each block now ends at the engine's first return, and the replica is rebuilt from it.
    monkeypatch.setattr(replica, "BLOCK_SECONDS", -1)
    monkeypatch.setattr("kinetochore_abm.engine.engine._SECONDS_PER_ADVANCE", -1)
    blocks = [replica.Replica(scenario, 2).next_block()]
    while not blocks[-1].checkpoint.finished:
        blocks.append(replica.Replica(scenario, 2, blocks[-1].checkpoint).next_block())
    assert len(blocks) > 3
    rows = np.concatenate([block.samples["tip_position"] for block in blocks])
    np.testing.assert_array_equal(rows, whole.tip_position[2])


@pytest.mark.parametrize(
    ("duration", "interval", "count"),
    [("0.3 s", "0.1 s", 4), ("10 s", "3 s", 4), ("1 s", "1 s", 2)],
)
@pytest.mark.parametrize("engine", ["compiled", "agents"])
def test_samples_run_to_the_last_multiple_within_the_duration(engine, duration, interval, count):
    changes = {"run.duration": duration, "run.sample_interval": interval, "run.engine": engine}
    run = simulate(load_scenario("clamped", changes | {"spindle.microtubules": 1}))
    assert len(run.time) == count
    np.testing.assert_allclose(run.kinetochore_position[0, :, 0], -0.5 - 0.02 * run.time)


def test_the_start_is_as_the_scenario_says():
    initial = {
        "separation": "2 um",
        "centre": "1.5 um",
        "growing_fraction": 0.6,
        "extension": "-50 nm",
    }
    run = simulate(load_scenario("minimal", SHORT | {"initial": initial}))
    assert run.kinetochore_position[0, 0].tolist() == [0.5, 2.5]
    assert run.tip_position[0, 0, :, 0].tolist() == [0.45, 2.55]
    assert run.attached_growing_count[0, 0].tolist() == [15, 15]


def test_the_summaries_are_those_of_the_tips():
    run = simulate(load_scenario("ptk1", SHORT | {"spindle.microtubules": 150}))
    extension = (run.tip_position - run.kinetochore_position[..., None]) * np.array([[1], [-1]])
    assert extension.max() == 0
    np.testing.assert_array_equal(run.attached_count, run.tip_attached.sum(axis=3))
    np.testing.assert_array_equal(
        run.attached_growing_count, (run.tip_attached & run.tip_growing).sum(axis=3)
    )
    np.testing.assert_allclose(
        run.mean_extension, extension.mean(axis=3, where=run.tip_attached), atol=1e-12
    )


def test_a_run_to_a_file_never_holds_its_samples_in_memory(tmp_path):
    changes = {"run.duration": "6e5 s", "run.record_tips": True}
    scenario = load_scenario("minimal", changes)
    simulate(scenario.replace({"run.duration": "1 s"}))
    tracemalloc.start()
    simulate(scenario, tmp_path / "long.h5").tip_position[0, -1]
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert peak < (tmp_path / "long.h5").stat().st_size / 4


def test_a_run_beyond_memory_is_refused():
    with pytest.raises(InputError, match="output="):
        simulate(load_scenario("minimal", {"run.duration": "1e13 s"}))
