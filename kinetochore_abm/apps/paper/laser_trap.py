"""A model's single microtubules in a laser trap, which sets the tension on each tip."""

import math

import attrs
import numpy as np
from numpy.typing import NDArray
from scipy.integrate import solve_ivp

from kinetochore_abm import Estimate, RunError, Scenario, analysis, simulate
from kinetochore_abm.model import Laws

# What a purified kinetochore keeps of a model. The rest belongs to the spindle.
_AT_THE_TIP = (
    "hill_sleeve",
    "kinetochore_motors",
    "chemical_feedback",
    "viscoelastic_bonds",
    "linear_force_velocity",
)
_STRONGEST = 100.0  # pN. A bond that outlasts this counts as permanent.
_GONE = 1e-9  # A smaller chance of surviving adds nothing to the mean.
_STEP = 0.02  # s


def mean_rupture_force(scenario: Scenario, ramp: float, trials: int, seed: int) -> Estimate:
    """The mean tension at which a tip first lets go, if it rises from zero by `ramp` pN/s.

    The tip starts growing. Motors have no finite set of states, so only they need `trials` runs.
    """
    if not scenario.linker.detachable:
        return Estimate.missing("pN", "the link is permanent")
    if "kinetochore_motors" in scenario.plugins:
        forces = ramp * simulated_rupture_times(scenario, ramp, trials, seed)
        return analysis.mean_estimate(forces[:, None, None], "pN")
    return Estimate(ramp * mean_rupture_time(scenario, ramp), "pN")


def mean_rupture_time(scenario: Scenario, ramp: float) -> float:
    """The integral of the chance to survive, from the master equation of (growing, links bound).

    A tip with several links starts with their unloaded equilibrium, as after a preload.
    """
    laws = _in_vitro(scenario)
    bonds = scenario.plugins.get("viscoelastic_bonds")
    links = bonds.links if bonds else 1

    def generator(time: float) -> NDArray[np.float64]:
        rates = np.zeros((2, links, 2, links))  # to, from
        ruptures = np.zeros((2, links))
        tension = ramp * time
        for state, n in np.ndindex(2, links):
            growing, bound = state == 0, n + 1.0
            here = _at_tip(laws, growing, viscoelastic_bonds_bound=bound)
            rates[1 - state, n, state, n] = here.switch_rate(growing, True, tension, math.inf, time)
            ruptures[state, n] = here.bond_rate(growing, True, tension, 0.0, time)
            if bonds and bound < links:
                rates[state, n + 1, state, n] = bonds.bind(bound, True)
            if bonds and bound > 1:
                rates[state, n - 1, state, n] = bonds.unbind(bound, growing, tension)
        flows = rates.reshape(2 * links, -1)
        # One more row adds up the time survived.
        matrix = np.pad(flows - np.diag(flows.sum(axis=0) + ruptures.ravel()), (0, 1))
        matrix[-1, :-1] = 1
        return matrix

    def is_gone(time: float, chances: NDArray[np.float64]) -> float:
        return float(chances[:-1].sum()) - _GONE

    is_gone.terminal = True  # type: ignore[attr-defined]
    unloaded, start = generator(0), np.zeros(2 * links + 1)
    start[:links] = np.cumprod(
        [1, *(unloaded[n, n - 1] / unloaded[n - 1, n] for n in range(1, links))]
    )
    solved = solve_ivp(
        lambda time, chances: generator(time) @ chances,
        (0, _STRONGEST / ramp),
        start / start.sum(),
        method="LSODA",
        jac=lambda time, chances: generator(time),
        events=is_gone,
        rtol=1e-7,
        atol=_GONE / 100,
    )
    if solved.status != 1:
        raise RunError(f"{scenario.name}: the tip holds on beyond {_STRONGEST:g} pN.")
    return float(solved.y[-1, -1])


def simulated_rupture_times(
    scenario: Scenario, ramp: float, trials: int, seed: int
) -> NDArray[np.float64]:
    """When each run's tip first lets go. Every step is recorded, so none binds again unseen."""
    kept = (*_AT_THE_TIP, "external_force")
    dropped = {f"plugins.{name}.enabled": False for name in scenario.plugins if name not in kept}
    trap = {
        "spindle": {"sides": 1, "microtubules": 1, "pole_distance": None},
        "kinetochore.friction": "0.01 pN s/um",  # that of a bead
        "plugins.external_force": {"force": "0 pN", "ramp": f"{ramp} pN/s"},
        "run.duration": f"{_STRONGEST / ramp / 2} s",
        "run.warmup": "0 s",
        "run.sample_interval": f"{_STEP} s",
        "run.time_step": f"{_STEP} s",
        "run.replicas": trials,
        "run.seed": seed,
    }
    run = simulate(scenario.replace(dropped | trap))
    is_free = run.attached_count[:, :, 0] == 0
    if not is_free.any(axis=1).all():
        raise RunError(f"{scenario.name}: a tip holds on beyond {_STRONGEST / 2:g} pN.")
    return np.asarray(run.time[is_free.argmax(axis=1)] - _STEP / 2)


def tip_separation(
    scenario: Scenario, load: float, stiffness: float, seconds: float, head_start: float = 0.0
) -> float:
    """How far apart, in µm, two growing tips end up that share `load` through two springs."""
    here = _at_tip(_in_vitro(scenario), growing=True)

    def parting(time: float, gap: NDArray[np.float64]) -> list[float]:
        ahead, behind = (
            here.tip_velocity(True, True, (load + sign * stiffness * gap[0]) / 2, math.inf, time)
            for sign in (-1, 1)
        )
        return [ahead - behind]

    return abs(float(solve_ivp(parting, (0, seconds), [head_start], rtol=1e-8).y[0, -1]))


def _in_vitro(scenario: Scenario) -> Laws:
    plugins = {name: x for name, x in scenario.plugins.items() if name in _AT_THE_TIP}
    if motors := plugins.get("kinetochore_motors"):
        plugins["kinetochore_motors"] = attrs.evolve(motors, flux_velocity=0.0)
    return Laws(scenario.microtubule, scenario.linker, plugins)


def _at_tip(laws: Laws, growing: bool, **given: float) -> Laws:
    """The laws of an attached tip, whose variables have their first values unless given."""
    tip, kinetochore = (
        [
            given.get(n, x.variable.initial)
            for n, x in laws.variables().items()
            if x.variable.per == per
        ]
        for per in ("microtubule", "kinetochore")
    )
    return laws.on_side(0, 1, int(growing), 0, 0.0, kinetochore).at_tip(
        growing, True, 0.0, math.inf, tip
    )
