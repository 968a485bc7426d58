"""What there is to choose from: bundled scenarios and plugins."""

import inspect
from collections.abc import Iterable
from typing import Any

import attrs

from kinetochore_abm.core.errors import InputError
from kinetochore_abm.core.files.text_files import read_text
from kinetochore_abm.core.parameters import parameters_of
from kinetochore_abm.model.laws.hooks import HOOK_ARGUMENTS
from kinetochore_abm.model.laws.variables import variables_of
from kinetochore_abm.scenario.plugins.mistakes import laws_of
from kinetochore_abm.scenario.plugins.sources import PluginSource, installed_names, installed_plugin
from kinetochore_abm.scenario.scenario_files import bundled_scenarios, parse_toml


def scenario_titles() -> dict[str, str]:
    """Each bundled scenario's title, by name."""
    return {
        name: str(parse_toml(read_text(path), name).get("title", ""))
        for name, path in bundled_scenarios().items()
    }


def installed_plugins() -> dict[str, dict[str, Any]]:
    """Each installed plugin's description, or the `error` that keeps it from loading."""
    descriptions = {}
    for name in installed_names():
        try:
            descriptions[name] = describe_plugin(installed_plugin(name))
        except InputError as error:
            descriptions[name] = {"error": str(error)}
    return descriptions


def describe_plugin(source: PluginSource) -> dict[str, Any]:
    """A plugin's origin, summary, hooks with their arguments, and parameters with their units."""
    return {
        "origin": source.origin,
        "summary": inspect.cleandoc(source.cls.__doc__ or "").partition("\n")[0],
        "hooks": {
            name: read for name, read in laws_of(source.cls).items() if name in HOOK_ARGUMENTS
        },
        "variables": {x.name: {"unit": x.unit, "per": x.per} for x in variables_of(source.cls)},
        "parameters": dict(_parameters(source.cls)),
    }


def _parameters(cls: type) -> Iterable[tuple[str, dict[str, Any]]]:
    for name, parameter in parameters_of(cls).items():
        described: dict[str, Any] = {"unit": parameter.unit, "required": parameter.required}
        if not (parameter.required or type(parameter.default) is type(attrs.Factory(list))):
            described["default"] = str(parameter.write(parameter.default))
        yield name, described
