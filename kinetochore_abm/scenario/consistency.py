"""Rules that tie a scenario's keys together."""

import operator
from collections.abc import Iterator, Mapping
from typing import Any

from kinetochore_abm.core.errors import suggest
from kinetochore_abm.model.laws.hooks import CELL_HOOKS, HOOK_ARGUMENTS
from kinetochore_abm.model.laws.variables import variables_of
from kinetochore_abm.model.samples import VARIABLES
from kinetochore_abm.scenario.keys import ENGINES, on_each_side
from kinetochore_abm.scenario.plugins.mistakes import laws_of

# The keys that a conflict rests on, the one to blame first; and what to do about it.
Conflict = tuple[tuple[str, ...], str]
_MOST_PAIRS = _MOST_TIPS = 100_000  # in a run, and on one side of a cell
# A trajectory's attributes that a recorded variable, PLUGIN_VARIABLE, could hide.
_TRAJECTORY_NAMES = (
    "time_step",
    "sample_interval",
    "scenario_text",
    "has_tips",
    "lateral_position",
)


def cell_tables(classes: Mapping[str, type]) -> set[str]:
    """The tables whose values are the cell's, and cannot differ between its chromosomes."""
    shared = [name for name, cls in classes.items() if laws_of(cls).keys() & CELL_HOOKS]
    return {"spindle", "poles", *(f"plugins.{name}" for name in shared)}


def conflicts(
    tables: Mapping[str, Any], classes: Mapping[str, type], plugins: Mapping[str, Any]
) -> Iterator[Conflict]:
    """Every conflict. `plugins` lacks those of `classes` whose values were refused."""
    yield from _run_conflicts(tables["run"])
    yield from _cell_conflicts(tables["spindle"], tables["poles"], tables["run"])
    yield from _plugin_conflicts(tables, classes, plugins)
    yield from _name_conflicts(classes)
    yield from _count_conflicts(tables["spindle"], tables["initial"])
    yield from _start_conflicts(tables, plugins)
    if tables["kinetochore"].clamp_velocity is not None and tables["spindle"].sides == 2:
        yield (
            ("kinetochore.clamp_velocity", "spindle.sides"),
            "only a one-sided spindle can be clamped. Write spindle.sides = 1, or leave it out.",
        )


def _run_conflicts(run: Any) -> Iterator[Conflict]:
    if run.engine not in ENGINES:
        yield ("run.engine",), f'found "{run.engine}". {suggest(run.engine, ENGINES)}'
    if run.warmup >= run.duration:
        yield (
            ("run.warmup", "run.duration"),
            f"found {run.warmup:g} s, which leaves nothing of run.duration ({run.duration:g} s). "
            "Write a shorter warm-up or a longer duration.",
        )
    if run.sample_interval > run.duration:
        yield (
            ("run.sample_interval", "run.duration"),
            f"found {run.sample_interval:g} s. Write at most run.duration ({run.duration:g} s).",
        )


def _cell_conflicts(spindle: Any, poles: Any, run: Any) -> Iterator[Conflict]:
    count = spindle.chromosomes or 1
    tips = max(spindle.fibres) + max(spindle.wrong_fibres)
    if spindle.plate_radius is not None and spindle.chromosomes is None:
        yield (
            ("spindle.plate_radius", "spindle.chromosomes"),
            "a lone pair has no plate. Write e.g. spindle.chromosomes = 46, or leave it out.",
        )
    if poles.friction is not None and spindle.pole_distance is None:
        yield (
            ("poles.friction", "spindle.pole_distance"),
            'the poles need a place to start from. Write e.g. spindle.pole_distance = "5 um".',
        )
    if count * run.replicas > _MOST_PAIRS or count * tips > _MOST_TIPS:
        yield (
            ("spindle.chromosomes", "run.replicas", "spindle.microtubules"),
            f"found {count}. Times run.replicas ({run.replicas}), and times a side's microtubules "
            f"({tips}), it may be at most {_MOST_PAIRS:,}.",
        )


def _count_conflicts(spindle: Any, initial: Any) -> Iterator[Conflict]:
    for kind in ("", "wrong_"):
        pool, start = f"spindle.{kind}microtubules", f"initial.{kind}attached"
        tips = on_each_side(getattr(spindle, f"{kind}microtubules"), spindle.sides)
        attached = on_each_side(getattr(initial, f"{kind}attached") or 0, spindle.sides)
        for key, counts in ((pool, tips), (start, attached)):
            if len(counts) != spindle.sides:
                yield (key, "spindle.sides"), "there is one side. Write one number."
        if any(map(operator.gt, attached, tips)):
            yield (start, pool), f"found {list(attached)}. Write at most {pool}, {list(tips)}."
        elif initial.mirrored and any(map(operator.gt, reversed(attached), tips)):
            yield (
                ("initial.mirrored", start, pool),
                f"the mirror image of {start} needs more than {pool}, {list(tips)}.",
            )
    of_cell = {"chromosomes": initial.chromosomes is not None, "mirrored": initial.mirrored}
    for key, is_set in of_cell.items():
        if is_set and spindle.chromosomes is None:
            yield (
                (f"initial.{key}", "spindle.chromosomes"),
                "needs a whole cell. Write e.g. spindle.chromosomes = 46, or leave it out.",
            )


def _plugin_conflicts(
    tables: Mapping[str, Any], classes: Mapping[str, type], plugins: Mapping[str, Any]
) -> Iterator[Conflict]:
    spindle, linker = tables["spindle"], tables["linker"]
    laws = {name: laws_of(cls) for name, cls in classes.items()}
    for name, hooks in laws.items():
        key = f"plugins.{name}"
        read = {argument for arguments in hooks.values() for argument in arguments}
        read -= {variable.name for variable in variables_of(classes[name])}
        drop = f"or drop it with {key}.enabled = false."
        reads_sister = bool(read & {"separation", "separation_velocity"})
        if getattr(plugins.get(name), "needs_sisters", reads_sister) and spindle.sides == 1:
            yield (
                (key, "spindle.sides"),
                f"reads the separation, which needs two sides. Write spindle.sides = 2, {drop}",
            )
        if (of_poles := read & {"length", "pole_distance"}) and spindle.pole_distance is None:
            yield (
                (key, "spindle.pole_distance"),
                f"reads the {min(of_poles)}, which needs poles. "
                f'Write e.g. spindle.pole_distance = "6.8 um", {drop}',
            )
        if "neighbour_force" in hooks and spindle.chromosomes is None:
            yield (
                (key, "spindle.chromosomes"),
                f"acts between chromosomes. Write e.g. spindle.chromosomes = 46, {drop}",
            )
        if "pole_force" in hooks and tables["poles"].friction is None:
            yield (
                (key, "poles.friction"),
                "acts on the poles, which are fixed. "
                f'Write e.g. poles.friction = "500 pN s/um", {drop}',
            )
        only_bonds = [hook for hook in hooks if hook in HOOK_ARGUMENTS] == ["bond_rate"]
        needs_bonds = only_bonds or getattr(classes[name], "needs_detachable_linkers", False)
        if needs_bonds and not linker.detachable:
            yield (
                (key, "linker.detachable"),
                "sets a bond rate, but linkers are permanent. "
                f"Write linker.detachable = true, {drop}",
            )
    boundaries = [name for name, hooks in laws.items() if "tips_stop_at_kinetochore" in hooks]
    if len(boundaries) > 1:
        yield (
            (f"plugins.{boundaries[-1]}",),
            f"a spindle has one boundary, but found {' and '.join(boundaries)}. "
            f"Drop one, as with plugins.{boundaries[0]}.enabled = false.",
        )
    if linker.stiffness == 0 and not any("linker_tension" in hooks for hooks in laws.values()):
        yield (
            ("linker.stiffness",),
            "found 0 pN/um, and no plugin gives the linker a tension. Write a value above 0 pN/um.",
        )


def _name_conflicts(classes: Mapping[str, type]) -> Iterator[Conflict]:
    taken = {*VARIABLES, *_TRAJECTORY_NAMES}
    for name, cls in classes.items():
        for recorded in (f"{name}_{variable.name}" for variable in variables_of(cls)):
            if recorded in taken:
                yield (
                    (f"plugins.{name}",),
                    f"its variable would be recorded as {recorded}, a name that is taken. "
                    "Rename the plugin or the variable.",
                )
            taken.add(recorded)


def _start_conflicts(tables: Mapping[str, Any], plugins: Mapping[str, Any]) -> Iterator[Conflict]:
    spindle, initial = tables["spindle"], tables["initial"]
    if spindle.pole_distance is not None:
        nearest = min(initial.position(side) for side in range(spindle.sides))
        reach = -(nearest + min(initial.extension, 0))
        if reach >= spindle.pole_distance:
            yield (
                ("spindle.pole_distance", "initial.separation", "initial.centre"),
                f"found {spindle.pole_distance:g} um, but [initial] puts a kinetochore or its tips "
                f"{reach:g} um from the equator. Move the poles out or the start in.",
            )
    stopping = [
        name
        for name, plugin in plugins.items()
        if hasattr(plugin, "tips_stop_at_kinetochore")
        and initial.extension > 0
        and plugin.tips_stop_at_kinetochore()
    ]
    if stopping:
        yield (
            ("initial.extension",),
            f"found {initial.extension:g} um, but {stopping[0]} stops tips at the kinetochore. "
            "Write a value of at most 0 um.",
        )
