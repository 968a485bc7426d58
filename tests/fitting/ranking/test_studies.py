"""Whether a ranking finds the true mechanism, and is fair to a model with idle parameters."""

import pytest

from kinetochore_abm import load_scenario, rank, simulate
from support.sweeps import dask_cluster
from support.synthetic_tracks import COHESIN, GROWTH, PEF, small_spindle, synthetic_tracks

pytestmark = pytest.mark.validation

# The key, its true factor at the plate's edge, and that factor's range.
MECHANISMS = {
    "pef": (PEF, 4, [1, 10]),
    "linkers": ("linker.stiffness", 0.2, [0.05, 1]),
    "catastrophe": ("plugins.waiting_boundary.enhancement", 0.1, [0.02, 1]),
}
FREE = {f"ranges.{GROWTH}": ["8 nm/s", "50 nm/s"], f"ranges.{COHESIN}": ["20 pN/um", "120 pN/um"]}
IDLE = {
    "ranges.initial.separation": ["0.8 um", "1.2 um"],
    "ranges.initial.centre": ["-0.2 um", "0.2 um"],
}


def plate(key, edge, limits):
    radial = {f"radial.{key}.edge": edge, f"ranges.radial.{key}.edge": limits}
    return load_scenario("rpe1", {"spindle.chromosomes": 46, "run.replicas": 12} | radial)


@pytest.mark.parametrize("truth", MECHANISMS)
def test_twelve_cells_show_what_damps_the_outer_chromosomes(truth):
    models = {name: plate(*mechanism) for name, mechanism in MECHANISMS.items()}
    first, second, _ = rank(models, simulate(models[truth]), quick=True, workers=2).models
    print(f"{truth}: {first.recovered:.0%}, ahead by {second.behind}")
    assert first.scenario == truth
    assert first.recovered >= 0.8
    assert second.behind.low > 0


def with_and_without_idle_parameters(seed, **settings):
    """On cells that neither can match, since their PEFs are too strong."""
    cells = [
        synthetic_tracks(small_spindle({PEF: "35 pN/um"}), 100 * seed + cell, 14, 100, gaps=0)
        for cell in range(12)
    ]
    plain = small_spindle(FREE | {"run.seed": seed})
    return rank({"plain": plain, "idle": plain.replace(IDLE)}, cells, quick=True, **settings)


def test_idle_parameters_gain_nothing():
    rankings = [with_and_without_idle_parameters(seed, workers=2).models for seed in range(20)]
    # A fair coin gives more than 15 heads once in 170 times.
    assert sum(first.scenario == "idle" for first, _ in rankings) <= 15
    assert sum(second.behind.low > 0 for _, second in rankings) <= 3


def test_a_ranking_on_a_dask_cluster_equals_a_local_one():
    with dask_cluster() as cluster:
        there = with_and_without_idle_parameters(1, scheduler=cluster.scheduler_address)
    assert there.to_json() == with_and_without_idle_parameters(1).to_json()
