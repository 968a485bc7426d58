"""Options that several commands share, so that each means the same everywhere."""

from pathlib import Path

import click

scenario_argument = click.argument("source", metavar="SCENARIO")
set_option = click.option(
    "--set",
    "settings",
    multiple=True,
    metavar="KEY=VALUE",
    help='Change a scenario key, as in --set "run.duration=2 h". May be repeated.',
)
json_option = click.option(
    "--json", "as_json", is_flag=True, help="Print one JSON object, in µm, s and pN."
)
overwrite_option = click.option(
    "--overwrite", is_flag=True, help="Replace the output if it exists."
)
resume_option = click.option(
    "--resume", is_flag=True, help="Go on from what an interrupted command saved."
)
workers_option = click.option(
    "--workers",
    type=click.IntRange(min=1),
    default=1,
    show_default=True,
    metavar="N",
    help="Processes to work in. Results do not depend on it.",
)
plugin_option = click.option(
    "--plugin",
    "plugin_files",
    multiple=True,
    type=click.Path(path_type=Path),
    metavar="FILE.py",
    help="Run this plugin file, which the trajectory's scenario names. May be repeated.",
)
