"""Which of its plugins' variables a run has recorded."""

from kinetochore_abm.core.argument_names import argument
from kinetochore_abm.io.trajectory import Trajectory, layout
from kinetochore_abm.model.samples import Recorded


def recorded_variables(run: Trajectory) -> dict[str, Recorded]:
    declared = layout.declared_variables(run.attributes)
    return {name: declared[name] for name in run.variables}


def unrecorded_variables(run: Trajectory) -> str:
    """A sentence on the microtubules' variables, if the run has left them out."""
    names = [x for x in layout.declared_variables(run.attributes) if x not in run.variables]
    with_tips = argument("changes", {"run.record_tips": True})
    return f"To record {', '.join(names)}, run with {with_tips}." if names else ""
