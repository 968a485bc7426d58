"""Builds baseline.c, the published algorithm, and runs it on a scenario."""

import ctypes
import functools
import math
import os
import subprocess
import tempfile
from pathlib import Path

import attrs
import numpy as np
from numpy.typing import NDArray

from kinetochore_abm import Scenario

_KNOWN = {"cohesin", "pef_linear", "flux", "waiting_boundary", "reflecting_boundary"}


def stable_step(scenario: Scenario) -> float:
    """The paper's 1 ms, or as much less as keeps explicit Euler stable with a tenth to spare."""
    stiffness = (
        scenario.linker.stiffness * scenario.spindle.microtubules
        + 2 * _value(scenario, "cohesin", "stiffness")
        + _value(scenario, "pef_linear", "stiffness")
    )
    return 1 / max(1000, math.ceil(stiffness / (1.8 * scenario.kinetochore.friction)))


def run(
    scenario: Scenario, samples: int, steps_per_sample: int, step: float, seed: int
) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """Positions and attached counts, each with axes (time, side)."""
    is_plain = scenario.spindle.sides == 2 and not any(scenario.spindle.wrong_fibres)
    if scenario.plugins.keys() - _KNOWN or scenario.events or not is_plain:
        raise ValueError("The baseline has only the paper's two-sided model.")
    stiffness, detachable, attach_rate, _, *bond = attrs.astuple(scenario.linker)
    reflecting = "reflecting_boundary" in scenario.plugins
    model = np.array(
        [
            *attrs.astuple(scenario.microtubule),
            stiffness,
            attach_rate,
            *bond,
            scenario.kinetochore.friction,
            _value(scenario, "cohesin", "stiffness"),
            _value(scenario, "cohesin", "rest_length"),
            _value(scenario, "pef_linear", "stiffness"),
            _value(scenario, "flux", "velocity"),
            -(scenario.spindle.pole_distance or math.inf),
            math.inf if reflecting else _value(scenario, "waiting_boundary", "enhancement"),
            detachable,
            scenario.laws().contact_range,
        ]
    )
    state = np.random.SeedSequence(seed).generate_state(4, np.uint64)
    rows = np.empty((samples, 4))
    tips = scenario.spindle.microtubules
    library().simulate(model, tips, step, steps_per_sample, samples, state, rows)
    return rows[:, :2], rows[:, 2:]


def _value(scenario: Scenario, plugin: str, name: str) -> float:
    return float(getattr(scenario.plugins.get(plugin), name, 0.0))


@functools.cache
def library() -> ctypes.CDLL:
    with tempfile.TemporaryDirectory() as folder:
        built = Path(folder, "baseline.so")
        source = Path(__file__).with_suffix(".c")
        flags = ["-O3", "-march=native", "-shared", "-fPIC"]
        subprocess.run([os.environ.get("CC", "cc"), *flags, source, "-o", built, "-lm"], check=True)
        loaded = ctypes.CDLL(str(built))
    array, whole = np.ctypeslib.ndpointer(), ctypes.c_long
    loaded.simulate.argtypes = [array, whole, ctypes.c_double, whole, whole, array, array]
    return loaded
