"""`check`: a trajectory against the mean-field theory."""

from pathlib import Path

import click

from kinetochore_abm.apps.cli.options import json_option, plugin_option, set_option
from kinetochore_abm.apps.cli.output import print_result


@click.command("check")
@click.argument("file", type=click.Path(path_type=Path))
@set_option
@plugin_option
@click.option(
    "--scaled",
    is_flag=True,
    help="Also run the scenario with thousands of tips, against the dynamic theory.",
)
@json_option
def command(
    file: Path,
    settings: tuple[str, ...],
    plugin_files: tuple[Path, ...],
    scaled: bool,
    as_json: bool,
) -> None:
    """Test a trajectory against the theory of its own scenario.

    Gives each quantity's prediction, measurement and verdict, and exits with status 1 if any
    disagrees. --set changes the theory's side only. Where an assumption of the theory fails, it
    says which and gives no verdict, and the status is 0. The sharpest tests, of the tips'
    velocities and rates, need a run with run.record_tips = true.

    \b
    Example:
      kinetochore-abm run clamped -o clamped.h5
      kinetochore-abm check clamped.h5
    """
    from kinetochore_abm.scenario import parse_settings
    from kinetochore_abm.validation.checks import check

    found = check(file, parse_settings(settings), plugin_files, scaled=scaled)
    print_result(found, found.figures, as_json)
    if found.verdict == "disagrees":
        raise click.exceptions.Exit(1)
