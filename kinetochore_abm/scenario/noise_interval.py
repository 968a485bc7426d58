"""Models whose results would depend on a noise interval that nobody chose for that noise.

A noisy force shakes a kinetochore by nanometres. If tips are in contact only at exactly zero gap,
they are in contact the less, the shorter the interval is. Under a force with an SD of 4 pN and a
correlation time of 10 s, the separation of `ptk1` is 1.77, 1.61 and 1.49 µm for intervals of 1, 0.1
and 0.02 s. With a contact range of 8 nm, a tubulin dimer, it is 1.92, 1.90 and 1.90 µm.
"""

from collections.abc import Iterator

from kinetochore_abm.core.errors import InputError
from kinetochore_abm.model.variable_values import NOISE_INTERVAL
from kinetochore_abm.scenario.scenario import Scenario


def refuse_unstated_noise_interval(scenario: Scenario) -> None:
    if problems := list(unstated_noise_interval(scenario)):
        raise InputError(*problems)


def unstated_noise_interval(scenario: Scenario) -> Iterator[str]:
    """A sentence for each noisy force that shakes a kinetochore off tips that have no range."""
    laws, is_free = scenario.laws(), scenario.kinetochore.clamp_velocity is None
    if not (laws.tips_stop_at_kinetochore and laws.contact_range == 0 and is_free):
        return
    if not laws.sums.noisy_forces or laws.contact_catastrophe_rate(1.0) == 1:
        return  # There is no noise, or the time in contact does not matter.
    boundary = laws.implementations("tips_stop_at_kinetochore")[0].plugin
    interval = scenario.spindle.noise_interval
    for name, known in laws.variables().items():
        if known not in laws.sums.noisy_forces:
            continue
        rule = next(rule for rule in known.rules if rule.role == "noise")
        noise = laws.law(laws.sums.term(known, rule))
        if not noise.arguments and not noise.function():
            continue  # Its size is a constant 0.
        if interval is None or noise.plugin in scenario._set_after_interval:
            yield (
                f"{scenario.name}: the noise of {name} shakes the kinetochores off their tips, so "
                "results would depend on how often it is drawn, in some cases by a fifth. Give "
                f'contact a size, with {boundary}.contact_range = "8 nm". Or choose that interval '
                "in the file that sets the noise, as in spindle.noise_interval = "
                f'"{interval or NOISE_INTERVAL:g} s".'
            )
