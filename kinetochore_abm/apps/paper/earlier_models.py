"""The six earlier models of the paper's table 1, as the bundled scenarios `after_*` have them.

Each was fitted to the summary table that it names. For Joglekar's, Banigan's and Klemm's, the fit's
optimum had no reliable period, so the values are those of a run of the search that has one.
"""

from collections.abc import Mapping
from typing import NamedTuple

from kinetochore_abm import Scenario
from kinetochore_abm.apps.paper.script_runs import Run, ScriptSettings

OURS = (
    "Each model has the assumptions that the paper's table 1 gives it. Its equations and values "
    "are ours and not its authors', so a failure here is one of our version."
)
ASSUMPTIONS = (
    "linker",
    "catch bonds",
    "equal force sharing",
    "switching feels force",
    "pushing",
    "PEFs",
    "flux",
)
FRAME_INTERVAL = 2.0  # s

_UNFELT = 1e6  # pN. A law with this force scale ignores the tension.
_BLIND_RESCUE = {"microtubule.rescue_force": _UNFELT}
_BLIND_SWITCHING = _BLIND_RESCUE | {"microtubule.catastrophe_force": -_UNFELT}


class EarlierModel(NamedTuple):
    """`row` answers `ASSUMPTIONS` as table 1 does. `removal` takes the `essential` away."""

    scenario: str
    label: str
    row: tuple[str, ...]
    essential: str
    removal: Mapping[str, float]
    fitted_to: str = "ptk1_measured"


MODELS = (
    EarlierModel(
        "after_joglekar_2002",
        "after Joglekar 2002",
        ("Hill sleeve", "", "no", "no", "no", "yes", "no"),
        "PEFs",
        {"plugins.pef_inverse_square.force": 0},
    ),
    EarlierModel(
        "after_civelekoglu_2006",
        "after Civelekoglu 2006",
        ("motor", "no", "no", "yes", "yes", "yes", "yes"),
        "rescue by tension",
        _BLIND_RESCUE,
    ),
    EarlierModel(
        "after_shtylla_2010",
        "after Shtylla 2010",
        ("Hill sleeve", "", "yes", "no", "yes", "yes", "no"),
        "chemical feedback",
        {"plugins.chemical_feedback.sensing_rate": 0},
    ),
    EarlierModel(
        "after_civelekoglu_2013",
        "after Civelekoglu 2013",
        ("viscoelastic", "yes", "no", "yes", "no", "yes", "no"),
        "force-dependent switching",
        _BLIND_SWITCHING,
    ),
    EarlierModel(
        "after_banigan_2015",
        "after Banigan 2015",
        ("elastic", "yes", "no", "yes", "yes", "no", "yes"),
        "force-dependent switching",
        _BLIND_SWITCHING,
    ),
    EarlierModel(
        "after_klemm_2018",
        "after Klemm 2018",
        ("permanent", "", "yes", "yes", "yes", "no", "no"),
        "rescue by tension",
        _BLIND_RESCUE,
        "fission_yeast_measured",
    ),
)


def metaphase(settings: ScriptSettings, scenario: Scenario) -> Run:
    """The scenario's own run. A quick one is a single track, since each replica is short."""
    run = scenario.run
    seconds, replicas = run.duration - run.warmup, run.replicas
    if settings.quick:
        seconds, replicas = seconds * replicas, 1
    return settings.run(
        scenario, seconds, interval=FRAME_INTERVAL, warmup=run.warmup, replicas=replicas
    )
