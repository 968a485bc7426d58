"""From TOML to checked objects, and finding the plugins that a scenario names."""

from kinetochore_abm.scenario.reading import bundled_scenarios, parse_settings
from kinetochore_abm.scenario.scenario import Scenario, load_scenario

__all__ = ["Scenario", "bundled_scenarios", "load_scenario", "parse_settings"]
