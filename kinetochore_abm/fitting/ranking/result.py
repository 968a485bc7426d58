"""Models in order, with how sure that order is and where each of them fails."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import attrs
import numpy as np
from scipy import special

from kinetochore_abm.analysis.series import Floats, mean_over
from kinetochore_abm.core.files.output import csv_text
from kinetochore_abm.core.results.estimate import Estimate
from kinetochore_abm.core.results.notes import Note
from kinetochore_abm.core.results.rendering import text_table
from kinetochore_abm.core.results.row_result import Rows, Tabular, as_csv, with_interval
from kinetochore_abm.core.results.wording import one_line
from kinetochore_abm.datasets.cells.means import cell_mean
from kinetochore_abm.fitting.ranking.scoring import Scored

_TRIALS = 2000
_RELIABLE = 0.8  # the share of its own experiments that a model should win
# A feature fails if its mean deviation is this many errors of half a cell, and no chance at 5 %.
_LEAST_FAILURE, _LEVEL = 1.0, 0.05
_NAMED = 5


@attrs.frozen(eq=False)
class RankedModel:
    """One model of a `Ranking`. Errors are in units of half a cell's sampling error.

    Attributes
    ----------
    scenario : str
        Its name.
    score : float
        Its RMS error on the pairs that it was not fitted to, as a mean over cells. Less is better.
    behind : Estimate
        Its score less the best model's. The 95 % interval is over cells, and allows for the
        limited number of runs.
    scores : ndarray, shape (cells,)
        Its score on each cell.
    own_score : float
        Its score on cells that it simulated itself.
    recovery : mapping of str to float
        How often each model comes first, when this one simulates as many cells as the data have.
    deviations : mapping of str to float
        The data less its prediction in each feature, as a mean over cells.
    fails_on : tuple of str
        The features that it misses beyond chance, the worst first.
    """

    scenario: str
    score: float
    behind: Estimate
    scores: Floats
    own_score: float
    recovery: Mapping[str, float]
    deviations: Mapping[str, float]
    fails_on: tuple[str, ...]

    @property
    def recovered(self) -> float:
        """How often it comes first on its own cells."""
        return self.recovery[self.scenario]


@attrs.frozen(eq=False, repr=False)
class Ranking(Tabular):
    """What `rank` found. It prints as a table, and `to_pandas()` has a row for each model.

    Attributes
    ----------
    models : tuple of RankedModel
        The best first.
    cells : tuple of str
        The cells' names, in the order of each model's `scores`.
    notes : tuple of Note
        Sentences on what was left out, and on the runs.
    """

    models: tuple[RankedModel, ...]
    cells: tuple[str, ...]
    notes: tuple[Note, ...]

    @classmethod
    def _of(
        cls,
        scored: Mapping[str, Scored],
        features: Sequence[str],
        cells: Sequence[str],
        notes: Sequence[Note],
    ) -> "Ranking":
        best, models = min(scored.values(), key=lambda x: x.scores.mean()), []
        for number, (name, found) in enumerate(scored.items()):
            on_own_cells = np.array([other.own_scores[number] for other in scored.values()])
            means = zip(features, mean_over(found.deviations, axis=0)[0].tolist(), strict=True)
            deviations = {feature: x for feature, x in means if not math.isnan(x)}
            failing = [features[index] for index in _failing(found)]
            model = RankedModel(
                scenario=name,
                score=float(found.scores.mean()),
                behind=_behind(found, best),
                scores=found.scores,
                own_score=mean_over(on_own_cells[number]).item(),
                recovery=dict(zip(scored, _wins(on_own_cells, len(cells)), strict=True)),
                deviations=deviations,
                fails_on=tuple(sorted(failing, key=lambda x: -abs(deviations[x]))),
            )
            models.append(model)
        return cls(tuple(sorted(models, key=lambda x: x.score)), tuple(cells), tuple(notes))

    def to_json(self) -> dict[str, Any]:
        """The result as plain data, as the command prints it.

        Returns
        -------
        dict
            `ranking`, with the attributes of each model and `recovered`; `cells`; and `verdict`.
        """
        ranking = []
        for model in self.models:
            found = attrs.asdict(model, recurse=False) | {"recovered": model.recovered}
            found |= {"behind": model.behind.to_json(), "scores": model.scores.tolist()}
            ranking.append(found | {"fails_on": list(model.fails_on)})
        return {"ranking": ranking, "cells": list(self.cells), "verdict": " ".join(self._verdict())}

    def table(self) -> list[tuple[str, ...]]:
        """The ranking as texts.

        Returns
        -------
        list of tuple of str
            The column titles, then a row for each model.
        """
        rows: list[tuple[str, ...]] = [
            ("", "score", "behind the first (95 %)", "on its own cells", "recovered")
        ]
        for model in self.models:
            value, low, high = with_interval(model.behind)
            behind = "" if model is self.models[0] else f"{value:.3f}"
            if behind and low is not None:
                behind += f" ({low:.3f} to {high:.3f})"
            own = f"{model.own_score:.3f}", f"{model.recovered:.0%}"
            rows.append((one_line(model.scenario), f"{model.score:.3f}", behind, *own))
        return rows

    def _records(self) -> Rows:
        titles = ("scenario", "score", "behind", "low", "high", "own_score", "recovered")
        rows: list[tuple[Any, ...]] = [(*titles, "fails_on")]
        for x in self.models:
            numbers = x.score, *with_interval(x.behind), x.own_score, x.recovered
            rows.append((x.scenario, *numbers, "; ".join(x.fails_on)))
        return rows

    def _scores_csv(self) -> str:
        titles = ("cell", *(csv_text(model.scenario) for model in self.models))
        scores = (model.scores.tolist() for model in self.models)
        return as_csv([titles, *zip(self.cells, *scores, strict=True)])

    def _remarks(self) -> Iterator[str]:
        yield from self._verdict()
        for model in self.models:
            if model.fails_on:
                worst = (f"{x} ({model.deviations[x]:+.1f})" for x in model.fails_on[:_NAMED])
                count = f"{len(model.fails_on)} of {len(model.deviations)} features"
                yield f"{one_line(model.scenario)} fails on {count}: {', '.join(worst)}."
        yield (
            "A score is the RMS error on pairs that were not fitted, and a feature's number is the "
            "data less the model. The unit of both is the sampling error in half of a cell's pairs."
        )

    def _verdict(self) -> Iterator[str]:
        best, *others = self.models
        first = one_line(best.scenario)
        tied = [one_line(x.scenario) for x in others if not (x.behind.low or 0) > 0]
        if tied:
            yield f"These {len(self.cells)} cell(s) cannot tell {first} from {' or '.join(tied)}."
        else:
            yield f"{first} predicts these {len(self.cells)} cells best, beyond chance."
        for model in self.models:
            if not model.recovered >= _RELIABLE:
                yield (
                    f"If {one_line(model.scenario)} were true as fitted, it would come first in "
                    f"only {model.recovered:.0%} of such experiments."
                )
        if all(model.fails_on for model in self.models):
            yield "Every model fails on some feature, so the first is only the least wrong."

    def __repr__(self) -> str:
        return "\n".join([text_table(self.table()), "", *self._remarks()])


def _behind(model: Scored, best: Scored) -> Estimate:
    if model is best:
        return Estimate(0.0, "1", 0.0, 0.0)
    found = cell_mean((model.scores - best.scores).tolist(), "1")
    if found.value is None or found.high is None:
        return found
    of_emulators = special.ndtri(0.975) * math.hypot(model.error, best.error)
    half = math.hypot(found.high - found.value, of_emulators)
    return Estimate(found.value, "1", found.value - half, found.value + half)


def _wins(scores: Floats, cells: int) -> list[float]:
    """How often each model is best on so many cells, drawn from those of `scores` (model, cell)."""
    if scores.size == 0:  # Every run at its fitted values failed.
        return [0.0] * len(scores)
    drawn = np.random.default_rng(0).integers(scores.shape[1], size=(_TRIALS, cells))
    means = scores[:, drawn].mean(axis=2)
    is_best = means == means.min(axis=0)
    return list((is_best / is_best.sum(axis=0)).mean(axis=1).tolist())


def _failing(model: Scored) -> list[int]:
    """The features whose mean deviation is far from zero, by Bonferroni's rule."""
    known = [column[~np.isnan(column)] for column in model.deviations.T]
    level = _LEVEL / 2 / sum(values.size > 0 for values in known)
    failing = []
    for index, values in enumerate(known):
        if values.size == 0:
            continue
        # A few cells may agree by chance, but each has at least the error of its two halves.
        scatter = max(values.std(ddof=1) if values.size > 1 else 0.0, math.sqrt(0.5))
        error = math.hypot(scatter / math.sqrt(values.size), model.feature_errors[index])
        if abs(values.mean()) > max(-special.ndtri(level) * error, _LEAST_FAILURE):
            failing.append(index)
    return failing
