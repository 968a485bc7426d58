"""One self-contained HTML page about a run or a set of tracks."""

from kinetochore_abm.studies.report.entry import report

__all__ = ["report"]
