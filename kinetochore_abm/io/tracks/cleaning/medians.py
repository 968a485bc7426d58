"""A median that passes over gaps."""

import numpy as np

from kinetochore_abm.analysis.series import Floats


def median_over(values: Floats, axis: int) -> Floats:
    """The median of what was observed, keeping its axis; NaN, and no warning, if nothing was."""
    ordered = np.sort(values, axis=axis)  # NaN comes last
    count = np.sum(~np.isnan(values), axis=axis, keepdims=True)
    low, high = (np.take_along_axis(ordered, i, axis) for i in ((count - 1) // 2, count // 2))
    return np.asarray((low + high) / 2)
