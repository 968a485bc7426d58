"""One kernel for chromosomes that differ in their parameters.

Each chromosome keeps its laws' numbers in a row, from which the kernel puts its `laws` together.
All else, such as a text or an array's shape, is that of the spindle's laws.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from kinetochore_abm.core.errors import InputError
from kinetochore_abm.engine.compiler.translate import Translation, translation_of
from kinetochore_abm.model import Laws, Spindle

_SPINDLE = -1  # in the place of a chromosome's number


class Rows:
    """It fills the chromosomes' rows. An event changes few plugins, so it remembers the others."""

    def __init__(self) -> None:
        self._last: dict[tuple[int, str], _Parts] = {}

    def load(self, spindle: Spindle, number: int) -> None:
        """Fill this chromosome's `_parameters` from its own laws."""
        chromosome, row = spindle.chromosomes[number], []
        laws, shared = chromosome.laws, spindle.laws.tables()
        for table, owner in laws.tables().items():
            usual = self._parts(_SPINDLE, table, shared[table])
            parts = usual if owner is shared[table] else self._parts(number, table, owner)
            if parts.rest != usual.rest:
                raise _unlike(f"a text, a dict or a list's length in [{table}]")
            row += parts.numbers
        if laws.tips_stop_at_kinetochore != spindle.laws.tips_stop_at_kinetochore:
            raise _unlike("whether tips stop at the kinetochore")
        chromosome._parameters = np.array([*row, *laws.settings])

    def _parts(self, number: int, table: str, owner: object) -> "_Parts":
        last = self._last.get((number, table))
        if last is None or last.owner is not owner:
            last = self._last[number, table] = _parts(owner)
        return last


class _Parts(NamedTuple):
    """A plugin, its numbers, and the rest of it."""

    owner: object
    numbers: list[float]
    rest: list[object]


def _parts(owner: object) -> _Parts:
    translation = translation_of(owner)
    numbers: list[float] = []
    rest: list[object] = [translation.key]
    for value in translation.values:
        if _is_number(value):
            numbers.append(value)
        elif _is_array(value):
            numbers += value.ravel().tolist()
            rest.append(value.shape)
        else:
            rest.append(np.asarray(value).tolist())
    return _Parts(owner, numbers, rest)


def _unlike(what: str) -> InputError:
    return InputError(
        f"The chromosomes differ in {what}, and compiled they can differ only in numbers. Give "
        'them one value there, or set run.engine = "agents".'
    )


def binder_source(laws: Laws, translations: Sequence[Translation]) -> str:
    """The expression for the `laws` of `chromosome`, which reads its row in that same order."""
    start = 0

    def read(value: Any, shared: str) -> str:
        nonlocal start
        if _is_number(value):
            start += 1
            kind = "float" if isinstance(value, float) else type(value).__name__
            return f"{kind}(chromosome._parameters[{start - 1}])"
        if _is_array(value):
            start += value.size
            return f"array_in(chromosome._parameters, {start - value.size}, {shared})"
        return shared

    parts = []
    for n, translation in enumerate(translations):
        values = [*translation.values, *(None for _ in translation.constants)]
        fields = (read(value, f"laws[{n}][{k}]") for k, value in enumerate(values))
        parts.append(f"Record{n}({', '.join(fields)})")
    parts += [read(value, "") for value in laws.settings]
    return f"Laws({', '.join(parts)}, laws.context)"


def _is_number(value: Any) -> bool:
    """Whether a float holds it exactly."""
    return isinstance(value, float) or (type(value) in (bool, int) and abs(value) < 2**53)


def _is_array(value: Any) -> bool:
    return isinstance(value, np.ndarray) and value.dtype == np.float64
