"""`show`: a scenario with every value spelled out."""

import click

from kinetochore_abm.apps.cli import options


@click.command("show")
@options.scenario_argument
@options.set_option
def command(source: str, settings: tuple[str, ...]) -> None:
    """Check a scenario and print it with every value spelled out.

    The output is itself a scenario file, in µm, s and pN. Given a trajectory, it prints the
    scenario that the trajectory records, and runs no plugin.

    \b
    Example:
      kinetochore-abm show ptk1 --set "linker.stiffness=30 pN/um" > stiff.toml
    """
    from kinetochore_abm.core.errors import InputError
    from kinetochore_abm.scenario import load_scenario, parse_settings

    if source.lower().endswith((".h5", ".hdf5", ".partial")):
        from kinetochore_abm.io.trajectory import open_trajectory

        if settings:
            raise InputError("--set cannot change what a trajectory records. Give a scenario.")
        text = open_trajectory(source).scenario_text
    else:
        text = load_scenario(source, parse_settings(settings)).to_toml()
    click.echo(text.encode(), nl=False)
