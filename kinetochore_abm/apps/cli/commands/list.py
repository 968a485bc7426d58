"""`list`: the bundled scenarios and the plugins."""

from typing import Any

import click

from kinetochore_abm.apps.cli import options
from kinetochore_abm.apps.cli.output import print_values


@click.command("list")
@click.argument("source", metavar="[SCENARIO]", required=False)
@options.json_option
def command(source: str | None, as_json: bool) -> None:
    """List the bundled scenarios and the installed plugins.

    With SCENARIO, list the plugins that it uses, those from files too.

    \b
    Example:
      kinetochore-abm list
      kinetochore-abm list ptk1
    """
    from kinetochore_abm.scenario import catalogue, load_scenario

    if source is None:
        titles, plugins = catalogue.scenario_titles(), catalogue.installed_plugins()
    else:
        scenario = load_scenario(source)
        titles = {scenario.name: scenario.title}
        plugins = {name: catalogue.describe_plugin(x) for name, x in scenario.sources.items()}
    if as_json:
        print_values({"scenarios": titles, "plugins": plugins}, as_json)
        return
    click.secho("Scenarios", bold=True)
    print_values({f"  {name}": title for name, title in titles.items()}, as_json)
    click.secho("\nPlugins", bold=True)
    for name, plugin in plugins.items():
        _print_plugin(name, plugin)


def _print_plugin(name: str, plugin: dict[str, Any]) -> None:
    if "error" in plugin:
        click.echo(f"  {name} is broken: {plugin['error']}")
        return
    click.echo(f"  {click.style(name, bold=True)} ({plugin['origin']})\n    {plugin['summary']}")
    for hook, arguments in plugin["hooks"].items():
        click.echo(f"    hook       {hook}({', '.join(arguments)})")
    for field, variable in plugin["variables"].items():
        click.echo(f"    variable   {field} [{variable['unit']}], for each {variable['per']}")
    for field, parameter in plugin["parameters"].items():
        unit = "" if parameter["unit"] == "1" else f" [{parameter['unit']}]"
        default = f", default {parameter['default']}" if "default" in parameter else ""
        click.echo(
            f"    parameter  {field}{unit}{', required' if parameter['required'] else default}"
        )
