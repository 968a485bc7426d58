"""How a chromosome's step moves the variables of the pair and of its kinetochores, and all noise.

The drifts follow Heun's method. A step ends where one of these variables jumps, and where any
noise is drawn. Noise that is not held is added half before the step and half after it (Strang's
splitting), so a step that is taken again draws nothing new.

Noise that a force or a tension reads is *held*: it is drawn once in each noise interval, and spread
evenly over it. That interval is `spindle.noise_interval`, halved until it is at most a tenth of the
variable's relaxation time. Between draws the variance dips, by 5 % at most.
"""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

from kinetochore_abm.model.kinetochore import Kinetochore
from kinetochore_abm.model.laws.summed_laws import Laws
from kinetochore_abm.model.laws.variables import KINETOCHORE, MICROTUBULE, PAIR
from kinetochore_abm.model.variable_values import (
    LARGEST_CHANCE_CHANGE,
    LARGEST_RELAXATION,
    Variables,
)

if TYPE_CHECKING:
    from kinetochore_abm.model.chromosome import Chromosome

_EARLY_JUMP = 0.01  # of a step, by which a jump may come too soon rather than in a step of its own
# s. Steps grow anew from this, to follow the gap that a leap opens at a wall.
_AFTER_A_JUMP = 0.025
_SHORTEST_INTERVAL = 0.02  # s, below which a contact range halves it no further
_NUDGE = 0.01  # the root of a time in s
_SHORTEST_WAIT = 1e-6  # of the wanted step


def next_stop_for_variables(chromosome: Chromosome, laws: Laws, stop: float) -> float:
    """Draw the noise that is due. Returns `stop`, or else the next draw or jump before it."""
    time, wanted = chromosome._time, chromosome._control.wanted()
    interval = _longest_interval(chromosome, laws)
    for number in range(_noisy_owners(chromosome, laws)):
        variables, scope, here = _any_owner(chromosome, laws, number)
        stop = variables.draw_noise(here, scope, time, stop, interval)
    for number in range(_owners(chromosome)):
        variables, scope, here = _owner(chromosome, laws, number)
        variables.jump_rate = variables.total_jump_rate(here, scope, time)
        wait = variables.clock.time_to_event(variables.jump_rate, wanted)
        if wait < wanted:
            stop = min(stop, time + max(wait, _SHORTEST_WAIT * wanted))
    return stop


def _longest_interval(chromosome: Chromosome, laws: Laws) -> float:
    """The scenario's, halved until a draw moves no kinetochore by more than the contact range.

    Within a longer one a kinetochore would go to and fro unseen, and carry tips along.
    """
    interval = chromosome._noise_interval
    for kinetochore in chromosome.kinetochores:
        if laws.contact_range == 0 or not math.isnan(kinetochore._clamp_velocity):
            break
        variance = _force_variance(chromosome, laws, kinetochore)
        while interval > _SHORTEST_INTERVAL:
            stiffness = kinetochore._balance.elastic_stiffness + kinetochore._friction / interval
            if math.sqrt(variance * interval) <= laws.contact_range * abs(stiffness):
                break
            interval /= 2
    return interval


def _force_variance(chromosome: Chromosome, laws: Laws, kinetochore: Kinetochore) -> float:
    """What the noise adds in a second to the variance of the plugins' force, in pN²."""
    variance, force = 0.0, chromosome._plugin_force(laws, kinetochore)
    for number in range(_owners(chromosome)):
        variables, scope, here = _owner(chromosome, laws, number)
        for index in range(laws.variable_count(scope)):
            value = variables.values[index]
            noise = here.variable_noise(scope, index, variables.values, chromosome._time)
            variables.values[index] = laws.bounded(scope, index, value + noise * _NUDGE)
            change = (chromosome._plugin_force(laws, kinetochore) - force) / _NUDGE
            variables.values[index] = value
            variance += change * change
    return variance


def diffuse_variables(chromosome: Chromosome, laws: Laws, until: float) -> None:
    span = until - chromosome._diffused_until
    if not (laws.has_white_noise and span > 0):
        return
    for number in range(_noisy_owners(chromosome, laws)):
        variables, scope, here = _any_owner(chromosome, laws, number)
        variables.diffuse(here, scope, until - span / 2, span)
    chromosome._diffused_until = until


def begin_variables(chromosome: Chromosome, laws: Laws) -> None:
    for number in range(_owners(chromosome)):
        variables, scope, here = _owner(chromosome, laws, number)
        variables.begin(here, scope, chromosome._time)


def move_variables(chromosome: Chromosome, laws: Laws, span: float) -> None:
    chromosome.variables.move(laws, PAIR, span)
    for kinetochore in chromosome.kinetochores:
        kinetochore.variables.move(laws, KINETOCHORE, span)


def correct_variables(chromosome: Chromosome, laws: Laws, step: float) -> float:
    """Read their laws at the step's end. Returns the step's roughness: above 1 it is too long."""
    roughness, time = 0.0, chromosome._time + step
    for number in range(_owners(chromosome)):
        variables, scope, here = _owner(chromosome, laws, number)
        variables.correct(here, scope, time, step)
        rate = variables.total_jump_rate(here, scope, time)
        chance_change = abs(rate - variables.jump_rate) * step
        variables.jump_rate = (variables.jump_rate + rate) / 2  # It was that at the start.
        own = variables.pace * step / LARGEST_RELAXATION
        if math.isnan(own + chance_change):
            return math.nan
        roughness = max(roughness, max(own, math.sqrt(chance_change / LARGEST_CHANCE_CHANGE)))
    return roughness


def advance_variables(chromosome: Chromosome, laws: Laws, step: float) -> None:
    control = chromosome._control
    for number in range(_owners(chromosome)):
        variables, scope, here = _owner(chromosome, laws, number)
        variables.advance(laws, scope, step)
        if variables.clock.left < _EARLY_JUMP * variables.jump_rate * step:
            variables.jump(here, scope, chromosome._time)
            if laws.wall_is_sharp:
                control.next_step = min(control.next_step, _AFTER_A_JUMP)


def _owners(chromosome: Chromosome) -> int:
    return 1 + len(chromosome.kinetochores)


def _owner(chromosome: Chromosome, laws: Laws, number: int) -> tuple[Variables, int, Laws]:
    """The variables, scope and laws of the pair, and then of each kinetochore."""
    kinetochore = chromosome.kinetochores[max(number - 1, 0)]
    here = chromosome._laws_at(laws, kinetochore)
    if number == 0:
        return chromosome.variables, PAIR, here
    return kinetochore.variables, KINETOCHORE, here


def _noisy_owners(chromosome: Chromosome, laws: Laws) -> int:
    count = _owners(chromosome)
    if laws.tips_have_noise:
        for kinetochore in chromosome.kinetochores:
            for fibre in kinetochore._each_fibre(laws):
                count += len(fibre.microtubules)
    return count


def _any_owner(chromosome: Chromosome, laws: Laws, number: int) -> tuple[Variables, int, Laws]:
    """As `_owner`, and then of each microtubule."""
    index = number - _owners(chromosome)
    for kinetochore in chromosome.kinetochores:
        for fibre in kinetochore._each_fibre(laws):
            if 0 <= index < len(fibre.microtubules):
                tip, pole = fibre.microtubules[index], chromosome._poles[fibre.pole].position
                here = chromosome._laws_at(laws, kinetochore).in_fibre(fibre.is_wrong)
                here = tip._laws_beside(here, fibre.turned(kinetochore.position), pole)
                return tip.variables, MICROTUBULE, here
            index -= len(fibre.microtubules)
    return _owner(chromosome, laws, number)
