"""The `kinetochore-abm` program: its table of commands, and errors as exit statuses."""

import importlib
from typing import Any

import click

from kinetochore_abm._version import __version__
from kinetochore_abm.errors import InputError, RunError, suggest

# Each is the function `command` in the module of the same name. Those modules import the
# heavy libraries inside the function, which keeps `--help` quick.
COMMANDS = (
    "run",
    "list",
    "show",
)


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command:
        if cmd_name not in COMMANDS:
            ctx.fail(f"There is no command '{cmd_name}'. {suggest(cmd_name, COMMANDS)}")
        command: click.Command = importlib.import_module(f"{__package__}.{cmd_name}").command
        return command

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except InputError as error:
            problems, status = error.problems, 2
        except BrokenPipeError:
            raise
        except (RunError, OSError) as error:
            problems, status = (str(error),), 1
        for problem in problems:
            click.echo(f"Error: {problem}", err=True)
        ctx.exit(status)


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="kinetochore-abm")
def main() -> None:
    """Simulate and analyse chromosome oscillations in the mitotic spindle.

    \b
    Example:
      kinetochore-abm run ptk1 -o ptk1.h5
      kinetochore-abm report ptk1.h5

    Exit status: 0 done, 1 a run or check failed, 2 bad input.
    """
