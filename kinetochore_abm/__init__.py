"""Chromosome oscillations in the mitotic spindle: simulation, theory and analysis."""

import importlib
from typing import TYPE_CHECKING, Any

from kinetochore_abm._version import __version__

if TYPE_CHECKING:
    from kinetochore_abm.errors import InputError, RunError
    from kinetochore_abm.estimate import Estimate
    from kinetochore_abm.hooks import hookimpl
    from kinetochore_abm.model import Kinetochore, Linker, Microtubule, Spindle
    from kinetochore_abm.parameters import quantity
    from kinetochore_abm.scenario import Scenario, load_scenario
    from kinetochore_abm.scheduler import Scheduler
    from kinetochore_abm.simulation import build_scheduler, simulate
    from kinetochore_abm.trajectory import Trajectory, open_trajectory

# Each name is imported when it is first used, which keeps `--help` and plugin files quick.
_HOMES = {
    "errors": ("InputError", "RunError"),
    "estimate": ("Estimate",),
    "hooks": ("hookimpl",),
    "model": ("Kinetochore", "Linker", "Microtubule", "Spindle"),
    "parameters": ("quantity",),
    "scenario": ("Scenario", "load_scenario"),
    "scheduler": ("Scheduler",),
    "simulation": ("build_scheduler", "simulate"),
    "trajectory": ("Trajectory", "open_trajectory"),
}

__all__ = [
    "Estimate",
    "InputError",
    "Kinetochore",
    "Linker",
    "Microtubule",
    "RunError",
    "Scenario",
    "Scheduler",
    "Spindle",
    "Trajectory",
    "__version__",
    "build_scheduler",
    "hookimpl",
    "load_scenario",
    "open_trajectory",
    "quantity",
    "simulate",
]


def __dir__() -> list[str]:
    return __all__


def _load(name: str) -> Any:
    for home, names in _HOMES.items():
        if name in names:
            return getattr(importlib.import_module(f"{__name__}.{home}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


if not TYPE_CHECKING:  # Type checkers then still catch a misspelt name.
    __getattr__ = _load
