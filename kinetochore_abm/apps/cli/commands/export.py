"""`export`: a trajectory or measured tracks as a tidy table."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from kinetochore_abm.apps.cli import options, source_options
from kinetochore_abm.apps.cli.output import progress_bar

if TYPE_CHECKING:
    from kinetochore_abm.datasets import Dataset


@click.command("export")
@click.argument("files", type=click.Path(path_type=Path), metavar="FILE")
@options.output_option("FILE", "The CSV file to write.  [default: FILE.csv, or FILE-tips.csv]")
@source_options.start_option
@source_options.end_option
@click.option("--every", metavar="TIME", help='Keep one sample in so long, as in "5 s".')
@click.option("--tips", is_flag=True, help="Write a row for each microtubule tip.")
@options.overwrite_option
@source_options.reads_dataset
def command(dataset: "Dataset", output: Path | None, tips: bool, **arguments: Any) -> None:
    """Write a trajectory as a tidy CSV table.

    It has a row for each kinetochore at each time, and units in its column names. FILE may also
    hold measured tracks: they are written as they were read, along the spindle axis.

    \b
    Example:
      kinetochore-abm export ptk1.h5 -o ptk1.csv --every "5 s"
    """
    from kinetochore_abm.datasets.export import export_csv

    ending = "-tips" if tips else "" if dataset.is_simulated else "-tidy"
    output = output or Path(f"{Path(dataset.sources[0].label).stem}{ending}.csv")
    with progress_bar("Exporting") as progress:
        export_csv(dataset, output, tips=tips, progress=progress, **arguments)
    click.echo(output)
