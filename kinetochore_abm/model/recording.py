"""Writing a chromosome's state into the arrays of a sample. This also runs compiled."""

import math

from kinetochore_abm.core.errors import RunError
from kinetochore_abm.model.chromosome import Chromosome
from kinetochore_abm.model.laws.summed_laws import Laws
from kinetochore_abm.model.samples import Recording


def record_chromosome(
    chromosome: Chromosome, laws: Laws, out: Recording, row: int, number: int
) -> None:
    for kinetochore in chromosome.kinetochores:
        side, fibre, position = kinetochore.side, kinetochore._fibre, kinetochore.position
        to_lab_frame, pole = -1.0 if side else 1.0, chromosome._poles[fibre.pole].position
        attached, growing, extension = fibre.census(laws, position, pole)
        force = chromosome._plugin_force(laws, kinetochore)
        if not math.isfinite(force):
            raise RunError("a force is not finite.")
        out.kinetochore_position[row, number, side] = to_lab_frame * position
        out.plugin_force[row, number, side] = force
        out.attached_count[row, number, side] = attached
        out.attached_growing_count[row, number, side] = growing
        out.mean_extension[row, number, side] = extension / attached if attached else math.nan
        values = kinetochore.variables.values
        for index in range(out.kinetochore_variables.shape[3]):
            out.kinetochore_variables[row, number, side, index] = values[index]
        for place in range(len(fibre.microtubules) if len(out.tip_position) else 0):
            tip = fibre.microtubules[place]
            tip_position = tip.confined_position(laws, position, pole)
            out.tip_position[row, number, side, place] = to_lab_frame * tip_position
            out.tip_growing[row, number, side, place] = tip.growing
            out.tip_attached[row, number, side, place] = tip.linker.attached
            values = tip.variables.values
            for index in range(out.microtubule_variables.shape[4]):
                out.microtubule_variables[row, number, side, place, index] = values[index]
    for index in range(out.pair_variables.shape[2]):
        out.pair_variables[row, number, index] = chromosome.variables.values[index]
