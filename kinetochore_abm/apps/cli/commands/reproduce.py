"""`reproduce`: the paper's figures and tables, and how ours compare."""

from pathlib import Path
from typing import Any

import click

from kinetochore_abm.apps.cli import options
from kinetochore_abm.apps.cli.output import note, print_values, progress_bar


@click.command("reproduce")
@click.argument("figures", nargs=-1, metavar="[FIGURE]...")
@options.output_option("FOLDER", "The folder to write.  [default: paper]")
@click.option("--quick", is_flag=True, help="Short runs and coarse curves: a preview, not a test.")
@click.option(
    "--seed", type=click.IntRange(min=0), default=1, metavar="N", help="Of every run.  [default: 1]"
)
@options.many_workers_option
@options.overwrite_option
@options.json_option
def command(
    output: Path | None, quick: bool, workers: int | None, as_json: bool, **arguments: Any
) -> None:
    """Redraw the paper's figures, and compare its numbers with ours.

    FIGURE is a number from 2 to 14 (also as fig2 or figure-2), table6, table7, pef-profiles or
    waiting-tips. Without one, all are made, which takes some minutes. The folder gets the pictures,
    comparison.md and comparison.csv. A difference from the paper is a result, not an error.

    Two more run only when named, and add a table NAME.md: table1 sets six earlier models side by
    side, and experiments scores them on measurements that they were not fitted to.

    \b
    Example:
      kinetochore-abm reproduce 14 table6 -o paper
    """
    from kinetochore_abm.apps.paper import reproduce
    from kinetochore_abm.apps.paper.claim_tables import QUICK_WARNING, describe, tally

    output, workers = output or Path("paper"), options.chosen_workers(workers)
    with progress_bar("Reproducing") as progress:
        table = reproduce(output, quick=quick, workers=workers, progress=progress, **arguments)
    counts = {verdict.replace(" ", "_"): count for verdict, count in tally(table).items()}
    print_values({"folder": str(output), "mode": "quick" if quick else "full", **counts}, as_json)
    for name, rows in table.items():
        for row in rows:
            if row.verdict == "differs":
                note(f"Differs: {name}: {row.quantity}: {row.paper}; ours {describe(row.ours)}")
    if quick:
        note(QUICK_WARNING)
