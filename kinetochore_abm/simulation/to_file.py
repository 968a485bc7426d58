"""A run into a file: saved as it goes, resumable, and whole under its final name.

A block is saved at least every 5 s of wall time, with a checkpoint from which the run goes on to
the arrays of an unbroken one. Ctrl-C and SIGTERM save before they stop. A harder kill or a full
disk loses only what was not yet saved.
"""

import contextlib
import json
import logging
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

from kinetochore_abm.core.argument_names import argument
from kinetochore_abm.core.errors import InputError, RunError
from kinetochore_abm.core.files.locks import sole_writer
from kinetochore_abm.core.files.output import StrPath, prepare_output, refuse_if_beyond_disk
from kinetochore_abm.core.workers.interrupts import Interrupted, deferred_interrupts
from kinetochore_abm.io.trajectory import Trajectory, layout
from kinetochore_abm.io.trajectory.blocks import Block
from kinetochore_abm.io.trajectory.partial import PartialRun
from kinetochore_abm.io.trajectory.reader import open_finished
from kinetochore_abm.io.trajectory.writer import merge
from kinetochore_abm.scenario import Scenario
from kinetochore_abm.scenario.noise_interval import refuse_unstated_noise_interval
from kinetochore_abm.simulation.dispatcher import run_replicas
from kinetochore_abm.simulation.progress import Progress, RunProgress
from kinetochore_abm.simulation.replica import Steer, build_scheduler
from kinetochore_abm.simulation.resume_check import resumed_scenario, warn_if_other_version

_log = logging.getLogger(__name__)
_NOT_HDF5 = (".csv", ".tsv", ".txt", ".json", ".toml", ".py", ".html", ".png", ".pdf", ".svg")


def simulate_to_file(
    scenario: Scenario,
    name: StrPath,
    overwrite: bool,
    resume: bool,
    workers: int,
    steer: Steer | None,
    progress: Progress | None,
) -> Trajectory:
    if Path(name).suffix.lower() in _NOT_HDF5:
        raise InputError(
            f"{name}: a trajectory is HDF5. Name it FILE.h5; `export`, `plot` and `report` make "
            "tables, pictures and pages from it."
        )
    output = prepare_output(name, overwrite or resume)
    with sole_writer(output):
        # Again, because another writer may have finished before we had the lock.
        prepare_output(name, overwrite or resume)
        partial = PartialRun(output)
        if resume and partial.exists():
            attributes = partial.attributes()
            scenario = _as_saved(scenario, attributes, output, finished=False)
            partial.verify(scenario.sampling.shapes)
            warn_if_other_version(output, attributes["package_version"])
        elif resume and output.exists():
            scenario = _as_saved(scenario, open_finished(output).attributes, output, finished=True)
            with contextlib.suppress(InputError):
                partial.remove()
            _log.warning("%s is already finished.", output)
            return open_finished(output, scenario)
        elif partial.has_blocks and not overwrite:
            raise InputError(
                f"{partial.folder} holds an unfinished run. Use {argument('resume', True)} to go "
                f"on with it, or {argument('overwrite', True)} to start anew."
            )
        else:
            refuse_unstated_noise_interval(scenario)
            scenario = scenario.seeded()
            attributes = layout.root_attributes(scenario, steered=steer is not None)

        # The blocks and the file stand side by side until the merge is done.
        size = layout.file_size(scenario)
        seconds = scenario.run.duration
        what = f"{scenario.name}: run.duration: {seconds:g} s ({seconds / 3600:g} h)"
        refuse_if_beyond_disk(output.parent, size, 2 * size - partial.size(), what)
        build_scheduler(scenario)  # Refuses a law that does not compile, before any file is made.
        try:
            if not (resume and partial.exists()):
                partial.start(attributes)
            _run(scenario, partial, attributes, workers, steer, progress)
        except OSError as error:
            raise RunError(
                f"{output} could not be written: {error.strerror or error}. {_saved(partial)}"
            ) from error
        except RunError as error:
            kept = f" The samples before it are in {partial.folder}." if partial.has_blocks else ""
            raise RunError(f"{error}{kept}") from error
        finally:
            if not partial.has_blocks:
                with contextlib.suppress(OSError, InputError):
                    partial.remove()
    return open_finished(output, scenario)


def _run(
    scenario: Scenario,
    partial: PartialRun,
    attributes: dict[str, Any],
    workers: int,
    steer: Steer | None,
    progress: Progress | None,
) -> None:
    partial.discard_strays()
    with deferred_interrupts() as interrupted:

        def stop_if_asked() -> None:
            if interrupted():
                raise Interrupted(f"Interrupted. {_saved(partial)}")

        run = RunProgress(scenario, partial)
        with _saving(partial) as save:
            run_replicas(run, save, workers, steer, progress, interrupted)
        stop_if_asked()
        attributes["time_step"] = run.mean_step
        merge(partial, scenario, attributes, stop_if_asked)
        partial.discard()


@contextlib.contextmanager
def _saving(partial: PartialRun) -> Iterator[Callable[[Block], None]]:
    """Save each block while the next is computed, since much of saving is waiting for the disk."""
    with ThreadPoolExecutor(1) as saver:
        saving = saver.submit(lambda: None)

        def save(block: Block) -> None:
            nonlocal saving
            saving.result()
            saving = saver.submit(partial.add, block)

        yield save
        saving.result()


def _as_saved(
    scenario: Scenario, saved: Mapping[str, Any], output: Path, finished: bool
) -> Scenario:
    """The scenario with the seed that was drawn for it, if it is the one that was being run."""
    record = {"scenario": saved["scenario"], "plugins": json.loads(saved["plugins"])}
    subject = f"{output} belongs to {'a finished run' if finished else 'a run'}"
    steered = "it was steered by Python callbacks, whose state is not saved"
    return resumed_scenario(scenario, record, subject, [steered] if saved["steered"] else [])


def _saved(partial: PartialRun) -> str:
    if not partial.has_blocks:
        return "Nothing was saved yet."
    resume = argument("resume", True)
    return f"The run so far is saved in {partial.folder}. To go on, run it again with {resume}."
