"""The model against measured tracks or published summary values, in three steps.

1. `observation` reads the data, and makes a run look like them.
2. `comparison` sets the two side by side, and gives each statistic a verdict.
3. A `problem` makes `runs` over the `parameter_ranges`, from which `inference` finds each cell's
   `results`. `fit_to_data` does so for one set of data, and `fit_each_cell` for many.
   `ranking` uses the same parts to score several models.

A fit matches the pairs' plain features, which see the direction of time (`runs.track_target`):

1. About a third of the runs cover the ranges, and later rounds go where the data lie.
2. A kernel emulator learns from up to 5,000 of them. Its leave-one-out errors near the data give
   the features' covariance. The edge of the region in which runs fail is learned too.
3. Four chains of sequential Monte Carlo sample a Student likelihood. The prior is flat on each
   range's scale.
4. Forty fresh runs at posterior draws check the emulator. If at most one lies as far from the mean
   as the data do, the model cannot produce the data.

Intervals take the pairs as independent, and the held parameters as right. For 200 cells drawn from
`rpe1`'s ranges, with gaps and noise, each 90 % interval holds the truth in 86 to 93 %. Up to a
tenth of such cells are falsely flagged as misfits. Cells with a dashpot, with detaching linkers or
with a fast force of 10 pN are flagged. With one of 5 pN, only half of them are.
"""

from kinetochore_abm.fitting.fit_each_cell import fit_cells
from kinetochore_abm.fitting.fit_to_data import fit
from kinetochore_abm.fitting.ranking.rank_models import rank
from kinetochore_abm.fitting.results.cell_fits import CellFits
from kinetochore_abm.fitting.results.fit import Fit, FittedParameter

__all__ = ["CellFits", "Fit", "FittedParameter", "fit", "fit_cells", "rank"]
