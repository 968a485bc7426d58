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
BIORIENTATION = "biorientation"


def on_each_side(counts: int | tuple[int, int], sides: int) -> tuple[int, ...]:
    return (counts,) * sides if isinstance(counts, int) else counts


def _tip_count(default: int | None, at_least: int = 0) -> Any:
    return count(default=default, at_least=at_least, at_most=100_000, per_side=True)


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
    microtubules: int | tuple[int, int] = _tip_count(25, at_least=1)
    wrong_microtubules: int | tuple[int, int] = _tip_count(0)
    pole_distance: float | None = quantity("um", default=None, above=0)
    noise_interval: float | None = quantity("s", default=None, at_least=1e-6, below=1e100)
    chromosomes: int | None = count(default=None, at_least=1, at_most=2000)
    plate_radius: float | None = quantity("um", default=None, above=0, below=1e6)

    @property
    def fibres(self) -> tuple[int, ...]:
        """The number of microtubules that each kinetochore has from its own pole."""
        return on_each_side(self.microtubules, self.sides)

    @property
    def wrong_fibres(self) -> tuple[int, ...]:
        """The same from the far pole."""
        return on_each_side(self.wrong_microtubules, self.sides)


@attrs.frozen
class PoleSettings:
    """With a friction the poles are free. Else they are where `spindle.pole_distance` says."""

    friction: float | None = quantity("pN s/um", default=None, above=0)


@attrs.frozen
class InitialState:
    """Unless `attached` and `wrong_attached` say how many, all tips start attached.

    The others start a `gap` further back. If only the first few `chromosomes` start so, the rest
    start amphitelic at the equator. With `mirrored`, every second one has left and right swapped.
    """

    separation: float = quantity("um", default="1 um", at_least=0)
    centre: float = quantity("um", default="0 um")
    growing_fraction: float = quantity("1", default=1.0, at_least=0, at_most=1)
    extension: float = quantity("um", default="0 um")
    attached: int | tuple[int, int] | None = _tip_count(None)
    wrong_attached: int | tuple[int, int] | None = _tip_count(None)
    gap: float = quantity("um", default="1 um", at_least=0)
    chromosomes: int | None = count(default=None, at_least=0, at_most=2000)
    mirrored: bool = False

    def position(self, side: int) -> float:
        """Where a kinetochore starts, in its own side's frame."""
        return (-self.centre if side else self.centre) - self.separation / 2

    def of_chromosome(self, number: int) -> "InitialState":
        if self.chromosomes is not None and number >= self.chromosomes:
            return attrs.evolve(self, centre=0.0, attached=None, wrong_attached=0)
        if not (self.mirrored and number % 2):
            return self
        own, wrong = _swapped(self.attached), _swapped(self.wrong_attached)
        return attrs.evolve(self, centre=-self.centre, attached=own, wrong_attached=wrong)

    def attached_tips(self, spindle: SpindleShape) -> tuple[tuple[int, ...], tuple[int, ...]]:
        """How many start attached on each side: from its own pole, and from the far one."""
        own = spindle.microtubules if self.attached is None else self.attached
        wrong = spindle.wrong_microtubules if self.wrong_attached is None else self.wrong_attached
        return on_each_side(own, spindle.sides), on_each_side(wrong, spindle.sides)


def _swapped(counts: int | tuple[int, int] | None) -> int | tuple[int, int] | None:
    return (counts[1], counts[0]) if isinstance(counts, tuple) else counts


@attrs.frozen(kw_only=True)
class Event:
    """New values, as a scenario file writes them, for some keys from a given time on.

    With `over`, the keys take that long to reach them, along a straight line. With `jitter`, each
    chromosome has its own time, which has that SD. With `after`, its time counts from
    biorientation.
    """

    name: str | None = None
    at: float = quantity("s", at_least=0)
    after: str | None = None
    over: float | None = quantity("s", default=None, at_least=0, below=1e100)
    jitter: float | None = quantity("s", default=None, at_least=0, below=1e100)
    set: Mapping[str, Any] = attrs.field()

    @property
    def earliest(self) -> float:
        """The time in s before which it hardly comes to any chromosome."""
        return self.at - JITTERS * (self.jitter or 0.0)

    @property
    def latest(self) -> float:
        """The time in s by which it is over for nearly any chromosome."""
        return self.at + (self.over or 0.0) + JITTERS * (self.jitter or 0.0)

    @property
    def when(self) -> str:
        return f"at {self.at:g} s" + (f" after {self.after}" if self.after else "")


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
