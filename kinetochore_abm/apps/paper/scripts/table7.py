"""Table 7: what raising each parameter does to occurrence, frequency and amplitude.

The steps are our choice. Frequency and amplitude are those of breathing, at M = 100 unless M is the
parameter. Occurrence is whether the mean field has a cycle.
"""

import functools
from typing import NamedTuple

from kinetochore_abm import Estimate, Scenario, theory
from kinetochore_abm.apps.paper.claims import (
    SIMULATION,
    THEORY,
    PaperRow,
    matches,
    ratio,
    same,
    within,
)
from kinetochore_abm.apps.paper.script_runs import (
    COHESIN,
    COUNT,
    ENHANCEMENT,
    FLUX,
    PEF,
    STIFFNESS,
    Reproduction,
    ScriptSettings,
    variant,
)
from kinetochore_abm.core.results.estimate import pretty_unit
from kinetochore_abm.plots.style import NM_PER_UM


class Parameter(NamedTuple):
    """Frequency and amplitude are compared over `step`, and occurrence over the wider `span`."""

    scenario: str
    key: str
    step: tuple[float, float]
    span: tuple[float, float]
    paper: str
    # The number of microtubules decides on occurrence only close to the stiffness threshold.
    span_stiffness: float = 20


PARAMETERS = {
    "c": Parameter("minimal", STIFFNESS, (20, 30), (10, 30), "stimulation decrease increase"),
    "flux": Parameter("flux", FLUX, (0, 0.002), (0, 0.004), "suppression decrease none"),
    "k": Parameter("pef", PEF, (10, 30), (10, 100), "none increase decrease"),
    "n": Parameter("waiting", ENHANCEMENT, (50, 200), (10, 200), "stimulation decrease increase"),
    "cohesin": Parameter("minimal", COHESIN, (20, 40), (20, 200), "none increase decrease"),
    "M": Parameter("minimal", COUNT, (100, 200), (1, 100), "stimulation decrease increase", 16),
}
OCCURRENCE = {(False, True): "stimulation", (True, False): "suppression", (True, True): "none"}


def reproduce(settings: ScriptSettings) -> Reproduction:
    # Several parameters start from the same scenario.
    predict = functools.cache(lambda scenario: theory(scenario).figures)
    simulate = functools.cache(lambda scenario: settings.run(scenario, 250_000))
    rows = []
    for name, parameter in PARAMETERS.items():
        occurrence, frequency, amplitude = parameter.paper.split()
        before, after = (
            predict(_at(parameter, x, parameter.span_stiffness))["period"].value is not None
            for x in parameter.span
        )
        ours = OCCURRENCE.get((before, after), "no oscillation")
        where = f" at c = {parameter.span_stiffness} pN/µm" * (parameter.key == COUNT)
        change = _change(name, parameter, parameter.span)
        rows.append(same(f"{change}{where}: occurrence, mean field", occurrence, ours))

        change = _change(name, parameter, parameter.step)
        for method, solve, tolerance in (
            ("mean field", predict, THEORY),
            ("simulated", simulate, SIMULATION),
        ):
            low, high = (solve(_at(parameter, x)) for x in parameter.step)
            faster = ratio(low["breathing_period"], high["breathing_period"])
            larger = ratio(high["breathing_amplitude"], low["breathing_amplitude"])
            rows += [
                _direction(f"{change}: frequency ratio, {method}", frequency, faster, tolerance),
                _direction(f"{change}: amplitude ratio, {method}", amplitude, larger, tolerance),
            ]
    # The frequency is not monotonic in n. Below the mean field's threshold only runs oscillate.
    for step in ((10, 20), (20, 50)):
        first, second = (simulate(_at(PARAMETERS["n"], n))["period"] for n in step)
        quantity = f"{_change('n', PARAMETERS['n'], step)}: single frequency ratio, simulated"
        rows.append(_direction(quantity, "decrease", ratio(first, second), SIMULATION))
    return Reproduction(None, rows)


def _at(parameter: Parameter, value: float, stiffness: float = 20) -> Scenario:
    return variant(parameter.scenario, {COUNT: 100, STIFFNESS: stiffness, parameter.key: value})


def _change(name: str, parameter: Parameter, values: tuple[float, float]) -> str:
    unit = pretty_unit(_at(parameter, values[0]).unit(parameter.key))
    if parameter.key == FLUX:
        values, unit = (values[0] * NM_PER_UM, values[1] * NM_PER_UM), "nm/s"
    return f"{name} {values[0]:g} → {values[1]:g} {unit}".rstrip()


def _direction(quantity: str, paper: str, ours: Estimate, tolerance: float) -> PaperRow:
    if paper == "none":
        return matches(quantity, paper, ours, 1, tolerance)
    if paper == "increase":
        return within(quantity, paper, ours, low=1)
    return within(quantity, paper, ours, high=1)
