"""Models whose results depend on a noise interval that their scenario does not state."""

import math
from collections.abc import Iterator

from kinetochore_abm.model.variable_values import NOISE_INTERVAL
from kinetochore_abm.scenario.scenario import Scenario


def unstated_noise_interval(scenario: Scenario) -> Iterator[str]:
    """A sentence for each noisy force that shakes a kinetochore off its waiting tips.

    The shorter the interval, the more it shakes, and the less time the tips wait.
    """
    laws, is_free = scenario.laws(), scenario.kinetochore.clamp_velocity is None
    if scenario.spindle.noise_interval or not (laws.tips_stop_at_kinetochore and is_free):
        return
    if not laws.sums.noisy_forces or laws.contact_catastrophe_rate(1.0) in (1.0, math.inf):
        return  # There is no noise, or the time spent waiting does not matter.
    for name, known in laws.variables().items():
        noises = [laws.law(laws.sums.term(known, x)) for x in known.rules if x.role == "noise"]
        if known in laws.sums.noisy_forces and any(x.arguments or x.function() for x in noises):
            yield (
                f"The noise of {name} shakes the kinetochores off their waiting tips, so results "
                "depend on how often it is drawn, in some cases by a fifth. Write "
                f'spindle.noise_interval = "{NOISE_INTERVAL:g} s" to accept the default, and '
                "compare with a shorter one."
            )
