"""A scenario's tip and linker laws at millions of recorded states."""

import collections
import functools
import itertools
from collections.abc import Mapping, Sequence
from typing import Any

import attrs
import numpy as np
from numpy.typing import NDArray

from kinetochore_abm import fpe
from kinetochore_abm.analysis.series import Floats
from kinetochore_abm.model import Law, Laws
from kinetochore_abm.model.laws.hooks import CELL_ARGUMENTS
from kinetochore_abm.validation.mean_field import need_plain_laws

Flags = NDArray[np.bool_]

_HOOKS = ("linker_tension", "tip_velocity", "switch_rate", "bond_rate")
# A table has a node at each half-precision number. That resolves 0.05 % of any extension or
# length, in the narrow capture zone as in the whole spindle, with no range to choose.
_NODES = 2**16
_LARGEST_NODE = float(np.finfo(np.float16).max)


@attrs.frozen(slots=False)
class TipStates:
    """Tips in their own side's frame. Axis 0 is time, and the arrays broadcast to `growing`."""

    growing: Flags
    attached: Flags
    extension: Floats
    length: Floats
    time: Floats

    @functools.cached_property
    def state(self) -> NDArray[np.uint8]:
        """Bit 0 is set if a tip grows, and bit 1 if it is attached."""
        return (self.growing + np.uint8(2) * self.attached).astype(np.uint8)

    @functools.cached_property
    def extension_node(self) -> NDArray[np.intp]:
        return self._node(self.extension)

    @functools.cached_property
    def length_node(self) -> NDArray[np.intp]:
        return self._node(self.length)

    def _node(self, values: Floats) -> NDArray[np.intp]:
        rounded = values.clip(-_LARGEST_NODE, _LARGEST_NODE).astype(np.float16)
        return np.asarray(self.state.astype(np.intp) * _NODES + rounded.view(np.uint16))


class LawTables:
    """Sums of laws. Those of one variable are tabulated, and the rest called for every tip.

    `place` has those of the `CELL_ARGUMENTS` that stay as they are. `wrong` is true for the tables
    of a wrong fibre.
    """

    def __init__(self, laws: Laws, place: Mapping[str, float] = {}, wrong: bool = False) -> None:
        need_plain_laws(laws, _HOOKS)
        for law in (law for hook in _HOOKS for law in laws.implementations(hook)):
            if changing := set(law.arguments) & set(CELL_ARGUMENTS) - set(place):
                raise fpe.AssumptionError(
                    f"The {law.name} of [{law.plugin}] reads {min(changing)}, which keeps changing."
                )
        self._place = {**place, "wrong": wrong}
        self.laws = laws
        self._tables: dict[tuple[str, str], Floats] = {}
        self._groups: dict[str, dict[frozenset[str], list[Law]]] = {}
        for hook in _HOOKS:
            self._groups[hook] = collections.defaultdict(list)
            if hook != "bond_rate" or laws.linker.detachable:
                for law in laws.implementations(hook):
                    self._groups[hook][self._variables(law)].append(law)

    @property
    def reads_time(self) -> bool:
        return any("time" in variables for hook in _HOOKS for variables in self._groups[hook])

    @property
    def calls_per_tip(self) -> int:
        """The number of laws that no table can hold."""
        groups = (group for hook in _HOOKS for group in self._groups[hook].items())
        return sum(len(laws) for variables, laws in groups if len(variables) > 1)

    def __call__(self, hook: str, tips: TipStates) -> Floats:
        total = np.zeros(tips.growing.shape)
        for variables, laws in self._groups[hook].items():
            if len(variables) > 1:
                total += self._called(hook, laws, tips)
            elif "time" in variables:
                total += self._by_time(hook, laws, tips)
            else:
                total += self._tabulated(hook, laws, tips, *variables)
        if hook == "bond_rate" and self._place["wrong"]:
            total *= np.where(tips.attached, 1.0, self.laws.wrong_attach_factor)
        return total

    def contact_rate(self, free_rates: Floats) -> Floats:
        """The catastrophe rates of waiting tips, which may be infinite."""
        distinct, index = np.unique(free_rates, return_inverse=True)
        law = self.laws.unchecked("contact_catastrophe_rate")
        return np.array([law(rate) for rate in distinct.tolist()])[index]

    def _variables(self, law: Law) -> frozenset[str]:
        read = {"extension", "length", "time"} & set(law.arguments)
        if "base" in law.arguments:
            read |= self._variables(self.laws.implementations(law.name)[0])
        if "tension" in law.arguments:
            read = read.union(*self._groups["linker_tension"])
        return frozenset(read or {"extension"})

    def _tabulated(self, hook: str, laws: Sequence[Law], tips: TipStates, variable: str) -> Floats:
        """Nodes are filled when first met, so no law is asked far from where tips have been."""
        if (hook, variable) not in self._tables:
            self._tables[hook, variable] = np.full(4 * _NODES, np.nan)
        table = self._tables[hook, variable]
        nodes = tips.length_node if variable == "length" else tips.extension_node
        values = table[nodes]
        if (missing := np.isnan(values)).any():
            new = np.unique(nodes[missing])
            state, bits = np.divmod(new, _NODES)
            at = bits.astype(np.uint16).view(np.float16).astype(float)
            table[new] = self._called(hook, laws, TipStates(state % 2 > 0, state > 1, at, at, at))
            values = table[nodes]
        return values

    def _by_time(self, hook: str, laws: Sequence[Law], tips: TipStates) -> Floats:
        time, state = np.broadcast_arrays(tips.time.reshape(-1, 1), np.arange(4))
        table = self._called(hook, laws, TipStates(state % 2 > 0, state > 1, time, time, time))
        return table[np.arange(len(time)).reshape(tips.time.shape), tips.state]

    def _called(self, hook: str, laws: Sequence[Law], tips: TipStates) -> Floats:
        shape = tips.growing.shape
        columns: dict[str, list[Any]] = {}
        for name in {name for law in laws for name in law.arguments}:
            if name in self._place:
                values = np.asarray(self._place[name])
            elif name == "base":
                values = self._called(hook, self.laws.implementations(hook)[:1], tips)
            else:
                values = self._tension(tips) if name == "tension" else getattr(tips, name)
            columns[name] = np.broadcast_to(values, shape).ravel().tolist()
        total = np.zeros(tips.growing.size)
        for law in laws:
            rows = [columns[name] for name in law.arguments]
            try:
                found = map(law.function, *rows) if rows else itertools.repeat(law.function())
                total += np.fromiter(found, float, total.size)
            except Exception:
                total += np.nan
            if not np.isfinite(total).all():
                raise fpe.AssumptionError(
                    f"The {hook} of [{law.plugin}] has no finite value for some recorded tips."
                )
        return total.reshape(shape)

    def _tension(self, tips: TipStates) -> Floats:
        held = attrs.evolve(tips, extension=np.where(tips.attached, tips.extension, 0.0))
        return np.where(tips.attached, self("linker_tension", held), 0.0)
