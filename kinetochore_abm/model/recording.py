"""Writing a chromosome's state into the arrays of a sample. This also runs compiled."""

import math

from kinetochore_abm.core.errors import RunError
from kinetochore_abm.model.attachments import FAR_POLE, OWN_POLE, attachment_of
from kinetochore_abm.model.chromosome import Chromosome
from kinetochore_abm.model.fibre import Census
from kinetochore_abm.model.kinetochore import Kinetochore
from kinetochore_abm.model.laws.summed_laws import Laws
from kinetochore_abm.model.pole import Pole
from kinetochore_abm.model.samples import Recording


def record_chromosome(
    chromosome: Chromosome, laws: Laws, out: Recording, row: int, number: int
) -> None:
    left = right = 0
    for kinetochore in chromosome.kinetochores:
        side, position = kinetochore.side, kinetochore.position
        force = chromosome._plugin_force(laws, kinetochore)
        if not math.isfinite(force):
            raise RunError("a force is not finite.")
        out.kinetochore_position[row, number, side] = -position if side else position
        out.plugin_force[row, number, side] = force
        values = kinetochore.variables.values
        for index in range(out.kinetochore_variables.shape[3]):
            out.kinetochore_variables[row, number, side, index] = values[index]
        held = _record_counts(kinetochore, laws, chromosome._poles, out, row, number)
        if side == 0:
            left = held
        else:
            right = held
        if len(out.tip_position):
            _record_tips(kinetochore, laws, chromosome._poles, out, row, number)
    if len(out.attachment):
        out.attachment[row, number] = attachment_of(left, right)
    for index in range(out.pair_variables.shape[2]):
        out.pair_variables[row, number, index] = chromosome.variables.values[index]


def _record_counts(
    kinetochore: Kinetochore, laws: Laws, poles: list[Pole], out: Recording, row: int, number: int
) -> int:
    """Returns which poles it holds."""
    own = wrong = Census(0.0, 0.0, 0.0)
    for fibre in kinetochore._each_fibre(laws):
        census = fibre.census(laws, kinetochore.position, poles[fibre.pole].position)
        if fibre.is_wrong:
            wrong = census
        else:
            own = census
    place, attached = (row, number, kinetochore.side), own.attached + wrong.attached
    out.attached_count[place] = attached
    out.attached_growing_count[place] = own.growing + wrong.growing
    out.mean_extension[place] = _mean(own.extension + wrong.extension, attached)
    if len(out.wrong_count):
        out.wrong_count[place] = wrong.attached
        out.wrong_extension[place] = _mean(wrong.extension, wrong.attached)
    return (OWN_POLE if own.attached else 0) + (FAR_POLE if wrong.attached else 0)


def _mean(total: float, count: float) -> float:
    return total / count if count else math.nan


def _record_tips(
    kinetochore: Kinetochore, laws: Laws, poles: list[Pole], out: Recording, row: int, number: int
) -> None:
    side, place = kinetochore.side, 0
    for fibre in kinetochore._each_fibre(laws):
        position, pole = fibre.turned(kinetochore.position), poles[fibre.pole].position
        to_lab_frame = fibre.turned(-1.0 if side else 1.0)
        for tip in fibre.microtubules:
            tip_position = tip.confined_position(laws, position, pole)
            out.tip_position[row, number, side, place] = to_lab_frame * tip_position
            out.tip_growing[row, number, side, place] = tip.growing
            out.tip_attached[row, number, side, place] = tip.linker.attached
            if len(out.tip_wrong):
                out.tip_wrong[row, number, side, place] = fibre.is_wrong
            values = tip.variables.values
            for index in range(out.microtubule_variables.shape[4]):
                out.microtubule_variables[row, number, side, place, index] = values[index]
            place += 1
