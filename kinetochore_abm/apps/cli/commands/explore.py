"""`explore`: a page on which sliders change a scenario."""

import contextlib
from pathlib import Path
from typing import TYPE_CHECKING

import click

from kinetochore_abm.apps.cli import options, source_options
from kinetochore_abm.apps.cli.output import note
from kinetochore_abm.apps.cli.track_options import track_options

if TYPE_CHECKING:
    from kinetochore_abm.io.tracks import TrackOptions


@click.command("explore")
@options.scenario_argument
@click.option(
    "--tracks",
    type=click.Path(path_type=Path),
    metavar="FILE",
    help="Lay a measured cell's tracks and statistics over the model's.",
)
@click.option(
    "--port",
    type=click.IntRange(0, 65535),
    default=0,
    metavar="N",
    help="The port on 127.0.0.1.  [default: a free one]",
)
@click.option("--no-browser", is_flag=True, help="Print the page's address, and open no browser.")
@options.set_option
@options.plugin_option
@source_options.start_option
@source_options.end_option
@track_options
def command(
    source: str,
    tracks: Path | None,
    port: int,
    no_browser: bool,
    settings: tuple[str, ...],
    plugin_files: tuple[Path, ...],
    start: str | None,
    end: str | None,
    track_options: "TrackOptions",
) -> None:
    """Change a scenario with sliders, and watch the result.

    It serves a page to this computer alone, until Ctrl-C. SCENARIO may be a trajectory, whose
    scenario is then used. --start and --end cut the measured tracks. It needs the extra `explore`.

    \b
    Examples:
      kinetochore-abm explore ptk1
      kinetochore-abm explore rpe1 --tracks cell.csv
    """
    from kinetochore_abm.apps.explorer import explore
    from kinetochore_abm.scenario import parse_settings

    if tracks is None and (start or end or track_options != type(track_options)()):
        raise click.UsageError("--start, --end and the track options need --tracks FILE.")
    changes = parse_settings(settings)
    measured = tracks and source_options.read_dataset([tracks], track_options, start, end)
    with (
        explore(
            source,
            measured,
            changes=changes,
            plugin_files=plugin_files,
            port=port,
            open_browser=not no_browser,
        ) as explorer,
        contextlib.suppress(KeyboardInterrupt),
    ):
        click.echo(explorer.url)
        note("The explorer is at this address. Ctrl-C stops it.")
        if explorer.hub_path:
            note(f"On JupyterHub with jupyter-server-proxy, it is at {explorer.hub_path}")
        explorer.wait()
