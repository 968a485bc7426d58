"""Figure 4: stochastic oscillations of the minimal model, and their frequency against M.

Most of the values of M are our choice.
"""

from matplotlib.axes import Axes

from kinetochore_abm import Estimate, load_scenario, plots, theory
from kinetochore_abm.apps.paper import shared_panels
from kinetochore_abm.apps.paper.claims import ROUGH, frequency, matches, near, ratio, within
from kinetochore_abm.apps.paper.script_runs import COUNT, Reproduction, ScriptSettings, variant
from kinetochore_abm.plots import style

COUNTS = (5, 10, 25, 50, 100, 200, 500)
MAIN_COUNTS = (25, 100, 500)
# For each M that is drawn: the seconds of track, and the highest frequency in Hz.
SHOWN = {25: (6000, 0.008), 500: (30_000, 0.001)}


def reproduce(settings: ScriptSettings) -> Reproduction:
    figure, axes = plots.new_figure(3, 3)
    counts = MAIN_COUNTS if settings.quick else COUNTS
    runs = {
        m: settings.run(variant("minimal", {COUNT: m}), 1_200_000 if m == 25 else 300_000)
        for m in counts
    }
    for row, (count, (seconds, highest)) in enumerate(SHOWN.items()):
        shared_panels.tracks(axes[3 * row], runs[count], seconds, f"M = {count}")
        shared_panels.phase_space(axes[3 * row + 1], runs[count], f"M = {count}")
        shared_panels.spectra(axes[3 * row + 2], runs[count], highest, f"M = {count}")
        shared_panels.separation(axes[6 + row], runs[count], seconds, f"M = {count}")

    ideal = {m: theory(run.scenario)["breathing_period"] for m, run in runs.items()}
    periods = {m: run["breathing_period"] for m, run in runs.items()}
    _frequencies(axes[8], ideal, "mean field", style.THEORY, "-")
    _frequencies(axes[8], periods, "unconfined", style.GREEN, "D")
    for detachable, label, color, mark in (
        (False, "poles, permanent", style.ORANGE, "^"),
        (True, "poles, detachable", style.BLUE, "o"),
    ):
        base = load_scenario("confined", {"linker.detachable": detachable})
        confined = {m: settings.run(base.replace({COUNT: m}), 100_000) for m in counts}
        found = {m: run["breathing_period"] for m, run in confined.items()}
        _frequencies(axes[8], found, label, color, mark)
    shared_panels.plain_log(axes[8], "xy")
    axes[8].set(xlabel=shared_panels.COUNT_LABEL, ylabel="frequency (mHz)", title="Breathing")
    axes[8].set(ylim=(0.03, 50), xticks=COUNTS)
    style.legend(axes[8], loc="lower left", fontsize=8, labelspacing=0.2)

    rows = []
    for count in MAIN_COUNTS:
        limit, ours = style.MHZ_PER_HZ / ideal[count].value, frequency(periods[count])
        paper = f"below the mean field's {limit:.3g} mHz"
        rows.append(
            within(f"breathing frequency, M = {count}", paper, ours, high=limit, unit="mHz")
        )
    few, many = (ratio(ideal[count], periods[count]) for count in (25, 500))
    with_tips = settings.run(load_scenario("minimal", {"run.record_tips": True}), 300_000)
    rows += [
        within("frequency ÷ mean field, M = 500 over M = 25", "converges", ratio(many, few), 1),
        matches(
            "share of breaths in which the sisters alternate, M = 25",
            "half: a random order",
            runs[25]["alternation"],
            0.5,
            ROUGH,
        ),
        near("linkers under tension, M = 25", "48 %", with_tips["tension_share"]),
    ]
    return Reproduction(figure, rows)


def _frequencies(ax: Axes, periods: dict[int, Estimate], label: str, color: str, mark: str) -> None:
    in_mhz = [ratio(Estimate(style.MHZ_PER_HZ, "1"), period) for period in periods.values()]
    shared_panels.points(ax, list(periods), in_mhz, label, color, mark)
