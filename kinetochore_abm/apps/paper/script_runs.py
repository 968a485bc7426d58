"""What every script uses: runs of full or quick length, the keys it varies, and its result."""

import functools
from collections.abc import Mapping

import attrs
from matplotlib.figure import Figure

from kinetochore_abm import Estimate, Scenario, analyze, load_dataset, load_scenario, simulate
from kinetochore_abm.analysis import SisterTracks
from kinetochore_abm.apps.paper.claims import PaperRow
from kinetochore_abm.datasets import Dataset

# The paper's c, M, v_f, k, n and c_k.
STIFFNESS = "linker.stiffness"
COUNT = "spindle.microtubules"
FLUX = "plugins.flux.velocity"
PEF = "plugins.pef_linear.stiffness"
ENHANCEMENT = "plugins.waiting_boundary.enhancement"
COHESIN = "plugins.cohesin.stiffness"

QUICK_FACTOR = 40


@attrs.frozen
class Reproduction:
    """One figure or table of the paper, made anew.

    Attributes
    ----------
    figure : matplotlib.figure.Figure or None
        The plot. A table has none.
    comparisons : list of PaperRow
        The paper's statements beside our results.
    overview : str or None
        For "table1" and "experiments", the models side by side as a Markdown table.
    """

    figure: Figure | None
    comparisons: list[PaperRow]
    overview: str | None = None


@attrs.frozen(slots=False)
class Run:
    """A run after its warm-up. `run["period"]` reads a statistic of `analyze`."""

    scenario: Scenario
    dataset: Dataset

    @property
    def tracks(self) -> SisterTracks:
        return self.dataset.tracks

    @functools.cached_property
    def _statistics(self) -> dict[str, Estimate]:
        return analyze(self.dataset)

    def __getitem__(self, name: str) -> Estimate:
        return self._statistics[name]


@attrs.frozen
class ScriptSettings:
    """The seed of a script's runs, and whether they and its curves are cut short for a preview."""

    quick: bool = False
    seed: int = 1

    def points(self, count: int) -> int:
        """How many of `count` points along a curve to compute."""
        return max(3, count // 6) if self.quick else count

    def run(
        self,
        scenario: Scenario,
        duration: float,
        *,
        interval: float = 5.0,
        warmup: float = 4000.0,
        replicas: int = 1,
    ) -> Run:
        """Simulate each replica for `duration` seconds beyond the warm-up."""
        if self.quick:
            duration, warmup = duration / QUICK_FACTOR, warmup / 2
        numbers = {
            "run.duration": warmup + duration,
            "run.warmup": warmup,
            "run.sample_interval": interval,
            "run.replicas": replicas,
            "run.seed": self.seed,
        }
        scenario = scenario.replace_numbers(numbers)
        return Run(scenario, load_dataset(simulate(scenario)))


def variant(name: str, numbers: Mapping[str, float]) -> Scenario:
    """A bundled scenario with other values, in µm, s and pN."""
    return load_scenario(name).replace_numbers(numbers)
