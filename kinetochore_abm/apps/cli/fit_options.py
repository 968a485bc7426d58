"""What `fit` and `rank` have in common."""

from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING, Any

import click

from kinetochore_abm.apps.cli.output import note
from kinetochore_abm.core.errors import InputError

if TYPE_CHECKING:
    from kinetochore_abm.scenario import Scenario

runs_option = click.option(
    "--runs",
    type=int,
    metavar="N",
    help="Make a table of so many runs: at least 50, and 50 for each parameter.  "
    "[default: five times that, up to 1500]",
)
quick_option = click.option(
    "--quick",
    is_flag=True,
    help="Take a first look, from 85 runs and 15 for each parameter, which is then the least.",
)


def vary_option(purpose: str) -> Callable[[Callable[..., Any]], Callable[..., Any]]:
    return click.option(
        "--vary",
        multiple=True,
        callback=lambda context, option, texts: parse_ranges(texts),
        metavar="KEY=LOW:HIGH",
        help=f"{purpose} May be repeated.",
    )


def parse_ranges(texts: Iterable[str]) -> dict[str, tuple[str, str]]:
    """The bounds that the `--vary` options give each key."""
    from kinetochore_abm.scenario import parse_range

    ranges: dict[str, tuple[str, str]] = {}
    for text in texts:
        key, low, high = parse_range(text, "--vary")
        if key in ranges:
            raise InputError(f"--vary names {key} twice. Keep one.")
        ranges[key] = (low, high)
    return ranges


def holding(scenario: "Scenario", changes: Iterable[str]) -> "Scenario":
    """The scenario without the ranges of the keys that `--set` gave a value."""
    held = [key for key in changes if key in scenario.ranges]
    if not held:
        return scenario
    note(f"Held as set, and not fitted: {', '.join(held)}.")
    return scenario.replace({f"ranges.{key}": "none" for key in held})
