import json

import attrs
import numpy as np
import pytest

from kinetochore_abm import (
    InputError,
    build_scheduler,
    check,
    hookimpl,
    load_dataset,
    load_scenario,
    quantity,
    simulate,
)
from kinetochore_abm.engine.compiler import kernel_cache
from kinetochore_abm.simulation import event_schedule
from support.runs import resumed_at_every_turn

REST = "plugins.cohesin.rest_length"
TINY = {"run.warmup": "0 s", "run.engine": "agents", "spindle.microtubules": 1}


def ramp(at, over, key, value):
    return {"at": f"{at} s", "over": f"{over} s", "set": {key: value}}


@attrs.frozen
class Band:
    low: float = quantity("pN", default=0.0)
    high: float = quantity("pN", default=1.0)
    table: np.ndarray = quantity("pN", default=[0.0, 1.0])

    def __attrs_post_init__(self):
        if self.low > self.high:
            raise ValueError("low must not exceed high.")

    @hookimpl
    def kinetochore_force(self):
        return self.table[1]


@pytest.mark.parametrize("engine", ["agents", "compiled"])
def test_ramps_are_exact_at_the_samples_and_resume_bit_for_bit(engine, monkeypatch):
    monkeypatch.setattr(event_schedule, "_FEWEST_STAIRS", 4)
    # 0.1 + 0.2 is not 0.3, and the second ramp must follow the first all the same.
    events = [ramp(0.1, 0.2, REST, "2 um"), ramp(0.3, 0.33, REST, "0.5 um")]
    changes = {"run.duration": "0.8 s", "run.sample_interval": "0.1 s", "run.engine": engine}
    scenario = load_scenario("minimal", TINY | changes | {f"spread.{REST}.cv": 0.2})
    simulate(scenario)
    kernels = len(kernel_cache._kernels)
    run = simulate(scenario := scenario.replace({"events": events}))
    assert len(kernel_cache._kernels) == kernels
    expected = np.interp(run.time, [0.1, 0.3, 0.63], [run.spread[REST][0], 2, 0.5])
    acted = run.separation[0] - run.kinetochore_force[0, :, 0] / 20
    np.testing.assert_allclose(acted, expected, atol=1e-9)
    assert json.loads(run.attributes["events"])[1]["over"] == 0.33
    assert run.load_scenario().replace({}).events[1].over == 0.33

    resumed = resumed_at_every_turn(scenario)["kinetochore_position"]
    np.testing.assert_array_equal(resumed, run.kinetochore_position[0])


def test_a_ramp_between_two_samples_gives_the_integral_of_its_line():
    events = [ramp(0.2, 0.5, "kinetochore.clamp_velocity", "-1 um/s")]
    changes = {"run.duration": "1 s", "run.sample_interval": "1 s", "events": events}
    run = simulate(
        load_scenario("clamped", TINY | changes | {"kinetochore.clamp_velocity": "0 um/s"})
    )
    assert np.diff(run.kinetochore_position[0, :, 0]) == pytest.approx(-0.55, abs=1e-4)


def test_a_list_ramps_from_what_a_callback_made_it():
    events = [ramp(0.02, 0.04, "plugins.band.table", ["2 pN", "5 pN"])]
    scenario = load_scenario("minimal", TINY | {"plugins.band": Band(), "events": events})
    scheduler = build_scheduler(scenario)
    scheduler.spindle.set({"plugins.band.table": [0.0, 3.0]})
    scheduler.run_until(0.04)
    assert scheduler.spindle.laws.plugins["band"].table == pytest.approx([1, 4])


@pytest.mark.parametrize(
    ("events", "message"),
    [
        ([ramp(1, -1, REST, "2 um")], "over: .*at least 0"),
        ([ramp(1, 5, REST, "2 um"), ramp(3, 0, REST, "1 um")], "during its ramp from 1 s to 6 s"),
        ([ramp(1, 5, "linker.growing_detach_force", "-1 pN")], "passes through 0"),
        ([ramp(1, 5, "plugins.band.table", ["1 pN"] * 3)], "length of a list"),
        (
            [ramp(0, 9, "plugins.band.high", "10 pN"), ramp(1, 0, "plugins.band.low", "5 pN")],
            "at 1 s, plugins.band: low must not exceed high",
        ),
    ],
)
def test_a_ramp_that_cannot_be_followed_is_refused(events, message):
    with pytest.raises(InputError, match=message):
        load_scenario("minimal", {"plugins.band": Band(), "events": events})


def test_a_sudden_event_is_recorded_without_over():
    assert "over" not in load_scenario("minimal", {"events": [ramp(1, 0, REST, "2 um")]}).to_toml()


def test_analyses_know_how_long_a_ramp_lasts(monkeypatch):
    monkeypatch.setattr(event_schedule, "_FEWEST_STAIRS", 10)
    monkeypatch.setattr(event_schedule, "_ENOUGH_STAIRS", 10)
    events = [ramp(100, 400, "microtubule.growth_velocity", "20 nm/s")]
    changes = {"run.duration": "700 s", "run.warmup": "0 s", "run.record_tips": True}
    run = simulate(load_scenario("clamped", changes | {"events": events}))
    assert any("100 s to 500 s" in note for note in load_dataset(run, start=200, end=300).notes)
    assert not any("Events" in note for note in load_dataset(run, start=500).notes)
    found = check(run)
    assert {row.name: row.verdict for row in found.comparisons}["growth_velocity"] == "agrees"
    assert any("during a ramp" in note for note in found.notes)
