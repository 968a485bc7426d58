"""A replica's spindle at time 0."""

import math

import numpy as np

from kinetochore_abm.model import (
    Chromosome,
    CoupledSpindle,
    Kinetochore,
    Microtubule,
    Pole,
    Spindle,
)
from kinetochore_abm.model.event_clock import start_clocks
from kinetochore_abm.model.laws.summed_laws import Laws
from kinetochore_abm.model.laws.variables import KINETOCHORE, MICROTUBULE, PAIR
from kinetochore_abm.model.variable_values import NOISE_INTERVAL
from kinetochore_abm.scenario import Scenario
from kinetochore_abm.scenario.draws import has_own_laws, plate_of, radial_factors
from kinetochore_abm.scenario.streams import fibre_stream


def new_spindle(scenario: Scenario, replica: int, shared: Scenario, own: list[Scenario]) -> Spindle:
    """`shared` has the draws of the whole spindle, and `own` those of each chromosome."""
    laws, friction = shared.laws(), shared.poles.friction
    spindle = Spindle()
    if laws.has_neighbours or friction is not None:
        spindle = CoupledSpindle(pole_friction=friction or math.inf)
    spindle.laws, spindle.motion, spindle.poles = laws, shared.kinetochore, [Pole(), Pole()]
    have_own_laws = has_own_laws(scenario)
    for number, place in enumerate(plate_of(scenario, replica)[1].tolist()):
        chromosome = _chromosome(own[number], replica, number)
        chromosome.lateral_position = tuple(place)
        if have_own_laws:
            chromosome.laws, chromosome.motion = own[number].laws(), own[number].kinetochore
            chromosome._radial_factors = radial_factors(scenario, replica, number)
        if laws.has_variables:
            _start_variables(chromosome, chromosome.laws or laws, scenario, replica, number)
        spindle.chromosomes.append(chromosome)
    spindle._bioriented_at = math.nan
    spindle.pole_distance = shared.spindle.pole_distance
    return spindle


def _chromosome(scenario: Scenario, replica: int, number: int) -> Chromosome:
    shape = scenario.spindle
    chromosome = Chromosome(
        kinetochores=[_kinetochore(scenario, replica, number, side) for side in range(shape.sides)],
        _poles=[Pole(), Pole()],
        _first_pole_distance=shape.pole_distance or math.inf,
        _noise_interval=shape.noise_interval or NOISE_INTERVAL,
    )
    chromosome._control.start()
    return chromosome


def _kinetochore(scenario: Scenario, replica: int, number: int, side: int) -> Kinetochore:
    own, wrong = (_fibre(scenario, replica, number, side, is_wrong) for is_wrong in (False, True))
    position = scenario.initial.of_chromosome(number).position(side)
    return Kinetochore(position=position, microtubules=own, wrong_microtubules=wrong)


def _fibre(
    scenario: Scenario, replica: int, number: int, side: int, is_wrong: bool
) -> list[Microtubule]:
    shape, initial = scenario.spindle, scenario.initial.of_chromosome(number)
    count = (shape.wrong_fibres if is_wrong else shape.fibres)[side]
    if count == 0:
        return []
    attached = initial.attached_tips(shape)[is_wrong][side]
    held = (-1 if is_wrong else 1) * initial.position(side) + initial.extension
    free = max(held - initial.gap, -(shape.pole_distance or math.inf))
    microtubules = _alike(attached, held, initial.growing_fraction, is_attached=True)
    microtubules += _alike(count - attached, free, initial.growing_fraction, is_attached=False)
    clocks = [clock for tip in microtubules for clock in (tip.clock, tip.linker.clock)]
    spawn_key = fibre_stream(replica, number, side, is_wrong)
    streams = np.random.SeedSequence(scenario.run.seed, spawn_key=spawn_key)
    start_clocks(clocks, streams.generate_state(len(clocks), np.uint64))
    if not scenario.linker.detachable:  # An ablation must let only those attach that it has cut.
        for tip in microtubules[attached:]:
            tip.linker.clock.left = math.inf
    return microtubules


def _alike(
    count: int, position: float, growing_fraction: float, is_attached: bool
) -> list[Microtubule]:
    growing = int(growing_fraction * count + 0.5)
    microtubules = [Microtubule(position=position, growing=n < growing) for n in range(count)]
    for tip in microtubules:
        tip.linker.attached = is_attached
    return microtubules


def _start_variables(
    chromosome: Chromosome, laws: Laws, scenario: Scenario, replica: int, number: int
) -> None:
    """With random streams of their own, so that the tips' events stay as they are without them."""
    for side, kinetochore in enumerate(chromosome.kinetochores):
        spawn_key = (*fibre_stream(replica, number, side), 1)
        streams = np.random.SeedSequence(scenario.run.seed, spawn_key=spawn_key)
        count = 2 + len(kinetochore._tips)
        shared, own, *keys = streams.generate_state(count, np.uint64).tolist()
        if side == 0:
            chromosome.variables.start(laws, PAIR, side, shared)
        kinetochore.variables.start(laws, KINETOCHORE, side, own)
        for tip, key in zip(kinetochore._tips, keys, strict=True):
            if laws.variable_count(MICROTUBULE):
                tip.variables.start(laws, MICROTUBULE, side, key)
