import csv
import json
import shutil

import attrs
import pytest

from kinetochore_abm import InputError, export_csv, rank
from kinetochore_abm.fitting.runs import model_runs
from support.runs import cli
from support.synthetic_tracks import COHESIN, GROWTH, small_spindle, synthetic_tracks

REST = "plugins.cohesin.rest_length"
FREE = {f"ranges.{GROWTH}": ["8 nm/s", "50 nm/s"]}
MODELS = {
    "true.toml": FREE,
    "idle.toml": FREE | {"ranges.initial.separation": ["0.8 um", "1.2 um"]},
    "=wrong.toml": {COHESIN: "15 pN/um", REST: "0.2 um"},
}


def cell(seed, pairs=10):
    model = small_spindle({GROWTH: f"{14 + 3 * seed} nm/s"})
    return synthetic_tracks(model, seed, pairs, frames=100, gaps=0)


def ranked(folder, *more):
    tracks = sorted(folder.glob("cells/*.csv"))
    settings = ("-o", folder / "out", "--quick", "--workers", 1, "--json")
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(folder)
        return cli("rank", *MODELS, "--tracks", *tracks, *settings, *more)


@pytest.fixture(scope="module")
def ranking(tmp_path_factory):
    folder = tmp_path_factory.mktemp("rank")
    for name, changes in MODELS.items():
        (folder / name).write_text(small_spindle(changes).to_toml())
    for seed in range(5):
        export_csv(cell(seed, pairs=2 if seed == 4 else 10), folder / "cells" / f"{seed}.csv")
    result = ranked(folder)
    assert result.exit_code == 0, result.output
    found = json.loads(result.stdout)
    return folder, found, {model["scenario"]: model for model in found["ranking"]}


def test_the_wrong_model_is_last_and_its_failures_are_named(ranking):
    _, found, models = ranking
    wrong = found["ranking"][-1]
    assert wrong["scenario"] == "=wrong.toml"
    assert 0 < wrong["behind"]["low"] < wrong["score"] - found["ranking"][0]["score"]
    assert any(name.startswith("separation_move") for name in wrong["fails_on"])
    assert wrong["recovered"] > 0.9
    assert wrong["own_score"] < wrong["score"]
    assert len(models["true.toml"]["fails_on"]) <= 1
    # A right model errs by about the sampling error, which is the unit.
    assert models["true.toml"]["score"] == pytest.approx(1, abs=0.3)


def test_an_idle_parameter_gains_nothing_and_the_data_are_said_not_to_tell(ranking):
    _, found, models = ranking
    assert found["ranking"][1]["behind"]["low"] < 0
    assert "cannot tell" in found["verdict"]
    assert models["true.toml"]["recovery"]["=wrong.toml"] == 0


def test_a_cell_with_too_few_pairs_is_skipped_and_the_files_hold_the_rest(ranking):
    folder, found, _ = ranking
    assert len(found["cells"]) == 4
    assert "4.csv" in (folder / "out/ranking.txt").read_text()
    table, cells = (
        list(csv.reader((folder / "out" / name).read_text().splitlines()))
        for name in ("ranking.csv", "ranking-cells.csv")
    )
    assert table[-1][0] == cells[0][-1] == "'=wrong.toml"
    assert [float(row[-1]) for row in cells[1:]] == found["ranking"][-1]["scores"]
    assert (folder / "out/ranking.png").stat().st_size > 10_000


def test_it_resumes_without_a_run_and_replaces_nothing_unasked(ranking, tmp_path, monkeypatch):
    folder, found, _ = ranking
    shutil.copytree(folder, tmp_path, dirs_exist_ok=True)
    assert "--overwrite" in ranked(tmp_path).output
    assert "noise was" in ranked(tmp_path, "--resume", "--noise", "10 nm").output
    assert (tmp_path / "out/ranking.png").exists()
    monkeypatch.setattr(model_runs, "_measure", None)
    assert json.loads(ranked(tmp_path, "--resume").stdout)["ranking"] == found["ranking"]


def test_when_every_model_is_wrong_the_nearer_one_wins_in_any_workers():
    cells = [attrs.evolve(x, position=x.position[:, ::-1]) for x in (cell(1), cell(2), cell(3))]
    models = {"far": small_spindle({REST: "2 um"}), "near": small_spindle({REST: "1.2 um"})}
    found = rank(models, cells, quick=True, workers=2)
    assert [model.scenario for model in found.models] == ["near", "far"]
    assert found.models[1].behind.low > 0
    assert "Every model fails" in str(found)
    assert "speed_separation_8s_after" in found.models[0].fails_on
    assert found.to_pandas().loc["far", "behind"] == found.models[1].behind.value


@pytest.mark.parametrize(
    ("scenarios", "pairs", "message"),
    [
        (["ptk1"], 4, "two scenarios or more"),
        ("ptk1", 4, "two scenarios or more"),
        (["ptk1", "ptk1"], 4, "one name"),
        (["ptk1", "one_sided"], 4, "spindle.sides"),
        (["ptk1", "rpe1"], 1, "no cell has two pairs"),
    ],
)
def test_what_cannot_be_ranked_is_refused(scenarios, pairs, message):
    with pytest.raises(InputError, match=message):
        rank(scenarios, cell(1, pairs))
