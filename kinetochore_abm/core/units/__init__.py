"""Quantities with units, as people type them. Inside the program all is µm, s and pN."""

from kinetochore_abm.core.units.conversion import convert, working_unit_problem
from kinetochore_abm.core.units.quantities import format_quantity, in_unit, parse_quantity, seconds

__all__ = [
    "convert",
    "format_quantity",
    "in_unit",
    "parse_quantity",
    "seconds",
    "working_unit_problem",
]
