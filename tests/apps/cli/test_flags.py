"""The library speaks Python, and only the command line speaks flags."""

import ast
import functools
import re
import subprocess
import sys
from pathlib import Path

import attrs
import click
import pytest

import kinetochore_abm
from kinetochore_abm import InputError, TrackOptions, read_tracks
from kinetochore_abm.apps.cli.flags import as_flag
from kinetochore_abm.apps.cli.main import COMMANDS, main
from kinetochore_abm.figures.kinds import KINDS
from support import track_files
from support.runs import cli

PACKAGE = Path(kinetochore_abm.__file__).parent
LIBRARY = sorted(set(PACKAGE.rglob("*.py")) - set(PACKAGE.glob("apps/cli/**/*.py")))


@functools.cache
def parsed(path):
    return ast.parse(path.read_text(encoding="utf-8"))


def strings_with_flags(node):
    """The lines that hold a flag, except in a shell command or a function that builds one."""
    if isinstance(node, ast.Constant) and isinstance(node.value, str):
        prose = re.sub(r"kinetochore-abm [a-z]+ [^`\n]*", "", node.value)
        return [line for line in prose.splitlines() if re.search(r"(?<![\w-])--[a-z]", line)]
    if isinstance(node, ast.FunctionDef) and "['kinetochore-abm', " in ast.unparse(node):
        return []
    return [line for child in ast.iter_child_nodes(node) for line in strings_with_flags(child)]


def test_a_flag_is_told_from_a_shell_command():
    source = 'f"Give --end {x}."; "kinetochore-abm run a --resume"; "a--b"; line = "--"'
    assert strings_with_flags(ast.parse(source)) == ["Give --end "]


def test_no_string_outside_the_command_line_holds_a_flag():
    found = {
        str(path.relative_to(PACKAGE)): strings_with_flags(parsed(path))
        for path in LIBRARY
        if path.name != "argument_names.py"  # Its docstring shows both spellings.
    }
    assert {name: lines for name, lines in found.items() if lines} == {}


def test_every_argument_that_a_message_names_has_a_flag():
    flags = {f for name in COMMANDS for x in main.get_command(None, name).params for f in x.opts}
    named = {
        node.args[0].value
        for path in LIBRARY
        for node in ast.walk(parsed(path))
        if isinstance(node, ast.Call) and getattr(node.func, "id", "") in ("argument", "option")
        if isinstance(node.args[0], ast.Constant)
    }
    assert {"pair", "pairs", "start"} <= named
    named |= set(attrs.fields_dict(TrackOptions))
    assert {name for name in named if as_flag(name, None).split()[0] not in flags} == set()
    assert as_flag("auto_pairs", True) == "--pair auto"


@pytest.mark.parametrize(
    ("lines", "in_python", "as_flags"),
    [
        (
            ["track,frame,x", "4,0,1", "5,0,2", "6,0,3"],
            ["TrackOptions(length_unit=...)", "TrackOptions(pairs=['4,5'])"],
            ["--length-unit, as", "--pixel-size, as", "--frame-interval, as", "--pair 4,5,"],
        ),
        (
            ["kind,track,t (s),x (um)"]
            + [f"{k},{n},{t},{n + len(k)}" for k in ("kt", "pole") for n in (1, 2) for t in (0, 1)],
            ["TrackOptions(where={'kind': 'kt'})"],
            ["give --cell-column kind;", "--pair-column kind.", '--where "kind=kt"'],
        ),
        (
            ["a,b", "1,2"],
            ["TrackOptions(position_columns=...)"],
            ["--time-column or", "--position-column,", "--pair A,B."],
        ),
    ],
)
def test_advice_on_tracks_is_spelled_for_its_reader(tmp_path, lines, in_python, as_flags):
    path = track_files.write(tmp_path / "cell.csv", lines, [])
    with pytest.raises(InputError) as error:
        read_tracks(path)
    assert [text for text in in_python if text not in str(error.value)] == []
    printed = cli("analyze", str(path)).stderr
    assert [text for text in as_flags if text not in printed] == []


def commands(group=main, words=()):
    for name in group.list_commands(None):
        command = group.get_command(None, name)
        if isinstance(command, click.Group):
            yield from commands(command, (*words, name))
        else:
            yield (*words, name), command


def test_every_option_of_one_value_refuses_a_second():
    refused = set()
    for words, command in commands():
        for option in command.params:
            if isinstance(option, click.Option) and not (option.multiple or option.is_flag):
                short, long = option.opts[0], option.opts[-1]
                result = cli(*words, short, "1", "name", f"{long}=2")
                assert result.exit_code == 2
                assert f"{long} takes one value, and is given 2 times" in result.stderr
                refused.add(" ".join([*words, long]))
    assert {"new plugin --output", "analyze --time-column", "run --workers"} <= refused


def test_a_key_is_set_once_and_a_switch_may_be_repeated():
    result = cli("show", "minimal", "--set", "run.seed=1", "--set", "run.seed = 2")
    assert (result.exit_code, result.stderr) == (
        2,
        "Error: --set names run.seed twice. Keep one.\n",
    )
    assert cli("list", "minimal", "--json", "--json").exit_code == 0


def test_the_advice_on_cells_of_one_number_keeps_all_cells_apart(tmp_path):
    cells = {("A", 1): 1.0, ("B", 1): 1.2, ("B", 2): 1.4}
    rows = [
        [*cell, *row[1:]]
        for cell, scale in cells.items()
        for row in track_files.long_rows(scale * track_files.oscillating(pairs=1))
    ]
    path = track_files.write(tmp_path / "t.csv", ["well,cell,sister,t (s),x (um)"], rows)
    advice = re.search(r"If these are cells, give (.*?);", cli("analyze", path).stderr)[1]
    assert advice == "--cell-column well --cell-column cell"
    result = cli("analyze", path, *advice.split(), "--cells", tmp_path / "cells.csv")
    assert result.exit_code == 0
    assert len((tmp_path / "cells.csv").read_text(encoding="utf-8").splitlines()) == 1 + len(cells)


def test_the_help_of_plot_lists_its_kinds_without_loading_matplotlib():
    program = (
        "import sys, kinetochore_abm.apps.cli.commands.plot; print('matplotlib' in sys.modules)"
    )
    assert subprocess.check_output([sys.executable, "-c", program], text=True) == "False\n"
    assert "|".join(KINDS) in cli("plot", "--help").stdout
