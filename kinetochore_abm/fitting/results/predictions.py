"""Real runs at draws from a posterior: whether the model can produce the data at all."""

import itertools
from collections.abc import Iterator, Mapping, Sequence

import attrs
import numpy as np

from kinetochore_abm.analysis.series import Floats
from kinetochore_abm.core.results.estimate import Estimate, pretty_unit
from kinetochore_abm.core.results.notes import Note
from kinetochore_abm.core.results.shown_units import shown_unit
from kinetochore_abm.fitting.inference.likelihood import Likelihood
from kinetochore_abm.fitting.runs.model_runs import Runs
from kinetochore_abm.fitting.runs.target import Target

_FEWEST_RUNS = 10
# The data are not the model's if no more than this share of its own runs lie as far out.
_LEVEL = 0.025
_FEATURE_SDS, _NAMED = 3.0, 5
# Real runs should scatter about the emulator as the likelihood assumes, within this factor.
_TRUSTED_SCATTER = 1.5
_PURPOSE = 4  # for `derived_seed`; the table of runs has others


@attrs.frozen(eq=False)
class Predictions:
    """The fitted features in the data, and in fresh runs at draws from the posterior.

    Attributes
    ----------
    names, units : tuple of str
        Each feature's name and unit.
    data : ndarray, shape (features,)
        The data's features.
    runs : ndarray, shape (runs, features)
        Those of each run, observed as the data were; NaN where it lacks one.
    p_value : float
        The share of the runs that lie at least as far from the model's mean as the data do, over
        all features together. It is 0 if the runs lack a feature.
    emulator_error : float
        How far the runs scatter about the emulator, over what the posterior allows for.
    """

    names: tuple[str, ...]
    units: tuple[str, ...]
    data: Floats
    runs: Floats
    p_value: float
    emulator_error: float

    @property
    def reproduces_data(self) -> bool:
        """Whether the data could be one of the model's runs."""
        return self.p_value > _LEVEL

    @property
    def deviations(self) -> Mapping[str, float]:
        """The data less the runs' mean in each feature, in SDs of the runs; NaN if they lack it."""
        return {name: self._deviation(index) for index, name in enumerate(self.names)}

    @property
    def misfits(self) -> dict[str, str]:
        """The features that the runs lack or miss by over three SDs, the worst first, and how."""
        sizes = {name: np.nan_to_num(abs(x), nan=np.inf) for name, x in self.deviations.items()}
        worst = sorted(sizes, key=lambda name: -sizes[name])
        return {name: self._misfit(name) for name in worst if sizes[name] > _FEATURE_SDS}

    def _present(self, index: int) -> Floats:
        return np.asarray(self.runs[np.isfinite(self.runs[:, index]), index])

    def _deviation(self, index: int) -> float:
        if (runs := self._present(index)).size < _FEWEST_RUNS:
            return np.nan
        return float((self.data[index] - runs.mean()) / max(runs.std(ddof=1), 1e-12))

    def _misfit(self, name: str) -> str:
        index = self.names.index(name)
        if (runs := self._present(index)).size < _FEWEST_RUNS:
            return "most runs have none"
        unit, factor = shown_unit(self.units[index])
        data = f"{self.data[index] * factor:.3g} {pretty_unit(unit)}".rstrip()
        mean, sd = runs.mean() * factor, runs.std(ddof=1) * factor
        return f"{data} in the data, {mean:.3g} ± {sd:.2g} in the runs"

    def _figures(self) -> dict[str, object]:
        return {
            "reproduces_data": self.reproduces_data,
            "p_value": Estimate(self.p_value, "1"),
            "misfits": list(self.misfits),
        }

    def _remarks(self) -> Iterator[str]:
        share = f"{self.p_value:.0%} of {len(self.runs)} fresh runs"
        as_far = f"{share} are as far from the model's average as the data are"
        if self.reproduces_data:
            yield f"The model can produce these data: {as_far}."
        else:
            yield (
                f"The model cannot produce these data within these bounds: {as_far}. The intervals "
                "describe its closest imitation, which need not have the cell's values."
            )
            if not self.misfits:
                yield "  No feature is three SDs off by itself, but no run has their combination."
        yield from (f"  {name}: {how}" for name, how in list(self.misfits.items())[:_NAMED])
        if self.emulator_error > _TRUSTED_SCATTER:
            yield Note(
                f"fresh runs scatter about the emulator {self.emulator_error:.1f} times as far as "
                "allowed for, so the intervals are too narrow. Fit again with more runs, or "
                "narrower bounds.",
                "warning",
            )


def predicted(
    runs: Runs, likelihoods: Sequence[Likelihood], draws: Sequence[Floats]
) -> list[Predictions]:
    """Run the model at some of each cell's draws (draw, unknown), and hold its data to that."""
    seed, count = runs.seed(_PURPOSE), runs.effort.checking_runs
    random = np.random.default_rng(seed)
    points = [runs.as_run(random.permutation(some)[:count]) for some in draws]
    cells = np.arange(len(draws)).repeat(count).tolist()
    features = runs.target.with_own_error(runs(np.concatenate(points), cells, _PURPOSE), seed)
    each = zip(likelihoods, points, np.split(features, len(draws)), strict=True)
    return [_of_cell(runs.target, cell, *parts) for cell, parts in enumerate(each)]


def _of_cell(
    target: Target, cell: int, likelihood: Likelihood, points: Floats, features: Floats
) -> Predictions:
    transformed, has = target.transformed(features), ~np.isnan(target.values[cell])
    whole = np.isfinite(transformed[:, has]).all(axis=1)
    p_value, error = 0.0, 1.0
    if whole.sum() >= _FEWEST_RUNS:
        means = likelihood.predicted(points[whole])
        of_runs = likelihood.distance(transformed[whole][:, likelihood.used] - means)
        p_value = float(np.mean(of_runs >= np.median(likelihood.distance(likelihood.data - means))))
        error = float(np.sqrt(np.median(of_runs) / likelihood.data.size))
    names, units = (tuple(itertools.compress(x, has)) for x in (target.names, target.units))
    return Predictions(names, units, target.values[cell, has], features[:, has], p_value, error)
