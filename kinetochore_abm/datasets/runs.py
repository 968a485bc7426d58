"""A trajectory as a source: its tracks in the chosen times, with notes on what changes in them."""

import attrs
import numpy as np

from kinetochore_abm.analysis.sisters import SisterTracks, frames_between
from kinetochore_abm.core.argument_names import argument
from kinetochore_abm.core.errors import InputError, prefixed
from kinetochore_abm.core.results.notes import Note, as_note
from kinetochore_abm.datasets.dataset import Source, event_spans
from kinetochore_abm.datasets.simulated_movies import Window, blanked, measured_replicas
from kinetochore_abm.datasets.timed_plugins import timed_plugins
from kinetochore_abm.io.trajectory import Trajectory


def run_source(run: Trajectory, window: Window) -> Source:
    """After the warm-up and, for whole cells, before anaphase, unless `window` says otherwise."""
    label, time, notes = str(run.path or run.title), run.time, []
    start, end = (None, None) if window.is_aligned else (window.start, window.end)
    if start is None and run.warmup > 0:
        if run.warmup > min(time[-1], np.inf if end is None else end):
            raise InputError(
                f"{label}: all of that lies in the warm-up of {run.warmup:g} s. "
                f"To include it, give {argument('start', '0 s')}."
            )
        start = run.warmup
        advice = "" if window.is_aligned else f" {argument('start')} overrides this."
        notes.append(Note(f"Left out the warm-up: the first {run.warmup:g} s.{advice}"))
    with prefixed(label):
        samples = frames_between(time, start, end)
        if run.chromosomes or run.steered or event_spans(run):  # Its anaphase may lie outside.
            samples = frames_between(time, min(run.warmup, time[samples.start]), None)
        position = run.read_pairs("kinetochore_position", samples=samples)
        record = SisterTracks(position, run.sample_interval, time[samples.start])
        poles = run.read("pole_position", (slice(None), samples)) if run.poles_move else None
        lateral = run.lateral_position if run.chromosomes else None
        replicas = measured_replicas(record, lateral, poles, window)
    tracks, frames = blanked(record, [replica.frames for replica in replicas])
    is_cut = any(replica.frames != replica.shown for replica in replicas)
    spans = [x for x in event_spans(run) if tracks.start < x[1] and x[0] < tracks.time[-1]]
    if is_cut:
        text = f"Statistics of metaphase leave out anaphase. {argument('end')} overrides this."
        notes.append(Note(text))
        last = record.time[min(replica.frames.stop for replica in replicas) - 1]
        spans = [x for x in event_spans(run, jitters=0) if tracks.start < x[1] and x[0] < last]
    notes += map(Note, _changes(run, spans))
    for number, replica in enumerate(replicas):
        whose = f"replica {number}" if len(replicas) > 1 else ""
        notes += [as_note(note, whose) for note in replica.notes]
    movies = tuple(replica.movie for replica in replicas)
    first = samples.start + frames.start
    source = Source(label, tracks, tuple(notes), run.path, run, first, movies=movies)
    if not is_cut:
        return source
    shown, shown_frames = blanked(record, [replica.shown for replica in replicas])
    whole = attrs.evolve(source, tracks=shown, first_sample=samples.start + shown_frames.start)
    return attrs.evolve(source, through_anaphase=whole)


def _changes(run: Trajectory, spans: list[tuple[float, float]]) -> list[str]:
    """What a reader of averages must know, given the times of the events that they cover."""
    notes = []
    if not run.finished:
        notes.append(f"The run is unfinished: its furthest replica has reached {run.time[-1]:g} s.")
    if run.steered:
        notes.append("Python callbacks steered this run, so its conditions may have changed.")
    if inside := [f"{at:g} s to {done:g} s" if done > at else f"{at:g} s" for at, done in spans]:
        notes.append(
            f"Events change the parameters at {', '.join(inside)}, so averages mix before and "
            f"after. {argument('start')} and {argument('end')} choose one part."
        )
    notes += [
        f"The laws of plugins.{name} read the time, so averages may mix different conditions. "
        f"{argument('start')} and {argument('end')} choose one part."
        for name in timed_plugins(run)
    ]
    if (run.chromosomes or 1) > 1:
        parts = "cells" if run.replicas > 1 else "the quarters of this cell's time"
        notes.append(
            f"A cell's pairs are not independent, so intervals cover the scatter between {parts}."
        )
    return notes
