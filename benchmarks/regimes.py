"""The regimes in which the engine's own step must be accurate."""

import math
from typing import Any, NamedTuple

import attrs

from kinetochore_abm import Scenario, hookimpl, load_scenario, quantity, variable


@attrs.frozen
class SharpSwitch:
    """A plugin that step control was not tuned on: a rescue that sets in within 0.3 pN."""

    rate: float = quantity("1/s", default="0.5 /s")

    @hookimpl
    def switch_rate(self, growing: bool, tension: float) -> float:
        return 0.0 if growing else self.rate / (1 + math.exp(min((2 - tension) / 0.3, 50)))


@attrs.frozen
class Shaker:
    """Another: a force with a period of 3 s."""

    amplitude: float = quantity("pN", default="10 pN")

    @hookimpl
    def kinetochore_force(self, time: float) -> float:
        return self.amplitude * math.sin(2 * math.pi * time / 3)


@attrs.frozen
class SharedLoad:
    """Shrinking slows with the mean load of the fibre, and attachment is cooperative."""

    @hookimpl
    def tip_velocity(self, growing: bool, attached_count: int, linker_force: float) -> float:
        return 0.0 if growing else -0.1 * math.exp(-linker_force / (3.2 * max(attached_count, 1)))

    @hookimpl
    def bond_rate(self, attached: bool, attached_count: int, base: float) -> float:
        return 0.0 if attached else base * (attached_count / 20) ** 2


@attrs.frozen
class Refractory:
    """A tip cannot be rescued in its first 1.5 s of shrinking, and is often rescued just after."""

    age = variable("s", per="microtubule")

    @age.drift
    def grow_older(self, growing: bool) -> float:
        return 0.0 if growing else 1.0

    @age.jump(to=0)
    def reset(self, growing: bool) -> float:
        return 1000.0 if growing else 0.0

    @hookimpl
    def switch_rate(self, growing: bool, age: float, base: float) -> float:
        return 0.0 if growing else -base if age < 1.5 else 0.5 * math.exp(1.5 - age)


@attrs.frozen
class ArmMotors:
    """Motors land on an arm and leave it under load. A tip's growth wanders."""

    bound = variable("1", per="kinetochore", initial=4, at_least=0)
    vigour = variable("1", per="microtubule")

    @bound.jump(by=1)
    def land(self) -> float:
        return 0.2

    @bound.jump(by=-1)
    def leave(self, bound: float, linker_force: float) -> float:
        return 0.03 * bound * math.exp(linker_force / 40)

    @vigour.drift
    def relax(self, vigour: float) -> float:
        return -vigour / 10

    @vigour.noise
    def wander(self) -> float:
        return 0.2

    @hookimpl
    def kinetochore_force(self, bound: float) -> float:
        return 2 * bound

    @hookimpl
    def tip_velocity(self, growing: bool, base: float, vigour: float) -> float:
        return base * math.expm1(vigour) if growing else 0.0


class Regime(NamedTuple):
    base: str
    changes: dict[str, Any]
    duration: float  # simulated seconds, for a sampling error of a few tenths of a percent

    def scenario(self) -> Scenario:
        return load_scenario(self.base, self.changes)


def _ensemble(count: int) -> dict[str, Any]:
    """Springs that grow with the ensemble, so that it still swings many times in a run."""
    return {
        "spindle.microtubules": count,
        "plugins.cohesin.stiffness": f"{0.8 * count} pN/um",
        "plugins.pef_linear.stiffness": f"{min(0.4 * count, 1000)} pN/um",
    }


_FAST = {"microtubule.growth_velocity": "200 nm/s", "microtubule.catastrophe_rate": "0.02 /s"}
_STIFFEN = [{"at": "100 s", "set": {"linker.stiffness": "200 pN/um"}}]
_RANGE = {"plugins.waiting_boundary.contact_range": "8 nm"}
_NOISE = {"plugins.active_force": {"sd": "4 pN", "correlation_time": "10 s"}}
_AURORA = {"plugins.aurora_b": {"force": "3 pN", "relaxation_time": "10 s", "boost": 1}}
_REFLECTING = {"plugins.pef_linear.stiffness": "10 pN/um"}
REGIMES = {
    "ptk1": Regime("ptk1", {}, 4e6),
    "pef": Regime("pef", {}, 6e6),
    "waiting, n = 50": Regime("waiting", {}, 3e6),
    "waiting, n = 500": Regime("waiting", {"plugins.waiting_boundary.enhancement": 500}, 2e6),
    "reflecting": Regime("reflecting", _REFLECTING, 2e6),
    "confined, with PEFs": Regime("confined", {"plugins.pef_linear.stiffness": "5 pN/um"}, 4e6),
    "M = 1": Regime("pef", {"spindle.microtubules": 1}, 1e7),
    "M = 2, PtK1": Regime("ptk1", {"spindle.microtubules": 2}, 1e7),
    "M = 5": Regime("pef", {"spindle.microtubules": 5}, 8e6),
    "M = 100": Regime("pef", _ensemble(100), 1e6),
    "M = 200, PtK1": Regime("ptk1", _ensemble(200), 6e5),
    "M = 1,000, waiting": Regime("waiting", _ensemble(1000), 1e5),
    "M = 1,000, PtK1": Regime("ptk1", _ensemble(1000), 2e5),
    "M = 10,000": Regime("pef", _ensemble(10_000), 2e4),
    "linkers 1 pN/µm": Regime("pef", {"linker.stiffness": "1 pN/um"}, 4e6),
    "linkers 300 pN/µm": Regime("pef", {"linker.stiffness": "300 pN/um"}, 1e6),
    "linkers 300 pN/µm, PtK1": Regime("ptk1", {"linker.stiffness": "300 pN/um"}, 5e5),
    "PEF 1,000 pN/µm": Regime("pef", {"plugins.pef_linear.stiffness": "1000 pN/um"}, 2e6),
    "friction 0.1 pN s/µm": Regime("ptk1", {"kinetochore.friction": "0.1 pN s/um"}, 2e6),
    "friction 1,000 pN s/µm": Regime("ptk1", {"kinetochore.friction": "1000 pN s/um"}, 2e6),
    "poles at 1 µm, PtK1": Regime("ptk1", {"spindle.pole_distance": "1 um"}, 1e6),
    "poles at 1 µm, permanent": Regime("pef", {"spindle.pole_distance": "1 um"}, 2e6),
    "fast microtubules": Regime("ptk1", _FAST, 1.2e6),
    "kinesin8": Regime("kinesin8", {"plugins.kinesin8.rate_per_length": "0.005 /um/s"}, 6e6),
    "a sharp rate plugin": Regime("pef", {"plugins.sharp": SharpSwitch()}, 2e6),
    "a 3 s force plugin": Regime("pef", {"plugins.shaker": Shaker()}, 5e5),
    "linkers stiffen tenfold at 100 s": Regime("pef", {"events": _STIFFEN}, 1e6),
    "kinetochores at the poles": Regime("minimal", {"spindle.pole_distance": "1 um"}, 2e6),
    "ptk1, contact within 8 nm": Regime("ptk1", _RANGE, 3e6),
    "reflecting within 8 nm": Regime(
        "reflecting", _REFLECTING | {"plugins.reflecting_boundary.contact_range": "8 nm"}, 2e6
    ),
    "noise at a wall, 8 nm": Regime("ptk1", _NOISE | _RANGE, 3e6),
    "noise at a wall, 0 nm": Regime("ptk1", _NOISE | {"spindle.noise_interval": "1 s"}, 1e6),
    "rpe1": Regime("rpe1", {}, 2e6),
    "aurora_b": Regime("ptk1", _AURORA, 3e6),
    "a dashpot": Regime("ptk1", {"plugins.cohesin_friction.friction": "50 pN s/um"}, 3e6),
    "a plugin that reads totals": Regime("ptk1", {"plugins.shared": SharedLoad()}, 1e6),
    "a plugin with a timer": Regime("pef", {"plugins.refractory": Refractory()}, 1e6),
    "a plugin that jumps and wanders": Regime("ptk1", {"plugins.motors": ArmMotors()}, 5e5),
    "after_banigan_2015": Regime("after_banigan_2015", {}, 2e6),
    "after_civelekoglu_2006": Regime("after_civelekoglu_2006", {}, 3e5),
    "after_civelekoglu_2013": Regime("after_civelekoglu_2013", {}, 1.5e5),
    "after_joglekar_2002": Regime("after_joglekar_2002", {}, 3e5),
    "after_klemm_2018": Regime("after_klemm_2018", {}, 2e6),
    "after_shtylla_2010": Regime("after_shtylla_2010", {}, 1e5),
}


def _clamped(changes: dict[str, Any], count: int = 1000) -> Regime:
    base = {"spindle.microtubules": count, "kinetochore.clamp_velocity": "-50 nm/s"}
    return Regime("clamped", base | changes, 4e7 / count)


# Here the theory is exact.
CLAMPED = {
    "clamped, M = 10,000": _clamped({}, 10_000),
    "clamped at +20 nm/s": _clamped({"kinetochore.clamp_velocity": "20 nm/s"}),
    "clamped, linkers 1 pN/µm": _clamped({"linker.stiffness": "1 pN/um"}),
    "clamped, linkers 300 pN/µm": _clamped({"linker.stiffness": "300 pN/um"}),
    "clamped, waiting": _clamped({"plugins.waiting_boundary.enhancement": 50}),
    "clamped, waiting within 8 nm": _clamped({"plugins.waiting_boundary.enhancement": 50} | _RANGE),
    "clamped, reflecting": _clamped({"plugins.reflecting_boundary": {}}),
    "clamped, fast microtubules": _clamped(_FAST),
    "clamped, a sharp rate plugin": _clamped({"plugins.sharp": SharpSwitch()}),
}
