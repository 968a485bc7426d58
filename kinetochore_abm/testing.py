"""For plugin authors' own tests."""

from typing import Any

import numpy as np

from kinetochore_abm.core.files.output import StrPath
from kinetochore_abm.core.units import parse_quantity, seconds
from kinetochore_abm.io.trajectory import Trajectory
from kinetochore_abm.scenario import Scenario, as_scenario
from kinetochore_abm.simulation import simulate

__all__ = ["assert_engines_agree"]

_MOST_MICROTUBULES, _MOST_CHROMOSOMES = 4, 3
_TIP_COUNTS = (
    *("spindle.microtubules", "spindle.wrong_microtubules"),
    *("initial.attached", "initial.wrong_attached"),
)


def assert_engines_agree(
    scenario: Scenario | StrPath,
    *,
    duration: str = "20 s",
    time_step: str = "50 ms",
    tolerance: str = "5 nm",
) -> Trajectory:
    """Test that a scenario's plugins load, compile, and mean the same in both engines.

    First each law's compiled and plain values are compared over a spread of states. Then a
    small copy of the scenario runs on both engines from one seed. It has at most three
    chromosomes and four microtubules a side, half of them shrinking, so that both states' laws act.

    Parameters
    ----------
    scenario : Scenario, path or str
        A scenario, its file, or a bundled name.
    duration : str
        How long to run, as a time with its unit.
    time_step : str
        The longest step, as a time with its unit.
    tolerance : str
        How far a kinetochore or a tip may differ at any sample, as a length with its unit.

    Returns
    -------
    Trajectory
        The compiled engine's run, with its tips.

    Raises
    ------
    AssertionError
        If a law's values or the two paths differ.
    """
    # numba is slow to import.
    from kinetochore_abm.engine.compiler.kernel_cache import disagreements

    scenario = as_scenario(scenario)
    if faults := list(disagreements(scenario.laws())):
        raise AssertionError(f"A law's value differs between the engines: {' '.join(faults)}")
    changes: dict[str, Any] = {
        "run.duration": duration,
        "run.warmup": "0 s",
        "run.sample_interval": f"{seconds(duration) / 20} s",
        "run.time_step": time_step,
        "run.replicas": 1,
        "run.record_tips": True,
        "run.seed": scenario.run.seed or 0,
        "initial.growing_fraction": 0.5,
    }
    for key in _TIP_COUNTS:
        if (counts := scenario.get(key)) is not None:
            changes[key] = np.minimum(counts, _MOST_MICROTUBULES).tolist()
    if (scenario.spindle.chromosomes or 0) > _MOST_CHROMOSOMES:
        changes |= {"spindle.chromosomes": _MOST_CHROMOSOMES, "spindle.plate_radius": None}
    compiled, agents = (
        simulate(scenario.replace(changes | {"run.engine": engine}))
        for engine in ("compiled", "agents")
    )
    for name in ("kinetochore_position", "tip_position"):
        first, second = compiled.read_pairs(name), agents.read_pairs(name)
        absent = np.isnan(first) & np.isnan(second)  # the tips that a smaller side lacks
        gaps = np.where(absent, 0.0, np.abs(first - second))
        gaps = gaps.swapaxes(0, 1).reshape(compiled.samples, -1)
        apart = np.flatnonzero(~(gaps.max(axis=1) <= parse_quantity(tolerance, "um")))
        if apart.size:
            raise AssertionError(
                f"The engines' {name} differs by {1000 * gaps[apart[0]].max():.3g} nm at "
                f"t = {compiled.time[apart[0]]:g} s, more than {tolerance}. If a shorter time_step "
                "does not bring them closer, a law means something else to numba than to Python."
            )
    return compiled
