"""From one seed, compiled and plain objects follow one path through events of every kind."""

import numpy as np
import pytest

from kinetochore_abm import Trajectory, load_scenario, simulate
from kinetochore_abm.apps.paper.earlier_models import MODELS
from kinetochore_abm.scenario.plugins.sources import installed_names, installed_plugin
from kinetochore_abm.testing import assert_engines_agree
from support.cells import SMALL_CELL
from support.runs import arrays

# Faster switching, so that a short run sees many events.
BUSY = {
    "spindle.microtubules": 3,
    "microtubule.catastrophe_rate": "0.06 /s",
    "microtubule.rescue_rate": "0.3 /s",
    "microtubule.growth_velocity": "100 nm/s",
}
PROFILES = {
    "plugins.pushing_boundary": {},
    "plugins.pef_power": {"force": "3 pN", "exponent": 1.5},
    "plugins.pef_exponential": {"force": "2 pN", "decay_length": "2 um"},
    "plugins.pef_table": {
        "distances": ["0 um", "0.6 um", "2 um"],
        "forces": ["0 pN", "1 pN", "9 pN"],
    },
}
CASES = {
    "minimal": PROFILES,
    "one_sided": {"plugins.external_force": {"force": "3 pN", "ramp": "0.2 pN/s"}},
    "ptk1": {"linker.shrinking_detach_rate": "0.3 /s", "spindle.pole_distance": "1.2 um"},
    "reflecting": {},
    "kinesin8": {"plugins.kinesin8.rate_per_length": "0.02 /um/s"},
    "stiffening_linker": {},
}
NOISY = {
    "plugins.active_force": {"sd": "4 pN", "correlation_time": "10 s"},
    "spindle.noise_interval": "1 s",
}
STATEFUL = NOISY | {
    "plugins.aurora_b": {"force": "3 pN", "relaxation_time": "5 s", "boost": 2},
    "plugins.cohesin_friction": {"friction": "10 pN s/um"},
    "plugins.ablation": {"at": "6 s", "side": 1},
}
# One kernel for the laws that no other quick test compiles.
TOGETHER = {key: table for key, table in PROFILES.items() if "pef" in key} | {
    "plugins.reflecting_boundary": {},
    "plugins.stiffening_linker.stiffening": "200 pN/um^2",
    "plugins.length_dependent_flux.rate": "0.004 /s",
    **CASES["kinesin8"],
}
EARLIER_MODELS = [model.scenario for model in MODELS]


@pytest.mark.parametrize(
    ("name", "changes"),
    [
        pytest.param("kinesin8", TOGETHER, id="together"),
        pytest.param("ptk1", CASES["ptk1"] | STATEFUL, id="stateful"),
        *(pytest.param(*case, id=case[0]) for case in CASES.items()),
    ],
)
def test_the_compiled_objects_follow_the_plain_ones_to_rounding_error(name, changes):
    run = {"run.duration": "20 s", "run.warmup": "0 s", "run.seed": 0, "run.record_tips": True}
    scenario = load_scenario(name, BUSY | changes | run)
    compiled, plain = (
        simulate(scenario.replace({"run.engine": engine})) for engine in ("compiled", "agents")
    )
    assert np.diff(plain.tip_growing, axis=1).any()
    assert np.diff(plain.tip_attached, axis=1).any() == scenario.linker.detachable
    assert compiled.time_step == plain.time_step
    expected = arrays(plain)
    assert arrays(compiled).keys() == expected.keys()
    for key, found in arrays(compiled).items():
        # The compiled exp is good to 1e-9.
        np.testing.assert_allclose(found, expected[key], rtol=1e-6, atol=1e-6, err_msg=key)


@pytest.mark.parametrize("name", ["minimal", "ptk1"])
def test_long_steps_follow_the_path_of_very_short_ones(name):
    changes = BUSY | {"run.duration": "12 s", "run.warmup": "0 s", "run.seed": 0}
    scenario = load_scenario(name, changes | {"run.record_tips": True})
    long = simulate(scenario)
    finely = {"run.engine": "fixed_step", "run.time_step": "1 ms", "run.sample_interval": "10 ms"}
    short = simulate(scenario.replace(finely))
    assert long.time_step > 0.05
    assert np.diff(long.tip_growing, axis=1).sum() >= 10
    # Step error moves a switch by a few steps, and may so carry it across a sample's time.
    for time, states in zip(long.time, long.tip_growing[0], strict=True):
        near = np.abs(short.time - time) <= 5 * long.time_step
        assert (short.tip_growing[0, near] == states).any(axis=0).all(), time
    # A fifth of the 115 nm over which the sharpest law changes e-fold.
    np.testing.assert_allclose(
        long.kinetochore_position, short.kinetochore_position[:, ::100], atol=0.023
    )


def test_a_rate_that_is_cancelled_through_base_is_zero_when_compiled():
    """A fused multiply-add leaves a rounding error of either sign."""
    cut = {"plugins.ablation": {"at": "6 s", "side": 1, "duration": "20 s"}}
    run = {"run.duration": "25 s", "run.warmup": "0 s"}
    attached = simulate(load_scenario("ptk1", STATEFUL | cut | run)).attached_count[0]
    assert attached[5].min() > 0
    assert not attached[7:, 1].any()


@pytest.mark.parametrize("name", EARLIER_MODELS)
def test_the_earlier_models_run_alike_compiled_and_plain(name):
    assert_engines_agree(name, duration="10 s")


def test_the_cases_cover_every_built_in_plugin():
    cases = [*CASES.items(), ("ptk1", STATEFUL), *((name, {}) for name in EARLIER_MODELS)]
    cases.append(("kinesin8", TOGETHER))
    cases.append(("fission_yeast", SMALL_CELL))  # in test_whole_cell.py
    cases.append(("error_correction", {}))  # in test_wrong_attachments.py
    used = {plugin for name, x in cases for plugin in load_scenario(name, x).plugins}
    ours = {
        n for n in installed_names() if installed_plugin(n).origin.startswith("kinetochore-abm")
    }
    assert used == ours


def test_the_helper_fails_when_the_paths_differ():
    scenario = load_scenario("kinesin8", BUSY | TOGETHER)
    with pytest.raises(AssertionError, match="differs by"):  # by rounding
        assert_engines_agree(scenario, duration="4 s", tolerance="1e-12 nm")


def test_the_helper_fails_when_one_engine_alone_gives_nan(monkeypatch):
    read_pairs = Trajectory.read_pairs

    def spoiled(run, name):
        values = read_pairs(run, name)
        return values * np.nan if 'engine = "agents"' in run.scenario_text else values

    monkeypatch.setattr(Trajectory, "read_pairs", spoiled)
    with pytest.raises(AssertionError, match="differs by nan"):
        assert_engines_agree(load_scenario("kinesin8", BUSY | TOGETHER), duration="4 s")
