"""The page's words and numbers, as HTML in which all that users wrote stays text."""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

from kinetochore_abm.analysis.statistics import STATISTICS
from kinetochore_abm.apps.explorer.clamp import has_clamp_force
from kinetochore_abm.apps.explorer.measured import FilmedCell, Measured
from kinetochore_abm.apps.explorer.picture import MOST_PAIRS, MOST_TIPS, Picture
from kinetochore_abm.apps.explorer.runner import Results
from kinetochore_abm.apps.explorer.setting import interventions
from kinetochore_abm.apps.explorer.whole_run import RunStatistics
from kinetochore_abm.apps.explorer.widgets.controls import Control, controls_of
from kinetochore_abm.apps.explorer.widgets.look import COLORS, template, time_text
from kinetochore_abm.core.results.estimate import Estimate, as_shown, pretty_unit
from kinetochore_abm.core.results.shown_units import shown_unit
from kinetochore_abm.datasets.cohesion import uncut_plugins
from kinetochore_abm.io.tracks.wording import counted
from kinetochore_abm.scenario import Scenario
from kinetochore_abm.scenario.idle_settings import idle_settings

# The table's rows, with labels that are short enough for it.
_LABELS = {
    "period": "Period",
    "breathing_period": "Breathing period",
    "position_sd": "SD of position",
    "separation": "Separation",
    "separation_sd": "SD of separation",
    "mean_velocity": "Mean velocity",
    "poleward_speed": "Poleward speed",
    "antipoleward_speed": "Anti-poleward speed",
    "attached_count": "Attached microtubules",
    "plate_width": "Width of the plate",
    "amphitelic_share": "Share amphitelic",
    "correction_rate": "Rate of correction",
    "anaphase_speed": "Anaphase speed",
    "anaphase_asynchrony": "Asynchrony",
    "laggards": "Laggards",
}
_SPEEDS = ("poleward_speed", "antipoleward_speed", "attached_count")
_OF_ONE_SIDE = ("period", "position_sd", "mean_velocity", *_SPEEDS)
_OF_A_PAIR = ("period", "breathing_period", "position_sd", "separation", "separation_sd", *_SPEEDS)
_OF_A_CELL = ("period", "separation", "attached_count")
_OF_A_PLATE = ("plate_width", "anaphase_speed", "laggards")


class _Cell(NamedTuple):
    value: str
    interval: str = ""
    reason: str = ""


def part(name: str, *arguments: Any) -> str:
    """The HTML that a macro of parts.html.j2 makes."""
    return str(getattr(template("parts.html.j2").module, name)(*arguments))


def _cell(estimate: Estimate | None) -> _Cell:
    if estimate is None:
        return _Cell("")
    estimate = as_shown(estimate)
    if estimate.value is None:
        return _Cell("none", reason=estimate.reason or "")
    size = abs(estimate.value)
    decimals = min(max(0, 2 - math.floor(math.log10(size))), 4) if size else 0
    value, low, high = (
        "" if x is None else f"{x:.{decimals}f}".replace("-", "−")
        for x in (estimate.value, estimate.low, estimate.high)
    )
    between = " to " if low.startswith("−") else "–"
    return _Cell(value, f"{low}{between}{high}" if low and high else "", estimate.reason or "")


def statistics_table(now: Results, pinned: Results | None, measured: Measured | None) -> str:
    """The main statistics, with a column for each of the runs and for the measured tracks."""
    runs = {"model": now, "pinned": pinned}
    columns = {
        name: (x.statistics.estimates if x.statistics else {}, not x.has_own_statistics)
        for name, x in runs.items()
        if x
    }
    if measured:
        columns["measured"] = (measured.statistics, False)
    rows = [
        (
            _LABELS[name],
            pretty_unit(shown_unit(STATISTICS[name].unit).unit),
            [_cell(x.get(name)) for x, _ in columns.values()],
        )
        for name in (_rows_for(now.picture.scenario) if now.picture else _OF_A_PAIR)
    ]
    heads = [(name, is_outdated) for name, (_, is_outdated) in columns.items()]
    captions = [_extent(now.statistics)] if now.statistics else []
    difference = now.curve.difference if now.curve and now.has_own_curve else ""
    period = now.statistics.estimates["period"] if now.statistics else None
    if period and period.value is None:
        captions.append(f"No period: {period.reason}.")
    if measured:
        pairs = int(measured.statistics["pairs"].value or 0)
        captions.append(f"Measured: {counted(pairs, 'pair')}.")
    return part("statistics", heads, rows, " ".join(captions), difference)


def _rows_for(scenario: Scenario) -> tuple[str, ...]:
    if scenario.spindle.sides == 1:
        return _OF_ONE_SIDE
    has_errors = any(scenario.spindle.wrong_fibres)
    of_errors = ("amphitelic_share", "correction_rate") if has_errors else ()
    if scenario.spindle.chromosomes:
        return *_OF_A_CELL, *(of_errors or ("poleward_speed", "anaphase_asynchrony")), *_OF_A_PLATE
    return *_OF_A_PAIR, *of_errors


def _extent(statistics: RunStatistics) -> str:
    """How much of the run the statistics rest on."""
    run, end = statistics.scenario.run, statistics.end
    length = time_text(run.duration)
    if end + run.sample_interval <= run.duration * (1 + 1e-9):
        length = f"{end / 3600:.3g} h of {length}"
    if run.replicas > 1:
        some = f"{statistics.replicas} of " if statistics.replicas < run.replicas else ""
        length = f"{some}{run.replicas} replicas of {length}"
    warmup = f", less {time_text(run.warmup)} of warm-up" if run.warmup else ""
    is_mixed = any(at > run.warmup for at, _ in statistics.changes)
    mixed = " They mix the times before and after the events." if is_mixed else ""
    if statistics.scenario.spindle.chromosomes and statistics.estimates["anaphase_onset"].value:
        mixed = " Metaphase and anaphase are measured apart."
    return f"Model: {length}{warmup}.{mixed}"


def regime(now: Results) -> str:
    return part("regime", now.curve, not now.has_own_curve)


def legend(picture: Picture, has_pin: bool, has_measured: bool) -> str:
    spindle = picture.scenario.spindle
    names = ["left", "right"] if spindle.sides == 2 else []
    if has_pin:
        names.append("pinned")
    if has_measured and not spindle.chromosomes:
        names.append("measured")
    return part("legend", [(name, COLORS[name]) for name in names])


def notes(now: Results, pinned: Picture | None, measured: Measured | None) -> Iterator[str]:
    """What a user should know of the picture, a sentence each."""
    if (picture := now.picture) is None:
        return
    scenario = picture.scenario
    if pinned:
        yield f"Pinned: {', '.join(_differences(pinned.scenario, scenario)) or 'this setting'}."
    yield from _notes_on_events(picture)
    yield from idle_settings(scenario)
    if now.curve and now.has_own_curve and now.curve.remark:
        yield now.curve.remark if now.curve.regime else f"No theory: {now.curve.remark}"
    if scenario.spread or scenario.radial:
        own, drawn = picture.own_scenario, []
        for key in dict.fromkeys([*scenario.spread, *scenario.radial]):
            value, parameter = own._find(key)
            drawn.append(Control(key, parameter, value, limits=None).phrase(3))
        whose = (
            f"Pair {picture.pair}" if scenario.spindle.chromosomes else f"Replica {picture.replica}"
        )
        yield f"{whose} has {', '.join(drawn)}."
    if (chromosomes := scenario.spindle.chromosomes or 1) > MOST_PAIRS:
        yield f"{MOST_PAIRS} of the cell's {chromosomes} chromosomes are drawn."
    if scenario.sampling.microtubules > MOST_TIPS:
        yield f"{MOST_TIPS} of a side's {scenario.sampling.microtubules} microtubules are drawn."
    if scenario.kinetochore.clamp_velocity is not None:
        known = "The dot has the whole run's mean force, with that of the clamp."
        yield known if has_clamp_force(scenario) else "The clamp's force is not known here."
    if measured:
        yield f"Measured: {measured.dataset.title}, with a tracking error that the model lacks."


def _notes_on_events(picture: Picture) -> Iterator[str]:
    scenario = picture.scenario
    for at, word in interventions(scenario, picture.bioriented_at):
        if picture.time[-1] < at <= scenario.run.duration:
            yield f"The {word} at {time_text(at)} comes after the time that is shown."
        elif word == "ablation" and at > scenario.run.duration:
            yield f"The run ends before the ablation at {time_text(at)}."
    if scenario.sampling.awaits_biorientation and math.isnan(picture.bioriented_at):
        yield "The cell does not biorient in the time that is shown, so its events still wait."
    if picture.setting.cut_at is not None:
        yield from (f"The cut leaves {name} as it is." for name in uncut_plugins(scenario))
    if picture.setting.ablate_at is not None and (scenario.spindle.chromosomes or 1) > 1:
        yield "The ablation cuts the left fibre of every chromosome."


def alignment(cell: FilmedCell, picture: Picture) -> str:
    """How the measured cell is laid beside the model's, in brief and in full."""
    brief, full = "aligned", "Its anaphase begins when the model's does."
    if cell.anaphase_onset is None or picture.anaphase_onset is None:
        lacking = "it" if cell.anaphase_onset is None else "the model"
        brief, full = "not aligned", f"It starts at time 0, since {lacking} shows no anaphase."
    if cell.height is None:
        brief += ", no y"
        full += " Its file has no y, so the pairs are in their order."
    return part("aside", brief, full)


def _differences(pinned: Scenario, now: Scenario) -> Iterator[str]:
    if pinned.name != now.name:
        yield pinned.title or pinned.name
        return
    yield from (f"{name} on" for name in pinned.plugins if name not in now.plugins)
    yield from (f"{name} off" for name in now.plugins if name not in pinned.plugins)
    if any(x.text != now.sources.get(name, x).text for name, x in pinned.sources.items()):
        yield "a plugin's earlier code"
    current = controls_of(now)
    for key, control in controls_of(pinned).items():
        if key in current and control.phrase() != current[key].phrase():
            yield control.phrase()
    if pinned.events != now.events:
        yield "other events" if pinned.events else "no events"
    if pinned.run.seed != now.run.seed:
        yield f"seed {pinned.run.seed}"
