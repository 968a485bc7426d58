"""`theory`: the mean-field theory of a scenario."""

import click

from kinetochore_abm.apps.cli.options import json_option, scenario_argument, set_option
from kinetochore_abm.apps.cli.output import note, print_values


@click.command("theory")
@scenario_argument
@set_option
@click.option(
    "--velocity",
    "velocities",
    multiple=True,
    metavar="V",
    help='Describe the linkers at this kinetochore velocity, as in "-20 nm/s". May be repeated.',
)
@click.option("--threshold", metavar="KEY", help="Find the values of KEY where the regime changes.")
@click.option(
    "--attached",
    type=float,
    metavar="M",
    help="Attached microtubules on a side; inf for the limit of many.  [default: all]",
)
@click.option(
    "--dynamic", is_flag=True, help="Also solve the time-dependent equation. It takes some seconds."
)
@json_option
def command(
    source: str,
    settings: tuple[str, ...],
    velocities: tuple[str, ...],
    threshold: str | None,
    attached: float | None,
    dynamic: bool,
    as_json: bool,
) -> None:
    """Solve the mean-field theory of a scenario.

    Prints the regime, turning points, fixed points and the idealised oscillation, without
    simulating. SCENARIO is a file or a bundled name.

    \b
    Examples:
      kinetochore-abm theory ptk1 --attached 21.4 --velocity "-20 nm/s"
      kinetochore-abm theory ptk1 --dynamic
      kinetochore-abm theory minimal --threshold linker.stiffness --attached inf
    """
    from kinetochore_abm.core.results.estimate import Estimate
    from kinetochore_abm.scenario import load_scenario, parse_settings
    from kinetochore_abm.validation.theory_summary import theory

    scenario = load_scenario(source, parse_settings(settings))
    found = theory(scenario, velocities, threshold, attached, dynamic=dynamic)
    print_values(found.figures | ({"assumptions": found.assumptions} if as_json else {}), as_json)
    for assumption in found.assumptions:
        note(f"Note: {assumption}")
    if found.thresholds:
        for change in found.thresholds.transitions:
            value = Estimate(change.value, found.thresholds.unit)
            note(f"Note: {threshold}: {change.below} below {value}, {change.above} above.")
