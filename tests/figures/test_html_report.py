import base64
import io
import re
from html.parser import HTMLParser

import numpy as np
import pytest
from PIL import Image

from kinetochore_abm.analysis.statistics import STATISTICS
from kinetochore_abm.core.errors import InputError
from kinetochore_abm.datasets.statistics import analyze
from kinetochore_abm.figures.html_report import report
from kinetochore_abm.scenario import load_scenario
from kinetochore_abm.simulation import simulate
from kinetochore_abm.validation.theory_summary import theory
from support.bundled_runs import ptk1_with_tips, run_of
from support.signals import sawtooth_sisters


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.elements, self.text = [], ""
        self.feed(path.read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attributes):
        self.elements.append((tag, dict(attributes)))

    def handle_data(self, data):
        self.text += data

    @property
    def pictures(self):
        return {given["alt"]: given["src"] for tag, given in self.elements if tag == "img"}


def test_a_runs_page_holds_everything_and_fetches_nothing(tmp_path):
    run = ptk1_with_tips()
    page = Page(report(run, tmp_path / "a.html"))
    assert len(page.pictures) == 7
    for source in page.pictures.values():
        assert Image.open(io.BytesIO(base64.b64decode(source.partition(",")[2]))).width > 800
    links = [given.get("src") or given.get("href") for _, given in page.elements]
    assert all(link.startswith(("data:", "#")) for link in links if link)
    assert run.scenario_text in page.text
    assert "The theory's regime is oscillatory" in page.text

    # The period in the dynamic and in the stationary theory.
    periods = re.search(r"s\s*276\.6 s\s*([\d.]+) s", page.text)
    stationary = theory("ptk1", attached=analyze(run)["attached_count"].value).figures
    assert float(periods[1]) == pytest.approx(stationary["period"].value, rel=0.005)

    statistics = analyze(run)
    declared = [x.name for x in STATISTICS.values() if x.needs not in ("places", "wrong")]
    assert declared == list(statistics)
    speed = re.search(r"Poleward speed, over 10 s\s+([\d.]+) µm/min", page.text)
    assert float(speed[1]) == pytest.approx(60 * statistics["poleward_speed"].value, abs=0.005)


def test_users_text_stays_text(tmp_path):
    title = "</title></pre><script>1</script> {{ 7 * 7 }} & $x^{$"
    run = run_of("clamped", "run.duration=1 min", f"title={title}")
    page = Page(report(run, tmp_path / "a.html"))
    assert "script" not in {tag for tag, _ in page.elements}
    assert page.text.count(title) >= 3


def test_tracks_have_no_theory_or_scenario(tmp_path):
    tracks = sawtooth_sisters(np.random.default_rng(1), pairs=2, frames=1500, gaps=0.1)
    page = Page(report(tracks, tmp_path / "a.html", pair=1))
    assert list(page.pictures) == ["Tracks", "Spectra", "Switches", "Distributions"]
    assert "pair 1. There are 2, numbered from 0" in page.text
    assert "Theory check" not in page.text


def test_a_run_of_two_samples_still_has_a_page(tmp_path):
    page = Page(report(run_of("one_sided", "run.duration=1 s"), tmp_path / "a.html"))
    assert "Not drawn. A spectrum needs" in page.text
    assert "too little data" in page.text


PLUGIN = """
from pathlib import Path
import attrs
from kinetochore_abm import hookimpl

Path(__file__).with_name("ran").touch()

@attrs.frozen
class Push:
    @hookimpl
    def kinetochore_force(self) -> float:
        return 1.0
"""


def test_a_plugin_file_is_run_only_if_it_is_named(tmp_path):
    plugin, trace = tmp_path / "push.py", tmp_path / "ran"
    plugin.write_text(PLUGIN)
    changes = {"plugins.push.use": f"{plugin}:Push", "run.engine": "agents", "run.duration": "20 s"}
    # With an event there is no dynamic theory, which would take seconds.
    changes["events"] = [{"at": "19 s", "set": {"linker.stiffness": "21 pN/um"}}]
    simulate(load_scenario("one_sided", changes | {"spindle.microtubules": 2}), tmp_path / "run.h5")
    trace.unlink()
    assert "plugin_files=" in Page(report(tmp_path / "run.h5", tmp_path / "a.html")).text
    assert not trace.exists()
    named = report(tmp_path / "run.h5", tmp_path / "b.html", plugin_files=[plugin])
    assert "plugin_files=" not in Page(named).text


def test_a_page_needs_the_name_of_one(tmp_path):
    with pytest.raises(InputError, match=r"ends in \.html"):
        report(ptk1_with_tips(), tmp_path / "a.pdf")
