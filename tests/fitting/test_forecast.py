import pytest

from kinetochore_abm.fitting.runs import forecast
from kinetochore_abm.fitting.runs.forecast import RUN, Forecast, Step

FIGURE = Step("a figure", runs=2, seconds=1.0)


@pytest.mark.parametrize(("run", "saved"), [(0.01, 0), (3.0, 0), (3.0, 150)])
def test_the_share_is_that_of_the_time_whatever_a_run_costs(monkeypatch, run, saved):
    clock, shares = [0.0], {}
    monkeypatch.setattr(forecast.time, "monotonic", lambda: clock[0])
    progress = Forecast({RUN: 200, FIGURE: 10}, 1, lambda share: shares.update({clock[0]: share}))
    progress.skip(RUN, saved)
    for step, seconds in [(RUN, run)] * (200 - saved) + [(FIGURE, 2 * run + 1)] * 10:
        clock[0] += seconds
        progress.did(step)
    assert len(shares) > 40
    assert list(shares.values()) == pytest.approx([time / clock[0] for time in shares])
