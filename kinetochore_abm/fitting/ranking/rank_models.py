"""`rank`: which of several scenarios best predicts some cells."""

import hashlib
import math
import os
import re
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

import numpy as np

from kinetochore_abm.analysis.summary import SPEED_WINDOW
from kinetochore_abm.core.errors import InputError, prefixed
from kinetochore_abm.core.files.output import StrPath, prepare_output, remove_file, write_whole
from kinetochore_abm.core.results.notes import Note
from kinetochore_abm.core.results.row_result import as_csv
from kinetochore_abm.core.workers import DaskScheduler, Pool, open_pool
from kinetochore_abm.datasets import Sources, Time, load_model
from kinetochore_abm.datasets.cells.analysis import cells_from, reading_doubts, warn_of
from kinetochore_abm.datasets.cells.cell import Cell
from kinetochore_abm.fitting.each_fit import table_notes
from kinetochore_abm.fitting.fit_each_cell import fittable
from kinetochore_abm.fitting.observation.measured_data import noise_and_window
from kinetochore_abm.fitting.parameter_ranges import Bounds, checked_ranges
from kinetochore_abm.fitting.problem import Problem, opened
from kinetochore_abm.fitting.ranking.figure import draw_ranking
from kinetochore_abm.fitting.ranking.halves import halves_of, sampling_covariance
from kinetochore_abm.fitting.ranking.result import Ranking
from kinetochore_abm.fitting.ranking.scoring import planned_steps, score_models
from kinetochore_abm.fitting.results.folder import protect_inputs, writing_to
from kinetochore_abm.fitting.runs.effort import Effort
from kinetochore_abm.fitting.runs.forecast import Forecast
from kinetochore_abm.fitting.runs.model_runs import Runs
from kinetochore_abm.fitting.runs.track_target import TrackTarget
from kinetochore_abm.io.tracks import TrackOptions
from kinetochore_abm.plots import save_figure
from kinetochore_abm.scenario import Scenario
from kinetochore_abm.simulation.progress import Progress

Model = Scenario | StrPath

_FILES = ("ranking.txt", "ranking.csv", "ranking-cells.csv", "ranking.png")
# Features are those that all halves have, so one small cell must not take them from the others.
_LEAST_SHARE_OF_PAIRS = 1 / 3


def rank(
    scenarios: Sequence[Model] | Mapping[str, Model],
    tracks: Sources,
    output: StrPath | None = None,
    *,
    vary: Mapping[str, Bounds] | None = None,
    start: Time = None,
    end: Time = None,
    options: TrackOptions | None = None,
    noise: str | float | None = None,
    runs: int | None = None,
    quick: bool = False,
    workers: int = 1,
    scheduler: "DaskScheduler | None" = None,
    resume: bool = False,
    overwrite: bool = False,
    progress: Progress | None = None,
) -> Ranking:
    """Fit each model to half of each cell's pairs, score it on the other half, and rank them.

    Each half is fitted once and scored once. All models have the same features, weights and
    observation. The ranking is then repeated on cells that each model simulates, which shows what
    so many cells can tell. A cell with under a third of the median number of pairs is skipped.

    Parameters
    ----------
    scenarios : list, or mapping of str to scenario
        Two or more scenarios, files or bundled names. A mapping names them. Each is fitted within
        its own `ranges`, and one without any is scored as it stands.
    tracks : str, path, Trajectory, Dataset, SisterTracks, or a list
        The cells, as for `analyze_cells`.
    output : str or path, optional
        The folder for the tables, the figure, and the runs as they are made.
    vary : mapping of str to tuple, optional
        More keys to fit in every model, with two bounds as texts with a unit or in µm, s and pN.
    start, end : str or float, optional
        The times to keep, in s or as texts with a unit.
    options : TrackOptions, optional
        How to read track files.
    noise : str or float, optional
        The SD of each sister's own localisation error, as a text with a unit or in µm. By
        default it is fitted.
    runs : int, optional
        The number of runs in each model's table, as for `fit`. By default all models get as many
        as the one with the most parameters.
    quick : bool
        Whether to take a first look, with fewer runs and simulated cells.
    workers : int
        The number of local processes.
    scheduler : str or distributed.Client, optional
        A Dask cluster to run on, as for `run_sweep`.
    resume : bool
        Whether to go on from the runs saved in `output`. A model or data that differ are refused.
    overwrite : bool
        Whether to replace a ranking in `output`.
    progress : callable, optional
        Called with the share done, from 0 to 1.

    Returns
    -------
    Ranking
        Its `models`, the best first. It does not depend on the workers.
    """
    models = _named(scenarios)
    ranges = {}
    for name, scenario in models.items():
        with prefixed(name):
            ranges[name] = checked_ranges(scenario, vary or {}, keep=True)
    effort = Effort.of(max(map(len, ranges.values())), runs, quick)
    noise, _ = noise_and_window(tracks, noise, SPEED_WINDOW)
    folder = None if output is None else Path(output)
    notes: list[Note] = []
    with open_pool(workers, scheduler) as pool:
        local = Pool() if scheduler else pool  # A cluster need not see our files.
        read, skipped = cells_from(tracks, options, start, end, local, notes)
        any_model = next(iter(models.values()))
        cells, observed = fittable(_splittable(read, skipped), any_model, noise, skipped)
        notes += reading_doubts(cells, skipped)
        warn_of(notes)
        target = TrackTarget(halves_of(observed), list(models.values()))
        problems = [Problem(models[name], ranges[name], target, effort, noise) for name in models]
        files = [folder / name for name in _FILES] if folder else []
        if folder:
            protect_inputs(folder, files, list(models.values()), [x.source.path for x in read])
        for file in files:
            prepare_output(file, overwrite or resume)
        covariance = sampling_covariance(target, observed)
        folders = [folder and folder / "runs" / _folder_name(name) for name in models]
        forecast = Forecast(planned_steps(problems), workers, progress)
        with opened(problems, folders, pool, forecast, resume, overwrite) as made:
            for file in files:  # They must not pass for this ranking's.
                remove_file(file)
            scored = dict(zip(models, score_models(made, covariance), strict=True))
            notes += map(Note, _notes(dict(zip(models, made, strict=True))))
            labels = [cell.label for cell in cells]
            ranking = Ranking._of(scored, target.transformed_names, labels, notes)
            if folder:
                _write(ranking, folder)
    return ranking


def _named(scenarios: Sequence[Model] | Mapping[str, Model]) -> dict[str, Scenario]:
    if isinstance(scenarios, Scenario | str | os.PathLike) or len(scenarios) < 2:
        raise InputError("A ranking needs two scenarios or more. To judge one alone, use fit.")
    if isinstance(scenarios, Mapping):
        models = {name: load_model(scenario) for name, scenario in scenarios.items()}
    else:
        loaded = list(map(load_model, scenarios))
        models = {scenario.name: scenario for scenario in loaded}
        if len(models) < len(loaded):
            raise InputError(
                "Two scenarios have one name. Give each once, or in Python name them in a dict."
            )
    if len({scenario.spindle.sides for scenario in models.values()}) > 1:
        raise InputError("The scenarios differ in spindle.sides, so no tracks suit them all.")
    return models


def _splittable(cells: list[Cell], skipped: dict[str, str]) -> list[Cell]:
    """Those with pairs enough. Why the others have not is added to `skipped`."""
    counts = [cell.source.tracks.pairs for cell in cells]
    fewest = max(2, math.ceil(_LEAST_SHARE_OF_PAIRS * np.median(counts)))
    if max(counts) < fewest:
        raise InputError("A ranking splits each cell's pairs in two, and no cell has two pairs.")
    for cell, count in zip(cells, counts, strict=True):
        if count < fewest:
            skipped[cell.label] = f"it has {count} pair(s), and a ranking of these needs {fewest}."
    return [cell for cell in cells if cell.label not in skipped]


def _folder_name(model: str) -> str:
    """In letters that any file system takes, and the same wherever the model is in the list."""
    letters = "-".join(re.findall(r"\w+", Path(model).stem, re.ASCII))[:40]
    return f"{letters}-{hashlib.sha256(model.encode(errors='replace')).hexdigest()[:6]}"


def _notes(models: Mapping[str, Runs]) -> Iterator[str]:
    for name, runs in models.items():
        yield from (f"{name}: {sentence}" for sentence in table_notes(runs))
        if not runs.ranges:
            yield f"{name} has no [ranges], so it is scored as it stands."
    lone = [name for name, runs in models.items() if not runs.scenario.spindle.chromosomes]
    if 0 < len(lone) < len(models):
        yield f"The plate and anaphase are not scored, since {lone[0]} is not a whole cell."
    yield from next(iter(models.values())).target.notes


def _write(ranking: Ranking, folder: Path) -> None:
    summary, table, scores, figure = (folder / name for name in _FILES)
    said = "\n".join([repr(ranking), "", *ranking.notes, ""])
    with writing_to(folder):
        write_whole(table, as_csv(ranking._records()).encode(errors="replace"))
        write_whole(scores, ranking._scores_csv().encode(errors="replace"))
        write_whole(summary, said.encode(errors="replace"))
        save_figure(draw_ranking(ranking), figure, overwrite=True)
