import csv
import json
import shutil
from pathlib import Path

import numpy as np
import pytest

import kinetochore_abm as kabm
from kinetochore_abm.datasets.folders import data_files
from kinetochore_abm.figures.cell_figures import cell_dots, contact_sheets
from support.runs import cli
from support.track_files import INTERVAL, LONG_HEADER, long_rows, oscillating, write

FROZEN = Path(__file__).parent.parent / "frozen" / "v1"
SEPARATIONS = {"control": [1.0, 1.1, 1.3], "drug": [0.6, 0.7, 0.8]}


def positions(separation, pairs=2):
    position = oscillating(pairs, 40, seed=round(100 * separation))
    return position + (separation - 1.1) * np.array([-0.5, 0.5])


def write_cell(path, position):
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    return write(Path(path), [LONG_HEADER], long_rows(position))


def analyzed(*arguments):
    result = cli("analyze", *arguments, "--json", "--workers", 1)
    assert result.exit_code == 0, result.output
    return json.loads(result.stdout), result.stderr


@pytest.fixture(autouse=True)
def folders(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for condition, separations in SEPARATIONS.items():
        for number, separation in enumerate(separations):
            write_cell(f"{condition}/{number}.csv", positions(separation, pairs=1 + 2 * number))


def test_each_cell_counts_once_however_many_pairs_it_has():
    found, _ = analyzed("--condition", "z=control", "--condition", "a=drug/*.csv")
    assert [(cell["condition"], cell["file"]) for cell in found["cells"]][2:4] == [
        ("z", str(Path("control/2.csv"))),
        ("a", str(Path("drug/0.csv"))),
    ]
    assert found["cells"][2]["separation"]["value"] == pytest.approx(1.3)
    assert found["conditions"]["z"]["separation"]["value"] == pytest.approx(3.4 / 3)
    assert list(found["differences"]) == ["a"]
    assert found["differences"]["a"]["separation"]["value"] == pytest.approx(0.7 - 3.4 / 3)
    pooled, _ = analyzed(*sorted(Path().glob("*/*.csv")))
    assert set(found) - set(pooled) == {"cells", "conditions", "differences"}
    assert found["separation"] == pytest.approx(pooled["separation"])


def test_features_are_given_for_the_pool_each_cell_and_the_differences():
    found, _ = analyzed("control", "drug", "--features")
    assert found["cells"][0]["mean_separation"]["value"] == pytest.approx(1.0)
    assert found["differences"]["drug"]["mean_separation"]["value"] == pytest.approx(0.7 - 3.4 / 3)
    # A sine of amplitude 0.6 µm and period 80 s moves by 0.6 µm RMS in a quarter of that.
    assert found["centre_move_20s"]["value"] == pytest.approx(0.6, rel=0.1)
    assert "centre_move_20s" in analyzed("drug/0.csv", "--features")[0]
    assert "centre_move_20s" not in analyzed("drug/0.csv")[0]


def test_pooled_cells_each_have_a_jitter_of_their_own():
    jitter = np.random.default_rng(3).normal(0, 0.04, (3, 1, 200, 1))
    cells = [kabm.SisterTracks(oscillating(12, 200, n) + jitter[n], INTERVAL) for n in range(3)]
    assert kabm.analyze(cells)["shared_tracking_error"].value == pytest.approx(0.04, rel=0.15)
    cells[0] = kabm.SisterTracks(cells[0].position, 1.3 * INTERVAL)
    assert "interpolation" in kabm.analyze(cells)["shared_tracking_error"].reason


def test_a_condition_column_may_number_its_cells_alike():
    rows = [
        [condition, number, *row]
        for condition, separations in SEPARATIONS.items()
        for number, separation in enumerate(separations)
        for row in long_rows(positions(separation))
    ]
    found, _ = analyzed(write(Path("all.csv"), [f"condition,cell,{LONG_HEADER}"], rows))
    assert [cell["cell"] for cell in found["cells"]] == list("012012")
    assert found["differences"]["drug"]["separation"]["value"] == pytest.approx(0.7 - 3.4 / 3)


def test_only_cells_are_taken_for_cells():
    for name in ("._0.csv", "~$0.xlsx", ".DS_Store", "cells.html", "movie.tif"):
        Path("control", name).write_bytes(b"\0\5\26\7")
    Path("control/broken.csv").write_text("no tracks\n")
    shutil.copy("control/1.csv", "control/9 copy.csv")
    write_cell("control/excluded/3.csv", positions(2.0))
    kabm.export_csv("control/0.csv", "control/0-tidy.csv", every=4)
    for _ in range(2):
        found, said = analyzed(
            "control", "drug/../control/2.csv", "--cells", "control/cells.csv", "--overwrite"
        )
        assert [Path(cell["file"]).name for cell in found["cells"]] == ["0.csv", "1.csv", "2.csv"]
        assert said.count("skipped") == 1
    for words in ("broken.csv: Warning: skipped", "given twice", "the same tracks", "excluded/"):
        assert words in said


def test_a_folder_of_folders_is_searched_in_natural_order():
    for name in ("cell_10", "cell_2"):
        write_cell(f"day/{name}/tracks.csv", positions(1.0))
    assert [path.parent.name for path in data_files("day", [])] == ["cell_2", "cell_10"]
    assert kabm.analyze("control")["pairs"].value == 9


def test_an_unfinished_run_is_one_run_and_may_stand_against_cells():
    partial = FROZEN / "unfinished.h5.partial"
    run = shutil.copytree(partial, Path("runs", partial.name))
    assert "cells" not in analyzed(run)[0]
    with pytest.warns(kabm.DataWarning, match="frame intervals run from 2 s to 20 s"):
        found = kabm.analyze_cells({"cells": "control", "model": ["runs", run.with_suffix("")]})
    assert [len(group) for group in found.groups.values()] == [3, 1]
    assert found.pooled["separation"].value is None
    assert found.differences["model"]["separation"].reason == "one cell gives no interval"
    assert found.to_pandas()["attached_count"].isna().tolist() == [True, True, True, False]


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ([], "give a FILE"),
        (["--condition", "control"], "NAME=PATH"),
        (["--condition", "a=contrl"], "no such file"),
        (["--condition", "a=control/*.tsv"], "found no track file"),
        (["--condition", "a=control/0.csv", "control/1.csv"], "has no condition"),
        (["--condition", "a=control", "--condition", "b=*/1.csv"], "in both 'a' and 'b'"),
        (["--condition", "a=bad.csv", "--condition", "b=drug"], "No file of 'a' could be read"),
        (["control", "drug", "--statistic", "seperation"], "Did you mean 'separation'"),
        (["control", "drug", "--statistic", "pairs"], "has no test"),
        (["control/0.csv", "--statistic", "period"], "only one condition"),
        (["control", "--cells", "bad.csv"], "exists"),
        (["control", "--cells", "control/0.csv", "--overwrite"], "being read"),
    ],
)
def test_bad_input_is_refused(arguments, words):
    Path("bad.csv").write_text("no tracks\n")
    result = cli("analyze", *arguments)
    assert result.exit_code == 2
    assert words in result.stderr


def test_a_cell_that_lacks_a_statistic_is_left_out_of_that_mean_only():
    still = kabm.SisterTracks(np.tile([0.0, 2.0], (1, 40, 1)), INTERVAL)
    found = kabm.analyze_cells({"a": ["control", still]})
    means = found.to_json()["conditions"]["a"]
    assert (means["separation"]["cells"], means["poleward_speed"]["cells"]) == (4, 3)
    assert ", n = 3" in repr(found)


def test_names_stay_text_in_the_table_and_the_page():
    name = "=<b>$x^$"
    conditions = ("--condition", f"{name}=control/0.csv", "--condition", "-drug=drug/0.csv")
    assert cli("report", *conditions, "--cells", "cells.csv").exit_code == 0
    with Path("cells.csv").open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    assert [row["condition"] for row in rows] == [f"'{name}", "'-drug"]
    assert float(rows[1]["separation_um"]) == pytest.approx(0.6)
    page = Path("cells.html").read_text(encoding="utf-8")
    assert 'alt="Contact sheet"' in page
    for text in (page, kabm.analyze_cells({name: "control/0.csv"})._repr_html_()):
        assert "=&lt;b&gt;$x^$" in text
        assert name not in text


def test_the_figures_show_each_cell_and_its_cut():
    found = kabm.analyze_cells(["control", "drug"], end="1 min")
    (sheet,) = contact_sheets(found)
    assert [list(ax.lines[-1].get_xdata()) for ax in sheet.axes] == [[60, 60]] * 6
    assert sheet.axes[0].lines[0].get_xdata()[-1] == 78
    (ax,) = (ax for ax in cell_dots(found).axes if ax.get_ylabel().startswith("Sister separation"))
    dots = [line.get_ydata()[0] for line in ax.lines if line.get_marker() == "o"]
    assert dots == pytest.approx([1.0, 1.1, 1.3, 0.6, 0.7, 0.8], abs=0.02)


def test_workers_change_neither_the_results_nor_the_wording():
    write(Path("drug/no_unit.csv"), ["frame,left,right"], [[0, 0, 1], [1, 0, 1]])
    alone, shared = (cli("analyze", "control", "drug", "--workers", n) for n in (1, 2))
    assert " --" in alone.stderr
    assert (shared.stdout, shared.stderr) == (alone.stdout, alone.stderr)


def test_conditions_are_never_pooled_in_what_people_read():
    assert "pooled" in cli("analyze", "control").stdout
    assert "pooled" not in cli("analyze", "control", "drug").stdout
    assert "pooled" not in kabm.report(["control", "drug"], "both.html").read_text("utf-8")


def test_only_the_chosen_statistic_is_tested_and_starred():
    for condition, separation in (("control", 1.2), ("drug", 0.65)):
        write_cell(f"{condition}/3.csv", positions(separation))
    chosen = ("control", "drug", "--statistic", "separation")
    tested = {k: x for k, x in analyzed(*chosen)[0]["differences"]["drug"].items() if "p" in x}
    assert list(tested) == ["separation"]
    assert tested["separation"]["p_adjusted"] == pytest.approx(2 / 70, abs=0.007)
    result = cli("analyze", *chosen)
    starred = [line.split()[0] for line in result.stdout.splitlines() if line.endswith("*")]
    assert starred == ["separation"]
    assert "'drug' differs from 'control' in separation by -0.46" in result.stderr
    assert cli("report", *chosen).exit_code == 0
    assert Path("cells.html").read_text("utf-8").count("number differs") == 1
