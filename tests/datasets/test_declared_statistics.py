"""`analyze` gives what is declared, from a file or from arrays, and its result shows as a table."""

import pickle
import sys

import numpy as np
import pytest

from kinetochore_abm import Estimate, InputError, SisterTracks, analyze, load_scenario, simulate
from kinetochore_abm.analysis import summarize
from kinetochore_abm.analysis.statistics import STATISTICS
from kinetochore_abm.core.results.estimate import EstimateTable
from kinetochore_abm.core.results.rendering import html_table
from kinetochore_abm.datasets.statistics import run_statistics
from support.runs import arrays

OF_LONE_PAIRS = [x for x in STATISTICS.values() if x.needs not in ("places", "wrong")]
TABLE = EstimateTable(a=Estimate(1.5, "um", 1.0, 2.0), long=Estimate.missing("s", "n < 2"))


@pytest.fixture(scope="module")
def run():
    return simulate(load_scenario("ptk1", {"run.duration": "1 h", "run.warmup": "100.5 s"}))


def test_names_order_and_units_are_as_declared(run):
    found = [(name, estimate.unit) for name, estimate in analyze(run).items()]
    assert found == [(x.name, x.unit) for x in OF_LONE_PAIRS]


def test_each_statistic_needs_what_is_declared(run):
    lone = SisterTracks(run.kinetochore_position[:, :, :1], run.sample_interval)
    found = analyze(lone)
    assert list(found) == [x.name for x in OF_LONE_PAIRS if x.needs not in ("run", "tips")]
    lacking = [name for name, x in found.items() if x.reason == "needs two sisters"]
    assert lacking == [x.name for x in STATISTICS.values() if x.needs == "sisters"]
    assert list(summarize(lone, quick=True)) == [x.name for x in STATISTICS.values() if x.is_quick]


def test_a_runs_arrays_give_what_its_trajectory_gives(run):
    found = run_statistics(arrays(run), run.sample_interval, run.warmup, run.microtubules)
    names = [x.name for x in OF_LONE_PAIRS if x.needs != "tips" and not x.describes_record]
    whole = analyze(run)
    assert list(found.items()) == [(name, whole[name]) for name in names]


def test_estimates_print_as_lines_and_stay_a_dict():
    assert str(TABLE) == "a     1.5 µm (95 %: 1 to 2)\nlong  none (n < 2)"
    assert "none (n &lt; 2)" in TABLE._repr_html_()
    assert isinstance(TABLE, dict)
    assert pickle.loads(pickle.dumps(TABLE)) == dict(TABLE)


def test_estimates_convert_to_pandas(monkeypatch):
    frame = TABLE.to_pandas()
    assert frame.loc["a"].tolist()[:4] == [1.5, "um", 1.0, 2.0]
    assert np.isnan(frame.loc["long", "value"])
    assert frame.loc["long", "reason"] == "n < 2"
    monkeypatch.setitem(sys.modules, "pandas", None)
    with pytest.raises(InputError, match="pip install"):
        TABLE.to_pandas()


def test_a_table_escapes_its_title_header_and_cells():
    page = html_table([["<i>"], ["<b>&"], [3]], "<script>")
    assert "<caption>&lt;script&gt;</caption>" in page
    assert ">&lt;i&gt;</th>" in page
    assert ">&lt;b&gt;&amp;</td>" in page
    assert page.count("</td>") == 2
