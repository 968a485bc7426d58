"""The figures and tables of Schwietert and Kierfeld's paper, each from a script of its own."""

from kinetochore_abm.studies.paper.catalogue import reproduce_figure
from kinetochore_abm.studies.paper.comparison import Comparison
from kinetochore_abm.studies.paper.entry import reproduce
from kinetochore_abm.studies.paper.runs import Result

__all__ = ["Comparison", "Result", "reproduce", "reproduce_figure"]
