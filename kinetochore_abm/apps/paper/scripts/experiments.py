"""`rpe1` and the earlier models against measurements that none of them was fitted to.

A second table has the whole cells of `cell_experiments`, and marks what was fitted.
"""

from collections.abc import Iterator, Mapping

import attrs
import numpy as np

from kinetochore_abm import (
    Estimate,
    InputError,
    Scenario,
    analysis,
    load_scenario,
    simulate,
)
from kinetochore_abm.analysis.intervals import share_estimate
from kinetochore_abm.analysis.series import Floats
from kinetochore_abm.analysis.switching.run_lengths import Reversals
from kinetochore_abm.analysis.switching.states import COHERENT
from kinetochore_abm.apps.paper import laser_trap
from kinetochore_abm.apps.paper.claims import ROUGH, PaperRow, matches, near, within
from kinetochore_abm.apps.paper.earlier_models import FRAME_INTERVAL, MODELS, OURS, metaphase
from kinetochore_abm.apps.paper.overviews import short
from kinetochore_abm.apps.paper.script_runs import COHESIN, Reproduction, Run, ScriptSettings
from kinetochore_abm.apps.paper.scripts.cell_experiments import error_correction, human_cell
from kinetochore_abm.core.results.rendering import markdown_table

RAMP = 0.25  # pN/s
CUTS, SECONDS_BETWEEN_CUTS = 24, 26
TURN = 0.2  # µm

SWITCH_NOTE = (
    "Switches and the resting distance: HeLa cells at 2 s frames (Burroughs et al. 2015, eLife "
    "4:e09500), with their own estimator; ours has tracks without noise. No model is one of HeLa, "
    "and those of PtK1 are slower by design. Stretch is the separation beyond cohesin's rest "
    "length, which is also the distance without microtubules: a parameter, and no prediction. That "
    "of `rpe1` was fitted within the measured range."
)
ANAPHASE_NOTE = (
    "Anaphase: cohesin and PEFs vanish, and the speed is that from 4 to 34 s later. RPE1 sisters "
    "move at 33 nm/s (tracks by C. Koki et al.), about half of it with the parting poles (Vukušić "
    "et al. 2017), which the models lack."
)
ABLATION_NOTE = (
    "Ablation (PMC9295892, figure 4): cohesin vanishes. A sister reverses if within 5 min it moves "
    f"{TURN} µm poleward and then as far back, and the finding stands for more than half of them."
)
RUPTURE_NOTE = (
    f"Rupture: yeast kinetochore particles (Akiyoshi et al. 2010), at a ramp of {RAMP} pN/s that "
    "we could not confirm. The mean is exact, from the master equation; for motors it is simulated."
)
PAIR_NOTE = (
    "Two growing tips share 8 pN through springs for 300 s (Leeds et al. 2023, eLife 89467). "
    "Growth has no noise in any of these models, so tips that start level never part."
)


def reproduce(settings: ScriptSettings) -> Reproduction:
    labels = {"rpe1": "rpe1"} | {model.scenario: model.label for model in MODELS}
    scores = {}
    for name, label in labels.items():
        scenario = load_scenario(name)
        rows = (
            *switching(metaphase(settings, scenario)),
            *_cuts(scenario, settings),
            *_in_a_trap(scenario, settings),
        )
        scores[label] = list(rows)
    defaults = _rupture(load_scenario("minimal", {"linker.detachable": True}), settings)
    cells = {
        "rpe1_mitosis": list(human_cell(settings)),
        "error_correction": list(error_correction(settings)),
    }
    others = {"the paper's table 2": [defaults], **cells}
    comparisons = [
        attrs.evolve(row, quantity=f"{label}: {row.quantity}")
        for label, found in (scores | others).items()
        for row in found
    ]
    return Reproduction(None, comparisons, _overview(scores, defaults, cells))


def switching(run: Run) -> Iterator[PaperRow]:
    """Who begins a reversal, how long runs and waits are, and the stretch around a switch."""
    rest = run.scenario.get("plugins.cohesin.rest_length")
    none = Estimate.missing("1", "the pair never reverses")
    shares, wait, stretches = [none] * 3, none, [none] * 3
    try:
        found = analysis.switches(run.tracks)
    except InputError:  # The sisters stand still.
        pass
    else:
        direction = analysis.directions(run.tracks, found.smallest_reversal, run["period"].value)
        states = analysis.sister_states(direction)
        is_coherent = np.isin(states, COHERENT)
        ties = np.sum(is_coherent[:, :-1] & is_coherent[:, 1:] & (np.diff(states) != 0))
        waits = found.lead_first.wait, found.trail_first.wait
        counts = [waits[0].size, waits[1].size, int(ties)]
        if sum(counts):
            shares = [_share(count, sum(counts)) for count in counts]
            wait = analysis.mean_estimate(np.concatenate(waits)[:, None, None], "s")
            stretches = [_stretch(found.lead_first, rest, time) for time in (-20, 0, 6)]
    for quantity, value, ours in (
        ("the leading sister switches first", "54.3 %", shares[0]),
        ("the trailing sister switches first", "34.8 %", shares[1]),
        ("both switch in one frame", "10.9 %", shares[2]),
        ("duration of a poleward run", "29.6 s", run["poleward_run_duration"]),
        ("wait for the second sister", "about 4 s", wait),
        ("stretch 20 s before a lead-first switch", "14 %", stretches[0]),
        ("stretch at that switch", "20 %", stretches[1]),
        ("stretch 6 s after it", "5 %", stretches[2]),
        ("sister distance without microtubules", "0.788 µm", Estimate(rest, "um")),
    ):
        yield near(quantity, value, ours, ROUGH, SWITCH_NOTE)


def _share(count: int, trials: int) -> Estimate:
    return share_estimate((np.arange(trials) < count)[:, None, None].astype(float), trials)


def _stretch(reversals: Reversals, rest: float, time: float) -> Estimate:
    value, low, high = (
        float(np.interp(time, reversals.time, curve, left=np.nan, right=np.nan)) / rest - 1
        for curve in (reversals.separation, reversals.low, reversals.high)
    )
    if np.isnan([value, low, high]).any():
        return Estimate.missing("1", "too few such switches, or too short a cycle")
    return Estimate(value, "1", low, high)


def _cuts(scenario: Scenario, settings: ScriptSettings) -> Iterator[PaperRow]:
    bond = {COHESIN: "0 pN/um"}
    if "cohesin_friction" in scenario.plugins:
        bond["plugins.cohesin_friction.friction"] = "0 pN s/um"
    ejection = {}
    for name in scenario.plugins:
        if name == "pef_linear":
            ejection[f"plugins.{name}.stiffness"] = "0 pN/um"
        elif name.startswith("pef_"):
            ejection[f"plugins.{name}.force"] = "0 pN"
    speed = _speed(poleward_travel(scenario, bond | ejection, 34, settings), 4, 34)
    yield attrs.evolve(
        matches("anaphase speed", "half of 33 nm/s", speed, 16.5, ROUGH, "nm/s"), note=ANAPHASE_NOTE
    )
    travel = poleward_travel(scenario, bond, 300, settings)
    yield within(
        "poleward speed in the 20 s after its sister's ablation",
        "above zero",
        _speed(travel, 0, 20),
        low=0,
        unit="nm/s",
        note=ABLATION_NOTE,
    )
    reverses = share_estimate(turns_back(travel)[:, None].astype(float), 2 * len(travel))
    yield within("it then reverses", "most", reverses, low=50, unit="%", note=ABLATION_NOTE)


def poleward_travel(
    scenario: Scenario, cut: Mapping[str, str], seconds: float, settings: ScriptSettings
) -> Floats:
    """Each sister's way toward its pole since a cut, in µm, (cut, frame, side).

    The cuts come at different times, or a model without noise would always be at the same phase.
    """
    travels = []
    for number in range(settings.points(CUTS)):
        frame = round((scenario.run.warmup + number * SECONDS_BETWEEN_CUTS) / FRAME_INTERVAL)
        at = frame * FRAME_INTERVAL
        changes = {
            "events": [{"at": f"{at} s", "set": dict(cut)}],
            "run.duration": f"{at + seconds} s",
            "run.sample_interval": f"{FRAME_INTERVAL} s",
            "run.replicas": 1,
            "run.seed": settings.seed * CUTS + number,
        }
        position = simulate(scenario.replace(changes)).kinetochore_position[0, frame:]
        travels.append((position - position[0]) * [-1, 1])
    return np.array(travels)


def turns_back(travel: Floats) -> Floats:
    """Whether a sister goes `TURN` poleward and then as far back, (cut, side)."""
    furthest = np.maximum.accumulate(travel, axis=1)
    return np.asarray(np.any((furthest >= TURN) & (furthest - travel >= TURN), axis=1))


def _speed(travel: Floats, start: float, end: float) -> Estimate:
    first, last = (round(time / FRAME_INTERVAL) for time in (start, end))
    return analysis.mean_estimate((travel[:, [last]] - travel[:, [first]]) / (end - start), "um/s")


def _in_a_trap(scenario: Scenario, settings: ScriptSettings) -> Iterator[PaperRow]:
    yield _rupture(scenario, settings)
    for stiffness, value in ((1, "0.8 µm"), (5, "0.25 µm")):
        gap = Estimate(laser_trap.tip_separation(scenario, 8, stiffness, 300), "um")
        yield near(
            f"gap between two tips, springs of {stiffness} pN/µm", value, gap, ROUGH, PAIR_NOTE
        )


def _rupture(scenario: Scenario, settings: ScriptSettings) -> PaperRow:
    force = laser_trap.mean_rupture_force(scenario, RAMP, settings.points(200), settings.seed)
    row = near("rupture force", "9.1 pN", force, ROUGH, RUPTURE_NOTE)
    return attrs.evolve(row, needs_long_run=False)


def _overview(
    scores: Mapping[str, list[PaperRow]],
    defaults: PaperRow,
    whole_cells: Mapping[str, list[PaperRow]],
) -> str:
    marks = {"agrees": "✓", "differs": "✗", "undecided": "?"}
    lines = [["", "measured", *scores]]
    for across in zip(*scores.values(), strict=True):
        cells = [f"{short(row.ours)} {marks[row.verdict]}" for row in across]
        lines.append([across[0].quantity, across[0].paper, *cells])
    agreeing = (sum(row.verdict == "agrees" for row in rows) for rows in scores.values())
    lines.append([f"agree, of {len(lines) - 1}", "", *map(str, agreeing)])
    key = (
        f"A measured number stands for ±{100 * ROUGH:.0f} %, or its rounding if that is more. Our "
        "95 % interval, which comparison.md gives, lies inside that range (✓), outside it (✗) or "
        f"across its end (?). The paper's own rates rupture at {short(defaults.ours)} pN."
    )
    notes = dict.fromkeys(row.note for rows in scores.values() for row in rows)
    whole = [["whole cell", "", "measured", "ours"]]
    for name, rows in whole_cells.items():
        whole += [[name, x.quantity, x.paper, f"{short(x.ours)} {marks[x.verdict]}"] for x in rows]
    cell_notes = dict.fromkeys(row.note for rows in whole_cells.values() for row in rows)
    tables = markdown_table(lines), key, *notes, markdown_table(whole), *cell_notes
    return "\n\n".join([OURS, *tables])
