"""The whole-cell scenarios against measurements, for `experiments`."""

from collections.abc import Iterator, Mapping
from typing import Any

import attrs
import numpy as np

from kinetochore_abm import Trajectory, analyze, load_scenario, simulate
from kinetochore_abm.apps.paper.claims import ROUGH, PaperRow, near, within
from kinetochore_abm.apps.paper.script_runs import ScriptSettings

CELL_NOTE = (
    "`rpe1_mitosis`: `analyze`'s statistics for the median control cell of C. Koki et al., whose "
    "speed is that of the first minute."
)
CORRECTION_NOTE = (
    "`error_correction`: RPE1 cells (Ha et al. 2024). The two rates stand for a third either way. "
    "The wait from biorientation to anaphase is set to theirs, so the onset tests only how long "
    "the last chromosome takes. Without Aurora B its `boost` is 0."
)
LAGGARD_NOTE = (
    "Laggards: after nocodazole, which leaves more merotelic kinetochores, 18 % of PtK1 anaphases "
    "have one, against 1.2 % (Cimini et al. 2001). Only that direction is tested, in the cells "
    "with and without Aurora B."
)
_A_THIRD = 1 / 3


def human_cell(settings: ScriptSettings) -> Iterator[PaperRow]:
    found = analyze(_cells("rpe1_mitosis", settings, {}))
    yield near("anaphase speed (fitted)", "27 nm/s", found["anaphase_speed"], ROUGH, CELL_NOTE)
    yield near("asynchrony (fitted)", "13 s", found["anaphase_asynchrony"], ROUGH, CELL_NOTE)


def error_correction(settings: ScriptSettings) -> Iterator[PaperRow]:
    more = {"run.replicas": settings.points(36)}  # Few new errors arise in a cell.
    inhibited = {"plugins.aurora_b.boost": 0, "run.duration": "40 min"}
    control_cells = _cells("error_correction", settings, more)
    drug_cells = _cells("error_correction", settings, inhibited)
    control, drug = analyze(control_cells), analyze(drug_cells)
    rows = (
        near("rate of correction (fitted)", "0.55 /min", control["correction_rate"], _A_THIRD),
        near("rate of new errors (fitted)", "0.0012 /min", control["error_rate"], _A_THIRD),
        near("anaphase onset (partly set)", "16 min", control["anaphase_onset"], ROUGH),
    )
    yield from (attrs.evolve(row, note=CORRECTION_NOTE) for row in rows)
    slowest = 60 * (control["correction_rate"].low or 0.0)
    quantity, rate = "rate of correction without Aurora B", drug["correction_rate"]
    yield within(quantity, "slower", rate, high=slowest, unit="/min", note=CORRECTION_NOTE)
    quantity = (
        f"laggards a cell, with {_wrong_at_onset(drug_cells):.0f} wrong chromosomes at onset and "
        f"not {_wrong_at_onset(control_cells):.1f}"
    )
    most = control["laggards"].high or control["laggards"].value or 0.0
    yield within(quantity, "more", drug["laggards"], low=most, note=LAGGARD_NOTE)


def _cells(name: str, settings: ScriptSettings, changes: Mapping[str, Any]) -> Trajectory:
    run = {"run.replicas": settings.points(12), "run.seed": settings.seed}
    return simulate(load_scenario(name, {**run, **changes}))


def _wrong_at_onset(run: Trajectory) -> float:
    """The mean number of chromosomes that are not amphitelic when the anaphase event begins."""
    has_begun = run.since_biorientation >= run.load_scenario().get("events.anaphase.at")
    cells, frames = np.nonzero(np.diff(has_begun))
    return float(np.count_nonzero(run.attachment[cells, :, frames]) / max(len(cells), 1))
