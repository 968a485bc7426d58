"""Whole figures of runs, tracks and theory, put together from `plots`."""

from kinetochore_abm.studies.pictures.entry import KINDS, Pictures, plot

__all__ = ["KINDS", "Pictures", "plot"]
