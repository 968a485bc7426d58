"""A page on which sliders change a scenario while it runs.

A `Setting` is what the controls say. A `Runner` turns the latest one into a `Picture`, and then
into the theory's curve and the statistics. None of that needs Bokeh, which `page` draws with.
"""

from kinetochore_abm.apps.explorer.explorer import Explorer, explore

__all__ = ["Explorer", "explore"]
