"""From one seed the engines follow one path, through events of every kind."""

import numpy as np
import pytest
from scipy import stats

from kinetochore_abm import load_scenario, simulate
from kinetochore_abm.apps.paper.earlier_models import MODELS
from kinetochore_abm.scenario.plugins.sources import installed_names, installed_plugin
from kinetochore_abm.testing import assert_engines_agree
from support.runs import arrays, assert_near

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
    **CASES["kinesin8"],
}
EARLIER_MODELS = [model.scenario for model in MODELS]


@pytest.mark.parametrize(
    ("name", "changes"),
    [
        pytest.param("kinesin8", TOGETHER, id="together"),
        *(pytest.param(*case, id=case[0]) for case in CASES.items()),
    ],
)
def test_the_engines_follow_the_same_path(name, changes):
    scenario = load_scenario(name, BUSY | changes)
    run = assert_engines_agree(scenario, duration="12 s", time_step="1 ms", tolerance="4 nm")
    assert np.diff(run.tip_growing, axis=1).sum() >= 2
    assert np.diff(run.tip_attached, axis=1).any() == scenario.linker.detachable


@pytest.mark.parametrize("name", ["minimal", "ptk1"])
def test_the_kernel_follows_the_objects_at_its_own_long_steps(name):
    """Left to itself, the kernel takes about a hundredth of the objects' steps."""
    changes = BUSY | {"run.duration": "12 s", "run.warmup": "0 s", "run.seed": 0}
    scenario = load_scenario(name, changes | {"run.record_tips": True})
    kernel = simulate(scenario)
    finely = {"run.engine": "agents", "run.time_step": "1 ms", "run.sample_interval": "10 ms"}
    objects = simulate(scenario.replace(finely))
    assert kernel.time_step > 0.05
    assert np.diff(kernel.tip_growing, axis=1).sum() >= 10
    # Step error moves a switch by a few steps, and may so carry it across a sample's time.
    for time, states in zip(kernel.time, kernel.tip_growing[0], strict=True):
        near = np.abs(objects.time - time) <= 5 * kernel.time_step
        assert (objects.tip_growing[0, near] == states).any(axis=0).all(), time
    # A fifth of the 115 nm over which the sharpest law changes e-fold.
    np.testing.assert_allclose(
        kernel.kinetochore_position, objects.kinetochore_position[:, ::100], atol=0.023
    )


@pytest.mark.parametrize(
    ("name", "changes"),
    [
        pytest.param("ptk1", CASES["ptk1"] | STATEFUL, id="stateful"),
        *(pytest.param(*case, id=case[0]) for case in CASES.items()),
    ],
)
def test_the_compiled_objects_follow_the_plain_ones_to_rounding_error(name, changes):
    run = {"run.duration": "30 s", "run.warmup": "0 s", "run.time_step": "10 ms", "run.seed": 0}
    scenario = load_scenario(name, BUSY | changes | run | {"run.record_tips": True})
    compiled, plain = (
        simulate(scenario.replace({"run.engine": engine})) for engine in ("fixed_step", "agents")
    )
    assert np.diff(plain.tip_growing, axis=1).any()
    expected = arrays(plain)
    assert arrays(compiled).keys() == expected.keys()
    for key, found in arrays(compiled).items():
        # The compiled exp is good to 1e-9.
        np.testing.assert_allclose(found, expected[key], rtol=1e-7, atol=1e-7, err_msg=key)


@pytest.mark.validation
@pytest.mark.parametrize(
    "changes",
    [
        pytest.param({}, id="plain"),
        pytest.param(NOISY | {"plugins.waiting_boundary.enhancement": 1}, id="noise"),
        pytest.param(NOISY, id="noise on waiting tips"),
    ],
)
def test_the_compiled_objects_agree_with_the_tuned_kernel_within_one_percent(changes):
    run = {"run.replicas": 24, "run.duration": "30000 s", "run.warmup": "0 s", "run.seed": 1}
    scenario = load_scenario("ptk1", run | changes)

    def statistics(engine):
        run = simulate(scenario.replace({"run.engine": engine}))
        separation, position = run.separation[:, 1000:], run.kinetochore_position[:, 1000:]
        moves = position[:, 10:] - position[:, :-10]
        return np.array(
            [
                separation.mean(axis=1),
                separation.std(axis=1),
                position.std(axis=1).mean(axis=1),
                moves.std(axis=(1, 2)),
                run.attached_count[:, 1000:].mean(axis=(1, 2)),
            ]
        )

    tuned = statistics("adaptive")
    shares = (statistics("fixed_step") - tuned) / tuned.mean(axis=1, keepdims=True)
    print(100 * shares.mean(axis=1), 100 * stats.sem(shares, axis=1))
    for share in shares:
        assert_near(share, 0, allowance=0.01)


@pytest.mark.parametrize("engine", ["fixed_step", "adaptive"])
def test_a_rate_that_is_cancelled_through_base_is_zero_when_compiled(engine):
    """A fused multiply-add leaves a rounding error of either sign."""
    cut = {"plugins.ablation": {"at": "6 s", "side": 1, "duration": "20 s"}}
    run = {"run.duration": "25 s", "run.warmup": "0 s", "run.engine": engine}
    plugins = STATEFUL | cut if engine == "fixed_step" else cut
    attached = simulate(load_scenario("ptk1", plugins | run)).attached_count[0]
    assert attached[5].min() > 0
    assert not attached[7:, 1].any()


@pytest.mark.parametrize("name", EARLIER_MODELS)
def test_the_earlier_models_run_alike_compiled_and_plain(name):
    assert_engines_agree(name, duration="10 s", time_step="2 ms")


def test_the_cases_cover_every_built_in_plugin():
    cases = [*CASES.items(), ("ptk1", STATEFUL), *((name, {}) for name in EARLIER_MODELS)]
    used = {plugin for name, x in cases for plugin in load_scenario(name, x).plugins}
    ours = {
        n for n in installed_names() if installed_plugin(n).origin.startswith("kinetochore-abm")
    }
    assert used == ours


def test_the_helper_fails_when_the_paths_differ():
    scenario = load_scenario("kinesin8", BUSY | TOGETHER)
    with pytest.raises(AssertionError, match="differs by"):
        assert_engines_agree(scenario, time_step="0.2 s", tolerance="1 nm")
