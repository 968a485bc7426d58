"""Figure 2: one kinetochore under constant forces, against the mean-field theory.

The forces are our choice, and there are six replicas for the paper's 80.
"""

import numpy as np

from kinetochore_abm import Scenario, analysis, fpe, mean_field, plots, simulate
from kinetochore_abm.apps.paper.claims import matches
from kinetochore_abm.apps.paper.script_runs import COUNT, Reproduction, ScriptSettings, variant
from kinetochore_abm.core.results.shown_units import SPEED
from kinetochore_abm.fpe.stationary.mean_field import BranchName
from kinetochore_abm.plots import style

COUNTS = (5, 20, 50, 200)
VELOCITIES = (-0.26, 0.008)
LONGEST_STAY = 1000  # s on one branch
NM = style.NM_PER_UM


def reproduce(settings: ScriptSettings) -> Reproduction:
    figure, (master, relation, near_rest, upper) = plots.new_figure(2, 2, size=(9, 7))
    for index, (count, color) in enumerate(zip(COUNTS, style.PALETTE, strict=False)):
        field = mean_field(variant("one_sided", {COUNT: count}))
        # Each M has its own loads, in pN a microtubule, so that its dots are not hidden.
        loads = (np.linspace(-0.6, 1.4, settings.points(14)) + 0.04 * index).tolist()
        states = [_stay(settings, field, load, growing) for load in loads for growing in (0, 1)]
        force, velocity, extension, stay = np.array([s for s in states if s]).T
        marks = {"s": 2 + 24 * stay / LONGEST_STAY, "color": color, "lw": 0, "zorder": 3}
        for ax in (master, near_rest):
            ax.scatter(velocity * SPEED.factor, extension * NM, alpha=0.8, **marks)
        for ax in (relation, upper):
            plots.plot_force_velocity(ax, field, VELOCITIES, label=None, color=color, loop=False)
            ax.scatter(force, velocity * SPEED.factor, **marks)
        for ax in (master, relation):
            ax.plot([], [], "o", color=color, ms=4, label=f"M = {count}")

    # The master curve is the same for every M.
    velocity = np.linspace(VELOCITIES[0], -0.0005, settings.points(70))
    velocity = np.append(velocity, np.linspace(0.0005, VELOCITIES[1], settings.points(30)))
    support = np.array([field.curve.stationary(v).support for v in velocity.tolist()])
    fine = np.union1d(np.linspace(*VELOCITIES, 200), np.linspace(-0.004, VELOCITIES[1], 100))
    extension = field.master_curve(fine)
    for ax in (master, near_rest):
        plots.plot_master_curve(ax, fine, extension)
        ax.plot(velocity * SPEED.factor, support * NM, ":", color=style.GREY)
    for ax in (master, relation):
        style.legend(ax, above=True, handletextpad=0)
    master.set(title="Master curve; dotted: $x_\\mathrm{min}$, $x_\\mathrm{max}$", ylim=(-100, 50))
    near_rest.set(title="Master curve near rest", xlim=(-0.24, 0.48), ylim=(-100, 50))
    relation.set(title="Force and velocity; larger dots last longer", xlim=(-130, 330))
    upper.set(title="Upper branches", xlim=(-130, 330), ylim=(0, 0.42))

    rows = []
    cases: dict[BranchName, float] = {"lower": 0.2, "upper": 0.6}
    for branch, load in cases.items():
        force = load * field.attached
        predicted = float(field.velocity(force, branch)) * NM
        run = settings.run(_loaded(field, load, branch == "upper"), 40_000)
        quantity = f"velocity on the {branch} branch, M = 200, {force:g} pN"
        paper = f"the mean field's {predicted:.4g} nm/s"
        rows.append(matches(quantity, paper, run["mean_velocity"], predicted, unit="nm/s"))
    return Reproduction(figure, rows)


def _loaded(field: fpe.MeanField, load: float, growing: float) -> Scenario:
    """All tips start in one state, with linkers that bear `load` pN each."""
    scenario = variant("one_sided", {COUNT: int(field.attached)})
    return scenario.replace_numbers(
        {
            "plugins.external_force.force": load * field.attached,
            "initial.growing_fraction": float(growing),
            "initial.extension": -load / scenario.linker.stiffness,
        }
    )


def _stay(
    settings: ScriptSettings, field: fpe.MeanField, load: float, growing: int
) -> list[float] | None:
    """Force, mean velocity, mean extension and mean time until runs leave their first branch."""
    numbers = {"run.replicas": 1 if settings.quick else 6, "run.seed": settings.seed}
    scenario = _loaded(field, load, growing).replace_numbers(numbers)
    run = simulate(scenario.replace_numbers({"run.duration": LONGEST_STAY}))
    tracks = analysis.SisterTracks(run.kinetochore_position, run.sample_interval)
    velocity = analysis.antipoleward_velocity(tracks, window=tracks.interval)
    divide = np.mean([point.velocity for point in field.turning_points])
    staying = np.logical_and.accumulate((velocity > divide) == growing, axis=1)
    if not staying.any():
        return None
    extension = run.mean_extension[:, :-1][staying].mean()
    stay = staying.sum(axis=1).mean() * tracks.interval
    return [load * field.attached, velocity[staying].mean(), extension, stay]
