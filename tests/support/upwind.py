"""The two Fokker-Planck equations on a plain grid: a check that shares nothing with the solver.

Probability hops between cells with the relative velocity (upwind finite volumes) and between
states with the switching rates. It does not use the zero-current solution. The error is of first
order in the cell width.
"""

import math

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import spsolve


def upwind_solution(laws, velocity, low, high, cells):
    """Grid points, and the probabilities there of growing and of shrinking.

    With a boundary `high` must be 0, and the last point is the kinetochore.
    """
    x, step = np.linspace(low, high, cells, retstep=True)
    tensions = [laws.linker_tension(point) for point in x]
    hops, switches = [], []
    for growing in (True, False):
        drift = np.array([laws.tip_velocity(growing, f) for f in tensions]) - velocity
        up, down = np.maximum(drift[:-1], 0) / step, np.maximum(-drift[1:], 0) / step
        hops.append(sparse.diags([up, down], [1, -1]))
        switches.append(np.array([laws.switch_rate(growing, f) for f in tensions]))
    if laws.contact_rate is not None and laws.tip_velocity(True, 0.0) > velocity:
        switches[0][-1] = 1e9 if math.isinf(laws.contact_rate) else laws.contact_rate
    rates = sparse.bmat(
        [[hops[0], sparse.diags(switches[0])], [sparse.diags(switches[1]), hops[1]]]
    )
    outflow = sparse.diags(np.asarray(rates.sum(axis=1)).ravel())
    # One implicit step of 1e8 s from a uniform start, twice, leaves only the stationary state.
    step_matrix = (sparse.identity(2 * cells) + 1e8 * (outflow - rates.T)).tocsc()
    probability = spsolve(step_matrix, spsolve(step_matrix, np.ones(2 * cells)))
    probability /= probability.sum()
    return x, probability[:cells], probability[cells:]
