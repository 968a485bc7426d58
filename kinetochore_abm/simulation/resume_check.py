"""Resuming a run, a sweep or a fit: only with the scenario and settings that it began with."""

import logging
from collections.abc import Iterable, Mapping
from typing import Any, NoReturn

from kinetochore_abm._version import __version__
from kinetochore_abm.core.argument_names import argument
from kinetochore_abm.core.errors import InputError
from kinetochore_abm.core.files.toml import load_toml
from kinetochore_abm.model.variable_values import NOISE_INTERVAL
from kinetochore_abm.scenario import Scenario
from kinetochore_abm.scenario.noise_interval import unstated_noise_interval
from kinetochore_abm.scenario.recorded import differences, without_contact_range

_log = logging.getLogger(__name__)


def as_begun(scenario: Scenario, record: Mapping[str, Any]) -> Scenario:
    """The scenario with what its work began with unasked: a drawn seed, or a release's rules."""
    recorded = load_toml(record["scenario"], "the recorded scenario")
    if scenario.run.seed is None:
        scenario = scenario.replace({"run.seed": recorded["run"]["seed"]})
    for name in without_contact_range(recorded):
        if getattr(scenario.plugins.get(name), "contact_range", 0):
            _log.warning("This began before plugins.%s had a contact_range, so it keeps 0.", name)
            scenario = scenario.replace_numbers({f"plugins.{name}.contact_range": 0})
    if any(unstated_noise_interval(scenario)):
        interval = scenario.spindle.noise_interval or NOISE_INTERVAL
        scenario = scenario.replace_numbers({"spindle.noise_interval": interval})
    return scenario


def resumed_scenario(
    scenario: Scenario,
    record: Mapping[str, Any],
    subject: str,
    other_changes: Iterable[str],
    way_out: str | None = None,
) -> Scenario:
    """The seeded scenario to go on with, or an InputError that lists how it differs.

    `record` holds the "scenario" as TOML, and its "plugins" as `plugin_records` gives them.
    `subject` begins each line, as in "out belongs to a fit".
    """
    scenario = as_begun(scenario, record)
    changes = differences(record["scenario"], record["plugins"], scenario)
    changes += other_changes
    if changes:
        anew = f"{argument('overwrite', True)} in place of {argument('resume', True)}"
        refuse_changes(
            subject, changes, way_out or f"Undo that to resume, or start anew with {anew}."
        )
    return scenario


def refuse_changes(subject: str, changes: Iterable[str], way_out: str) -> NoReturn:
    raise InputError(*(f"{subject} that differs: {change}." for change in changes), way_out)


def warn_if_other_version(output: object, version: object) -> None:
    """Another version is no reason to refuse: what a release began, every later one resumes."""
    if version != __version__:
        _log.warning("%s was begun by version %s, whose steps may differ.", output, version)
