"""Measured tracks, or published summary values, beside the model."""

from kinetochore_abm.studies.compare.comparison import compare
from kinetochore_abm.studies.compare.drawing import draw_comparison
from kinetochore_abm.studies.compare.results import Comparison
from kinetochore_abm.studies.compare.summary_table import SummaryTable, read_summary_table

__all__ = ["Comparison", "SummaryTable", "compare", "draw_comparison", "read_summary_table"]
