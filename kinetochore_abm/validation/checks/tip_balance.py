"""Reading recorded tips, stretch by stretch between the events, for their balance relations.

`tip_windows` derives the relations, and `tip_rows` gives the verdicts.
"""

import collections
import itertools
import math
from collections.abc import Iterator

import attrs
import numpy as np

from kinetochore_abm.model import Laws, Spindle
from kinetochore_abm.scenario import Scenario
from kinetochore_abm.scenario.draws import has_draws
from kinetochore_abm.scenario.keys import POLE_DISTANCE, Event
from kinetochore_abm.scenario.timeline import on_the_clock
from kinetochore_abm.validation.checks.check_result import Check
from kinetochore_abm.validation.checks.law_tables import LawTables, TipStates
from kinetochore_abm.validation.checks.record import Record
from kinetochore_abm.validation.checks.tip_rows import RELATIONS, Total, relation_row
from kinetochore_abm.validation.checks.tip_windows import Stretch, relation_sums
from kinetochore_abm.validation.mean_field import beyond_one_pair

# The share of rate × step by which a rate may be off. A step of first order gives a half. One of
# second order errs only for tips that its last correction moves, by 0.03 at the worst that we saw.
_STEP_ERROR = {1: 0.5, 2: 0.1}
_TIP_SAMPLES_AT_A_TIME = 2**17
_MOST_CALLS = 3_000_000  # of laws that no table can hold


def compare_tips(record: Record, ran: Scenario, supposed: Scenario) -> Check:
    """A row for each velocity and each kind of event, and notes on what was compared."""
    tips = record.trajectory.sides * record.trajectory.microtubules
    tables = LawTables(supposed.laws(), _place(record, supposed, 0))
    calls = tables.calls_per_tip * tips * len(record) * len(record.pairs)
    stride = max(math.ceil(calls / _MOST_CALLS), 1)
    length = 2 * max(_TIP_SAMPLES_AT_A_TIME // (2 * tips), 1)
    totals = _totals(record, ran, supposed, length, stride)
    rows = [
        relation_row(name, totals[name], record, supposed) for name in RELATIONS if name in totals
    ]
    return Check(tuple(rows), tuple(_notes(record, ran, supposed, stride)))


def _totals(
    record: Record, ran: Scenario, supposed: Scenario, length: int, stride: int
) -> dict[str, Total]:
    """Each relation's sums, over one in `stride` of the stretches of `length` intervals."""
    jitter = float(np.diff(record.position, n=2, axis=1).std())
    kinds = (False, True) if record.trajectory.has_wrong_microtubules else (False,)
    bioriented_at = record.trajectory.biorientation_time
    totals: dict[str, Total] = collections.defaultdict(Total)
    for pairs in _groups_with_one_set_of_laws(record, ran, supposed):
        replica, chromosome = record.locate(pairs[0])
        as_supposed = _as_it_went(supposed, replica, chromosome, bioriented_at[replica])
        as_run = _as_it_went(ran, replica, chromosome, bioriented_at[replica])
        place = _place(record, as_supposed, pairs[0])
        parts = _between_events(record, as_supposed, as_run)
        for (first, last, (supposed_laws, run_laws)), wrong in itertools.product(parts, kinds):
            tables = LawTables(supposed_laws, place, wrong)
            run_tables = tables if supposed is ran else LawTables(run_laws, place, wrong)
            starts = list(itertools.product(pairs, range(first, last - 1, length)))
            for pair, start in starts[::stride]:
                intervals = min(length, (last - start) // 2 * 2)  # A window spans two.
                samples = slice(start, start + intervals + 1)
                for stretch in _read(record, as_supposed, pair, samples, wrong, jitter):
                    for name, sums in relation_sums(stretch, tables, run_tables).items():
                        totals[name].add(sums)
    return totals


def _groups_with_one_set_of_laws(
    record: Record, ran: Scenario, supposed: Scenario
) -> list[list[int]]:
    """All pairs together, or each alone if their values or their events' times may differ."""
    differ = any(has_draws(scenario) or beyond_one_pair(scenario) for scenario in (ran, supposed))
    if differ or ran.sampling.awaits_biorientation:
        return [[pair] for pair in record.pairs]
    return [record.pairs]


def _notes(record: Record, ran: Scenario, supposed: Scenario, stride: int) -> Iterator[str]:
    yield (
        "The tips' velocities and rates are balance relations of the Fokker-Planck equation, which "
        f"hold for any number of microtubules. Each follows tips for {2 * record.interval:g} s, "
        "and a rate leaves out the events that are undone within that time."
    )
    if stride > 1:
        yield f"Laws of several variables are slow, so 1 in {stride} stretches of the run was used."
    if has_draws(ran) or has_draws(supposed):
        noun = "chromosome" if record.trajectory.chromosomes else "replica"
        yield f"Each {noun}'s tips are held to the values that it drew."
    events = [*_changes_of_laws(ran), *_changes_of_laws(supposed)]
    if any(event.over and event.earliest < record.time[-1] for event in events):
        yield "The samples during a ramp are left out, since its laws keep changing."


def _as_it_went(
    scenario: Scenario, replica: int, chromosome: int, bioriented_at: float
) -> Scenario:
    """With that chromosome's draws, and with its events at their times from the start."""
    own = scenario.for_replica(replica, chromosome)
    return attrs.evolve(own, events=tuple(on_the_clock(own.events, bioriented_at)))


def _place(record: Record, scenario: Scenario, pair: int) -> dict[str, float]:
    """What a tip's laws may read of a pair's place in its cell, as far as that stays the same."""
    trajectory = record.trajectory
    lateral = trajectory.lateral_position[record.locate(pair)] if trajectory.chromosomes else ()
    distance = scenario.spindle.pole_distance or math.inf
    of_poles = {} if trajectory.poles_move else {"pole_distance": distance, "elongation": 0.0}
    return {"radius": math.hypot(*lateral), **of_poles}


def _changes_of_laws(scenario: Scenario) -> Iterator[Event]:
    """The events that interrupt the tips' steady laws. A ramp of the poles does not."""
    for event in scenario.events:
        changes = {key: x for key, x in event.set.items() if key != POLE_DISTANCE}
        if changes or not event.over:
            yield attrs.evolve(event, set=changes)


def _between_events(record: Record, *scenarios: Scenario) -> Iterator[tuple[int, int, list[Laws]]]:
    """The first and last sample of each part without an event, and each scenario's laws in it."""
    spindles, first = [Spindle(laws=scenario.laws()) for scenario in scenarios], record.start + 1
    events = [
        (event, n) for n, scenario in enumerate(scenarios) for event in _changes_of_laws(scenario)
    ]
    for event, n in sorted(events, key=lambda each: each[0].at):
        before, done = (
            math.floor(scenarios[n].sampling.snapped(time) / record.interval)
            for time in (event.at, event.at + (event.over or 0.0))
        )
        yield first, min(before, record.stop - 1), [spindle.laws for spindle in spindles]
        spindles[n].set(event.set)
        # The kinetochore may leap at an event, and a window looks back by one sample.
        first = max(first, done + 2)
    yield first, record.stop - 1, [spindle.laws for spindle in spindles]


def _read(
    record: Record, supposed: Scenario, pair: int, samples: slice, wrong: bool, jitter: float
) -> Iterator[Stretch]:
    """The tips of one kind: both sides as one stretch or, if their numbers differ, each alone."""
    trajectory, start, stop = record.trajectory, samples.start, samples.stop
    from_before = slice(start - 1, stop)
    position, growing, attached = (
        trajectory.read_pairs(f"tip_{name}", pair, samples)
        for name in ("position", "growing", "attached")
    )
    path = record.whole("kinetochore_position")[pair, from_before, :, None]
    pole = -(supposed.spindle.pole_distance or math.inf)
    if trajectory.poles_move:  # The laws give a tip's velocity in the frame of its pole.
        poles = trajectory.read_pairs("pole_position", pair, from_before)[:, :, None]
        if wrong:  # With one side, the far pole is the mirror image.
            poles = poles[:, ::-1] if trajectory.sides == 2 else -poles
        position, path, pole = position - poles[1:], path - poles, 0.0
    to_own_frame = np.array([[1.0], [-1.0]])[: trajectory.sides] * (-1 if wrong else 1)
    position, path = position * to_own_frame, path * to_own_frame
    time = np.asarray(record.interval * np.arange(start, stop).reshape(-1, 1, 1))
    steps = (record.time_step, _STEP_ERROR[record.step_order(supposed)])
    for sides, column in _fibre_places(record, wrong):
        own, kinetochore = np.s_[:, sides, column], path[:, sides]
        flags = growing[own].astype(bool), attached[own].astype(bool)
        lengths = (position[own] - pole).clip(min=0)
        tips = TipStates(*flags, position[own] - kinetochore[1:], lengths, time)
        last_move = np.diff(kinetochore, axis=0)[:-2:2]
        yield Stretch(
            tips, position[own], kinetochore[1:], last_move, jitter, pole, record.interval, *steps
        )


def _fibre_places(record: Record, wrong: bool) -> list[tuple[slice, slice]]:
    """The sides and the columns that hold the tips of one kind. Wrong tips follow the own ones."""
    sampling = record.trajectory._sampling
    columns = [
        slice(own, own + others) if wrong else slice(0, own)
        for own, others in zip(sampling.fibres, sampling.wrong_fibres, strict=True)
    ]
    places = [(slice(side, side + 1), x) for side, x in enumerate(columns) if x.stop > x.start]
    if places and columns[0] == columns[-1]:
        return [(slice(None), columns[0])]
    return places
