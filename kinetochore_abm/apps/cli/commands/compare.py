"""`compare`: measured tracks, or summary values, beside the model."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from kinetochore_abm.apps.cli import options, source_options
from kinetochore_abm.apps.cli.output import note, print_result, progress_bar
from kinetochore_abm.core.results.notes import abridged

if TYPE_CHECKING:
    from kinetochore_abm.scenario import Scenario


@click.command("compare")
@options.scenario_argument
@source_options.data_argument
@source_options.condition_option
@options.output_option("FILE", "Also draw data and model over each other, as PNG, PDF or SVG.")
@options.set_option
@source_options.noise_option
@source_options.start_option
@source_options.end_option
@source_options.window_option
@options.workers_option
@options.plugin_option
@options.overwrite_option
@options.json_option
@source_options.reads_model
def command(
    scenario: "Scenario",
    changes: dict[str, Any],
    source: str,
    files: Sequence[Path],
    conditions: Sequence[str],
    as_json: bool,
    **arguments: Any,
) -> None:
    """Set measured tracks beside the model.

    The model is observed as the data were: same frames, track lengths, gaps and noise. SCENARIO
    may be a trajectory, whose scenario is then used. TRACKS are track files or folders, or one
    table of summary values. The cell is the replicate, and each condition is compared on its own.
    The status is 0 however well the two agree.

    \b
    Examples:
      kinetochore-abm compare ptk1 cell.csv -o comparison.png
      kinetochore-abm compare rpe1 --condition control=dmso --condition drug=taxol
      kinetochore-abm compare ptk1 ptk1_measured
    """
    from kinetochore_abm.fitting.comparison import compare
    from kinetochore_abm.fitting.observation.measured_data import (
        MeasuredConditions,
        load_by_condition,
    )

    sources = source_options.cell_sources(files, conditions)
    reading, start, end = map(arguments.pop, ("track_options", "start", "end"))
    data = load_by_condition(sources, reading, start, end)
    note(*abridged(data.notes))
    if isinstance(data, MeasuredConditions):
        source_options.note_unused(changes)
    with progress_bar("Comparing") as progress:
        comparison = compare(scenario, data, progress=progress, **arguments)
    print_result(comparison, comparison.figures, as_json, data.notes)
