"""What the commands that read trajectories or tracks have in common."""

import functools
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from kinetochore_abm.apps.cli import options
from kinetochore_abm.apps.cli.output import note
from kinetochore_abm.apps.cli.track_options import track_options
from kinetochore_abm.core.errors import InputError
from kinetochore_abm.core.files.output import prepare_output
from kinetochore_abm.core.results.notes import Note, abridged

if TYPE_CHECKING:
    from kinetochore_abm.datasets import Dataset
    from kinetochore_abm.datasets.cells.result import CellAnalysis
    from kinetochore_abm.io.tracks import TrackOptions

_DATA_ARGUMENTS = ("files", "track_options", "start", "end")

files_or_folders_argument = click.argument(
    "files", nargs=-1, type=click.Path(path_type=Path), metavar="FILE|FOLDER..."
)
data_argument = click.argument(
    "files", nargs=-1, type=click.Path(path_type=Path), metavar="TRACKS..."
)
condition_option = click.option(
    "--condition",
    "conditions",
    multiple=True,
    metavar="NAME=PATH",
    help="A condition's folder, file or quoted pattern. Repeat it, with the control first.",
)
statistic_option = click.option(
    "--statistic",
    "statistics",
    multiple=True,
    metavar="NAME",
    help="Test only this between conditions, as chosen beforehand. May be repeated.",
)
noise_option = click.option(
    "--noise",
    metavar="LENGTH",
    help='The SD of each sister\'s own error, as in "20 nm".  [default: from the tracks]',
)
start_option = click.option(
    "--start", metavar="TIME", help='Begin here, as in "10 min".  [default: after the warm-up]'
)
end_option = click.option(
    "--end", metavar="TIME", help="Stop here.  [default: the end, or before anaphase]"
)
show_option = click.option(
    "--show",
    "pair",
    type=click.IntRange(min=0),
    default=0,
    metavar="N",
    help="The replica or pair to draw against time, counted from 0 through cell after cell.",
)
window_option = click.option(
    "--window",
    metavar="TIME",
    default="10 s",
    show_default=True,
    help="Measure velocities over this long.",
)
reversal_option = click.option(
    "--reversal",
    metavar="LENGTH",
    help='The smallest change of direction, as in "200 nm".  [default: from the oscillation]',
)


def read_dataset(
    files: Iterable[Path], track_options: "TrackOptions", start: str | None, end: str | None
) -> "Dataset":
    """Read the files, and tell the user what was kept and dropped."""
    from kinetochore_abm.datasets import load_dataset

    dataset = load_dataset(files, track_options, start, end)
    note(*abridged(dataset.notes))
    return dataset


def reads_dataset(command: Callable[..., None]) -> Callable[..., None]:
    """Add the track options. The command gets `dataset` in place of those, FILE and the times."""

    @track_options
    @functools.wraps(command)
    def read(**given: Any) -> None:
        command(dataset=read_dataset(*map(given.pop, _DATA_ARGUMENTS)), **given)

    return read


def reads_cells(command: Callable[..., None]) -> Callable[..., None]:
    """As `reads_dataset`, with folders and conditions. The command gets `read`, to call for them.

    That gives a `CellAnalysis` where cells are asked for, and else a pooled `Dataset`.
    """

    @files_or_folders_argument
    @condition_option
    @statistic_option
    @click.option(
        "--cells",
        "table",
        type=click.Path(path_type=Path),
        metavar="TABLE.csv",
        help="Write a table with a row for each cell.",
    )
    @click.option(
        "--pairs",
        "pair_table",
        type=click.Path(path_type=Path),
        metavar="PAIRS.csv",
        help="Write a table with a row for each sister pair.",
    )
    @options.many_workers_option
    @track_options
    @functools.wraps(command)
    def with_reader(
        conditions: Sequence[str],
        statistics: Sequence[str],
        table: Path | None,
        pair_table: Path | None,
        workers: int | None,
        **given: Any,
    ) -> None:
        files, reading, start, end = map(given.pop, _DATA_ARGUMENTS)
        sources = cell_sources(files, conditions)
        if pair_table and not pair_table.suffix.removeprefix(".").isalpha():
            raise click.UsageError(
                f"--pairs names the table to write, as in --pairs pairs.csv, and got {pair_table}. "
                "Sisters are named with --pair."
            )

        def read(**settings: Any) -> "Dataset | CellAnalysis":
            from kinetochore_abm.datasets.cells.analysis import analyze_cells, cells_or_pool

            settings |= {"workers": options.chosen_workers(workers), "statistics": statistics}
            found: Dataset | CellAnalysis
            if tables := [prepare_output(x, given["overwrite"]) for x in (table, pair_table) if x]:
                if len({path.resolve() for path in tables}) < len(tables):
                    raise InputError("--cells and --pairs each need a file of their own.")
                found = analyze_cells(sources, start=start, end=end, options=reading, **settings)
                if table:
                    found.write_csv(table, overwrite=given["overwrite"])
                if pair_table:
                    found.write_pairs_csv(pair_table, overwrite=given["overwrite"])
            else:
                found = cells_or_pool(sources, reading, start, end, **settings)
            note(*abridged(found.notes))
            return found

        command(read=read, **given)

    return with_reader


def cell_sources(
    files: Sequence[Path], conditions: Sequence[str]
) -> Sequence[Path] | dict[str, list[str]]:
    if files and conditions:
        raise click.UsageError(
            f"{files[0]} has no condition. Give each path its own --condition NAME=PATH, and put "
            "a pattern in quotes."
        )
    if not (files or conditions):
        raise click.UsageError("Missing argument: give a FILE, a FOLDER or --condition NAME=PATH.")
    named: dict[str, list[str]] = {}
    for text in conditions:
        name, path = _name_and_path(text)
        if not (name and path):
            raise InputError(
                f"--condition takes NAME=PATH, as in control=cells/dmso, not '{text}'."
            )
        named.setdefault(name, []).append(path)
    return named or files


def _name_and_path(condition: str) -> tuple[str, str]:
    """A name, as in "dose=5", and a path may both hold the sign. The path that exists decides."""
    from kinetochore_abm.datasets.folders import is_there

    signs = [index for index, letter in enumerate(condition) if letter == "="]
    splits = [(condition[:sign].strip(), condition[sign + 1 :].strip()) for sign in signs]
    for name, path in splits:
        if name and path and is_there(path):
            return name, path
    return splits[0] if splits else ("", "")


def note_unused(changes: Iterable[str]) -> None:
    """Point out the settings that tracks decide in the scenario's place."""
    from kinetochore_abm.fitting.observation.observation_model import SET_BY_THE_TRACKS

    for key in changes:
        if key in SET_BY_THE_TRACKS:
            unused = f"{key} is not used here: the model is observed as the data were."
            note(Note(unused, "warning"))


def reads_model(command: Callable[..., None]) -> Callable[..., None]:
    """Add the track options. The command gets `scenario`, and the `changes` that made it."""

    @track_options
    @functools.wraps(command)
    def read(settings: Iterable[str], plugin_files: Iterable[Path], **given: Any) -> None:
        from kinetochore_abm.datasets import load_model
        from kinetochore_abm.scenario import parse_settings

        changes = parse_settings(settings)
        scenario = load_model(given["source"], changes, plugin_files)
        command(scenario=scenario, changes=changes, **given)

    return read
