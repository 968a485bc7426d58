"""`new`: working files to start from."""

from pathlib import Path

import click

from kinetochore_abm.apps.cli import options


@click.group("new")
def command() -> None:
    """Write a scenario or a plugin to start from.

    \b
    Example:
      kinetochore-abm new scenario my_cell.toml
      kinetochore-abm new plugin my_trap
    """


@command.command()
@click.argument("name", default="scenario.toml")
@options.overwrite_option
def scenario(name: str, overwrite: bool) -> None:
    """Write a scenario file in which every key is explained.

    \b
    Example:
      kinetochore-abm new scenario my_cell.toml
    """
    from kinetochore_abm.scenario.scaffold import new_scenario

    path = new_scenario(name, overwrite=overwrite)
    click.echo(f"Wrote {path}. Edit it, then:\n  kinetochore-abm run {path}")


@command.command()
@click.argument("name")
@click.option("--package", is_flag=True, help="Write a package that pip can install.")
@click.option("--stateful", is_flag=True, help="Write a plugin that has a variable.")
@options.output_option("FOLDER", "Where to write.  [default: here]")
@options.overwrite_option
def plugin(name: str, package: bool, stateful: bool, output: Path | None, overwrite: bool) -> None:
    """Write a working plugin, with a scenario and a test for it.

    \b
    Example:
      kinetochore-abm new plugin my_trap
      kinetochore-abm run my_trap.toml
    """
    from kinetochore_abm.scenario.scaffold import new_plugin

    paths = new_plugin(
        name, output or Path(), package=package, stateful=stateful, overwrite=overwrite
    )
    _, scenario_file, test_file, *_ = paths
    install = f"  pip install -e {scenario_file.parent.absolute()}\n" if package else ""
    click.echo(f"Wrote {', '.join(map(str, paths))}. Next:")
    click.echo(f"{install}  kinetochore-abm run {scenario_file}")
    click.echo(f"  pip install pytest\n  pytest {test_file}")
