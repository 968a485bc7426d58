"""The figures and tables of Schwietert and Kierfeld's paper, each from a script of its own."""

from kinetochore_abm.apps.paper.claims import PaperRow
from kinetochore_abm.apps.paper.output_folder import reproduce
from kinetochore_abm.apps.paper.script_list import reproduce_figure
from kinetochore_abm.apps.paper.script_runs import Reproduction

__all__ = ["PaperRow", "Reproduction", "reproduce", "reproduce_figure"]
