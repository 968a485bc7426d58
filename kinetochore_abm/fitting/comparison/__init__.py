"""Measured tracks, or published summary values, beside the model."""

from kinetochore_abm.fitting.comparison.compare_to_data import compare
from kinetochore_abm.fitting.comparison.figure import draw_comparison
from kinetochore_abm.fitting.comparison.result import Comparison
from kinetochore_abm.fitting.observation.summary_table import SummaryTable, read_summary_table

__all__ = ["Comparison", "SummaryTable", "compare", "draw_comparison", "read_summary_table"]
