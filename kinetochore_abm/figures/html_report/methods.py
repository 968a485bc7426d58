"""The paragraph that a paper's methods need: the version, what was done, and what to cite."""

from collections.abc import Mapping, Sequence
from typing import Any

from kinetochore_abm._version import __version__
from kinetochore_abm.core.argument_names import argument
from kinetochore_abm.core.results.estimate import Estimate
from kinetochore_abm.core.results.notes import left_out_sentence
from kinetochore_abm.datasets import Dataset, Source
from kinetochore_abm.datasets.cells.differences import SHUFFLES
from kinetochore_abm.datasets.cells.result import CellAnalysis
from kinetochore_abm.io.tracks.wording import counted

_MODEL = (
    "F. Schwietert and J. Kierfeld, Bistability and oscillations in cooperative microtubule and "
    "kinetochore dynamics in the mitotic spindle (2020), arXiv:2003.06789"
)
_PLATE = (
    "The plate's width is the robust SD of the pairs' centres, and a pair's moves are its "
    "displacements over about 8 s less the mean of all pairs."
)
_ANAPHASE = (
    "A pair's anaphase onset is where a line through the rise of its sisters' distance meets the "
    "metaphase distance, and a cell's is the median over its pairs. Anaphase speeds are slopes "
    "over the minute after a pair's onset. Laggards have a laziness above 1.93 (Sen, Harrison and "
    "colleagues, the R package lazychromosomes) and stand out from the rest of their side."
)


def methods(
    found: CellAnalysis | Dataset, settings: Mapping[str, Any], speed_window: Estimate
) -> str:
    """`settings` has the arguments that the user gave, by name."""
    if isinstance(found, CellAnalysis):
        sources: Sequence[Source] = [cell.source for cell in found.cells]
    else:
        sources = found.sources
    movies = [movie for source in sources for movie in source.movies]
    pairs = sum(source.tracks.pairs for source in sources)
    given = ", ".join(argument(name, value) for name, value in settings.items())
    are_runs = all(x.trajectory and not x.trajectory.chromosomes for x in sources)
    data = f"{counted(pairs, 'pair')} in {counted(len(movies), 'run' if are_runs else 'cell')}"
    sentences = [
        f"Kinetochore tracks ({data}) were analysed with kinetochore-abm {__version__}, using "
        + (f"the options {given}." if given else "its default options."),
        left_out_sentence(found.notes),
        *_simulations(sources),
    ]
    if any("anaphase" in source.flags for source in sources):
        sentences.append("Statistics of metaphase end before the sisters begin to part.")
    if speed_window.value:
        sentences.append(f"Speeds in oscillations are measured over {speed_window.value:.3g} s.")
    if any(movie.plate.lateral is not None for movie in movies):
        sentences.append(_PLATE)
    if any(movie.anaphase for movie in movies):
        sentences.append(_ANAPHASE)
    sentences += _inference(found)
    sentences.append(f"The software implements the model of {_MODEL}; please cite that paper.")
    return " ".join(filter(None, sentences))


def _simulations(sources: Sequence[Source]) -> list[str]:
    sentences = []
    for run in (source.trajectory for source in sources if source.trajectory):
        version = run.attributes.get("package_version", "")
        sentences.append(f"“{run.title}” was simulated with version {version} and seed {run.seed}.")
        sentences.append(run.credit)
    return list(dict.fromkeys(sentences))


def _inference(found: CellAnalysis | Dataset) -> list[str]:
    if isinstance(found, Dataset):
        if any(source.simulated_cells() for source in found.sources):
            return ["Pairs are pooled, and 95 % intervals cover the scatter between cells."]
        return ["Pairs are pooled, and 95 % intervals take them as independent."]
    counts = ", ".join(f"{len(cells)} of {name}" for name, cells in found.groups.items())
    sentences = [f"The cell is the replicate ({counts}), and means have Student's 95 % intervals."]
    if found.tests:
        sentences.append(
            "Differences have Welch's intervals (Biometrika 34:28, 1947). Their p-values come from "
            f"{SHUFFLES:,} shuffles of the cells among the conditions, and are adjusted for "
            f"{counted(found.tests, 'test')} (Westfall and Young, Resampling-Based Multiple "
            "Testing, 1993)."
        )
    return sentences
