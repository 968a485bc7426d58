"""The tables of a scenario file. Those that hold laws are defined with the model."""

from collections.abc import Mapping
from typing import Any

import attrs

from kinetochore_abm.core.parameters import Parameter, count, parameters_of, quantity
from kinetochore_abm.model import LinkerLaws, MicrotubuleLaws
from kinetochore_abm.model.kinetochore import KinetochoreMotion

ENGINES = ("compiled", "agents", "adaptive", "fixed_step")
LARGEST_SEED = 2**63 - 1
JITTERS = 5  # SDs, within which a chromosome's own time of an event is taken to lie
POLE_DISTANCE = "spindle.pole_distance"


@attrs.frozen
class RunSettings:
    duration: float = quantity("s", default="10800 s", above=0, below=1e100)
    warmup: float = quantity("s", default="0 s", at_least=0)
    sample_interval: float = quantity("s", default="1 s", at_least=1e-6)
    seed: int | None = count(default=None, at_least=0, at_most=LARGEST_SEED)
    replicas: int = count(default=1, at_least=1, at_most=100_000)
    record_tips: bool = False
    engine: str = "compiled"
    time_step: float | None = quantity("s", default=None, at_least=1e-9)


@attrs.frozen
class SpindleShape:
    sides: int = count(default=2, at_least=1, at_most=2)
    microtubules: int | tuple[int, int] = count(
        default=25, at_least=1, at_most=100_000, per_side=True
    )
    pole_distance: float | None = quantity("um", default=None, above=0)
    noise_interval: float | None = quantity("s", default=None, at_least=1e-6, below=1e100)
    chromosomes: int | None = count(default=None, at_least=1, at_most=2000)
    plate_radius: float | None = quantity("um", default=None, above=0, below=1e6)

    @property
    def fibres(self) -> tuple[int, ...]:
        """The number of microtubules on each side."""
        counts = self.microtubules
        return (counts,) * self.sides if isinstance(counts, int) else counts


@attrs.frozen
class PoleSettings:
    """With a friction the poles are free. Else they are where `spindle.pole_distance` says."""

    friction: float | None = quantity("pN s/um", default=None, above=0)


@attrs.frozen
class InitialState:
    separation: float = quantity("um", default="1 um", at_least=0)
    centre: float = quantity("um", default="0 um")
    growing_fraction: float = quantity("1", default=1.0, at_least=0, at_most=1)
    extension: float = quantity("um", default="0 um")

    def position(self, side: int) -> float:
        """Where a kinetochore starts, in its own side's frame."""
        return (-self.centre if side else self.centre) - self.separation / 2


@attrs.frozen(kw_only=True)
class Event:
    """New values, as a scenario file writes them, for some keys from a given time on.

    With `over`, the keys take that long to reach them, along a straight line. With `jitter`, each
    chromosome has its own time, which has that SD.
    """

    name: str | None = None
    at: float = quantity("s", at_least=0)
    over: float | None = quantity("s", default=None, at_least=0, below=1e100)
    jitter: float | None = quantity("s", default=None, at_least=0, below=1e100)
    set: Mapping[str, Any] = attrs.field()

    @property
    def earliest(self) -> float:
        """The time in s before which it hardly comes to any chromosome."""
        return self.at - JITTERS * (self.jitter or 0.0)


TABLES: dict[str, type] = {
    "run": RunSettings,
    "spindle": SpindleShape,
    "poles": PoleSettings,
    "kinetochore": KinetochoreMotion,
    "microtubule": MicrotubuleLaws,
    "linker": LinkerLaws,
    "initial": InitialState,
}
# What every [plugins.NAME] table may hold beside the plugin's own parameters.
PLUGIN_KEYS = {
    "enabled": Parameter("enabled", "enabled", bool, "1", True, {}),
    "use": Parameter("use", "use", str, "1", "", {}),
}


def dotted_parameters(owners: Mapping[str, Any]) -> dict[str, tuple[Any, Parameter]]:
    """Each parameter by its dotted key, after the object that holds it. Refused tables are None."""
    return {
        f"{table}.{name}": (owner, parameter)
        for table, owner in owners.items()
        if owner is not None
        for name, parameter in parameters_of(type(owner)).items()
    }
