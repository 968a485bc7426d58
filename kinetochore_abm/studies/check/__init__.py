"""A trajectory against the mean-field theory of its own scenario."""

from kinetochore_abm.studies.check.entry import check
from kinetochore_abm.studies.check.results import Check

__all__ = ["Check", "check"]
