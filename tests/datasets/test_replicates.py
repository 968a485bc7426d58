"""One run or cell never counts twice, however its copies were cut or sampled."""

import pytest

import kinetochore_abm as kabm
from support.runs import cli
from support.track_files import oscillating


def run(**changes):
    changes = {"run.duration": "4 min", "run.seed": 5} | changes
    return kabm.simulate(kabm.load_scenario("ptk1", changes))


@pytest.mark.parametrize(
    "change",
    [
        {"run.warmup": "1 min"},
        {"run.warmup": "1 min", "credit": ""},
        {"run.sample_interval": "0.7 s"},
        {"run.replicas": 2, "run.duration": "3 min", "title": "again"},
        {"ranges.linker.stiffness": ["1 pN/um", "50 pN/um"], "run.warmup": "10 s"},
    ],
    ids=str,
)
def test_runs_of_one_model_and_seed_are_refused(change):
    one, again = run(), run(**change)
    for call in (
        lambda: kabm.analyze([one, again]),
        lambda: kabm.analyze_cells([one, again]),
        lambda: kabm.analyze_cells({"a": one, "b": again}),
        lambda: kabm.plot({"a": [one, again]}, "spectra"),
    ):
        with pytest.raises(kabm.InputError, match=r"one replicate.*'run\.seed': 6"):
            call()


def test_another_seed_or_another_model_is_another_replicate():
    stiffer = run(**{"linker.stiffness": "30 pN/um"})
    found = kabm.analyze_cells({"a": [run(), run(**{"run.seed": 6})], "b": stiffer})
    assert [len(group) for group in found.groups.values()] == [2, 1]


def test_the_command_names_its_own_mend(tmp_path):
    for warmup in (0, 30):
        settings = ("--set", "run.duration=2 min", "--set", f"run.warmup={warmup} s")
        cli("run", "ptk1", "-o", tmp_path / f"{warmup}.h5", "--set", "run.seed=3", *settings)
    result = cli("analyze", tmp_path)
    assert result.exit_code == 2
    assert "--set run.seed=4" in result.stderr


def test_tracks_that_were_cut_or_thinned_are_still_a_copy():
    whole = kabm.SisterTracks(oscillating(3, 90), 2)
    for copy in (whole.between(30), kabm.SisterTracks(whole.position[:, ::3] + 4, 6)):
        with pytest.raises(kabm.InputError, match="the same tracks"):
            kabm.analyze([whole, copy])
        with pytest.warns(kabm.DataWarning, match="the same tracks"):
            assert len(kabm.analyze_cells([whole, copy]).cells) == 1
