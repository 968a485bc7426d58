"""The model against measured tracks or published summary values, in three steps.

1. `observation` reads the data, and makes a run look like them.
2. `comparison` sets the two side by side, and gives each statistic a verdict.
3. A `problem` makes `runs` over the `parameter_ranges`, from which `inference` finds each cell's
   `results`. `fit_to_data` does so for one set of data, and `fit_each_cell` for many.
   `ranking` uses the same parts to score several models.
"""

from kinetochore_abm.fitting.fit_each_cell import fit_cells
from kinetochore_abm.fitting.fit_to_data import fit
from kinetochore_abm.fitting.ranking.rank_models import rank
from kinetochore_abm.fitting.results.cell_fits import CellFits
from kinetochore_abm.fitting.results.fit import Fit, FittedParameter

__all__ = ["CellFits", "Fit", "FittedParameter", "fit", "fit_cells", "rank"]
