"""Table 1: the earlier models side by side, each also without its essential ingredient."""

from collections.abc import Iterator, Mapping

from kinetochore_abm import Estimate, analyze, load_scenario, plots, read_summary_table
from kinetochore_abm.apps.paper import shared_panels
from kinetochore_abm.apps.paper.claims import PaperRow, frequency, oscillates, ratio, within
from kinetochore_abm.apps.paper.earlier_models import (
    ASSUMPTIONS,
    MODELS,
    OURS,
    EarlierModel,
    metaphase,
)
from kinetochore_abm.apps.paper.overviews import short
from kinetochore_abm.apps.paper.script_runs import Reproduction, Run, ScriptSettings, variant
from kinetochore_abm.core.results.rendering import markdown_table
from kinetochore_abm.plots.style import NM_PER_UM

SECONDS_SHOWN = 1200
EDGE_FACTOR = 10
MEASURED = {"ptk1_measured": "PtK1 cells", "fission_yeast_measured": "a fission yeast cell"}
COLUMNS = {
    "period": "period (s)",
    "breathing_period": "breathing (s)",
    "sister_phase": "phase (°)",
    "separation": "separation (µm)",
    "separation_sd": "its SD (µm)",
    "position_sd": "position SD (µm)",
    "poleward_speed": "P speed (nm/s)",
    "antipoleward_speed": "AP speed (nm/s)",
    "attached_count": "attached",
}
KEY = (
    "Each model was fitted to the measured row above it, and nothing was fitted again after a "
    "change. Speeds are over 20 s for PtK1 and 10 s for yeast, whose measured position SD is that "
    "of a much shorter record. The phase is 0° for sisters that move together. A period of “none” "
    "means that `analyze` finds no oscillation."
)


def reproduce(settings: ScriptSettings) -> Reproduction:
    figure, axes = plots.new_figure(len(MODELS), 2, size=(10, 12.5))
    rows: list[PaperRow] = []
    lines = [["model", *ASSUMPTIONS, *COLUMNS.values()]]
    blank = [""] * len(ASSUMPTIONS)
    for number, model in enumerate(MODELS):
        data = read_summary_table(model.fitted_to)
        measured = [f"*measured in {MEASURED[model.fitted_to]}*", *blank, *_cells(data.values)]
        if measured not in lines:
            lines.append(measured)
        whole = metaphase(settings, load_scenario(model.scenario))
        changed = {
            label: metaphase(settings, variant(model.scenario, numbers))
            for label, numbers in _changes(model, whole).items()
        }
        statistics = {x: analyze(run.dataset, window=data.window) for x, run in changed.items()}
        own = analyze(whole.dataset, window=data.window)
        lines.append([f"**{model.label}**", *model.row, *_cells(own)])
        lines += [[label, *blank, *_cells(found)] for label, found in statistics.items()]
        rows += _claims(model, own, statistics)
        removal, without = next(iter(changed.items()))
        for column, (run, title) in enumerate(((whole, model.label), (without, removal))):
            ax = axes[2 * number + column]
            shared_panels.tracks(ax, run, SECONDS_SHOWN, title[0].upper() + title[1:])
            if (number or column) and (legend := ax.get_legend()):
                legend.remove()
    return Reproduction(figure, rows, "\n\n".join([OURS, markdown_table(lines), KEY]))


def _changes(model: EarlierModel, whole: Run) -> dict[str, Mapping[str, float]]:
    """The removal first, and then any other change that the paper tells of."""
    scenario = whole.scenario
    changes = {f"without {model.essential}": model.removal}
    if "viscoelastic_bonds" in scenario.plugins:
        key = "plugins.pef_power.force"
        changes[f"at the plate's edge (PEFs × {EDGE_FACTOR})"] = {
            key: EDGE_FACTOR * scenario.get(key)
        }
    if "kinesin8" in scenario.plugins:
        # Catastrophes stay as frequent as at the mean length, so only their gradient goes.
        key = "plugins.kinesin8.rate_per_length"
        length = scenario.get("spindle.pole_distance") - whole.tracks.separation.mean() / 2
        rate = scenario.microtubule.catastrophe_rate + scenario.get(key) * length
        changes["without kinesin-8"] = {key: 0, "microtubule.catastrophe_rate": rate}
    return changes


def _claims(
    model: EarlierModel, own: Mapping[str, Estimate], changed: Mapping[str, Mapping[str, Estimate]]
) -> Iterator[PaperRow]:
    yield oscillates(model.label, True, own["period"], own["breathing_period"])
    yield within(f"{model.label}: phase between sisters", "in phase", own["sister_phase"], high=90)
    for label, found in changed.items():
        quantity = f"{model.label}, {label}"
        spread = ratio(found["position_sd"], own["position_sd"])
        if "kinesin-8" in label:
            yield within(f"{quantity}: position SD ratio", "less centred", spread, low=1)
            continue
        yield oscillates(quantity, False, found["period"], found["breathing_period"])
        if "edge" in label:
            yield within(f"{quantity}: position SD ratio", "moves less", spread, high=1)


def _cells(statistics: Mapping[str, Estimate]) -> list[str]:
    """A measured table may lack a column, or give a frequency in place of a period."""
    periods = {
        x.replace("frequency", "period"): frequency(y)
        for x, y in statistics.items()
        if "frequency" in x
    }
    found = periods | dict(statistics)
    return [
        short(found.get(name, ""), NM_PER_UM if name.endswith("speed") else 1) for name in COLUMNS
    ]
