"""`fit`: a scenario's parameters from measured tracks or summary values."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from kinetochore_abm.apps.cli import fit_options, options, source_options
from kinetochore_abm.apps.cli.output import note, print_result, progress_bar
from kinetochore_abm.core.results.notes import abridged

if TYPE_CHECKING:
    from kinetochore_abm.io.tracks import TrackOptions
    from kinetochore_abm.scenario import Scenario


@click.command("fit")
@options.scenario_argument
@source_options.data_argument
@click.option("--each-cell", is_flag=True, help="Fit each cell on its own, from one table of runs.")
@source_options.condition_option
@source_options.statistic_option
@fit_options.vary_option("Fit this parameter within these bounds, in place of the [ranges].")
@click.option("--keep-ranges", is_flag=True, help="Let --vary add to the scenario's [ranges].")
@options.output_option("FOLDER", "The folder to write.  [default: SCENARIO-fit]")
@options.set_option
@fit_options.runs_option
@fit_options.quick_option
@source_options.noise_option
@source_options.start_option
@source_options.end_option
@source_options.window_option
@options.many_workers_option
@options.scheduler_option
@options.plugin_option
@options.resume_option
@options.overwrite_option
@options.json_option
@source_options.reads_model
def command(
    scenario: "Scenario",
    changes: dict[str, Any],
    source: str,
    files: Sequence[Path],
    each_cell: bool,
    conditions: Sequence[str],
    statistics: Sequence[str],
    vary: dict[str, tuple[str, str]],
    output: Path | None,
    start: str | None,
    end: str | None,
    track_options: "TrackOptions",
    as_json: bool,
    **arguments: Any,
) -> None:
    """Fit a scenario's parameters to measured tracks.

    TRACKS are track files or folders, which are pooled, or one table of summary values. The folder
    gets the fitted scenario, the posterior, and fresh runs beside the data. Without --vary, the
    scenario's [ranges] are fitted, but for keys that --set holds. A whole cell is also fitted to
    the plate and to anaphase. Conditions are fitted cell by cell, and compared with the cell as the
    replicate.

    \b
    Examples:
      kinetochore-abm fit rpe1 cell.csv -o cell-fit
      kinetochore-abm fit rpe1 --condition control=dmso --condition drug=taxol
      kinetochore-abm fit ptk1 cell.csv --vary "microtubule.growth_velocity=10:100 nm/s"
    """
    from kinetochore_abm.datasets import Dataset
    from kinetochore_abm.fitting import fit, fit_cells
    from kinetochore_abm.fitting.observation.measured_data import load_data

    sources = source_options.cell_sources(files, conditions)
    if arguments["keep_ranges"] or not vary:
        scenario = fit_options.holding(scenario, changes)
    arguments["workers"] = options.chosen_workers(arguments["workers"], arguments["scheduler"])
    output = output or Path(f"{Path(source).stem}-fit")
    if each_cell or conditions or statistics:
        source_options.note_unused(changes)
        arguments.update(options=track_options, start=start, end=end, statistics=statistics)
        with progress_bar("Fitting") as progress:
            cells = fit_cells(scenario, sources, vary, output, progress=progress, **arguments)
        note(*cells.notes)
        print_result(cells, cells.to_json, as_json)
        note(f"Each cell's fit is in {output / 'each-cell'}.")
        return
    data = load_data(files, track_options, start, end)
    note(*abridged(data.notes))
    if isinstance(data, Dataset):
        source_options.note_unused(changes)
    with progress_bar("Fitting") as progress:
        result = fit(scenario, data, vary, output, progress=progress, **arguments)
    print_result(result, result.figures, as_json, data.notes)
    note(f"The fitted scenario is {output / 'fitted.toml'}.")
