"""`reproduce` as a user meets it: its files, its output and its status."""

import csv
import json
from pathlib import Path

import pytest
from matplotlib.image import imread

from kinetochore_abm.apps import paper
from kinetochore_abm.apps.paper.scripts import figure11
from kinetochore_abm.core.errors import RunError
from support.runs import cli


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def reproduce(*words):
    return cli("reproduce", "--quick", *words)


def written(folder):
    return sorted(path.name for path in Path(folder).iterdir())


def table(folder):
    with Path(folder, "comparison.csv").open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


@pytest.mark.parametrize("workers", [1, 2])
def test_workers_write_the_chosen_figures_once_and_say_that_they_are_quick(workers):
    result = reproduce("table6", "fig3", "3", "-o", "out", "--workers", workers, "--json")
    assert result.exit_code == 0, result.stderr
    assert written("out") == ["comparison.csv", "comparison.md", "figure03.png"]
    assert imread("out/figure03.png").std() > 0
    rows, printed = table("out"), json.loads(result.stdout)
    assert list(dict.fromkeys(row["script"] for row in rows)) == ["figure03", "table6"]
    assert {row["mode"] for row in rows} == {printed["mode"]} == {"quick"}
    assert printed["differs"] == sum(row["verdict"] == "differs" for row in rows) > 0
    assert "Differs: table6: P speed over 1 s" in result.stderr
    assert "Quick mode" in result.stderr
    assert "Quick mode" in Path("out/comparison.md").read_text(encoding="utf-8")

    shares = []
    paper.reproduce("alone", "table6", quick=True, progress=shares.append)
    assert table("alone") == [row for row in rows if row["script"] == "table6"]
    assert shares == [0, 1]


@pytest.mark.parametrize("name", ["comparison.md", "comparison.csv", "figure14.png"])
def test_nothing_runs_if_a_file_is_in_the_way(name):
    Path("paper").mkdir()
    Path("paper", name).write_text("mine")
    refused = reproduce()
    assert (refused.exit_code, written("paper")) == (2, [name])
    assert "--overwrite" in refused.stderr
    assert Path("paper", name).read_text() == "mine"


def test_another_seed_gives_other_runs_and_is_recorded():
    for seed in (1, 7):
        assert reproduce("table6", "-o", f"seed-{seed}", "--seed", seed).exit_code == 0
    assert table("seed-1") != table("seed-7")
    assert "with seed 7" in Path("seed-7/comparison.md").read_text(encoding="utf-8")


def test_in_python_one_figure_may_be_a_bare_number():
    assert list(paper.reproduce("out", 3, quick=True)) == ["figure03"]


def test_overwrite_replaces():
    Path("comparison.csv").write_text("old")
    assert reproduce("table6", "-o", ".", "--overwrite").exit_code == 0
    assert table(".")[0]["script"] == "table6"


def test_bad_input_is_refused_before_anything_is_made():
    unknown = reproduce("3", "1")
    assert (unknown.exit_code, written(".")) == (2, [])
    assert "sketch" in unknown.stderr
    Path("file").touch()
    assert reproduce("3", "-o", "file").exit_code == 2


def test_a_script_that_fails_leaves_the_others(monkeypatch):
    def fail(settings):
        raise RunError("out of luck.")

    monkeypatch.setattr(figure11, "reproduce", fail)
    result = reproduce("11", "table6", "--workers", "1")
    assert result.exit_code == 1
    assert "figure11: out of luck." in result.stderr
    assert {row["script"] for row in table("paper")} == {"table6"}
