import json

import attrs
import h5py
import numpy as np
import pytest
import xarray
from scipy import stats

from kinetochore_abm import (
    InputError,
    build_scheduler,
    check,
    hookimpl,
    load_scenario,
    open_trajectory,
    quantity,
    simulate,
)
from kinetochore_abm.core.parameters import parameters_of
from kinetochore_abm.fitting.observation.model_run import Movie, run_model
from kinetochore_abm.scenario import parse_settings
from kinetochore_abm.scenario.idle_settings import idle_settings
from kinetochore_abm.scenario.spread import Spread
from kinetochore_abm.scenario.streams import random_share
from kinetochore_abm.simulation import to_file
from kinetochore_abm.sweeps.axes import read_axes
from support.runs import assert_same_arrays

REST, SHRINK = "plugins.cohesin.rest_length", "microtubule.shrink_velocity"
BOTH = {f"spread.{REST}.sd": "80 nm", f"spread.{SHRINK}.cv": 0.2}
SHORT = {"run.duration": "5 s", "run.warmup": "0 s", "run.replicas": 3}


@attrs.frozen
class Window:
    low: float = quantity("pN", default=1.0, at_least=0)
    high: float = quantity("pN", default=1.1, at_most=2)

    def __attrs_post_init__(self):
        if self.low > self.high:
            raise ValueError("low must not exceed high.")

    @hookimpl
    def kinetochore_force(self):
        return self.high - self.low


def test_the_quantiles_are_those_of_the_stated_distributions():
    low, high = parameters_of(Window).values()
    sigma = np.sqrt(np.log(1.25))
    lognormal = stats.lognorm(sigma, scale=np.exp(-(sigma**2) / 2))
    assert lognormal.stats() == pytest.approx((1, 0.25))
    for share in (0.001, 0.3, 0.5, 0.99):
        normal = stats.truncnorm.ppf(share, -0.5, np.inf, 1, 2)
        assert Spread(sd=2).quantile(share, 1, low) == pytest.approx(normal)
        assert Spread(cv=0.5).quantile(share, -3, high) == pytest.approx(-3 * lognormal.ppf(share))
        bounded = lognormal.ppf(share * lognormal.cdf(2))
        assert Spread(cv=0.5).quantile(share, 1, high) == pytest.approx(bounded)


def test_the_streams_are_uniform_and_independent():
    one, other = ([random_share(1, n, key) for n in range(1000)] for key in (REST, SHRINK))
    assert stats.kstest(one, "uniform").pvalue > 1e-3
    assert abs(np.corrcoef(one, other)[0, 1]) < 4 / np.sqrt(1000)


def test_a_spread_changes_no_other_random_number():
    plain = load_scenario("minimal", SHORT)
    assert "spread" not in plain.to_toml()
    assert_same_arrays(simulate(plain), simulate(plain.replace({f"spread.{REST}.sd": "0 nm"})))
    alone, both = plain.replace({f"spread.{SHRINK}.cv": 0.2}), plain.replace(BOTH)
    assert alone.for_replica(2).get(SHRINK) == both.for_replica(2).get(SHRINK) != plain.get(SHRINK)


def test_keys_merge_and_round_trip(tmp_path):
    (tmp_path / "a.toml").write_text(load_scenario("minimal", BOTH).to_toml())
    assert load_scenario(tmp_path / "a.toml") == load_scenario("minimal", BOTH)
    (tmp_path / "b.toml").write_text(f'extends = "a.toml"\n[spread]\n{REST}.cv = 0.1')
    merged = load_scenario(tmp_path / "b.toml")
    assert merged.spread == {REST: Spread(cv=0.1), SHRINK: Spread(cv=0.2)}
    key = f"spread.{REST}.sd"
    assert (merged.get(key), merged.unit(key)) == (None, "um")
    assert merged.replace_numbers({key: 0.05}).spread[REST] == Spread(sd=0.05)
    assert merged.replace({key: None}) == merged
    settings = parse_settings([f'spread."{REST}"=none', f"spread.{SHRINK}.cv=none"])
    assert merged.replace(settings) == load_scenario("minimal")
    assert merged.replace({f"spread.{REST}": "none", "plugins.cohesin.enabled": False}).spread


@pytest.mark.parametrize(
    ("key", "entry", "message"),
    [
        (REST, {"sd": 80}, "has no unit"),
        (REST, {"sd": "-1 nm"}, "at least 0"),
        (REST, {"sd": "1 nm", "cv": 0.1}, "Write either"),
        (REST, {"std": "1 nm"}, "Write either"),
        (REST, {}, "Write either"),
        (REST, 0.2, "Write either"),
        ("linker.stifness", {"cv": 0.1}, "Did you mean 'linker.stiffness'"),
        ("spindle.microtubules", {"cv": 0.1}, "not a count"),
        ("run.duration", {"cv": 0.1}, "run setting"),
        ("plugins.flux.velocity", {"cv": 0.1}, "enabled plugin"),
    ],
)
def test_mistakes_are_named(key, entry, message):
    with pytest.raises(InputError, match=f"spread.{key}.*{message}"):
        load_scenario("minimal", {"spread": {key: entry}})


def test_a_spread_without_effect_is_told():
    changes = {"spread.initial.centre.cv": 0.1, "spread.linker.attach_rate.cv": 0.1}
    zero, permanent = idle_settings(load_scenario("minimal", changes))
    assert "initial.centre is 0" in zero
    assert "permanent linkers" in permanent


@pytest.mark.parametrize(
    ("changes", "rule"),
    [
        ({"plugins.window": Window(), "spread.plugins.window.low.cv": 0.2}, "must not exceed"),
        ({"spindle.pole_distance": "1 um", "spread.initial.centre.sd": "1 um"}, "the poles out"),
    ],
)
def test_a_draw_that_breaks_a_rule_is_refused_before_any_work(changes, rule):
    scenario = load_scenario("minimal", {"run.replicas": 50, "run.engine": "agents", **changes})
    with pytest.raises(InputError, match=rf"(?s)replica \d+ draws .*{rule}"):
        simulate(scenario, steer=lambda _: pytest.fail("A replica began."))


def test_the_file_records_the_values_that_acted(tmp_path, monkeypatch):
    scenario, path = load_scenario("minimal", SHORT | BOTH), tmp_path / "run.h5"
    with monkeypatch.context() as patch:
        patch.setattr(to_file, "merge", lambda *_: 1 / 0)
        with pytest.raises(ZeroDivisionError):
            simulate(scenario, path)
    unfinished = open_trajectory(path).spread[REST]
    run = simulate(scenario, path, resume=True)
    acted = run.separation - run.kinetochore_force[..., 0] / 20
    np.testing.assert_allclose(acted.T, np.tile(unfinished, (6, 1)), atol=1e-9)
    assert len(set(unfinished)) == 3
    assert run.to_xarray()[f"spread.{REST}"].values.tolist() == unfinished.tolist()
    assert build_scheduler(scenario, 2).spindle.laws.plugins["cohesin"].rest_length == unfinished[2]
    with h5py.File(path, "r+") as file:
        assert file[f"spread/{REST}"][:].tolist() == unfinished.tolist()
        assert json.loads(file.attrs["spread"])[SHRINK]["units"] == "um/s"
        file[f"spread/{REST}"][0] = 1.0
    with pytest.raises(InputError, match="does not match its checksum"):
        open_trajectory(path)


def test_xarray_finds_the_drawn_values_in_the_file(tmp_path):
    run = simulate(load_scenario("minimal", SHORT | BOTH), tmp_path / "run.h5")
    with xarray.open_dataset(run.path) as opened:
        xarray.testing.assert_equal(opened, run.to_xarray())
        drawn = opened[f"spread.{SHRINK}"]
        assert (drawn.dims, drawn.units) == (("replica",), "um/s")
        assert drawn.values.tolist() == run.spread[SHRINK].tolist()


def test_each_simulated_track_has_its_own_values():
    stiff = {"plugins.cohesin.stiffness": "5000 pN/um", "run.warmup": "5 min"}
    scenario = load_scenario("minimal", BOTH | stiff)
    position = run_model(scenario, 1, Movie(interval=5, frames=4), tracks=3)["kinetochore_position"]
    seeded = scenario.replace({"run.seed": 1, "run.replicas": 3})
    drawn = [seeded.for_replica(track).get(REST) for track in range(3)]
    assert np.ptp(drawn) > 0.05
    assert np.diff(position).mean(axis=(1, 2)) == pytest.approx(drawn, abs=0.02)


def test_check_holds_each_replica_to_its_own_values():
    growth = "microtubule.growth_velocity"
    changes = {"run.duration": "10 min", "run.record_tips": True, f"spread.{growth}.cv": 1.0}
    run = simulate(load_scenario("clamped", SHORT | changes))
    verdicts = [
        {row.name: row.verdict for row in check(run, supposed).comparisons}
        for supposed in (None, {f"spread.{growth}": "none"})
    ]
    assert [each["growth_velocity"] for each in verdicts] == ["agrees", "disagrees"]
    assert "disagrees" not in verdicts[0].values()


def test_a_width_can_be_swept():
    key = f"spread.{REST}.sd"
    table = {key: {"from": "0 nm", "to": "100 nm", "count": 3}, f"spread.{SHRINK}.cv": [0.1]}
    axes = read_axes(load_scenario("minimal", {"sweep": table}))
    assert (axes[0].key, axes[0].values, axes[1].values) == (key, (0, 0.05, 0.1), (0.1,))
