"""`sweep`: a scenario at every combination of some parameters."""

import warnings
from pathlib import Path

import click

from kinetochore_abm.apps.cli import options
from kinetochore_abm.apps.cli.output import note, print_values, progress_bar
from kinetochore_abm.core.errors import InputError, RunError

_MOST_FAILURES_SHOWN = 20


@click.command("sweep")
@options.scenario_argument
@options.output_option("FOLDER", "The folder to write.  [default: SCENARIO-sweep]")
@options.set_option
@options.many_workers_option
@options.scheduler_option
@click.option("--trajectories", is_flag=True, help="Keep each point's trajectory too.")
@click.option(
    "--plot",
    "plots",
    multiple=True,
    metavar="STATISTIC",
    help="Plot this statistic of `analyze` in place of the usual ones. May be repeated.",
)
@click.option("--dry-run", is_flag=True, help="Check the points, and show their count and size.")
@click.option("--resume", is_flag=True, help="Do only what the folder lacks. This is the default.")
@click.option("--overwrite", is_flag=True, help="Drop the folder's sweep and start anew.")
@options.json_option
def command(
    source: str,
    output: Path | None,
    settings: tuple[str, ...],
    workers: int | None,
    scheduler: str | None,
    trajectories: bool,
    plots: tuple[str, ...],
    dry_run: bool,
    resume: bool,
    overwrite: bool,
    as_json: bool,
) -> None:
    """Run every point of a scenario's [sweep] table.

    The folder gets a table, an HDF5 summary and plots. A point that fails is named and the others
    are kept. The same command again does only what is missing.

    \b
    Example:
      kinetochore-abm sweep regime_plane -o plane --workers 2
    """
    from kinetochore_abm.scenario import load_scenario, parse_settings
    from kinetochore_abm.sweeps import plan_sweep, run_sweep
    from kinetochore_abm.sweeps.axes import swept_keys
    from kinetochore_abm.sweeps.point_result import STATISTIC_UNITS
    from kinetochore_abm.sweeps.summary.statistic_plots import check_statistics

    if resume and overwrite:
        raise InputError("Give --resume to go on or --overwrite to start anew, not both.")
    changes = parse_settings(settings)
    scenario = load_scenario(source, changes)
    # It is no error, because such a change may be what brings a plugin into the scenario.
    for key in sorted(swept_keys(scenario) & set(changes)):
        warnings.warn(
            f"--set {key}: this key is swept, so every point overrides it. To hold it, write "
            f'--set "sweep.{key}=[VALUE]".',
            stacklevel=1,
        )
    if dry_run:
        check_statistics(plots, STATISTIC_UNITS)
        print_values(plan_sweep(scenario, trajectories=trajectories).figures(), as_json)
        return
    output = output or Path(f"{Path(scenario.name).stem}-sweep")
    with progress_bar("Sweeping") as progress:
        summary = run_sweep(
            scenario,
            output,
            workers=options.chosen_workers(workers, scheduler),
            scheduler=scheduler,
            trajectories=trajectories,
            plots=plots or None,
            overwrite=overwrite,
            progress=progress,
        )
    points, failures = summary["point"].size, summary.failures
    values = {"folder": str(output), "title": summary.title, "seed": summary.seed}
    print_values(values | {"points": points, "failed": len(failures)}, as_json)
    for failure in failures[:_MOST_FAILURES_SHOWN]:
        note(f"Error: {failure}")
    if failures:
        raise RunError(
            f"{len(failures)} of {points} points failed; {output / 'summary.csv'} lists them. Any "
            "others are kept, and a rerun without --overwrite tries only these again."
        )
