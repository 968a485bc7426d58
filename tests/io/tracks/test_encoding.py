"""A file in another code page is read with the option, and without it the user is told so."""

import pytest

from kinetochore_abm import InputError, TrackOptions, read_tracks
from kinetochore_abm.fitting.observation.measured_data import load_data


def saved(folder, encoding, condition="control", unit="µm"):
    rows = [f"{condition},{2 * t},{t % 3 / 10},{1.5 + t % 3 / 10}" for t in range(30)]
    header = f"condition,time (s),left ({unit}),right ({unit})"
    (folder / "t.csv").write_bytes("\r\n".join([header, *rows]).encode(encoding))
    return folder / "t.csv"


@pytest.mark.parametrize(
    ("encoding", "condition", "unit"),
    [
        ("cp1250", "łagodny stężenie", "µm"),
        ("cp1250", "šťáva", "µm"),
        ("cp850", "Kälte", "µm"),
        ("cp1251", "контроль", "µm"),
        ("gbk", "对照组", "μm"),
        ("utf-32", "control", "µm"),
    ],
)
def test_the_option_reads_what_the_message_names_it_for(tmp_path, encoding, condition, unit):
    path = saved(tmp_path, encoding, condition, unit)
    try:
        said = " ".join(read_tracks(path).notes)
    except InputError as error:
        said = str(error)
    assert "TrackOptions(encoding=" in said

    measured = read_tracks(path, TrackOptions(encoding=encoding))
    assert measured.cells[0].condition == condition
    assert measured.tracks.separation == pytest.approx(1.5)
    assert "encoding" not in " ".join(measured.notes)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_unicode_is_read_without_remark(tmp_path, encoding):
    assert "encoding" not in " ".join(read_tracks(saved(tmp_path, encoding)).notes)


def test_a_wrong_or_unknown_encoding_is_refused(tmp_path):
    with pytest.raises(InputError, match="not a text file in utf-8"):
        read_tracks(saved(tmp_path, "cp1252"), TrackOptions(encoding="utf-8"))
    with pytest.raises(InputError, match=r"such as cp1250.* not 'polish'"):
        TrackOptions(encoding="polish")


def test_a_summary_table_takes_an_encoding_too(tmp_path):
    text = "statistic,value,uncertainty,unit\npoleward_speed,1.2,0.1,µm/min\n"
    (tmp_path / "t.csv").write_bytes(text.encode("cp850"))
    with pytest.raises(InputError, match="encoding="):
        load_data(tmp_path / "t.csv")
    table = load_data(tmp_path / "t.csv", TrackOptions(encoding="cp850"))
    assert table.values["poleward_speed"].value == pytest.approx(0.02)
