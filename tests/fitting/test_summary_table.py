import pytest

from kinetochore_abm.core.errors import InputError
from kinetochore_abm.fitting.comparison import compare, read_summary_table
from kinetochore_abm.fitting.observation.measured_data import load_data
from support.synthetic_tracks import TABLE_HEADER


def test_values_are_converted_and_uncertainties_are_standard_errors(tmp_path):
    header = "Our cells\nStatistic;Value;Uncertainty;Unit\n"
    rows = "period;1,5;0,1;min\nPoleward speed;1,2;0,06;µm/min\nspeed_window;4;;s\n"
    (tmp_path / "t.csv").write_text(header + rows, encoding="cp1252")
    table = load_data(tmp_path / "t.csv")
    period = table.values["period"]
    assert (period.value, period.low, period.high) == pytest.approx((90, 78.24, 101.76), rel=1e-4)
    assert table.values["poleward_speed"].value == pytest.approx(0.02)
    assert table.window == 4


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("peroid,90,5,s", "line 3: .*Did you mean 'period'"),
        ("period,90,,s", "needs an uncertainty"),
        ("period,90,0,s", "needs an uncertainty"),
        ("period,90,5,", "needs a unit such as s"),
        ("period,90,5,um", "needs a unit such as s"),
        ("period,-90,5,s", "above zero"),
        ("period,,,s", "line 3 has no value"),
        ("separation,1,0.1,um", "given twice"),
    ],
)
def test_a_faulty_row_is_named(tmp_path, row, message):
    rows = f"separation,1.1,0.1,um\n{row}\nposition_sd,0.5,0.1,um\namplitude,1,0.1,um\n"
    (tmp_path / "t.csv").write_text(TABLE_HEADER + rows)
    with pytest.raises(InputError, match=message):
        read_summary_table(tmp_path / "t.csv")


def test_ptk1_has_the_papers_model_column_beside_the_bundled_measurements():
    statistics = compare("ptk1", "ptk1_measured").statistics
    columns = {
        "poleward_speed": (0.019, 0.0215),
        "antipoleward_speed": (0.0157, 0.0157),
        "frequency": (0.004185, 0.00427),
        "separation": (1.90, 1.83),
        "tip_distance": (0.11, 0.081),
        "attached_count": (22.5, 21.4),
    }
    for name, (measured, model) in columns.items():
        row = statistics[name]
        assert row.data.value == pytest.approx(measured)
        # The whole interval is four standard errors, and the paper gives three digits.
        assert abs(row.model.value - model) < row.model.high - row.model.low + 0.01 * model


def test_a_table_stands_alone():
    with pytest.raises(InputError, match="stands alone"):
        load_data(["ptk1_measured", "cell.csv"])
    with pytest.raises(InputError, match="no times"):
        load_data("ptk1_measured", end=100)
    with pytest.raises(InputError, match="are for tracks"):
        compare("ptk1", "ptk1_measured", noise="20 nm")
