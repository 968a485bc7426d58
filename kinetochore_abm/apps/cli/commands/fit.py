"""`fit`: a scenario's parameters from measured tracks or summary values."""

from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from kinetochore_abm.apps.cli import options, source_options
from kinetochore_abm.apps.cli.output import note, print_result, progress_bar
from kinetochore_abm.core.errors import InputError

if TYPE_CHECKING:
    from kinetochore_abm.scenario import Scenario


@click.command("fit")
@options.scenario_argument
@source_options.data_argument
@click.option("--each-cell", is_flag=True, help="Fit each cell on its own, from one table of runs.")
@source_options.condition_option
@source_options.statistic_option
@click.option(
    "--vary",
    multiple=True,
    callback=lambda context, option, texts: parse_ranges(texts),
    metavar="KEY=LOW:HIGH",
    help="Fit this parameter within these bounds. May be repeated.  [default: its [ranges]]",
)
@options.output_option("FOLDER", "The folder to write.  [default: SCENARIO-fit]")
@options.set_option
@click.option(
    "--runs",
    type=int,
    metavar="N",
    help="Make a table of so many runs.  [default: 250, and 250 for each parameter, up to 3000]",
)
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
    each_cell: bool,
    conditions: Sequence[str],
    statistics: Sequence[str],
    vary: dict[str, tuple[str, str]],
    output: Path | None,
    as_json: bool,
    **arguments: Any,
) -> None:
    """Fit a scenario's parameters to measured tracks.

    TRACKS are track files or folders, which are pooled, or one table of summary values. The folder
    gets the fitted scenario, the posterior, and fresh runs beside the data. Without --vary, the
    scenario's [ranges] are fitted, but for keys that --set holds. Conditions are fitted cell by
    cell, and compared with the cell as the replicate.

    \b
    Examples:
      kinetochore-abm fit rpe1 cell.csv -o cell-fit
      kinetochore-abm fit rpe1 --condition control=dmso --condition drug=taxol
      kinetochore-abm fit ptk1 cell.csv --vary "microtubule.growth_velocity=10:100 nm/s"
    """
    from kinetochore_abm.fitting import fit, fit_cells

    sources = source_options.cell_sources(arguments["files"], conditions)
    if not vary and (held := [key for key in changes if key in scenario.ranges]):
        scenario = scenario.replace({f"ranges.{key}": "none" for key in held})
        note(f"Held as set, and not fitted: {', '.join(held)}.")
    arguments["workers"] = options.chosen_workers(arguments["workers"], arguments["scheduler"])
    output = output or Path(f"{Path(source).stem}-fit")
    if each_cell or conditions or statistics:
        source_options.note_unused(changes)
        del arguments["files"]
        arguments |= {"options": arguments.pop("track_options"), "statistics": statistics}
        with progress_bar("Fitting") as progress:
            cells = fit_cells(scenario, sources, vary, output, progress=progress, **arguments)
        note(*cells.notes)
        print_result(cells, cells.to_json, as_json)
        note(f"Each cell's fit is in {output / 'each-cell'}.")
        return
    data = source_options.data_among(arguments, changes)
    with progress_bar("Fitting") as progress:
        result = fit(scenario, data, vary, output, progress=progress, **arguments)
    print_result(result, result.figures, as_json, data.notes)
    note(f"The fitted scenario is {output / 'fitted.toml'}.")


def parse_ranges(texts: Iterable[str]) -> dict[str, tuple[str, str]]:
    """The bounds that the `--vary` options give each key."""
    from kinetochore_abm.scenario import parse_range

    ranges: dict[str, tuple[str, str]] = {}
    for text in texts:
        key, low, high = parse_range(text, "--vary")
        if key in ranges:
            raise InputError(f"--vary names {key} twice. Keep one.")
        ranges[key] = (low, high)
    return ranges
