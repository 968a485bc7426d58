import json

import pytest

from support.runs import cli


def theory(*words):
    return cli("theory", *words)


def test_json_has_the_public_names():
    words = ["minimal", "--json", "--attached", "inf", "--threshold", "linker.stiffness"]
    figures = json.loads(
        theory(*words, "--velocity", "-20 nm/s", "--velocity", "0.6 µm/min").stdout
    )
    assert (figures["regime"], figures["drifting_fixed_point"]) == ("oscillatory", False)
    assert figures["mean_extension"] == {
        "value": pytest.approx([-0.022070, -0.286019], abs=1e-6),
        "unit": "um",
    }
    assert figures["bistable_threshold"] == {
        "value": pytest.approx(7.7366, rel=1e-4),
        "unit": "pN/um",
    }
    assert figures["oscillatory_threshold"]["value"] == pytest.approx(15.906, rel=1e-4)
    for name in ("force_min", "force_max", "breathing_period"):
        assert figures[name]["value"] is None
        assert "infinite" in figures[name]["reason"]


def test_settings_apply_and_assumptions_go_to_standard_error():
    result = theory("ptk1", "--set", "spindle.microtubules=20")
    assert "oscillatory" in result.stdout
    assert "all 20 microtubules" in result.stderr


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["kinesin8"], "reads length"),
        (["minimal", "--velocity", "-20"], "has no unit"),
        (["minimal", "--velocity", "3 pN"], "wrong dimension"),
        (["minimal", "--attached", "0"], "above zero"),
        (["minimal", "--threshold", "plugins.flux.velocity"], "no such key"),
    ],
)
def test_bad_input_has_status_2_and_no_numbers(words, message):
    result = theory(*words)
    assert (result.exit_code, result.stdout) == (2, "")
    assert message in result.stderr
