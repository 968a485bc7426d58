"""The scripts by name, and running one of them."""

import importlib
import re
from typing import NamedTuple

import attrs

from kinetochore_abm.apps.paper import shared_panels
from kinetochore_abm.apps.paper.script_runs import Reproduction, ScriptSettings
from kinetochore_abm.core.errors import InputError


class Script(NamedTuple):
    """`seconds` is roughly its CPU time in full, which orders the work and weights progress.

    One that `compares_models` also writes an overview, and runs only when it is named: its
    differences are those of the models, not ours from the paper.
    """

    label: str
    title: str
    seconds: float
    draws: bool = True
    compares_models: bool = False


# Each name is also that of the script's module and of its picture.
SCRIPTS = {
    "figure02": Script("Figure 2", "Mean field and simulations of one kinetochore", 30),
    "figure03": Script("Figure 3", "Bistability gives oscillations", 2),
    "figure04": Script("Figure 4", "Stochastic oscillations against the mean field", 28),
    "figure05": Script("Figure 5", "Confined spindle with detachable linkers", 7),
    "figure06": Script("Figure 6", "Constraints for bistability", 10),
    "figure07": Script("Figure 7", "The non-oscillatory regime", 7),
    "figure08": Script("Figure 8", "Constraints for oscillations", 16),
    "figure09": Script("Figure 9", "Where the figures lie among the regimes", 8),
    "figure10": Script("Figure 10", "Poleward flux suppresses oscillations", 12),
    "figure11": Script("Figure 11", "Polar ejection forces in the mean field", 2),
    "figure12": Script("Figure 12", "Polar ejection forces in simulations", 17),
    "figure13": Script("Figure 13", "Tips that wait at the kinetochore", 60),
    "figure14": Script("Figure 14", "Oscillations in PtK1 cells", 6),
    "pef_profiles": Script("Section 7", "Other profiles of the polar ejection force", 9),
    "waiting_tips": Script("Section 8", "From which n waiting tips oscillate", 15),
    "table6": Script("Table 6", "Characteristic quantities in PtK1 cells", 12, draws=False),
    "table7": Script("Table 7", "Effects of raising each parameter", 22, draws=False),
    "table1": Script("Table 1", "Our versions of the earlier models", 90, compares_models=True),
    "experiments": Script(
        "Experiments", "The models against measurements", 200, draws=False, compares_models=True
    ),
}


def script_name(typed: str | int) -> str:
    """The script that someone means by "2", "fig2", "Figure 2a", "table-6" or "pef-profiles"."""
    word = re.sub(r"[\s._-]", "", str(typed).lower())
    if found := re.fullmatch(r"(?:f|fig|figure)?0*([0-9]{1,2})[a-h]?", word):
        word = f"figure{found[1]:0>2}"
    elif found := re.fullmatch(r"(?:t|tab|table)0*([0-9])", word):
        word = f"table{found[1]}"
    for name in SCRIPTS:
        if word == name.replace("_", ""):
            return name
    sketch = " Figure 1 is a sketch of the model." if word == "figure01" else ""
    raise InputError(
        f"There is no script for '{typed}'.{sketch} Write a figure from 2 to 14, table6, table7, "
        "pef-profiles, waiting-tips, table1 or experiments."
    )


def reproduce_figure(name: str | int, *, quick: bool = False, seed: int = 1) -> Reproduction:
    """Make one figure or table of the paper, and compare its numbers. Nothing is written.

    Parameters
    ----------
    name : str or int
        A figure from 2 to 14 (also as "fig2"), "table6", "table7", "pef-profiles",
        "waiting-tips", "table1" or "experiments".
    quick : bool
        Whether to make a preview, from runs 40 times shorter and coarse curves.
    seed : int
        The seed of every run.

    Returns
    -------
    Reproduction
        The figure, and the paper's statements beside our results.
    """
    name = script_name(name)
    script = SCRIPTS[name]
    result: Reproduction = importlib.import_module(f"{__package__}.scripts.{name}").reproduce(
        ScriptSettings(quick, seed)
    )
    if result.figure:
        warning = "\nQuick mode: short runs and coarse curves" if quick else ""
        shared_panels.finish(result.figure, f"{script.label}: {script.title}{warning}")
    rows = [
        attrs.evolve(row, verdict="undecided") if quick and row.needs_long_run else row
        for row in result.comparisons
    ]
    return attrs.evolve(result, comparisons=rows)
