"""What `analyze`, sweeps, exports and plots make of wrong attachments, in the bundled scenarios."""

import csv

import numpy as np
import pytest
from matplotlib.colors import to_rgb

from kinetochore_abm import analyze, animate, export_csv, load_scenario, plot, run_sweep
from kinetochore_abm.analysis.mitosis.attachments import attachment_statistics
from kinetochore_abm.plots import style
from support.bundled_runs import run_of


def laggard():
    return run_of("merotelic", "run.record_tips=true")


@pytest.mark.parametrize("interval", [1.0, 30.0])
def test_the_rates_of_a_chain_of_two_states_are_found_at_any_frame_interval(interval):
    correction, error, random = 0.02, 0.005, np.random.default_rng(0)
    changed = (1 - np.exp(-(correction + error) * interval)) / (correction + error)
    is_wrong = np.ones((300, 400), bool)
    for frame in range(1, 400):
        chance = changed * np.where(is_wrong[:, frame - 1], correction, error)
        is_wrong[:, frame] = is_wrong[:, frame - 1] ^ (random.random(300) < chance)
    attachment = 2.0 * is_wrong
    attachment[:50, 300:] = np.nan
    found = attachment_statistics(attachment, interval)
    for name, truth in (("correction_rate", correction), ("error_rate", error)):
        assert abs(found[name].value - truth) < found[name].high - found[name].low < 0.25 * truth
    assert found["syntelic_share"].value == pytest.approx(np.nanmean(attachment) / 2)


def test_states_that_change_faster_than_the_frames_give_no_rate():
    attachment = np.random.default_rng(0).integers(0, 2, (20, 100)).astype(float)
    assert "sample interval" in attachment_statistics(attachment, 1.0)["correction_rate"].reason


def test_the_merotelic_chromatid_lags_in_every_cell_and_one_with_few_wrong_tips_does_not():
    found = analyze(laggard())
    assert found["laggards"].value == 1
    assert found["merotelic_share"].value == pytest.approx(1 / 12)
    lost = np.sum(laggard().kinetochore_position[:, :, -1].prod(axis=-1) > 0) / 4
    assert found["missegregated"].value == lost
    few = analyze(run_of("merotelic", "initial.attached=[19,21]", "initial.wrong_attached=[2,0]"))
    assert few["laggards"].value == few["missegregated"].value == 0


def test_a_cell_in_which_most_pairs_go_to_one_pole_is_counted():
    most = ("initial.chromosomes=7", "spindle.wrong_microtubules=[18,0]", "initial.attached=[3,21]")
    run = run_of("merotelic", *most, "run.seed=2")
    assert analyze(run)["missegregated"].value == 7
    both = analyze([run, laggard()])["missegregated"].value
    assert both == pytest.approx((7 + analyze(laggard())["missegregated"].value) / 2)


def test_missegregation_is_a_share_of_lone_pairs_and_needs_time_to_show():
    lone = ("spindle.chromosomes=none", "initial.chromosomes=none", "run.replicas=12")
    run = run_of("merotelic", *lone)
    share = np.mean(run.kinetochore_position[:, -1].prod(axis=1) > 0)
    assert 0 < analyze(run)["missegregated"].value == pytest.approx(share)
    assert (
        "too little" in analyze(run_of("merotelic", "run.duration=7 min"))["missegregated"].reason
    )


def test_a_sweep_counts_chromatids_that_the_wrong_pole_takes(tmp_path):
    sweep = {"sweep.spindle.wrong_microtubules": [0, [20, 0]], "initial.attached": [3, 21]}
    scenario = load_scenario("merotelic", sweep | {"run.replicas": 2})
    summary = run_sweep(scenario, tmp_path / "sweep", workers=1)
    assert "needs spindle.wrong_microtubules" in summary["missegregated_reason"][0]
    assert summary["merotelic_share"][1] == pytest.approx(1 / 12)
    assert summary["missegregated"][1] == 1


def test_error_correction_has_the_measured_rate_and_needs_aurora_b():
    control = run_of("error_correction")
    found = analyze(control)
    assert 60 * found["correction_rate"].value == pytest.approx(0.55, rel=1 / 3)
    centre = control.kinetochore_position.mean(axis=-1)
    assert centre[:, :, 0].std() > 2 > 1 > centre[:, :, 300].std()
    assert found["anaphase_onset"].value == pytest.approx(
        control.biorientation_time.mean() + 618, abs=15
    )
    drug = analyze(run_of("error_correction", "plugins.aurora_b.boost=0", "run.replicas=2"))
    assert drug["correction_rate"].high < found["correction_rate"].low
    assert drug["merotelic_share"].value > 10 * found["merotelic_share"].value
    assert drug["laggards"].value >= found["laggards"].value + 1


def test_a_monopolar_cell_stays_at_its_pole_and_never_divides():
    run = run_of("monopolar")
    found = analyze(run)
    assert found["syntelic_share"].value + found["monotelic_share"].value > 0.99
    assert min(found["syntelic_share"].value, found["monotelic_share"].value) > 0.02
    assert run.kinetochore_position.mean() < -1.5
    assert found["missegregated"].reason.startswith("no anaphase was seen")


def test_exports_name_the_kind_and_stretch_wrong_linkers_in_their_own_frame(tmp_path):
    def rows(**options):
        path = export_csv(laggard(), tmp_path / "x.csv", every="100 s", overwrite=True, **options)
        with path.open(encoding="utf-8") as file:
            return [
                x for x in csv.DictReader(file) if (x["chromosome"], x["side"]) == ("0", "left")
            ]

    assert {(x["attachment"], x["wrong_count"]) for x in rows()} == {("merotelic", "10")}
    wrong = [float(x["extension_um"]) for x in rows(tips=True) if x["wrong"] == "1"]
    assert max(wrong) <= 0 > np.mean(wrong) + 0.05


def test_wrong_tips_have_their_own_colour():
    legend = plot(laggard(), "kymograph").axes[0].get_legend()
    labels = [text.get_text() for text in legend.texts]
    assert legend.legend_handles[labels.index("wrong tips")].get_color() == style.WRONG
    wrong = [
        segment
        for artist in animate(laggard()).show(100)
        if hasattr(artist, "get_segments")
        for n, segment in enumerate(artist.get_segments())
        if np.allclose(artist.get_color()[n % len(artist.get_color()), :3], to_rgb(style.WRONG))
    ]
    # Ten tips of the pair, and one fibre in the whole cell.
    assert [segment[0, 0] for segment in wrong] == [6.8] * 11
