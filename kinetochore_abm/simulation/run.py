"""`simulate`: a scenario to a trajectory, in memory or in a file."""

import contextlib
import warnings

from kinetochore_abm.core.errors import InputError
from kinetochore_abm.core.files.output import StrPath, format_size, memory_size
from kinetochore_abm.io.trajectory import Trajectory, layout
from kinetochore_abm.io.trajectory.stores import MemoryStore, SampleArrays
from kinetochore_abm.scenario import Scenario, as_scenario
from kinetochore_abm.scenario.idle_settings import idle_settings
from kinetochore_abm.scenario.noise_interval import refuse_unstated_noise_interval
from kinetochore_abm.simulation.dispatcher import run_replicas
from kinetochore_abm.simulation.progress import Progress, RunProgress
from kinetochore_abm.simulation.replica import Steer, build_scheduler
from kinetochore_abm.simulation.to_file import simulate_to_file


def simulate(
    scenario: Scenario | StrPath,
    output: StrPath | None = None,
    *,
    overwrite: bool = False,
    resume: bool = False,
    workers: int = 1,
    steer: Steer | None = None,
    progress: Progress | None = None,
) -> Trajectory:
    """Run a scenario and return its trajectory.

    The samples depend only on the scenario and its seed, not on `workers` or on interruptions.

    Parameters
    ----------
    scenario : Scenario, str or path
        A scenario, its TOML file, or the name of a bundled one.
    output : str or path, optional
        The HDF5 file to write. Samples are saved as they come, in the folder `OUTPUT.partial`
        until the run ends. Without it they stay in memory.
    overwrite : bool
        Whether to replace a file or an unfinished run of that name.
    resume : bool
        Whether to go on from what an interrupted run of the same scenario saved.
    workers : int
        The number of processes that share the replicas.
    steer : callable, optional
        `steer(scheduler)` is called for each replica before it starts, to schedule callbacks.
        A steered run has one worker and cannot be resumed.
    progress : callable, optional
        It is called now and then with the share done, from 0 to 1.

    Returns
    -------
    Trajectory
        The samples, in µm, s and pN.

    Raises
    ------
    InputError
        If the scenario or an argument is refused before the run starts.
    RunError
        If the run starts and cannot finish.

    Examples
    --------
    >>> changes = {"run.duration": "2 s", "run.engine": "agents", "spindle.microtubules": 2}
    >>> run = kabm.simulate(kabm.load_scenario("minimal", changes))
    >>> run.kinetochore_position.shape
    (1, 3, 2)
    """
    scenario = as_scenario(scenario)
    if workers < 1:
        raise InputError(f"workers: found {workers}. Write 1 or more.")
    if steer is not None and (resume or workers > 1):
        raise InputError("A run steered by callbacks cannot be resumed or sent to workers.")
    if resume and output is None:
        raise InputError("resume needs the output file of the run to go on with.")
    for sentence in idle_settings(scenario):
        warnings.warn(sentence, stacklevel=2)
    if output is not None:
        return simulate_to_file(scenario, output, overwrite, resume, workers, steer, progress)

    refuse_unstated_noise_interval(scenario)
    scenario = scenario.seeded()
    arrays, run = _empty_samples(scenario), RunProgress(scenario)
    run_replicas(
        run, lambda b: arrays.insert(b.replica, b.first, b.samples), workers, steer, progress
    )
    attributes = layout.root_attributes(scenario, steered=steer is not None)
    attributes["time_step"] = run.mean_step
    return Trajectory(attributes, MemoryStore(arrays), scenario=scenario)


def _empty_samples(scenario: Scenario) -> SampleArrays:
    """Refuses what exceeds the memory. The limit of a container or a batch job is not known."""
    size, memory = layout.file_size(scenario), memory_size()
    if memory / 2 < size <= memory:
        build_scheduler(scenario)  # First, because the compiler crashes when memory runs out.
        memory = memory_size()
    if size <= memory:
        with contextlib.suppress(MemoryError):
            return SampleArrays(scenario)
    available = format_size(memory) if size > memory else "less than that"
    raise InputError(
        f"{scenario.name}: run.duration: {scenario.run.duration:g} s gives {format_size(size)} "
        f"of samples, and this process may take {available} of memory. "
        "Pass output= to write a file, or take fewer samples."
    )
