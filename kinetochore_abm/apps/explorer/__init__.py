"""A page on which sliders change a scenario while it runs.

A `Setting` is what the controls say, and the `Workspace` keeps one for each scenario. A `Runner`
turns the latest into a `Picture`, and then into the statistics and the theory's curve. None of that
needs Bokeh, which `page` draws with.
"""

from kinetochore_abm.apps.explorer.explorer import Explorer, explore

__all__ = ["Explorer", "explore"]
