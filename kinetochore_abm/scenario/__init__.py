"""From TOML to checked objects, and finding the plugins that a scenario names."""

from kinetochore_abm.scenario.option_texts import parse_range, parse_settings
from kinetochore_abm.scenario.scenario import Scenario, as_scenario, load_scenario
from kinetochore_abm.scenario.scenario_files import bundled_scenarios

__all__ = [
    "Scenario",
    "as_scenario",
    "bundled_scenarios",
    "load_scenario",
    "parse_range",
    "parse_settings",
]
