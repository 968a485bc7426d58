"""A trajectory against the mean-field theory of its own scenario."""

from kinetochore_abm.validation.checks.check_result import Check
from kinetochore_abm.validation.checks.check_run import check

__all__ = ["Check", "check"]
