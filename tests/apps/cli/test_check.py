import json

import pytest

import kinetochore_abm
from kinetochore_abm import load_scenario, simulate
from support.runs import cli

PLUGIN = """
import attrs
from kinetochore_abm import hookimpl

@attrs.frozen
class Stiffer:
    @hookimpl
    def linker_tension(self, extension: float) -> float:
        return -10.0 * extension
"""


def check(*words):
    return cli("check", *words)


@pytest.fixture(scope="module")
def clamped(tmp_path_factory):
    path = tmp_path_factory.mktemp("check") / "clamped.h5"
    changes = {
        "kinetochore.clamp_velocity": "-70 nm/s",
        "run.record_tips": True,
        "run.duration": "6 h",
        "run.sample_interval": "0.5 s",  # At 1 s the growth velocity is only just resolved.
    }
    simulate(load_scenario("clamped", changes), output=path)
    return path


def test_agreement_has_status_0_and_a_table(clamped):
    result = check(clamped)
    assert result.exit_code == 0
    assert result.stdout.split()[:2] == ["quantity", "theory"]
    assert "growing_density" in result.stdout
    assert result.stdout.endswith("Verdict: agrees\n")


def test_disagreement_has_status_1(clamped):
    result = check(clamped, "--set", "linker.stiffness=14 pN/um", "--json")
    figures = json.loads(result.stdout)
    extension = figures["mean_extension"]
    assert result.exit_code == 1
    assert figures["verdict"] == extension["verdict"] == "disagrees"
    assert extension["low"] < extension["value"] < extension["high"] < extension["accepted"][0]
    assert extension["ratio"] == pytest.approx(extension["value"] / extension["prediction"])


def test_bad_input_has_status_2(clamped):
    assert check(clamped.with_name("missing.h5")).exit_code == 2
    assert check(clamped, "--set", "linker.stiffness=26").exit_code == 2


def test_a_plugin_file_runs_only_when_it_is_named(tmp_path):
    plugin, path = tmp_path / "stiffer.py", tmp_path / "run.h5"
    plugin.write_text(PLUGIN)
    changes = {"plugins.stiffer.use": f"{plugin}:Stiffer", "run.engine": "agents"}
    changes |= {"run.duration": "70 s", "spindle.microtubules": 1}
    simulate(load_scenario("clamped", changes), output=path)
    refused, allowed = check(path), check(path, "--plugin", plugin)
    assert refused.exit_code == 2
    assert "--plugin" in refused.stderr
    assert allowed.exit_code == 0
    assert allowed.stdout.endswith("Verdict: no verdict\n")


def test_the_force_balance_alone_can_refute_but_not_confirm(tmp_path):
    simulate(load_scenario("ptk1", {"run.duration": "2 h"}), tmp_path / "run.h5")
    result = check(tmp_path / "run.h5")
    assert result.exit_code == 0
    assert "does not confirm the mean field" in result.stdout
    assert "run again with --set run.record_tips=true" in result.stdout
    assert result.stdout.endswith("Verdict: no verdict (tested: linker_force)\n")
    assert check(tmp_path / "run.h5", "--set", "linker.stiffness=25 pN/um").exit_code == 1


def test_the_run_cannot_be_changed_after_the_fact(clamped):
    refused = check(clamped, "--set", "run.warmup=10 min")
    assert (refused.exit_code, "has no [run]" in refused.stderr) == (2, True)


def test_in_python_a_check_is_false_if_it_disagrees(clamped):
    assert kinetochore_abm.check(clamped)
    assert not kinetochore_abm.check(clamped, {"linker.stiffness": "200 pN/um"})
