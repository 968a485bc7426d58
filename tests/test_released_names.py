"""Every name that a release offered to programs is still there. More may join them."""

import importlib
import inspect
import operator
import tomllib
from pathlib import Path

import attrs
import click
import pytest

import kinetochore_abm
from kinetochore_abm import analyze, bundled_scenarios, load_scenario, simulate, theory
from kinetochore_abm.cli.main import main
from kinetochore_abm.hooks import HOOK_ARGUMENTS
from kinetochore_abm.scenario.plugin_sources import installed_plugin

RELEASED = tomllib.loads((Path(__file__).parent / "frozen/v1/names.toml").read_text("utf-8"))


def flags(name):
    command = main
    for word in name.split():
        command = command.get_command(click.Context(command), word)
    return [flag for option in command.params for flag in option.opts if flag.startswith("-")]


def figures(command):
    if command == "analyze":
        return analyze(simulate(load_scenario("ptk1", {"run.duration": "1 min"})))
    cases = [("minimal", ["0 nm/s"], "linker.stiffness"), ("one_sided",)]
    return [name for case in cases for name in theory(*case).figures]


OFFERED = {
    "modules": lambda name: importlib.import_module(name).__all__,
    "flags": flags,
    "figures": figures,
    "hooks": HOOK_ARGUMENTS.get,
    "plugins": lambda name: attrs.fields_dict(installed_plugin(name).cls),
    "keys": lambda table: attrs.fields_dict(type(getattr(load_scenario("minimal"), table))),
    "bundled": lambda _: bundled_scenarios(),
}


@pytest.mark.parametrize("kind", OFFERED)
def test_no_name_is_gone(kind):
    for owner, names in RELEASED[kind].items():
        assert set(names.split()) <= set(OFFERED[kind](owner)), owner


def test_every_call_that_worked_still_binds_its_arguments_as_it_did():
    for name, words in RELEASED["arguments"].items():
        signature = inspect.signature(operator.attrgetter(name)(kinetochore_abm))
        by_position, _, by_name = (part.split() for part in words.partition("*"))
        bound = signature.bind(*by_position, **{word: word for word in by_name}).arguments
        assert list(bound) == list(bound.values()), name
