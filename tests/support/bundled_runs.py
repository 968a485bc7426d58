"""Runs of bundled scenarios, made once for the tests that only read them."""

import functools

from kinetochore_abm.scenario import load_scenario, parse_settings
from kinetochore_abm.simulation import simulate


@functools.lru_cache(maxsize=8)
def run_of(name, *settings):
    """A trajectory in memory, from settings as `--set` takes them."""
    return simulate(load_scenario(name, parse_settings(settings)))


def run_to_file(path, name, *settings):
    simulate(load_scenario(name, parse_settings(settings)), path)
    return path


def ptk1_with_tips():
    return run_of("ptk1", "run.duration=2 h", "run.replicas=2", "run.record_tips=true")
