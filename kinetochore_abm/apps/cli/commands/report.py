"""`report`: one HTML page on a run or on measured tracks."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

from kinetochore_abm.apps.cli import options, source_options


@click.command("report")
@options.output_option("FILE", "The page to write.  [default: FILE.html, or cells.html]")
@source_options.start_option
@source_options.end_option
@source_options.show_option
@source_options.window_option
@source_options.reversal_option
@options.plugin_option
@options.overwrite_option
@source_options.reads_cells
def command(read: Callable[..., Any], output: Path | None, **arguments: Any) -> None:
    """Write figures, statistics and the theory check as one page.

    Each FILE is a trajectory or a table of measured tracks; several are pooled. The page needs no
    other file and no network. Folders and conditions add a dot for each cell, the differences
    between conditions, and a contact sheet that shows how each cell was cut.

    \b
    Examples:
      kinetochore-abm report ptk1.h5 -o ptk1.html
      kinetochore-abm report --condition control=dmso --condition drug=taxol -o taxol.html
    """
    from kinetochore_abm.datasets import Dataset
    from kinetochore_abm.figures.html_report.page import prepare_page, report

    if output:  # Many cells take a while to read.
        prepare_page(output, arguments["overwrite"])
    found = read(window=arguments["window"], reversal=arguments["reversal"])
    name = Path(found.sources[0].label).stem if isinstance(found, Dataset) else "cells"
    click.echo(report(found, output or f"{name}.html", **arguments))
