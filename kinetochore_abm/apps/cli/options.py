"""Options that several commands share, so that each means the same everywhere."""

import functools
from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

from kinetochore_abm.core.errors import InputError

_WORKERS = "Processes to work in. Results do not depend on it."
_MOST_WORKERS_UNASKED = 8  # Each takes some hundred megabytes.


def _each_key_once(settings: tuple[str, ...]) -> tuple[str, ...]:
    keys = [setting.partition("=")[0].strip() for setting in settings]
    for key in keys:
        if keys.count(key) > 1:
            raise InputError(f"--set names {key} twice. Keep one.")
    return settings


scenario_argument = click.argument("source", metavar="SCENARIO")
set_option = click.option(
    "--set",
    "settings",
    multiple=True,
    callback=lambda context, option, settings: _each_key_once(settings),
    metavar="KEY=VALUE",
    help='Change a scenario key, as in --set "linker.stiffness=30 pN/um". May be repeated.',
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
_workers_option = functools.partial(
    click.option, "--workers", type=click.IntRange(min=1), metavar="N"
)
workers_option = _workers_option(default=1, help=f"{_WORKERS}  [default: 1]")
many_workers_option = _workers_option(
    help=f"{_WORKERS}  [default: one a core, up to {_MOST_WORKERS_UNASKED}]"
)
scheduler_option = click.option(
    "--scheduler", metavar="ADDRESS", help="Work on this Dask scheduler, in place of --workers."
)
plugin_option = click.option(
    "--plugin",
    "plugin_files",
    multiple=True,
    type=click.Path(path_type=Path),
    metavar="FILE.py",
    help="Run this plugin file, which the trajectory's scenario names. May be repeated.",
)


def output_option(metavar: str, text: str) -> Callable[[Any], Any]:
    return click.option(
        "-o", "--output", type=click.Path(path_type=Path), metavar=metavar, help=text
    )


def chosen_workers(workers: int | None, scheduler: str | None = None) -> int:
    """The value of `many_workers_option`, with its default worked out."""
    import loky

    if workers or scheduler is not None:
        return workers or 1
    cores: int = loky.cpu_count()  # It heeds the CPU affinity and a container's quota.
    return min(cores, _MOST_WORKERS_UNASKED)
