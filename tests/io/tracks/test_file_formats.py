"""Trackers' own files and workbooks give the same tracks as a clean table."""

import datetime
import re
import zipfile

import h5py
import numpy as np
import openpyxl
import pytest

from kinetochore_abm.core.errors import InputError
from kinetochore_abm.datasets import load_dataset
from kinetochore_abm.io.tracks import TrackOptions, read_tracks
from kinetochore_abm.io.tracks.formats import workbooks
from support import track_files as files

TRUTH = files.oscillating(pairs=1, frames=40)
SPOTS = [(side, frame, x) for _, side, frame, x in files.spots(TRUTH)]
WIDE = [["time (s)", "left (µm)", "right (µm)"]]
WIDE += [[2 * frame, *both] for frame, both in enumerate(TRUTH[0].tolist())]
PIXELS = {"pixel_size": "100 nm", "frame_interval": "2 s"}


def assert_truth(path, **options):
    measured = read_tracks(path, TrackOptions(**options))
    np.testing.assert_allclose(measured.tracks.position, TRUTH, atol=1e-9)
    assert measured.tracks.interval == pytest.approx(2)
    return measured


def saved(tmp_path, text, encoding="utf-8"):
    (tmp_path / "tracks").write_text(text, encoding=encoding)
    return tmp_path / "tracks"


def lines(header, row):
    return header + "\n" + "".join(row(*spot) + "\n" for spot in SPOTS)


@pytest.mark.parametrize("sign", ["°", "º", "Â°", "o", "r"])
def test_manual_tracking(tmp_path, sign):
    header = f" ,Track n{sign},Slice n{sign},X,Y,Distance"
    text = lines(header, lambda s, f, x: f"0,{s + 1},{f + 1},{10 * x + 70},31,-1")
    assert_truth(saved(tmp_path, text, "cp1252"), **PIXELS)


@pytest.mark.parametrize(
    ("header", "row", "options"),
    [
        ("Trajectory\tFrame\tx\ty\tz\tm0", "{s}\t{f}\t{px}\t9\t0\t1.5", PIXELS),
        ("Nr\tTID\tPID\tx [micron]\ty [micron]\tt [sec]", "1\t{s}\t{f}\t{x}\t2\t{t}", {}),
        ("Position X,Unit,Birth [s],Death [s],Parent", "{x},um,{t},99,100{s}", {}),
        ("track,slice,t (s),x (um)", "{s},{s},{t},{x}", {}),
    ],
    ids=["Mosaic", "MTrackJ", "Imaris", "a slice that is a depth"],
)
def test_trackers_tables(tmp_path, header, row, options):
    text = lines(header, lambda s, f, x: row.format(s=s, f=f, t=2 * f, x=x, px=10 * x))
    assert_truth(saved(tmp_path, text), **options)


def test_pairs_of_an_unknown_track_column_are_not_taken_for_columns(tmp_path):
    text = lines("nr,blob,t (s),x (um)", lambda s, f, x: f"{f},{s + 1},{2 * f},{x}")
    with pytest.raises(InputError, match="no column tells the kinetochores apart"):
        read_tracks(saved(tmp_path, text), TrackOptions(pairs="1,2"))
    assert_truth(saved(tmp_path, text), pairs="1,2", track_column="blob")


def test_trackmates_sign_for_no_track(tmp_path):
    rows = files.trackmate_rows(files.in_space(TRUTH))
    rows += [["ID", "ø", 1.0, 7.0 + n, 0.0, 0.0, 0.0, 0] for n in range(3)]
    measured = assert_truth(files.write(tmp_path / "t.csv", files.trackmate_header(), rows))
    assert "Dropped 3 rows with no 'TRACK_ID'." in measured.notes


@pytest.mark.parametrize("stride", [1, 2])
def test_times_that_count_frames_are_doubted(tmp_path, stride):
    rows = files.trackmate_rows(files.in_space(TRUTH))
    rows = [[*row[:-2], stride * row[-1], stride * row[-1]] for row in rows]
    path = files.write(tmp_path / "t.csv", files.trackmate_header(), rows)
    (doubt,) = (note for note in read_tracks(path).cells[0].notes if note.level == "warning")
    assert doubt.flag == "uncalibrated_time"
    assert "frame_interval" in doubt
    assert not assert_truth(path, frame_interval=2 / stride).cells[0].flags


@pytest.mark.parametrize(("clusters", "pair"), [((1, 1), "1,2"), ((1, 2), "1-1,2-1")])
def test_mtrackj_data_file(tmp_path, clusters, pair):
    text = "MTrackJ 1.5.1 Data File\nAssembly 1 FF0000\n"
    for side, cluster in enumerate(clusters):
        text += f"Cluster {cluster} FF0000\nTrack {side + 2 - cluster} FF0000 true\n"
        text += "".join(
            f"Point 7 {10 * x} 8.0 1.0 {f + 1}.0 1.0\n" for s, f, x in SPOTS if s == side
        )
    assert_truth(saved(tmp_path, text + "End of MTrackJ Data File\n"), pairs=pair, **PIXELS)


def exported_xml():
    text = '<Tracks spaceUnits="nm" frameInterval="2000" timeUnits="ms">'
    for side in (0, 1):
        spots = (
            f'<detection t="{f}" x="{1e3 * x}" y="1" z="0"/>' for s, f, x in SPOTS if s == side
        )
        text += f"<particle>{''.join(spots)}</particle>\n"
    return text + "</Tracks>"


def project_xml(length="µm"):
    """Tracks 4 and 5 are sisters, track 6 is filtered out, and one spot is in no track."""
    spots = "".join(
        f'<Spot ID="{100 * s + f}" FRAME="{f}" POSITION_T="{2 * f}" POSITION_X="{x}" '
        'POSITION_Y="3" POSITION_Z="0"/>\n'
        for s, f, x in [*SPOTS, (2, 0, 9), (2, 1, 9), (3, 0, 5)]
    )
    tracks = "".join(
        f'<Track TRACK_ID="{s + 4}">'
        + "".join(
            f'<Edge SPOT_SOURCE_ID="{100 * s + f + 1}" SPOT_TARGET_ID="{100 * s + f}"/>'
            for f in range(edges)
        )
        + "</Track>"
        for s, edges in enumerate((39, 39, 1))
    )
    return (
        f'<?xml version="1.0" encoding="UTF-8"?><TrackMate><Log>x &lt; 3</Log>'
        f'<Model spatialunits="{length}" timeunits="sec"><AllSpots>{spots}</AllSpots>'
        f'<AllTracks>{tracks}</AllTracks><FilteredTracks><TrackID TRACK_ID="4"/>'
        '<TrackID TRACK_ID="5"/></FilteredTracks></Model></TrackMate>'
    )


def test_trackmates_export_of_tracks(tmp_path):
    assert_truth(saved(tmp_path, exported_xml(), "utf-16"))


def test_trackmates_project(tmp_path):
    notes = assert_truth(saved(tmp_path, project_xml())).notes
    assert "Dropped 1 track that TrackMate's filters hide." in notes
    assert "Sisters: the only two tracks, 4 and 5." in notes


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (project_xml("pixel").encode(), "in pixels"),
        (project_xml().encode()[:900], "damaged or incomplete XML"),
        (b'<!DOCTYPE Tracks [<!ENTITY a "1">]>' + exported_xml().encode(), "not expanded"),
        (b'<?xml version="1.0"?><svg/>', "begins with <svg>"),
        (b"MATLAB 5.0 MAT-file\0", "writetable"),
        (b"\xd0\xcf\x11\xe0\0", r"\(\.xls\).*\.xlsx"),
        (b"\x1f\x8b\0", "Unpack it"),
        (b"PK\3\4\0", "damaged or incomplete workbook"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_file_that_is_not_read_gets_advice(tmp_path, content, message):
    (tmp_path / "tracks").write_bytes(content)
    with pytest.raises(InputError, match=message):
        read_tracks(tmp_path / "tracks")


def workbook(tmp_path, sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(tmp_path / "book.xlsx")
    return tmp_path / "book.xlsx"


def rewritten(path, change):
    """The workbook with its first sheet's XML changed."""
    with zipfile.ZipFile(path) as old, zipfile.ZipFile(path.with_stem("new"), "w") as new:
        for name in old.namelist():
            text = old.read(name).decode()
            new.writestr(name, change(text) if name.endswith("sheet1.xml") else text)
    return path.with_stem("new")


NIGHT = datetime.datetime(2024, 5, 1, 23, 59, 30)


@pytest.mark.parametrize(
    "row",
    [
        lambda t, a, b: [t, a, b],
        lambda t, a, b: [str(t), f" {a} ", str(b).replace(".", ",")],
        lambda t, a, b: [datetime.time(0, *divmod(t, 60)), a, b],
        lambda t, a, b: [datetime.timedelta(seconds=t), a, b],
        lambda t, a, b: [NIGHT + datetime.timedelta(seconds=t), a, b],
        lambda t, a, b: [f"{t};{a};{b}"],
    ],
    ids=["numbers", "text", "times", "durations", "dates", "one column"],
)
def test_workbook_cells(tmp_path, row):
    header = WIDE[0] if len(row(0, 0, 0)) > 1 else [";".join(WIDE[0])]
    rows = [["Metaphase"], [], header, *(row(*cells) for cells in WIDE[1:])]
    assert_truth(workbook(tmp_path, {"a": rows}))


def test_a_stored_number_keeps_its_point_among_typed_commas(tmp_path):
    rows = [WIDE[0], [0, "0,5", 1.625], [2, 0.125, "1,25"], [4, "0,5", "1,5"]]
    separation = read_tracks(workbook(tmp_path, {"a": rows})).tracks.separation
    np.testing.assert_allclose(separation, [[1.125, 1.125, 1.0]])


def test_a_formula_gives_its_value_and_is_no_gap_without_one(tmp_path):
    path = workbook(tmp_path, {"a": [*WIDE[:5], [8, "=1+1", WIDE[5][2]], *WIDE[6:]]})
    with pytest.raises(InputError, match=r"line 6: '=1\+1' .* formula without its value"):
        read_tracks(path)
    assert_truth(rewritten(path, lambda xml: re.sub("<v ?/>|<v></v>", f"<v>{WIDE[5][1]}</v>", xml)))


def test_the_sheet_is_found_or_asked_for(tmp_path):
    doubled = [WIDE[0], *([t, 2 * a, 2 * b] for t, a, b in WIDE[1:])]
    assert_truth(workbook(tmp_path, {"Notes": [["dose", 3], ["day", 4]], "Raw": WIDE, "No": []}))
    path = workbook(tmp_path, {"Scaled": doubled, "Raw": WIDE})
    with pytest.raises(InputError, match=r"several sheets hold tracks \(Scaled, Raw\)"):
        read_tracks(path)
    with pytest.raises(InputError, match=r"no sheet 'Row'.*Scaled, Raw"):
        read_tracks(path, TrackOptions(sheet="Row"))
    assert_truth(path, sheet="raw")
    assert_truth(path, sheet=2)


def test_sheets_that_are_named_as_cells_are_all_read(tmp_path):
    other = [
        ["right (nm)", "left (nm)", "time (s)"],
        *([2e3 * b, 2e3 * a, t] for t, a, b in WIDE[1:]),
    ]
    cells = read_tracks(workbook(tmp_path, {"Cell 1": WIDE, "Cell 2": other})).cells
    assert [cell.name for cell in cells] == ["Cell 1", "Cell 2"]
    np.testing.assert_allclose(cells[1].tracks.position, 2 * TRUTH, atol=1e-9)


def test_a_workbook_is_held_to_its_limits(tmp_path, monkeypatch):
    path = workbook(tmp_path, {"a": WIDE})
    with pytest.raises(InputError, match="entities are not expanded"):
        read_tracks(rewritten(path, lambda xml: '<!DOCTYPE a [<!ENTITY b "1">]>' + xml))
    monkeypatch.setattr(workbooks, "MOST_CELLS", 100)
    with pytest.raises(InputError, match="over 100 cells"):
        read_tracks(path)
    monkeypatch.setattr(workbooks, "MOST_UNPACKED_BYTES", 10_000)
    with pytest.raises(InputError, match="the limit is 10 kB"):
        read_tracks(path)


def test_an_opendocument_sheet_gets_advice(tmp_path):
    with zipfile.ZipFile(tmp_path / "t.ods", "w") as archive:
        archive.writestr("content.xml", "<a/>")
    with pytest.raises(InputError, match=r"\(\.ods\).*\.xlsx"):
        read_tracks(tmp_path / "t.ods")


@pytest.mark.parametrize("read", [read_tracks, load_dataset])
def test_a_table_in_hdf5_gets_advice_to_save_it_as_csv(tmp_path, read):
    with h5py.File(tmp_path / "tracks.h5", "w") as file:
        file["spots/block0_values"] = TRUTH[0]
        file["spots"].attrs["pandas_type"] = "frame"
    with pytest.raises(InputError, match=r"save them as CSV.*read_hdf\(.*\)\.to_csv"):
        read(tmp_path / "tracks.h5")
