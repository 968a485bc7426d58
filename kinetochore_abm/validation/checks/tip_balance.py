"""The balance relations of recorded tips, as rows of a check. `tip_windows` derives them."""

import collections
import itertools
import math
from collections.abc import Iterator

import attrs
import numpy as np
from scipy import special

from kinetochore_abm.core.argument_names import argument
from kinetochore_abm.core.results.estimate import Estimate
from kinetochore_abm.model import Laws, Spindle
from kinetochore_abm.scenario import Scenario
from kinetochore_abm.scenario.draws import has_draws
from kinetochore_abm.scenario.keys import POLE_DISTANCE, Event
from kinetochore_abm.scenario.timeline import on_the_clock
from kinetochore_abm.validation.checks.check_result import FALSE_ALARM, Check, CheckRow
from kinetochore_abm.validation.checks.law_tables import LawTables, TipStates
from kinetochore_abm.validation.checks.record import Record
from kinetochore_abm.validation.checks.tip_windows import Stretch, Sums, relation_sums
from kinetochore_abm.validation.mean_field import beyond_one_pair

# Each row's unit, and what it is of.
RELATIONS = {
    "growth_velocity": ("um/s", "attached, growing tips"),
    "shrink_velocity": ("um/s", "attached, shrinking tips"),
    "detached_growth_velocity": ("um/s", "detached, growing tips"),
    "detached_shrink_velocity": ("um/s", "detached, shrinking tips"),
    "catastrophe_rate": ("1/s", "growing tips clear of the walls"),
    "contact_catastrophe_rate": ("1/s", "growing tips at or near the kinetochore"),
    "waiting_share": ("1", "growing tips near the kinetochore"),
    "rescue_rate": ("1/s", "shrinking tips"),
    "attach_rate": ("1/s", "detached tips"),
    "detach_rate": ("1/s", "attached tips"),
}
_FALSE_ALARM = FALSE_ALARM / len(RELATIONS)
_ENGINE_ALLOWANCE = 0.02  # twice the compiled engine's accuracy
# The share of rate × step by which a rate may be off. A step of first order gives a half. One of
# second order errs only for tips that its last correction moves, by 0.03 at the worst that we saw.
_STEP_ERROR = {1: 0.5, 2: 0.1}
# Shares of a quantity's size. Beyond the first the samples do not resolve the tips' motion, and
# beyond the second a range would accept nearly anything.
_COARSEST, _WIDEST = 0.15, 0.3
_FEWEST_WINDOWS = 30
_TIP_SAMPLES_AT_A_TIME = 2**17
_MOST_CALLS = 3_000_000  # of laws that no table can hold


def compare_tips(record: Record, ran: Scenario, supposed: Scenario) -> Check:
    """A row for each velocity and each kind of event, and notes on what was compared."""
    trajectory, interval = record.trajectory, record.interval
    tips = trajectory.sides * trajectory.microtubules
    length = 2 * max(_TIP_SAMPLES_AT_A_TIME // (2 * tips), 1)
    tables = LawTables(supposed.laws(), _place(record, supposed, 0))
    calls = tables.calls_per_tip * tips * len(record) * len(record.pairs)
    stride = max(math.ceil(calls / _MOST_CALLS), 1)
    jitter = float(np.diff(record.position, n=2, axis=1).std())
    totals: dict[str, _Total] = collections.defaultdict(_Total)
    varies = any(has_draws(x) or beyond_one_pair(x) for x in (ran, supposed))
    varies |= ran.sampling.awaits_biorientation
    kinds = (False, True) if trajectory.has_wrong_microtubules else (False,)
    for alike in [[each] for each in record.pairs] if varies else [record.pairs]:
        own, really = (_as_it_went(record, scenario, alike[0]) for scenario in (supposed, ran))
        place, parts = _place(record, own, alike[0]), _between_events(record, own, really)
        for (first, last, laws), wrong in itertools.product(parts, kinds):
            held = LawTables(laws[0], place, wrong)
            both = (held, held if supposed is ran else LawTables(laws[1], place, wrong))
            starts = [(each, n) for each in alike for n in range(first, last - 1, length)]
            for pair, start in starts[::stride]:
                samples = slice(start, start + min(length, (last - start) // 2 * 2) + 1)
                for stretch in _read(record, own, pair, samples, wrong, jitter):
                    for name, sums in relation_sums(stretch, *both).items():
                        totals[name].add(sums)
    rows = [_row(name, totals[name], record, supposed) for name in RELATIONS if name in totals]
    note = (
        "The tips' velocities and rates are balance relations of the Fokker-Planck equation, which "
        f"hold for any number of microtubules. Each follows tips for {2 * interval:g} s, and a "
        "rate leaves out the events that are undone within that time."
    )
    thinned = f"Laws of several variables are slow, so 1 in {stride} stretches of the run was used."
    events = [*_changes_of_laws(ran), *_changes_of_laws(supposed)]
    ramps = any(event.over and event.earliest < record.time[-1] for event in events)
    noun = "chromosome" if trajectory.chromosomes else "replica"
    notes = {
        note: True,
        thinned: stride > 1,
        f"Each {noun}'s tips are held to the values that it drew.": has_draws(ran)
        or has_draws(supposed),
        "The samples during a ramp are left out, since its laws keep changing.": ramps,
    }
    return Check(tuple(rows), tuple(text for text, applies in notes.items() if applies))


def _as_it_went(record: Record, scenario: Scenario, pair: int) -> Scenario:
    """With that pair's draws, and with its events at their times from the start."""
    replica, chromosome = record.locate(pair)
    own = scenario.for_replica(replica, chromosome)
    events = on_the_clock(own.events, record.trajectory.biorientation_time[replica])
    return attrs.evolve(own, events=tuple(events))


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
    steps = (_time_step(record), _STEP_ERROR[_order(record, supposed)])
    sampling = trajectory._sampling
    columns = [
        slice(own, own + others) if wrong else slice(0, own)
        for own, others in zip(sampling.fibres, sampling.wrong_fibres, strict=True)
    ]
    parts = [(slice(side, side + 1), x) for side, x in enumerate(columns) if x.stop > x.start]
    if parts and columns[0] == columns[-1]:
        parts = [(slice(None), columns[0])]
    for sides, column in parts:
        own, kinetochore = np.s_[:, sides, column], path[:, sides]
        flags = growing[own].astype(bool), attached[own].astype(bool)
        lengths = (position[own] - pole).clip(min=0)
        tips = TipStates(*flags, position[own] - kinetochore[1:], lengths, time)
        last_move = np.diff(kinetochore, axis=0)[:-2:2]
        yield Stretch(
            tips, position[own], kinetochore[1:], last_move, jitter, pole, record.interval, *steps
        )


def _time_step(record: Record) -> float:
    """Steps end on sample times, which bounds them where the run has not recorded its own."""
    step = record.trajectory.time_step
    return step if 0 < step < record.interval else record.interval


@attrs.define
class _Total:
    """One relation's `Sums`, added over all windows."""

    windows: int = 0
    tips: float = 0.0
    change: float = 0.0
    integral: float = 0.0
    coarsening: float = 0.0
    aliasing: float = 0.0
    trend: float = 0.0
    unseen: float = 0.0
    stepping: float = 0.0
    size: float = 0.0
    squared_misses: float = 0.0

    def add(self, sums: Sums) -> None:
        terms = sums.terms
        parts = terms._asdict() | {
            "windows": sums.tips > 0,
            "tips": sums.tips,
            "unseen": sums.unseen,
            "size": np.abs(terms.integral),
            "squared_misses": (terms.change - terms.integral) ** 2,
        }
        for name, values in parts.items():
            setattr(self, name, getattr(self, name) + values.sum().item())

    def sampling_error(self, false_alarm: float, counts_events: bool) -> float:
        """The misses of successive windows are uncorrelated, so their variances add."""
        spread = self.squared_misses - (self.change - self.integral) ** 2 / self.windows
        quantile = float(special.stdtrit(max(self.windows - 1, 1), 1 - false_alarm / 2))
        if not counts_events:
            return quantile * math.sqrt(max(spread, 0.0))
        # Too few events hide their own variance, and the last term is for their skew.
        return quantile * math.sqrt(max(spread, self.size)) + quantile**2 / 6


def _order(record: Record, scenario: Scenario) -> int:
    """Of the run's steps. In a file that does not say, only adaptive steps were of the second."""
    method = record.trajectory.method or scenario.run.engine
    earlier = 1 if method in ("agents", "fixed_step") else 2
    return int(record.trajectory.attributes.get("order", earlier))


def _row(name: str, total: _Total, record: Record, supposed: Scenario) -> CheckRow:
    unit, subject = RELATIONS[name]
    if total.windows < _FEWEST_WINDOWS:
        reason = f"too few {subject} were seen; if the walls were in reach, {_closer(record)}"
        return CheckRow(name, None, Estimate.missing(unit, reason))
    exposure, counts_events = 2 * record.interval * total.tips, unit == "1/s"
    predicted, measured = total.integral / exposure, total.change / exposure
    usual, rare = (total.sampling_error(p, counts_events) / exposure for p in (0.05, _FALSE_ALARM))
    size = total.size / exposure
    if unit == "um/s":  # Flux can cancel growth, but not its error.
        size = max(size, supposed.microtubule.growth_velocity)
    # If the error of a rule falls at least in proportion to the interval, this bounds Simpson's.
    sampling = (abs(total.coarsening) + abs(total.aliasing) + total.unseen) / exposure
    stepping = total.stepping / exposure
    if counts_events and 3 * abs(measured) < abs(predicted):
        # A rate that is supposed far too high must not excuse itself as too fast for the step.
        stepping *= 3 * abs(measured / predicted)
    if _order(record, supposed) == 1:  # Such a step takes the laws at its start.
        stepping += _time_step(record) * abs(total.trend) / exposure
    engine = _ENGINE_ALLOWANCE * size + stepping + 1e-9
    width = sampling + engine + rare
    estimate = Estimate(measured, unit, measured - usual, measured + usual)
    scale = 1.0 if unit == "1" else max(size, abs(measured), 1e-300)
    note = (
        f"of {subject}; allows {100 * engine / scale:.1f} % for the time step and "
        f"{100 * sampling / scale:.1f} % for the sample interval"
    )
    row = CheckRow(name, predicted, estimate, (predicted - width, predicted + width), note)
    if sampling > _COARSEST * scale:
        return row.withheld(f"the samples are too far apart for these laws; {_closer(record)}")
    if unit != "1" and stepping > _COARSEST * size:
        shorter = argument("changes", {"run.time_step": f"{_time_step(record) / 10:.2g} s"})
        return row.withheld(f"the time step is too long to resolve this; run again with {shorter}")
    if row.verdict == "agrees" and width > _WIDEST * scale:
        return row.withheld("the run holds too few events to test this; a longer one would")
    return row


def _closer(record: Record) -> str:
    closer = argument("changes", {"run.sample_interval": f"{min(record.interval / 4, 1):.2g} s"})
    return f"run again with {closer}"
