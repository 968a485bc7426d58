"""Running the product as a user does, and comparing what comes out."""

import subprocess
import sys
import textwrap

import numpy as np
from click.testing import CliRunner

from kinetochore_abm.apps.cli.main import main
from kinetochore_abm.model.samples import VARIABLES
from kinetochore_abm.simulation.replica import Replica

PROGRAM = [sys.executable, "-m", "kinetochore_abm"]
PLUGIN_HEADER = """\
import math

import attrs
import numpy as np

from kinetochore_abm import hookimpl, quantity

"""


def cli(*arguments):
    """Run a command in this process. A traceback fails the test."""
    return CliRunner().invoke(main, list(map(str, arguments)), catch_exceptions=False)


def program(*arguments, **options):
    """Run a command in a process of its own."""
    command = [*PROGRAM, *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, timeout=300, **options)


def arrays(trajectory):
    names = (*VARIABLES, *trajectory.variables)
    return {name: getattr(trajectory, name) for name in names if hasattr(trajectory, name)}


def assert_same_arrays(one, other):
    assert arrays(one).keys() == arrays(other).keys()
    for name, array in arrays(one).items():
        np.testing.assert_array_equal(array, getattr(other, name), err_msg=name)


def write_plugin(folder, body, scenario='extends = "minimal"', table=""):
    """A file with the class Mine, and a scenario that uses it. Returns the scenario's path."""
    (folder / "mine.py").write_text(PLUGIN_HEADER + textwrap.dedent(body), encoding="utf-8")
    path = folder / "mine.toml"
    path.write_text(f'{scenario}\n[plugins.mine]\nuse = "mine.py:Mine"\n{table}', encoding="utf-8")
    return path


def assert_near(per_replica, reference, allowance=0.0):
    """The mean over independent replicas is the reference, within 4 standard errors."""
    values = np.asarray(per_replica)
    error = values.std(ddof=1) / np.sqrt(len(values))
    assert abs(values.mean() - reference) <= 4 * error + allowance, (values.mean(), error)


def write_law(folder, body, above="", hook="kinetochore_force(self, position, side, time)"):
    """A plugin with one law, whose lines are `body`. Returns the scenario's path."""
    law = textwrap.indent(textwrap.dedent(body).strip(), " " * 8)
    head = "@attrs.define\nclass Mine:\n    table: np.ndarray = attrs.Factory(lambda: np.ones(3))"
    return write_plugin(
        folder, f"{textwrap.dedent(above)}\n{head}\n    @hookimpl\n    def {hook}:\n{law}\n"
    )


def resumed_at_every_turn(scenario):
    """The first replica's samples, from a run that is rebuilt from a checkpoint at every turn."""
    checkpoint, blocks = None, []
    while not (checkpoint and checkpoint.finished):
        blocks.append(Replica(scenario, 0, checkpoint).next_block(lambda _: False))
        checkpoint = blocks[-1].checkpoint
    assert len(blocks) > 8
    return {name: np.concatenate([x.samples[name] for x in blocks]) for name in blocks[0].samples}
