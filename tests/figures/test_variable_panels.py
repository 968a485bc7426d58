import numpy as np
import pytest

from kinetochore_abm import DataWarning, InputError, plot, plots, report, simulate
from kinetochore_abm.figures.panels import plugin_variables
from support.gauges import brief, gauged_run


def test_each_variable_has_a_panel_with_its_unit_and_the_chosen_replica():
    run = gauged_run()
    figure = plot(run, "variables", pair=1, start="1 s")
    figure.draw_without_rendering()
    panels = {ax.get_ylabel(): ax for ax in figure.axes}
    assert panels.keys() == {"position (µm)", "gauge_age (s)", "gauge_mark", "gauge_pace (µm/min)"}
    time = np.arange(1.0, 5.0)
    assert np.allclose(panels["gauge_age (s)"].lines[0].get_data(), [time, time])
    assert np.allclose(panels["gauge_pace (µm/min)"].lines[1].get_data(), [time, 60 * 3 * time])
    marks = panels["gauge_mark"]
    assert np.allclose(marks.lines[1].get_ydata(), run.gauge_mark[1, 1:, 1].mean(axis=1))
    assert len(marks.collections[1].get_segments()) == 3


def test_a_long_run_is_thinned_alike_in_all_panels(monkeypatch):
    monkeypatch.setattr(plugin_variables, "_MOST_FRAMES", 3)
    for ax in plot(gauged_run(), "variables", end="4 s").axes:
        assert ax.lines[0].get_xdata().tolist() == [0, 2, 4]


def test_what_is_missing_is_named():
    with pytest.raises(InputError, match=r"holds no variables\. None of its plugins"):
        plot(simulate(brief()), "variables")
    with pytest.warns(DataWarning, match=r"gauge_mark.*record_tips"):
        assert len(plot(gauged_run(**{"run.record_tips": False}), "variables").axes) == 3


def test_a_name_stays_text_and_all_replicas_at_once_are_refused():
    figure, (ax,) = plots.new_figure()
    plots.plot_variable(ax, [0, 1], [3, 4], r"$\no$", "pN")
    figure.draw_without_rendering()
    assert ax.get_ylabel() == r"\$\no\$ (pN)"
    with pytest.raises(InputError, match="one replica's"):
        plots.plot_variable(ax, [0, 1], np.zeros((3, 2)), "force")


def test_the_report_names_the_method_and_shows_variables_only_if_there_are_some(tmp_path):
    # With an event there is no dynamic theory, which would take seconds.
    events = {"events": [{"at": "1 s", "set": {"linker.stiffness": "21 pN/um"}}]}
    page = report(gauged_run(**events), tmp_path / "a.html").read_text(encoding="utf-8")
    assert '<img alt="The plugins&#39; variables"' in page
    assert "method <code>agents</code>" in page
    plain = report(simulate(brief(**events)), tmp_path / "b.html").read_text(encoding="utf-8")
    assert "plugins&#39; variables" not in plain
