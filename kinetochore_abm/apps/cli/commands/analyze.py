"""`analyze`: the statistics of trajectories or measured tracks."""

from collections.abc import Callable
from typing import Any

import click

from kinetochore_abm.apps.cli import options, source_options
from kinetochore_abm.apps.cli.output import print_result


@click.command("analyze")
@source_options.start_option
@source_options.end_option
@source_options.window_option
@source_options.reversal_option
@click.option(
    "--features", is_flag=True, help="Add plain features that need no period, such as RMS moves."
)
@options.json_option
@options.overwrite_option
@source_options.reads_cells
def command(read: Callable[..., Any], as_json: bool, overwrite: bool, **settings: Any) -> None:
    """Measure oscillations, the plate and anaphase.

    Each FILE is a trajectory or a table of measured tracks. Replicas, pairs and files are pooled,
    and estimates carry 95 % intervals. Folders and conditions add a row for each cell, each
    condition's means, and their differences with the cell as the replicate. A star marks a
    difference that holds after allowing for all the statistics that were tested.

    \b
    Examples:
      kinetochore-abm analyze ptk1.h5 --start "10 min"
      kinetochore-abm analyze cell_1.csv cell_2.csv --frame-interval "2 s"
      kinetochore-abm analyze --condition control=dmso --condition drug=taxol --cells cells.csv
      kinetochore-abm analyze dmso taxol --statistic separation
      kinetochore-abm analyze dmso washout --align anaphase --start "-3 min" --pairs pairs.csv
    """
    from kinetochore_abm.datasets import Dataset
    from kinetochore_abm.datasets.statistics import analyze

    found = read(**settings)
    if isinstance(found, Dataset):
        statistics = analyze(found, **settings)
        print_result(statistics, statistics.copy, as_json, found.notes)
    else:
        print_result(found, found.to_json, as_json)
