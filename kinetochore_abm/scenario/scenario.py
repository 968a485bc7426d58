"""A checked scenario, and the ways to make one from another."""

import math
import secrets
import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import attrs
import numpy as np
import tomli_w

from kinetochore_abm.core.errors import InputError, RunError, suggest
from kinetochore_abm.core.files.output import StrPath, require_path
from kinetochore_abm.core.parameters import Form, Parameter, Quantity, written_values
from kinetochore_abm.core.results.rendering import html_table
from kinetochore_abm.core.units import format_quantity
from kinetochore_abm.engine.law_code.fingerprint import PYTHON, fingerprint
from kinetochore_abm.model import Laws, LinkerLaws, MicrotubuleLaws
from kinetochore_abm.model.kinetochore import KinetochoreMotion
from kinetochore_abm.model.laws.variables import variables_of
from kinetochore_abm.model.samples import Recorded, Sampling
from kinetochore_abm.scenario.checking import check
from kinetochore_abm.scenario.derived_keys import derived_parameters
from kinetochore_abm.scenario.draft import DisabledPlugin, Draft, flatten
from kinetochore_abm.scenario.draws import for_chromosome
from kinetochore_abm.scenario.keys import (
    POLE_DISTANCE,
    TABLES,
    Event,
    InitialState,
    PoleSettings,
    RunSettings,
    SpindleShape,
    dotted_parameters,
)
from kinetochore_abm.scenario.plugins.sources import PluginSource
from kinetochore_abm.scenario.ranges import Range, variable_parameters, written_range
from kinetochore_abm.scenario.scenario_files import read_draft
from kinetochore_abm.scenario.spread import Spread


@attrs.frozen(eq=False, getstate_setstate=False)
class Scenario:
    """Everything that defines a run, checked, in µm, s and pN.

    Make one with `load_scenario`. It never changes: `replace` gives a copy.

    Attributes
    ----------
    title : str
        Shown on plots and in reports.
    credit : str
        Whom to credit for the data or model behind it, or empty.
    run, spindle, poles, kinetochore, microtubule, linker, initial : object
        The tables of these names, with an attribute for each key, in µm, s and pN.
    plugins : mapping of str to object
        Each enabled plugin by its name, in the order of summing.
    events : tuple
        The timed changes, in order, each with its time `at` in s and its changes `set`. A ramp
        takes the time `over`, in s. An event may have a `name`, and a `jitter` in s. With
        `after`, its time counts from biorientation.
    sweep : mapping
        The [sweep] table, as it was written.
    sources : mapping
        Where each plugin's class comes from.
    name : str
        The bundled name or the path that it was loaded from.
    disabled : mapping
        The tables of the plugins that are switched off.
    spread : mapping
        For each dotted key of which chromosomes draw their own values, its `sd` or its `cv`.
    radial : mapping
        For each dotted key that changes across the plate, its factor at the edge.
    ranges : mapping
        For each dotted key that a fit varies by default, its bounds `low` and `high`.
    """

    title: str
    credit: str
    run: RunSettings
    spindle: SpindleShape
    poles: PoleSettings
    kinetochore: KinetochoreMotion
    microtubule: MicrotubuleLaws
    linker: LinkerLaws
    initial: InitialState
    plugins: Mapping[str, Any]
    events: tuple[Event, ...]
    sweep: Mapping[str, Any]
    sources: Mapping[str, PluginSource] = attrs.field(repr=False)
    name: str
    disabled: Mapping[str, DisabledPlugin] = attrs.field(factory=dict, repr=False)
    spread: Mapping[str, Spread] = attrs.field(factory=dict)
    radial: Mapping[str, float] = attrs.field(factory=dict)
    ranges: Mapping[str, Range] = attrs.field(factory=dict, repr=False)
    _set_after_interval: frozenset[str] = attrs.field(default=frozenset(), repr=False, eq=False)

    def replace(self, changes: Mapping[str, Any]) -> "Scenario":
        """Make a copy with new values, which are written and checked as in a file.

        Parameters
        ----------
        changes : mapping of str to object
            Values by dotted key. A quantity is a text with its unit. None unsets an optional key,
            and a plugin object as the value of "plugins.NAME" adds that plugin.

        Returns
        -------
        Scenario
            The changed copy.

        Examples
        --------
        >>> kabm.load_scenario("ptk1").replace({"linker.stiffness": "0.03 pN/nm"}).linker.stiffness
        30.0
        """
        draft = self._draft(Path.cwd())
        draft.change(changes, self.name)
        return from_draft(draft)

    def replace_numbers(self, numbers: Mapping[str, float]) -> "Scenario":
        """Make a copy with new values that are given as plain numbers.

        Parameters
        ----------
        numbers : mapping of str to float
            Values by dotted key, in µm, s and pN.

        Returns
        -------
        Scenario
            The changed copy.
        """
        return self.replace(
            {key: self._find(key)[1].write(x, Quantity) for key, x in numbers.items()}
        )

    def with_plugin(self, name: str, plugin: object) -> "Scenario":
        """Make a copy with a plugin added, or put in the place of the one of that name.

        Parameters
        ----------
        name : str
            The plugin's name in keys, as in "plugins.NAME.stiffness".
        plugin : object
            An instance of a plugin class.

        Returns
        -------
        Scenario
            The changed copy.
        """
        if "." in name:
            raise InputError(f"'{name}' cannot name a plugin: a dot separates the parts of a key.")
        return self.replace({f"plugins.{name}": plugin})

    def get(self, key: str) -> Any:
        """Look up a value.

        Parameters
        ----------
        key : str
            A dotted key, such as "linker.stiffness", "spread.linker.stiffness.sd" or
            "events.anaphase.jitter".

        Returns
        -------
        object
            Its value. A quantity is in µm, s and pN.
        """
        return self._find(key)[0]

    def unit(self, key: str) -> str:
        """Look up the unit of the value that `get` gives.

        Parameters
        ----------
        key : str
            A dotted key.

        Returns
        -------
        str
            The unit, or "1" where there is none.
        """
        return self._find(key)[1].unit

    def laws(self) -> Laws:
        """Sum the base laws and the plugins, as they are on the spindle's axis at the start.

        Returns
        -------
        Laws
            An object with a method for each hook, which takes all of that hook's arguments.
        """
        return self._laws_with({name: attrs.evolve(x) for name, x in self.plugins.items()})

    def _laws_with(self, plugins: Mapping[str, Any]) -> Laws:
        laws = Laws(self.microtubule, self.linker, plugins)
        return laws.in_cell(0.0, self.spindle.pole_distance or math.inf, 0.0).in_fibre(False)

    def seeded(self) -> "Scenario":
        """Make sure that the scenario has a seed.

        Returns
        -------
        Scenario
            This one if it has a seed, or else a copy with a newly drawn one.
        """
        if self.run.seed is not None:
            return self
        # 15 digits survive a spreadsheet, JSON and MATLAB.
        return attrs.evolve(self, run=attrs.evolve(self.run, seed=secrets.randbelow(10**15)))

    def for_replica(self, replica: int, chromosome: int = 0) -> "Scenario":
        """Put one chromosome's own values in the place of [spread], [radial] and any jitter.

        Parameters
        ----------
        replica : int
            The replica's number, from 0. With the seed, it fixes the draws.
        chromosome : int
            The chromosome's number in that replica, from 0.

        Returns
        -------
        Scenario
            A copy without those, or this scenario if it has none.

        Raises
        ------
        InputError
            If there is no seed, or the values break a rule that ties parameters together. They
            are not drawn again, since that would change their distribution unnoticed.

        Examples
        --------
        >>> varied = kabm.load_scenario("ptk1", {"spread.linker.stiffness.cv": 0.2})
        >>> varied.for_replica(0).linker.stiffness == varied.for_replica(1).linker.stiffness
        False
        """
        if not 0 <= chromosome < (self.spindle.chromosomes or 1):
            raise InputError(f"{self.name}: has no chromosome {chromosome}. They count from 0.")
        return for_chromosome(self, replica, chromosome)

    @property
    def sampling(self) -> Sampling:
        run, spindle = self.run, self.spindle
        variables = {
            f"{name}_{x.name}": Recorded("f8", x.unit, f"{x.name} of the plugin {name}", x.per)
            for name, plugin in self.plugins.items()
            for x in variables_of(type(plugin))
        }
        events_move_poles = any(POLE_DISTANCE in event.set for event in self.events)
        return Sampling(
            interval=run.sample_interval,
            duration=run.duration,
            fibres=spindle.fibres,
            record_tips=run.record_tips,
            variables=variables,
            chromosomes=spindle.chromosomes,
            poles_move=self.poles.friction is not None or events_move_poles,
            wrong_fibres=spindle.wrong_fibres,
            awaits_biorientation=any(event.after for event in self.events),
        )

    def to_toml(self) -> str:
        """Write the scenario with every value spelled out.

        Returns
        -------
        str
            The text of a scenario file that gives this scenario again.
        """
        return tomli_w.dumps(_storable(self._document()))

    def _draft(self, folder: Path) -> Draft:
        sources, disabled = dict(self.sources), dict(self.disabled)
        draft = Draft(self.name, folder, self._document(Quantity), {}, sources, disabled)
        return attrs.evolve(draft, set_after_interval=self._set_after_interval)

    def _document(self, form: Form = format_quantity) -> dict[str, Any]:
        document: dict[str, Any] = {"title": self.title}
        if self.credit:
            document["credit"] = self.credit
        tables = {name: written_values(getattr(self, name), form) for name in TABLES}
        document |= {name: table for name, table in tables.items() if table}
        document["plugins"] = {
            name: {"use": self.sources[name].use, **written_values(plugin, form)}
            for name, plugin in self.plugins.items()
        }
        known = {}
        if self.spread or self.ranges:
            known = variable_parameters(self._owners(), self.events)
        # One chromosome's scenario may have lost an event that has a range.
        ranges = {key: x for key, x in self.ranges.items() if key in known}
        optional = {
            "spread": {key: x.written(known[key], form) for key, x in self.spread.items()},
            "radial": {key: {"edge": edge} for key, edge in self.radial.items()},
            "ranges": {key: written_range(x, known[key], form) for key, x in ranges.items()},
            "events": [written_values(event) for event in self.events],
            "sweep": dict(self.sweep),
        }
        return document | {name: value for name, value in optional.items() if value}

    def _owners(self) -> dict[str, Any]:
        tables = {name: getattr(self, name) for name in TABLES}
        return tables | {f"plugins.{name}": plugin for name, plugin in self.plugins.items()}

    def _find(self, key: str) -> tuple[Any, Parameter]:
        """A key's value and its parameter."""
        owners = self._owners()
        if key in (own := dotted_parameters(owners)):
            owner, parameter = own[key]
            return getattr(owner, parameter.attribute), parameter
        if key not in (derived := derived_parameters(owners, self.events)):
            known = derived if key.startswith(("spread.", "radial.", "events.")) else own
            raise InputError(
                f"{self.name}: {key}: this scenario has no such key. {suggest(key, known)}"
            )
        parameter, (table, _, rest) = derived[key], key.partition(".")
        varied = rest.rpartition(".")[0]
        if table == "spread":
            return getattr(self.spread.get(varied, Spread()), parameter.name), parameter
        if table == "radial":
            return self.radial.get(varied, 1.0), parameter
        name, _, field = rest.partition(".")
        event = next(event for event in self.events if event.name == name)
        if field.startswith("set."):
            return parameter.read(event.set[field.removeprefix("set.")]), parameter
        return getattr(event, field) or 0.0, parameter

    def _repr_html_(self) -> str:
        values = [(key, str(value)) for key, value in flatten(self._document()).items()]
        return html_table([("key", "value"), *values[1:]], self.title or self.name)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Scenario) and self.to_toml() == other.to_toml()

    def __hash__(self) -> int:
        return hash(self.to_toml())

    def __reduce__(self) -> tuple[Any, ...]:
        fingerprints = {name: fingerprint(plugin) for name, plugin in self.plugins.items()}
        return (_unpickled, (self._draft(Path()), PYTHON, fingerprints))


def load_scenario(source: StrPath, changes: Mapping[str, Any] | None = None) -> Scenario:
    """Read and check a scenario. A plugin file that it names is run.

    Parameters
    ----------
    source : path or str
        A scenario file, or the name of a bundled scenario.
    changes : mapping of str to object, optional
        New values by dotted key, as for `Scenario.replace`. They are applied before checking.

    Returns
    -------
    Scenario
        The checked scenario.

    Raises
    ------
    InputError
        With every problem that was found.

    Examples
    --------
    >>> kabm.load_scenario("ptk1", {"run.duration": "2 h"}).run.duration
    7200.0
    """
    require_path(source, "a scenario's file or bundled name")
    draft = read_draft(source)
    draft.change(changes or {}, f"{draft.name} (as changed)")
    return from_draft(draft)


def as_scenario(source: Scenario | StrPath) -> Scenario:
    """A scenario that a caller gave as an object, a path or a bundled name."""
    if isinstance(source, Scenario):
        return source
    require_path(source, "a Scenario (a run's is its load_scenario()), a file or a bundled name")
    return load_scenario(source)


def from_draft(draft: Draft) -> Scenario:
    scenario = Scenario(
        **check(draft),
        name=draft.name,
        disabled=draft.disabled_plugins(),
        set_after_interval=draft.set_after_interval,
    )
    for name, origin in draft.switched_on.items():
        warnings.warn(
            f"{origin}: plugins.{name} was disabled, and setting its keys switched {name} on. "
            f"Add plugins.{name}.enabled = true to confirm that, or = false to keep it off.",
            stacklevel=3,
        )
    return scenario


def _unpickled(draft: Draft, python: str, fingerprints: Mapping[str, str]) -> Scenario:
    """A worker loads each plugin anew, and so may find other helpers or data than we did."""
    scenario = from_draft(draft)
    for name, plugin in scenario.plugins.items():
        if python == PYTHON and fingerprint(plugin) != fingerprints[name]:
            raise RunError(
                f"This process has another version of plugins.{name} than the one that sent the "
                "scenario. Its code, or a helper, constant or data that it uses, has been changed "
                "or differs from one import to the next."
            )
    return scenario


def _storable(value: Any) -> Any:
    """TOML's nearest form. A plugin object may hold what TOML cannot, such as a function."""
    if isinstance(value, Mapping):
        return {str(name): _storable(item) for name, item in value.items()}
    if isinstance(value, np.ndarray | np.generic):
        return _storable(value.tolist())
    if isinstance(value, list | tuple):
        return [_storable(item) for item in value]
    if isinstance(value, str):  # A command line that is not UTF-8 leaves lone surrogates.
        return value.encode(errors="replace").decode()
    return value if isinstance(value, bool | int | float) else repr(value)
