"""`reproduce`: run the scripts, and write their pictures and the comparison into a folder."""

from collections.abc import Iterable
from pathlib import Path

from kinetochore_abm.apps.paper.claim_tables import as_csv, as_markdown, overview_page
from kinetochore_abm.apps.paper.claims import PaperRow
from kinetochore_abm.apps.paper.script_list import SCRIPTS, reproduce_figure, script_name
from kinetochore_abm.core.errors import RunError
from kinetochore_abm.core.files.locks import sole_writer
from kinetochore_abm.core.files.output import StrPath, prepare_output, write_whole
from kinetochore_abm.core.workers import Failure, open_pool
from kinetochore_abm.plots import save_figure
from kinetochore_abm.simulation.progress import Progress


def reproduce(
    output: StrPath,
    figures: Iterable[str | int] | int = (),
    *,
    quick: bool = False,
    seed: int = 1,
    workers: int = 1,
    overwrite: bool = False,
    progress: Progress | None = None,
) -> dict[str, list[PaperRow]]:
    """Write figures and tables of the paper, and how our numbers compare with it.

    A difference from the paper is a result, not an error.

    Parameters
    ----------
    output : str or path
        The folder, which gets a PNG for each figure, comparison.csv and comparison.md. "table1" and
        "experiments" also write a Markdown table of their name.
    figures : iterable of (str or int), or int
        The names, as for `reproduce_figure`. By default all but those two are made, which takes
        minutes.
    quick : bool
        Whether to make a preview, from runs 40 times shorter and coarse curves.
    seed : int
        The seed of every run.
    workers : int
        The number of processes.
    overwrite : bool
        Whether to replace files that exist.
    progress : callable, optional
        Called with the share done, from 0 to 1.

    Returns
    -------
    dict of str to list of PaperRow
        Each script's comparisons, by its name, such as "figure02".

    Raises
    ------
    RunError
        If a script fails. The others are written first.
    """
    chosen = set(map(script_name, [figures] if isinstance(figures, str | int) else figures))
    chosen = chosen or {name for name, script in SCRIPTS.items() if not script.compares_models}
    names = [name for name in SCRIPTS if name in chosen]
    folder = Path(output)
    csv, markdown = (prepare_output(folder / f"comparison.{x}", overwrite) for x in ("csv", "md"))
    for name in names:
        if SCRIPTS[name].draws:
            prepare_output(folder / f"{name}.png", overwrite)
        if SCRIPTS[name].compares_models:
            prepare_output(folder / f"{name}.md", overwrite)

    # The longest go first, so that workers finish together.
    queue = sorted(names, key=lambda name: -SCRIPTS[name].seconds)
    tasks = [(name, folder.absolute(), quick, seed) for name in queue]
    outcomes: dict[str, list[PaperRow] | Failure] = {}
    report = progress or (lambda share: None)
    with sole_writer(csv), open_pool(min(workers, len(names))) as pool:
        report(0.0)
        for index, outcome in pool.run(_run_and_save, tasks):
            outcomes[queue[index]] = outcome
            report(_seconds(outcomes) / _seconds(names))
        table = {name: rows for name in names if isinstance(rows := outcomes[name], list)}
        if table:
            write_whole(csv, as_csv(table, quick))
            write_whole(markdown, as_markdown(table, quick, seed))
    failures = [f"{name}: {x.message}" for name, x in outcomes.items() if isinstance(x, Failure)]
    if failures:
        raise RunError(f"Not every script finished; any others are written. {' '.join(failures)}")
    return table


def _run_and_save(task: tuple[str, Path, bool, int]) -> list[PaperRow]:
    name, folder, quick, seed = task
    result = reproduce_figure(name, quick=quick, seed=seed)
    if result.figure:
        save_figure(result.figure, folder / f"{name}.png", overwrite=True)
    if result.overview:
        write_whole(folder / f"{name}.md", overview_page(name, result.overview, quick, seed))
    return result.comparisons


def _seconds(names: Iterable[str]) -> float:
    return sum(SCRIPTS[name].seconds for name in names)
