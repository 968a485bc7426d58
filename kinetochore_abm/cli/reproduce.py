"""`reproduce`: the paper's figures and tables, and how ours compare."""

from pathlib import Path

import click

from kinetochore_abm.cli import options
from kinetochore_abm.cli.output import note, print_figures, progress_bar

# Each worker takes some hundred megabytes, and the longest script sets the time beyond this many.
_MOST_WORKERS = 6


@click.command("reproduce")
@click.argument("figures", nargs=-1, metavar="[FIGURE]...")
@click.option(
    "-o",
    "--output",
    type=click.Path(path_type=Path),
    default="paper",
    show_default=True,
    metavar="FOLDER",
    help="The folder to write.",
)
@click.option("--quick", is_flag=True, help="Short runs and coarse curves: a preview, not a test.")
@click.option(
    "--workers",
    type=click.IntRange(min=1),
    metavar="N",
    help="Processes to work in. Results do not depend on it.  "
    f"[default: one a core, up to {_MOST_WORKERS}]",
)
@options.overwrite_option
@options.json_option
def command(
    figures: tuple[str, ...],
    output: Path,
    quick: bool,
    workers: int | None,
    overwrite: bool,
    as_json: bool,
) -> None:
    """Redraw the paper's figures, and compare its numbers with ours.

    FIGURE is a number from 2 to 14 (also as fig2 or figure-2), table6, table7, pef-profiles or
    waiting-tips. Without one, all are made, which takes some minutes. The folder gets the pictures,
    comparison.md and comparison.csv. A difference from the paper is a result, not an error.

    \b
    Example:
      kinetochore-abm reproduce 14 table6 -o paper
    """
    import loky

    from kinetochore_abm.studies.paper import reproduce
    from kinetochore_abm.studies.paper.tables import QUICK_WARNING, describe, tally

    workers = workers or min(loky.cpu_count(), _MOST_WORKERS)
    with progress_bar("Reproducing") as progress:
        table = reproduce(
            output, figures, quick=quick, workers=workers, overwrite=overwrite, progress=progress
        )
    counts = {verdict.replace(" ", "_"): count for verdict, count in tally(table).items()}
    print_figures({"folder": str(output), "mode": "quick" if quick else "full", **counts}, as_json)
    for name, rows in table.items():
        for row in rows:
            if row.verdict == "differs":
                note(f"Differs: {name}: {row.quantity}: {row.paper}; ours {describe(row.ours)}")
    if quick:
        note(QUICK_WARNING)
