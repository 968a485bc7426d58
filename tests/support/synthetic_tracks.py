"""Simulated tracks made to look measured, without the code that `compare` and `fit` use for it."""

import numpy as np

from kinetochore_abm.analysis import SisterTracks
from kinetochore_abm.scenario import load_scenario
from kinetochore_abm.simulation import simulate

GROWTH, COHESIN, PEF = (
    "microtubule.growth_velocity",
    "plugins.cohesin.stiffness",
    "plugins.pef_linear.stiffness",
)
TABLE_HEADER = "statistic,value,uncertainty,unit\n"


def small_spindle(changes=None):
    """PtK1's plugins on few microtubules, tuned to oscillate like a human cell."""
    base = {
        "run.duration": "1 h",
        "spindle.microtubules": 12,
        "microtubule.shrink_velocity": "-150 nm/s",
        "microtubule.shrink_force": "-14 pN",
        "plugins.waiting_boundary.enhancement": 30,
        COHESIN: "50 pN/um",
    }
    return load_scenario("ptk1", base | (changes or {}))


def synthetic_tracks(scenario, seed, pairs=20, frames=200, interval=2, noise=0.02, gaps=0.05):
    """One replica for each pair, after half an hour: ten minutes leave it 1 % too wide."""
    first = round(1800 / interval)
    run = {
        "run.seed": seed,
        "run.replicas": pairs,
        "run.sample_interval": f"{interval} s",
        "run.duration": f"{(first + frames - 1) * interval} s",
    }
    position = simulate(scenario.replace(run)).kinetochore_position[:, first:]
    random = np.random.default_rng(seed)
    position = position + random.normal(0, noise, position.shape)
    position[random.random(position.shape) < gaps] = np.nan
    return SisterTracks(position, interval)


def human_size(seed):
    """The pairs and frames of a movie."""
    return np.random.default_rng([seed, 1]).integers([20, 100], [43, 250]).tolist()


def human_cell(scenario, seed):
    exact = synthetic_tracks(scenario, seed, *human_size(seed), 2.07, noise=0, gaps=0)
    return as_kit_gives(exact, seed)


def as_kit_gives(exact, seed):
    """With the gaps and the tracking error of a human cell's movie."""
    random, frames = np.random.default_rng([seed, 2]), exact.frames
    own, shared, memory = random.uniform([0.01, 0.025, 0.2], [0.018, 0.045, 0.65])
    position = exact.position + random.normal(0, own, exact.position.shape)
    jitter = random.normal(0, shared)
    for frame in range(frames):
        position[:, frame] += jitter
        jitter = memory * jitter + random.normal(0, shared * np.sqrt(1 - memory**2))
    for pair in position:
        for _ in range(random.poisson(2)):
            first = random.integers(frames)
            pair[first : first + random.geometric(0.5), random.integers(2)] = np.nan
        if random.random() < 0.3:
            lost = random.integers(1, frames // 5)
            pair[slice(lost) if random.random() < 0.5 else slice(-lost, None)] = np.nan
    return SisterTracks(position, exact.interval)
