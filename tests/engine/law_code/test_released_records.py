"""What release 1.1.0 stored with a plugin file goes on with that file, and with no other law."""

import shutil
from pathlib import Path

import numpy as np
import pytest

from kinetochore_abm import InputError, fit, load_scenario, open_trajectory, run_sweep, simulate
from kinetochore_abm.engine.law_code.fingerprint import PYTHON
from support.runs import cli

STORED = Path(__file__).parents[2] / "frozen" / "v1" / "with_plugin"
STORED_WITH = "3.11"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(STORED, tmp_path / "stored"))


def resume_run():
    return simulate("trap.toml", "run.h5", resume=True, workers=1)


def resume_sweep():
    scenario = load_scenario("trap.toml", {"sweep": {"linker.stiffness": ["5 pN/um"]}})
    return run_sweep(scenario, "sweep", plots=[], workers=1)


def resume_fit():
    def stop(*progress):
        raise KeyboardInterrupt

    bounds = {"linker.stiffness": (5, 10)}
    fit("trap.toml", "cell.csv", bounds, "fit", resume=True, workers=1, progress=stop)


def check():
    return cli("check", "whole.h5", "--plugin", "trap.py").output


def test_they_go_on_with_the_unchanged_file():
    if PYTHON != STORED_WITH:
        with pytest.raises(InputError, match=f"was run with Python {STORED_WITH}"):
            resume_run()
        return
    whole = open_trajectory("whole.h5")
    # The release took steps of first order, which are good to some nanometres.
    np.testing.assert_allclose(resume_run().separation, whole.separation, atol=1e-3)
    assert resume_sweep()["status"].tolist() == ["done"]
    with pytest.raises(KeyboardInterrupt):
        resume_fit()
    said = check()
    assert "Verdict" in said
    assert "has changed" not in said


def test_a_changed_law_is_refused():
    Path("trap.py").write_text(Path("trap.py").read_text().replace("2.0", "2.1"))
    for resume in (resume_run, resume_sweep, resume_fit):
        with pytest.raises(InputError, match=r"the source of plugins\.trap .* has changed"):
            resume()
    with pytest.warns(UserWarning, match="has changed"):
        open_trajectory("whole.h5").load_scenario(["trap.py"])
