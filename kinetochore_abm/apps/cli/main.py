"""The `kinetochore-abm` program: its table of commands, and errors as exit statuses."""

import atexit
import gc
import importlib
import io
import sys
import warnings
from typing import Any

import click

from kinetochore_abm._version import __version__
from kinetochore_abm.apps.cli.flags import as_flag
from kinetochore_abm.apps.cli.output import note
from kinetochore_abm.core.argument_names import spelled_by
from kinetochore_abm.core.errors import DataWarning, InputError, RunError, suggest
from kinetochore_abm.core.results.notes import Note
from kinetochore_abm.core.workers.interrupts import Interrupted

# Each is the function `command` in the module of the same name. Those modules import the
# heavy libraries inside the function, which keeps `--help` quick.
COMMANDS = (
    "run",
    "theory",
    "check",
    "analyze",
    "plot",
    "report",
    "export",
    "compare",
    "explore",
    "sweep",
    "fit",
    "rank",
    "reproduce",
    "new",
    "list",
    "show",
)


def _refuse_repeats(ctx: click.Context, words: list[str]) -> None:
    """Refuse a repeated option that takes one value, of which click would keep only the last."""
    _, rest, given = ctx.command.make_parser(ctx).parse_args(list(words))
    for option in given:
        takes_one = isinstance(option, click.Option) and not (option.multiple or option.is_flag)
        if takes_one and (count := given.count(option)) > 1:
            raise InputError(f"{option.opts[-1]} takes one value, and is given {count} times.")
    if isinstance(ctx.command, click.Group) and rest:
        name, command, rest = ctx.command.resolve_command(ctx, rest)
        assert command is not None
        _refuse_repeats(click.Context(command, ctx, name), rest)


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command:
        if cmd_name not in COMMANDS:
            ctx.fail(f"There is no command '{cmd_name}'. {suggest(cmd_name, COMMANDS)}")
        command: click.Command = importlib.import_module(
            f"{__package__}.commands.{cmd_name}"
        ).command
        return command

    def resolve_command(
        self, ctx: click.Context, args: list[str]
    ) -> tuple[str | None, click.Command | None, list[str]]:
        name, command, rest = super().resolve_command(ctx, args)
        if command and not ctx.resilient_parsing:
            _refuse_repeats(click.Context(command, ctx, name), rest)
        return name, command, rest

    def invoke(self, ctx: click.Context) -> Any:
        problems: tuple[str, ...]
        for stream in (sys.stdout, sys.stderr):
            if isinstance(stream, io.TextIOWrapper):  # An ASCII terminal has no µ.
                stream.reconfigure(errors="backslashreplace")
        try:
            with warnings.catch_warnings(), spelled_by(as_flag):
                warnings.showwarning = lambda text, *_, **__: note(Note(str(text), "warning"))
                warnings.simplefilter("ignore", DataWarning)
                return super().invoke(ctx)
        except Interrupted as interruption:
            note(str(interruption))
            problems, status = (), 1
        except InputError as error:
            problems, status = error.problems, 2
        except BrokenPipeError:
            raise
        except (RunError, OSError) as error:
            problems, status = (str(error),), 1
        except MemoryError as error:
            problems, status = (f"The memory has run out. {error}".strip(),), 1
        for problem in problems:
            note(f"Error: {problem}")
        raise click.exceptions.Exit(status)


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
    # Python's last look for garbage would take a fifth of a short run.
    atexit.register(gc.freeze)
