import importlib
import re
from pathlib import Path

import pytest

import kinetochore_abm

PAGE = (Path(__file__).parent.parent / "docs/api.md").read_text(encoding="utf-8")


@pytest.mark.parametrize("name", ["", ".analysis", ".fpe", ".plots", ".testing"])
def test_every_public_name_exists_and_stands_in_the_reference(name):
    module = importlib.import_module(f"kinetochore_abm{name}")
    assert all(hasattr(module, public) for public in module.__all__)
    assert set(module.__all__) <= set(re.findall(r"`(\w+)`", PAGE))


@pytest.mark.parametrize("function", ["theory", "mean_field", "master_curve", "build_scheduler"])
def test_a_scenario_may_be_given_by_name(function):
    by_name = getattr(kinetochore_abm, function)("minimal")
    assert type(by_name) is type(
        getattr(kinetochore_abm, function)(kinetochore_abm.load_scenario("minimal"))
    )
