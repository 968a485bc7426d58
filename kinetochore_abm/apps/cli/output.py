"""Printing: results to standard output, progress and notes to standard error."""

import contextlib
import json
import math
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any

import click

from kinetochore_abm.core.results.notes import Note, left_out_json, left_out_sentence
from kinetochore_abm.core.results.rendering import text_table

_SECONDS_BETWEEN_LOG_LINES = 10


def print_values(values: Mapping[str, Any], as_json: bool) -> None:
    """Print named values as an aligned list, or as JSON through their `to_json`."""
    if as_json:
        click.echo(json.dumps(_jsonable(values), indent=2, allow_nan=False))
        return
    if values:
        click.echo(text_table(values.items()))


def print_result(
    result: object,
    values: Callable[[], Mapping[str, Any]],
    as_json: bool,
    notes: Sequence[Note] = (),
) -> None:
    """Print a result as it shows itself, or what `values` gives of it as JSON.

    Either way it ends with the cells that the `notes` on its data say were left out.
    """
    if as_json:
        print_values({**values(), **left_out_json(notes)}, as_json)
        return
    click.echo(result)
    if sentence := left_out_sentence(notes):
        click.echo(f"\n{sentence}")


def _jsonable(value: Any) -> Any:
    if hasattr(value, "to_json"):
        return _jsonable(value.to_json())
    if hasattr(value, "tolist"):
        return _jsonable(value.tolist())
    if isinstance(value, Mapping):
        return {key: _jsonable(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_jsonable(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def note(*messages: str) -> None:
    """Tell the user what is not a result, a line for each message."""
    for message in messages:
        click.echo(message, err=True)


@contextlib.contextmanager
def progress_bar(description: str) -> Iterator[Callable[[float], None]]:
    """Yield a function that takes the share done, from 0 to 1, and shows the time left."""
    from rich import progress
    from rich.console import Console

    console = Console(stderr=True)
    if not console.is_terminal:
        yield _log_lines(description)
        return
    columns = (
        progress.TextColumn("{task.description}", markup=False),
        progress.BarColumn(),
        progress.TaskProgressColumn(),
        progress.TimeRemainingColumn(),
        progress.TextColumn("left"),
    )
    with progress.Progress(*columns, console=console, transient=True) as bar:
        task = bar.add_task(description, total=1.0)
        yield lambda done: bar.update(task, completed=done)


def _log_lines(description: str) -> Callable[[float], None]:
    """Progress for a log file: a line now and then in place of a bar."""
    first: tuple[float, float] | None = None
    last_line = 0.0

    def report(done: float) -> None:
        nonlocal first, last_line
        now = time.monotonic()
        # A resumed command does not start from nothing, so the pace counts from the first report.
        first = first or (now, done)
        if now - max(last_line, first[0]) >= _SECONDS_BETWEEN_LOG_LINES and done > first[1]:
            left = (now - first[0]) * (1 - done) / (done - first[1])
            note(f"{description}: {done:.0%}, {left:.0f} s left")
            last_line = now

    return report
