"""Models whose results would depend on a noise interval that nobody chose for that noise."""

from collections.abc import Iterator

from kinetochore_abm.core.errors import InputError
from kinetochore_abm.model.variable_values import NOISE_INTERVAL
from kinetochore_abm.scenario.scenario import Scenario


def refuse_unstated_noise_interval(scenario: Scenario) -> None:
    if problems := list(unstated_noise_interval(scenario)):
        raise InputError(*problems)


def unstated_noise_interval(scenario: Scenario) -> Iterator[str]:
    """A sentence for each noisy force that shakes a kinetochore off tips that have no range.

    The shorter the interval, the more it shakes, and the less time the tips are in contact.
    """
    laws, is_free = scenario.laws(), scenario.kinetochore.clamp_velocity is None
    if not (laws.tips_stop_at_kinetochore and laws.contact_range == 0 and is_free):
        return
    if not laws.sums.noisy_forces or laws.contact_catastrophe_rate(1.0) == 1:
        return  # There is no noise, or the time in contact does not matter.
    boundary = laws.implementations("tips_stop_at_kinetochore")[0].plugin
    interval = scenario.spindle.noise_interval
    for name, known in laws.variables().items():
        noises = [laws.law(laws.sums.term(known, x)) for x in known.rules if x.role == "noise"]
        if known not in laws.sums.noisy_forces or not any(
            x.arguments or x.function() for x in noises
        ):
            continue
        if interval is None or noises[0].plugin in scenario._set_after_interval:
            yield (
                f"{scenario.name}: the noise of {name} shakes the kinetochores off their tips, so "
                "results would depend on how often it is drawn, in some cases by a fifth. Give "
                f'contact a size, with {boundary}.contact_range = "8 nm". Or choose that interval '
                "in the file that sets the noise, as in spindle.noise_interval = "
                f'"{interval or NOISE_INTERVAL:g} s".'
            )
