"""`plot`: one figure of a run, of measured tracks or of a scenario's theory."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

import click
from click.core import ParameterSource

from kinetochore_abm.apps.cli import options, source_options
from kinetochore_abm.apps.cli.output import note, progress_bar
from kinetochore_abm.apps.cli.track_options import track_options
from kinetochore_abm.core.errors import InputError
from kinetochore_abm.core.results.notes import abridged
from kinetochore_abm.figures.kinds import KINDS, kinds_taking

if TYPE_CHECKING:
    from kinetochore_abm.io.tracks import TrackOptions


@click.command("plot")
@source_options.files_or_folders_argument
@source_options.condition_option
@click.option(
    "-k",
    "--kind",
    type=click.Choice(list(KINDS)),
    default="tracks",
    show_default=True,
    help="What to draw.",
)
@options.output_option(
    "FILE", "A .png, .pdf or .svg; a .gif or .mp4 for an animation.  [default: FILE-KIND.png]"
)
@source_options.start_option
@source_options.end_option
@source_options.show_option
@source_options.window_option
@click.option(
    "--statistic",
    "statistics",
    multiple=True,
    metavar="NAME",
    help="Conditions: draw and test only this, as chosen beforehand. May be repeated.",
)
@click.option("--attached", type=float, metavar="M", help="Master curve: attached microtubules.")
@click.option(
    "--x", metavar="KEY=LOW:HIGH", help="Regime map: across.  [default: the linker's stiffness]"
)
@click.option("--y", metavar="KEY=LOW:HIGH", help="Regime map: up.  [default: the microtubules]")
@click.option(
    "--points",
    type=click.IntRange(min=2),
    default=30,
    show_default=True,
    metavar="N",
    help="Regime map: values along each axis.",
)
@options.set_option
@options.plugin_option
@options.overwrite_option
@track_options
def command(
    files: tuple[Path, ...],
    conditions: tuple[str, ...],
    kind: str,
    output: Path | None,
    overwrite: bool,
    track_options: "TrackOptions",
    **given: Any,
) -> None:
    """Draw a run, measured tracks, or a scenario's theory.

    Each FILE is a trajectory or a table of tracks. For master-curve and regime-map, FILE is one
    scenario, by path or bundled name, or a trajectory. Time courses show the first few periods,
    unless --end is given. Folders and conditions each get a curve or a panel of their own.

    \b
    Examples:
      kinetochore-abm plot ptk1.h5 -o tracks.pdf --end "20 min"
      kinetochore-abm plot ptk1.h5 --kind animation -o spindle.gif
      kinetochore-abm plot --condition control=dmso --condition drug=taxol --kind spectra
      kinetochore-abm plot dmso washout --kind conditions --statistic plate_width -o width.svg
      kinetochore-abm plot minimal --kind regime-map
    """
    from kinetochore_abm.core.files.output import prepare_output
    from kinetochore_abm.datasets import load_model
    from kinetochore_abm.datasets.cells.analysis import measured_cells
    from kinetochore_abm.datasets.cells.conditions import load_conditions
    from kinetochore_abm.figures.condition_figures import ConditionFigures
    from kinetochore_abm.figures.mean_field_figures import master_curve_figure, regime_map_figure
    from kinetochore_abm.figures.plot import cells_to_draw, conditions_figure
    from kinetochore_abm.plots import animation, style
    from kinetochore_abm.scenario import parse_range, parse_settings

    sources = source_options.cell_sources(files, conditions)
    _refuse_foreign_options(kind, given)
    suffixes = animation.ANIMATION_SUFFIXES if kind == "animation" else style.FIGURE_SUFFIXES
    output = output or Path(f"{files[0].stem if files else 'cells'}-{kind}{suffixes[0]}")
    style.require_suffix(output, suffixes, f"--kind {kind}")
    prepare_output(output, overwrite)
    if kind in kinds_taking("changes"):  # These draw a scenario, and not data.
        if len(files) != 1:
            raise InputError("The theory is that of one scenario or trajectory. Give one FILE.")
        scenario = load_model(files[0], parse_settings(given["settings"]), given["plugin_files"])
        if kind == "master-curve":
            figure = master_curve_figure(scenario, given["attached"])
            if scenario.linker.detachable and given["attached"] is None:
                note("All microtubules are taken as attached. --attached gives another number.")
        else:
            with progress_bar("Mapping") as progress:
                axes = (given[name] and parse_range(given[name], f"--{name}") for name in "xy")
                figure = regime_map_figure(
                    scenario, *axes, points=given["points"], progress=progress
                )
        style.save_figure(figure, output, overwrite=overwrite)
    elif kind == "conditions":
        times, workers = (given["start"], given["end"]), options.chosen_workers(None)
        cells = measured_cells(sources, track_options, *times, given["window"], workers=workers)
        cells = cells_to_draw(cells, given["statistics"])
        note(*abridged(cells.notes))
        cells.protect(output)
        style.save_figure(
            conditions_figure(cells, given["statistics"]), output, overwrite=overwrite
        )
    else:
        datasets, notes = load_conditions(sources, track_options, given["start"], given["end"])
        note(*abridged(notes))
        for dataset in datasets.values():
            dataset.protect(output)
        whole = given["end"] is not None
        figures = ConditionFigures(
            datasets, given["pair"], whole, given["window"], given["plugin_files"]
        )
        if kind == "animation":
            with progress_bar("Animating") as progress:
                figures.animation().save(output, overwrite=overwrite, progress=progress)
        else:
            style.save_figure(figures.figure(kind), output, overwrite=overwrite)
        note(*figures.notes)
    click.echo(output)


def _refuse_foreign_options(kind: str, given: dict[str, Any]) -> None:
    context = click.get_current_context()
    for option in context.command.params:
        name = str(option.name)
        is_set = context.get_parameter_source(name) is ParameterSource.COMMANDLINE
        takers = kinds_taking("changes" if name == "settings" else name)
        if name in given and is_set and kind not in takers:
            raise InputError(
                f"{option.opts[-1]} has no effect on --kind {kind}. It is for: {', '.join(takers)}."
            )
