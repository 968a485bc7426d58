"""A merotelic kinetochore at a clamped velocity, where each fibre has an exact theory."""

from typing import NamedTuple

import attrs
import numpy as np

from kinetochore_abm import fpe
from kinetochore_abm.analysis import mean_estimate
from kinetochore_abm.analysis.series import Floats, ratio
from kinetochore_abm.fpe.stationary.distribution import Stationary
from kinetochore_abm.validation.checks.check_result import CheckRow
from kinetochore_abm.validation.checks.clamped import Tips
from kinetochore_abm.validation.checks.loaded import linear_stiffness
from kinetochore_abm.validation.checks.record import Record


class ClampedFibre(NamedTuple):
    """The theory of one fibre. `sign` turns the kinetochore's frame into its own."""

    curve: fpe.MasterCurve
    state: Stationary
    tips: float
    sign: int

    def extension(self, record: Record) -> Floats:
        """Its recorded mean extension, in µm."""
        if self.sign < 0:
            return record["wrong_extension"]
        count, wrong = record["attached_count"], record["wrong_count"]
        total = count * record["mean_extension"] - wrong * np.nan_to_num(record["wrong_extension"])
        return ratio(total, count - wrong)


def clamped_fibres(field: fpe.MerotelicField, velocity: float) -> list[ClampedFibre]:
    both = ((field.curve, field.attached, 1), (field.wrong_curve, field.wrong, -1))
    return [
        ClampedFibre(curve, curve.stationary(sign * velocity), count, sign)
        for curve, count, sign in both
        if count
    ]


def compare_merotelic(record: Record, fibres: list[ClampedFibre]) -> list[CheckRow]:
    """Each fibre's mean extension and, if linkers are linear, the net pull of both."""
    rows = [
        Tips(record, fibre.state, fibre.tips).compare_extension(
            "own_extension" if fibre.sign > 0 else "wrong_extension", fibre.extension(record)
        )
        for fibre in fibres
    ]
    predicted = reach = 0.0
    pull = np.zeros(record.position.shape)
    for fibre, row in zip(fibres, rows, strict=True):
        if (stiffness := linear_stiffness(fibre.curve)) is None or row.accepted is None:
            return rows
        tension = fibre.curve.laws.linker_tension(0.0) - stiffness * fibre.extension(record)
        pull += fibre.sign * fibre.tips * tension
        predicted += fibre.sign * fibre.tips * fibre.state.mean_tension
        reach += fibre.tips * abs(stiffness) * (row.accepted[1] - row.accepted[0]) / 2
    note = "M⟨T⟩(v) − M_wrong⟨T⟩(−v); allows what the extensions do"
    net = CheckRow("net_pull", predicted, mean_estimate(pull, "pN"), note=note)
    return [*rows, attrs.evolve(net, accepted=(predicted - reach, predicted + reach))]
