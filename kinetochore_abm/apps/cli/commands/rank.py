"""`rank`: which of several scenarios best predicts measured cells."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from kinetochore_abm.apps.cli import fit_options, options, source_options
from kinetochore_abm.apps.cli.output import note, print_result, progress_bar
from kinetochore_abm.apps.cli.track_options import track_options
from kinetochore_abm.core.errors import InputError
from kinetochore_abm.core.results.notes import abridged

if TYPE_CHECKING:
    from kinetochore_abm.io.tracks import TrackOptions

_TRACKS = "--tracks"


class _WithManyTracks(click.Command):
    """--tracks takes every word up to the next option, as a shell's pattern gives them."""

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        words: list[str] = []
        last = before_last = ""
        for word in args:
            follows_a_path = before_last == _TRACKS or last.startswith(f"{_TRACKS}=")
            if follows_a_path and not word.startswith("-"):
                words.append(_TRACKS)
                last = _TRACKS
            words.append(word)
            before_last, last = last, word
        return super().parse_args(ctx, words)


@click.command("rank", cls=_WithManyTracks)
@click.argument("sources", nargs=-1, required=True, metavar="SCENARIO...")
@click.option(
    _TRACKS,
    multiple=True,
    required=True,
    type=click.Path(path_type=Path),
    metavar="PATH...",
    help="The cells: track files, folders or runs. Put the scenarios before it.",
)
@options.output_option("FOLDER", "The folder to write.  [default: ranking]")
@fit_options.vary_option("Fit this parameter in every model, beside its [ranges].")
@options.set_option
@fit_options.runs_option
@fit_options.quick_option
@source_options.noise_option
@source_options.start_option
@source_options.end_option
@options.many_workers_option
@options.scheduler_option
@options.plugin_option
@options.resume_option
@options.overwrite_option
@options.json_option
@track_options
def command(
    sources: Sequence[str],
    tracks: Sequence[Path],
    output: Path | None,
    settings: Sequence[str],
    plugin_files: Sequence[Path],
    track_options: "TrackOptions",
    as_json: bool,
    **arguments: Any,
) -> None:
    """Rank mechanisms by how well they predict measured cells.

    Each scenario is fitted within its [ranges] to half of each cell's pairs, and scored on the
    other half. The table says how far each is behind the best, on which features it fails, and
    how often it would come first if it were true. --set and --vary apply to every scenario.

    \b
    Example:
      kinetochore-abm rank pef.toml linkers.toml --tracks cells/dmso -o ranking
    """
    from kinetochore_abm.datasets import load_model
    from kinetochore_abm.fitting import rank
    from kinetochore_abm.scenario import parse_settings

    changes = parse_settings(settings)
    source_options.note_unused(changes)
    if len(set(sources)) < len(sources):
        raise InputError("A scenario is given twice. Keep one.")
    models = {
        source: fit_options.holding(load_model(source, changes, plugin_files), changes)
        for source in sources
    }
    arguments["workers"] = options.chosen_workers(arguments["workers"], arguments["scheduler"])
    output = output or Path("ranking")
    with progress_bar("Ranking") as progress:
        ranking = rank(
            models, tracks, output, options=track_options, progress=progress, **arguments
        )
    note(*abridged(ranking.notes))
    print_result(ranking, ranking.to_json, as_json, ranking.notes)
    note(f"The figure is {output / 'ranking.png'}.")
