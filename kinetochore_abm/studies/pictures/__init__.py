"""Whole figures of runs, tracks and theory, put together from `plots`."""

from kinetochore_abm.studies.pictures.entry import animate, plot
from kinetochore_abm.studies.pictures.panels import KINDS, Pictures
from kinetochore_abm.studies.pictures.theory import master_curve_figure, regime_map_figure

__all__ = ["KINDS", "Pictures", "animate", "master_curve_figure", "plot", "regime_map_figure"]
