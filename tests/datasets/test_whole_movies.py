"""From two folders to a paper's figure: aligning, leaving cells out, pairs, plots and methods."""

import csv
import html
import json
import re
import shutil
from pathlib import Path

import numpy as np
import pytest
from matplotlib.figure import Figure

import kinetochore_abm as kabm
from kinetochore_abm import plots
from kinetochore_abm.io.tracks.flags import FLAGS
from support.mitosis import HUMAN, write_mitosis
from support.runs import cli
from support.track_files import oscillating, write_kit

FOLDERS = ("control", "drug")


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    """Four cells of each. The drug halves anaphase's speed, and one control has a laggard."""
    folder, truth = tmp_path_factory.mktemp("movies"), {}
    for seed in range(8):
        name = f"{FOLDERS[seed // 4]}/{seed % 4}.csv"
        kind = HUMAN._replace(speed=1.9 if seed < 4 else 1.0)
        course = {"onset": 260 + 40 * (seed % 4), "after": 200, "laggard": 0 if seed == 1 else None}
        truth[name] = write_mitosis(folder / name, seed, kind, **course)
    return folder, truth


@pytest.fixture(autouse=True)
def truth(original, tmp_path, monkeypatch):
    shutil.copytree(original[0], tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    return original[1]


@pytest.fixture(scope="module")
def yeast():
    return kabm.simulate(kabm.load_scenario("fission_yeast", {"run.replicas": 4}))


def run(*words):
    result = cli(*words)
    assert result.exit_code == 0, result.output
    return result


def analyzed(*words):
    return json.loads(run("analyze", *words, "--json", "--workers", 1).stdout)


def rows(path):
    with Path(path).open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


def test_cells_and_conditions_have_the_new_statistics():
    found = analyzed(*FOLDERS, "--statistic", "anaphase_speed", "--cells", "cells.csv")
    assert [cell["laggards"]["value"] for cell in found["cells"]] == [0, 1, 0, 0, 0, 0, 0, 0]
    assert found["laggards"]["value"] == 1 / 8
    slower = found["differences"]["drug"]["anaphase_speed"]
    assert (60 * slower["value"], slower["unit"]) == (pytest.approx(-0.9, abs=0.1), "um/s")
    assert slower["p_adjusted"] < 0.05
    assert [row["flags"] for row in rows("cells.csv")[:2]] == ["anaphase", "anaphase laggard"]


def test_the_onset_depends_on_the_movies_start_and_is_tested_only_on_request():
    assert "p" not in analyzed(*FOLDERS)["differences"]["drug"]["anaphase_onset"]
    chosen = analyzed(*FOLDERS, "--statistic", "anaphase_onset")
    assert chosen["differences"]["drug"]["anaphase_onset"]["p"] > 0.5


def test_aligned_times_mean_the_same_in_every_cell(truth):
    options = kabm.TrackOptions(align="anaphase")
    found = kabm.analyze_cells("control", start="-4 min", end="-40 s", options=options)
    for cell in found.cells:
        tracks, true = cell.source.tracks, truth[Path(cell.file).as_posix()]
        assert tracks.time[[0, -1]] == pytest.approx([-238, -42], abs=2.1)
        onset = cell.statistics["anaphase_onset"].value
        assert onset == pytest.approx(np.median(true.onset), abs=5)
        first = round((onset + tracks.start) / tracks.interval)
        np.testing.assert_allclose(tracks.position[:, 0], true.position[:, first], atol=0.07)


def test_a_cell_that_cannot_cover_the_aligned_times_is_flagged_or_skipped():
    write_kit(Path("control/no_anaphase.csv"), oscillating(), 2.07)
    result = run("analyze", "control", "--align", "anaphase", "--start", "-320 s", "--json")
    flags = [cell["flags"] for cell in json.loads(result.stdout)["cells"]]
    assert ["partial_window" in x for x in flags] == [True, True, False, False]
    assert "no_anaphase.csv: Warning: skipped: no anaphase was seen" in result.stderr


def test_a_short_window_is_not_taken_for_a_loss_of_oscillations():
    write_kit(Path("control/short.csv"), oscillating(frames=50), 2.07)
    assert "1 of 5 records span under two periods" in run("analyze", "control").stderr


def test_a_run_is_aligned_and_cut_cell_by_cell(yeast):
    options = kabm.TrackOptions(align="anaphase", exclude="replica 2")
    dataset = kabm.load_dataset(yeast, options, start=-100, end=-20)
    assert [cell.place(0)[0] for cell in dataset.cells] == [0, 1, 3]
    for cell in dataset.cells:
        is_kept = ~np.isnan(cell.tracks.position[0, :, 0])
        since = cell.tracks.time[is_kept] - cell.movies[0].anaphase.onset
        assert since[[0, -1]] == pytest.approx([-99, -21], abs=1.01)
        np.testing.assert_array_equal(~np.isnan(cell.recorded("attached_count", 0)[:, 0]), is_kept)
    times = [float(x["time_s"]) for x in rows(kabm.export_csv(dataset, "aligned.csv"))]
    assert -100 <= min(times) < max(times) <= -20


def test_a_runs_statistics_stop_at_anaphase_but_its_tracks_and_export_go_on(yeast):
    assert kabm.analyze(yeast)["separation"].value < 0.6
    assert kabm.analyze(yeast, end="10 min")["separation"].value > 2
    assert kabm.plot(yeast).axes[0].get_xlim()[1] == 600
    assert rows(kabm.export_csv(yeast, "run.csv"))[-1]["time_s"] == "600"


def test_the_table_of_pairs_has_the_trackers_names(truth):
    run("analyze", "control", "--pairs", "control/pairs.csv")
    table = [row for row in rows("control/pairs.csv") if row["file"].endswith("1.csv")]
    true = truth["control/1.csv"]
    assert [row["pair"] for row in table] == [str(n) for n in range(1, 11)]
    assert [row["left_track"] + row["flags"] for row in table[:2]] == ["1left_laggard", "2"]

    def column(name):
        return np.array([float(row[name]) for row in table])

    np.testing.assert_allclose(column("radius_um"), np.linalg.norm(true.place, axis=1), atol=0.02)
    np.testing.assert_allclose(column("separation_um"), 1.05, atol=0.05)
    np.testing.assert_allclose(column("anaphase_onset_s"), true.onset, atol=7)
    difference = np.diff(true.speed)[:, 0] - np.diff(true.speed).mean()  # The mean is drift.
    np.testing.assert_allclose(column("anaphase_speed_difference_um_per_s"), difference, atol=0.006)
    assert len(analyzed("control")["cells"]) == 4


def test_the_difference_between_sisters_is_right_less_left():
    position = oscillating(1) * [1, 2] + [0, 1]
    (pair,) = kabm.analyze_cells(kabm.SisterTracks(position, 2)).pairs_to_pandas().itertuples()
    assert pair.position_sd_difference == pytest.approx(np.diff(position.std(axis=1)).item())
    assert pair.poleward_speed_difference > 0.5 * pair.poleward_speed


@pytest.mark.parametrize(
    ("option", "value"),
    [
        ("--exclude", "control/1.csv"),
        ("--exclude", "./control/1.csv"),
        ("--exclude", "c*/1"),
        ("--skip-flag", "laggard"),
    ],
)
def test_cells_that_are_left_out_are_named_in_every_table(option, value):
    words = (*FOLDERS, option, value, "--cells", "cells.csv", "--pairs", "pairs.csv")
    found, name = analyzed(*words), str(Path("control/1.csv"))
    assert (len(found["cells"]), found["laggards"]["value"]) == (7, 0)
    assert found["left_out"] == {name: f"Left out by {option} {value}."}
    for table in map(rows, ("cells.csv", "pairs.csv")):
        assert all(name != row["file"] and name in row["notes"] for row in table)


def test_printed_results_figures_and_the_report_name_them_too():
    files, words = sorted(Path("control").iterdir()), ("--exclude", "1.csv")
    assert list(analyzed(*files, *words)["left_out"]) == [str(files[1])]
    for sources in (files, FOLDERS):
        assert f"--exclude 1.csv: {files[1]}" in run("analyze", *sources, *words).stdout
    for kind in ("conditions", "spectra"):
        run("plot", *FOLDERS, *words, "-k", kind, "-o", f"{kind}.svg")
        assert "Left out by --exclude 1.csv" in Path(f"{kind}.svg").read_text("utf-8")


def test_the_figure_of_conditions_explains_its_open_dots():
    for start, has_warnings in (("-1 min", False), ("-3 h", True)):
        words = ("--align", "anaphase", "--start", start, "--statistic", "separation")
        run("plot", *FOLDERS, *words, "-k", "conditions", "-o", "dots.svg", "--overwrite")
        assert ("Open dots" in Path("dots.svg").read_text("utf-8")) == has_warnings


def test_an_excluded_file_is_neither_read_nor_overwritten():
    Path("control/broken.csv").write_text("a,b\n1,2\n")
    words = ("analyze", "control", "--exclude", "broken")
    assert "Warning" not in run(*words).stderr
    assert cli(*words, "--cells", "control/broken.csv", "--overwrite").exit_code == 2
    assert Path("control/broken.csv").read_text() == "a,b\n1,2\n"


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["--exclude", "9.csv"], "--exclude 9.csv matches no file or cell"),
        (["--exclude", "*slips*"], "matches no file or cell"),  # as a folder above them does
        (["--exclude", ""], "matches no file or cell"),
        (["--exclude", "control/*"], "No cell of 'control' is left"),
        (["--skip-flag", "anaphase"], "No cell of 'control' is left"),
        (["--skip-flag", "lagard"], "Did you mean 'laggard'"),
        (["--align", "onset"], "--align can only be anaphase"),
        (["--pairs", "3,7"], "Sisters are named with --pair"),
        (["--pairs", "a.csv", "--cells", "a.csv"], "a file of their own"),
    ],
)
def test_slips_are_refused(words, message):
    result = cli("analyze", *FOLDERS, *words, "--workers", 1)
    assert (result.exit_code, message in result.stderr) == (2, True), result.stderr


def test_every_flag_in_the_source_can_be_skipped():
    source = "".join(x.read_text("utf-8") for x in Path(kabm.__file__).parent.rglob("*.py"))
    used = re.findall(r'(?:flag=|"info",\s+|"warning",\s+)"([a-z_]+)"', source)
    assert set(used) | {"warning"} == set(FLAGS)


@pytest.mark.filterwarnings("ignore::kinetochore_abm.DataWarning")
def test_a_conclusion_that_rests_on_doubted_cells_says_so():
    def cell(separation, is_doubted=False):
        position = np.tile([0.0, separation], (1, 60, 1))
        if is_doubted:
            position[:, :5, 1] = -0.01  # Crossed sisters get a warning.
        return kabm.SisterTracks(position, 2)

    def doubts(*odd):
        drug = [*map(cell, (0.6, 0.65, 0.7, 0.75, 0.8)), *(cell(x, True) for x in odd)]
        conditions = {"control": map(cell, (1.0, 1.1, 1.2, 1.3, 1.4)), "drug": drug}
        return [x for x in kabm.analyze_cells(conditions).notes if "conclusion" in x]

    assert doubts(0.72) == []
    (doubt,) = doubts(2.0, 2.5)
    assert "depends on 2 cells with a warning. Without those, 'drug' differs in separation" in doubt


@pytest.mark.parametrize(("kind", "panels"), [("conditions", 1), ("plate", 4), ("anaphase", 4)])
def test_the_papers_figures_go_on_the_users_axes(kind, panels):
    figure = Figure()
    axes = figure.subplots(1, panels, squeeze=False)
    chosen = {"statistics": "anaphase_speed"} if kind == "conditions" else {}
    assert kabm.plot(FOLDERS, kind, axes=axes, **chosen) is figure
    assert all(ax.has_data() and ax.get_ylabel() for ax in axes.flat)
    with pytest.raises(kabm.InputError, match=f"needs {panels} Axes"):
        kabm.plot(FOLDERS, kind, axes=figure.subplots(1, 5), **chosen)


def test_the_panels_draw_what_was_measured():
    found = kabm.analyze_cells(FOLDERS, statistics="anaphase_speed")
    dots, plate, tracks = Figure().subplots(1, 3)
    plots.plot_conditions(dots, found, "anaphase_speed")
    drawn = [line.get_ydata()[0] for line in dots.lines if line.get_marker() == "o"]
    assert drawn == pytest.approx([1.9] * 4 + [1.0] * 4, rel=0.1)
    assert (dots.get_ylabel(), dots.texts[0].get_text()) == ("Anaphase speed (µm/min)", "p = 0.029")
    movie = found.cells[1].movie
    plots.plot_plate(plate, movie.plate)
    np.testing.assert_allclose(plate.collections[0].get_offsets(), movie.plate.place)
    plots.plot_anaphase(tracks, movie.anaphase)
    (laggard,) = (line for line in tracks.lines if line.get_color() == plots.style.BLACK)
    assert abs(laggard.get_ydata()[-1]) < 2


def methods_of(page):
    return html.unescape(Path(page).read_text("utf-8").split('<h2 id="methods">')[1])


def test_the_report_ends_with_its_methods(yeast):
    words = (
        "--align",
        "anaphase",
        "--start",
        "-4 min",
        "--skip-flag",
        "laggard",
        "--window",
        "8 s",
    )
    run("report", *FOLDERS, *words, "--workers", 1)
    text = methods_of("cells.html")
    assert "(70 pairs in 7 cells) were analysed with kinetochore-abm " in text
    assert '--start "-240 s", --align anaphase, --skip-flag laggard, --window "8 s"' in text
    for part in (kabm.__version__, "1.csv", "Westfall", "lazychromosomes", "arXiv:2003.06789"):
        assert part in text
    assert "Gay" in yeast.credit
    assert yeast.credit in methods_of(kabm.report(yeast, "yeast.html"))
