"""A fit's folder: what it holds, what it must not replace, and the journal that it resumes from."""

import contextlib
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

from kinetochore_abm._version import __version__
from kinetochore_abm.core.argument_names import argument
from kinetochore_abm.core.errors import InputError, RunError
from kinetochore_abm.core.files.output import prepare_output, remove_file
from kinetochore_abm.datasets.dataset import protect
from kinetochore_abm.fitting.results.fit import FILES
from kinetochore_abm.fitting.runs.journal import Journal
from kinetochore_abm.scenario import Scenario
from kinetochore_abm.scenario.noise_interval import refuse_unstated_noise_interval
from kinetochore_abm.scenario.recorded import plugin_records
from kinetochore_abm.simulation.resume_check import resumed_scenario, warn_if_other_version

JOURNAL = "runs.json"
CELL_TABLE, DIFFERENCES, CELL_FOLDERS = "cells.csv", "differences.csv", "each-cell"
CHECKSUM = "the data's checksum"
CEILING = "the ceiling that its runs are observed through"
LAGS = "the factor on its features' lags"
CELL_FEATURES = "what it sees of the plate and anaphase"

_VERSION = "the package's version"


def protect_inputs(
    folder: Path,
    results: Iterable[Path],
    scenarios: Sequence[Scenario],
    data: Iterable[Path | None],
) -> None:
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder} is a file. Give the name of a folder to write.")
    data = list(data)
    for file in results:
        if file.resolve() in [Path(scenario.name).resolve() for scenario in scenarios]:
            raise InputError(f"{file} is the scenario being fitted. Write to another folder.")
        protect(data, file)


def protect_cell_tables(folder: Path, data: Iterable[Path | None], may_replace: bool) -> None:
    """Refuse a table of cells that is there already, unless a fit of cells may have written it."""
    data = list(data)
    for file in filter(Path.exists, (folder / CELL_TABLE, folder / DIFFERENCES)):
        protect(data, file)
        prepare_output(file, may_replace or (folder / CELL_FOLDERS).is_dir())


def _setting_name(setting: str) -> str:
    """A recorded setting as a message names it."""
    is_argument = setting in ("vary", "runs", "noise", "window")
    return argument(setting).removesuffix("=") if is_argument else setting


def open_journal(
    path: Path | None, scenario: Scenario, settings: dict[str, Any], resume: bool, overwrite: bool
) -> tuple[Scenario, Journal]:
    """The scenario with its seed, and the runs already made if this is the fit they belong to."""
    if path is not None and resume and path.exists():
        journal = Journal.load(path)
        record = journal.problem
        changes = [
            f"{_setting_name(name)} was {record.get(name)} and is now {value}"
            for name, value in settings.items()
            if record.get(name) != value
        ]
        scenario = resumed_scenario(scenario, record, f"{path.parent} belongs to a fit", changes)
        warn_if_other_version(path.parent, record.get(_VERSION))
        return scenario, journal
    refuse_unstated_noise_interval(scenario)
    if path is not None:
        if path.exists() and not overwrite:
            raise InputError(
                f"{path.parent} holds a fit. Use {argument('resume', True)} to go on with it, "
                f"{argument('overwrite', True)} to start anew, or another folder."
            )
        # An earlier fit's results must not pass for this one's, should it stop halfway.
        for file in [prepare_output(file, overwrite) for file in fit_results(path.parent)]:
            remove_file(file)
        for folder in (*(path.parent / CELL_FOLDERS).glob("*/"), path.parent / CELL_FOLDERS):
            with contextlib.suppress(OSError):  # It stays while it holds anything else.
                folder.rmdir()
    scenario = scenario.seeded()
    problem = {"scenario": scenario.to_toml(), "plugins": plugin_records(scenario)}
    journal = Journal(path, problem | {_VERSION: __version__} | settings)
    journal.save()
    return scenario, journal


@contextlib.contextmanager
def writing_to(folder: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise RunError(
            f"{folder} could not be written: {error.strerror or error}. The fit's runs are saved. "
            f"To go on, run it again with {argument('resume', True)}."
        ) from error


def fit_results(folder: Path) -> list[Path]:
    """What a fit replaces. The tables of cells are ours only beside the cells' folders."""
    files = [folder / name for name in FILES]
    if (folder / CELL_FOLDERS).is_dir():
        files += [folder / CELL_TABLE, folder / DIFFERENCES]
        files += [file for name in FILES for file in (folder / CELL_FOLDERS).glob(f"*/{name}")]
    return files
