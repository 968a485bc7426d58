"""`run`: a scenario to a trajectory file."""

from pathlib import Path
from typing import Any

import click

from kinetochore_abm.apps.cli import options
from kinetochore_abm.apps.cli.output import note, print_values, progress_bar


@click.command("run")
@options.scenario_argument
@options.output_option("FILE", "The HDF5 file to write.  [default: SCENARIO.h5]")
@options.set_option
@options.workers_option
@options.resume_option
@options.overwrite_option
@options.json_option
def command(
    source: str, output: Path | None, settings: tuple[str, ...], as_json: bool, **arguments: Any
) -> None:
    """Simulate a scenario and write its trajectory.

    SCENARIO is a TOML file or a bundled name (see `list`). Workers share the replicas.

    \b
    Example:
      kinetochore-abm run ptk1 -o ptk1.h5 --set "run.duration=2 h"
    """
    from kinetochore_abm.io.trajectory.overview import overview
    from kinetochore_abm.scenario import load_scenario, parse_settings
    from kinetochore_abm.simulation import simulate

    scenario = load_scenario(source, parse_settings(settings))
    output = output or Path(f"{Path(scenario.name).stem}.h5")
    with progress_bar("Simulating") as progress:
        trajectory = simulate(scenario, output, progress=progress, **arguments)
    print_values(overview(trajectory), as_json)
    if scenario.events:
        note("These means mix the times before and after events. `analyze` can keep them apart.")
