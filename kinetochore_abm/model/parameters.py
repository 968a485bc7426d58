"""The parameters that can change during a run, as the spindle or one chromosome holds them."""

from collections.abc import Mapping
from typing import Any

from kinetochore_abm.core.errors import InputError, suggest
from kinetochore_abm.core.parameters import changed
from kinetochore_abm.model.kinetochore import KinetochoreMotion
from kinetochore_abm.model.laws.summed_laws import Laws
from kinetochore_abm.model.storage import Stored


class Parameters(Stored):
    """The summed `laws`, and the kinetochores' `motion`."""

    laws: Laws = None  # type: ignore[assignment]
    motion = KinetochoreMotion()

    def _tables(self) -> dict[str, Any]:
        """The objects that hold the values, by scenario table."""
        return {**self.laws.tables(), "kinetochore": self.motion}

    def _change(self, changes: Mapping[str, Any]) -> None:
        """Take new values by scenario key: texts with a unit, or numbers in µm, s and pN."""
        tables = self._tables()
        by_table: dict[str, dict[str, Any]] = {}
        for key, value in changes.items():
            table, _, name = key.rpartition(".")
            if table not in tables:
                raise InputError(f"{key}: cannot change during a run. {suggest(table, tables)}")
            by_table.setdefault(table, {})[name] = value
        for table, values in by_table.items():
            try:
                tables[table] = changed(tables[table], values)
            except (ValueError, TypeError) as error:
                keys = ", ".join(f"{table}.{name}" for name in values)
                raise InputError(f"{keys}: {error}") from None
        plugins = {name: tables[f"plugins.{name}"] for name in self.laws.plugins}
        self.laws = Laws(tables["microtubule"], tables["linker"], plugins, self.laws.sums)
        self.motion = tables["kinetochore"]
