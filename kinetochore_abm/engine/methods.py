"""Which method runs a scenario's laws."""

from kinetochore_abm.core.errors import InputError
from kinetochore_abm.engine.agents import AgentsEngine
from kinetochore_abm.model import Laws
from kinetochore_abm.model.scheduler import Engine


def method_for(engine: str, laws: Laws) -> str:
    """`compiled` is the tuned kernel where the laws allow it, and else the general method."""
    obstacle = laws.obstacle("adaptive")
    if engine == "adaptive" and obstacle:
        raise InputError(
            f'run.engine: "adaptive" cannot run these laws: {obstacle}. Write "compiled".'
        )
    return ("fixed_step" if obstacle else "adaptive") if engine == "compiled" else engine


def new_engine(engine: str, laws: Laws, time_step: float | None) -> Engine:
    method = method_for(engine, laws)
    if method == "agents":
        return AgentsEngine(time_step)
    # numba is slow to import.
    if method == "fixed_step":
        from kinetochore_abm.engine.fixed_step.fixed_step_engine import FixedStepEngine

        return FixedStepEngine(time_step)
    from kinetochore_abm.engine.adaptive.compiled_engine import CompiledEngine

    return CompiledEngine(time_step)
