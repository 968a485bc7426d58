"""However a table was saved, it gives the same numbers or a message that names the cause."""

import re

import numpy as np
import pytest

from kinetochore_abm.core.errors import InputError
from kinetochore_abm.io.tracks import TrackOptions, read_tracks
from kinetochore_abm.io.tracks.formats.table import parse_table
from support import track_files as files

TRUTH = files.oscillating()
LINES = [files.LONG_HEADER, *(",".join(map(str, row)) for row in files.long_rows(TRUTH))]
TEXT = "\n".join(LINES) + "\n"


def quoted(text):
    return re.sub(r"[^,\n]+", lambda cell: f'"{cell[0].replace(".", ",")}"', text)


SPELLINGS = {
    "semicolons and decimal commas": TEXT.replace(",", ";").replace(".", ","),
    "tabs and decimal commas": TEXT.replace(",", "\t").replace(".", ","),
    "quoted decimal commas": quoted(TEXT),
    "aligned by spaces": TEXT.replace(" (s)", "_s").replace(" (µm)", "_um").replace(",", "   "),
    "spaces after commas": TEXT.replace(",", ", "),
    "Excel's separator line": "sep=;\n" + TEXT.replace(",", ";"),
    "titles": "Cell 3, metaphase, 37 C\nPixel size,0.1,Interval,2\n\n" + TEXT,
    "a commented header": "# " + TEXT,
    "a footer": TEXT + "\nExported by the tracker,,,\n",
    "a repeated header": "\n".join([*LINES[:50], LINES[0], *LINES[50:]]),
    "Windows line ends and empty rows": TEXT.replace("\n", "\r\n,,,\r\n"),
    "full-width brackets": TEXT.replace("(", "（").replace(")", "）"),
    "a garbled micro sign": TEXT.replace("µ", "Âµ"),
    "a Unicode minus": TEXT.replace("-", "−"),
    "shuffled rows": "\n".join([LINES[0], *np.random.default_rng(0).permutation(LINES[1:])]),
    "a repeated row": TEXT + LINES[5] + "\n",
    "junk in another column": TEXT.replace("\n", ",1+2i;#REF!\n"),
    "a last row cut short": TEXT + "2,B,12",
}


@pytest.mark.parametrize("name", SPELLINGS)
def test_spelling_does_not_matter(tmp_path, name):
    (tmp_path / "t.csv").write_bytes(SPELLINGS[name].encode())
    tracks = read_tracks(tmp_path / "t.csv").tracks
    np.testing.assert_allclose(tracks.position, TRUTH, atol=1e-12)
    assert tracks.interval == 2


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_encoding_does_not_matter(tmp_path, encoding):
    (tmp_path / "t.csv").write_text(TEXT, encoding=encoding)
    np.testing.assert_allclose(read_tracks(tmp_path / "t.csv").tracks.position, TRUTH, atol=1e-12)


@pytest.mark.parametrize(
    ("cells", "decimal", "values"),
    [
        (["1,250", "0,5"], None, [1.25, 0.5]),
        (["1,250", "1,250.5"], None, [1250, 1250.5]),
        (["1.250", "1.250,5"], None, [1250, 1250.5]),
        (["1 250,5", "2"], None, [1250.5, 2]),
        (["1.250", "2.500"], None, [1.25, 2.5]),
        (["1,250", "2,500"], "comma", [1.25, 2.5]),
        (["1,250", "2,500"], "point", [1250, 2500]),
        (["1,5E-2", "#N/A", "NA", "2"], None, [0.015, np.nan, np.nan, 2]),
    ],
)
def test_decimal_and_thousands_marks(cells, decimal, values):
    table = parse_table("t;x\n" + "".join(f"1;{cell}\n" for cell in cells), {"t"}, decimal)
    np.testing.assert_array_equal(table.numbers(1), values)


def test_a_comma_that_could_be_either_is_not_guessed():
    with pytest.raises(InputError, match=r"line 2: '1,250' in 'x' .*decimal='comma'"):
        parse_table("t;x\n1;1,250\n2;2,500\n", {"t"}).numbers(1)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "no table of numbers"),
        (LINES[0], "no table of numbers"),
        ("\n".join([*LINES[:9], "0,A,500,oops", *LINES[9:]]), "line 10: 'oops' in 'x \\(µm\\)'"),
        (TEXT.replace(".", ","), "line 2 has 6 cells and the header has 4"),
        ("\n".join([*LINES[:9], '0,"A,500,1', *LINES[9:]]), "stray quotation mark|no table"),
        (TEXT + "0,A,0.0,7\n", "lines 2 and 362 put one track in two places"),
        ("t (s),side,x,unit\n0,A,1,um\n0,B,2000,nm\n", "several units \\(nm, um\\)"),
        ("t (s),left_um,right_um\n0,1,\n1,2,\n", "'right_um' holds no positions"),
        (TEXT.replace(" (µm)", ""), "unit of the positions is not stated"),
    ],
    ids=lambda value: value[:12],
)
def test_a_faulty_table_is_refused_with_its_cause(tmp_path, text, message):
    (tmp_path / "t.csv").write_text(text, encoding="utf-8")
    with pytest.raises(InputError, match=message):
        read_tracks(tmp_path / "t.csv")


def test_two_different_columns_of_one_name_are_not_chosen_between(tmp_path):
    rows = [[*row, 2 * row[-1]] for row in files.long_rows(TRUTH)]
    path = files.write(tmp_path / "t.csv", [files.LONG_HEADER + ",x (µm)"], rows)
    with pytest.raises(InputError, match="columns 4 and 5"):
        read_tracks(path)
    tracks = read_tracks(path, TrackOptions(position_columns="5")).tracks
    np.testing.assert_allclose(tracks.position, 2 * TRUTH, atol=1e-12)


def test_names_that_look_alike_are_one_track():
    names = ["sœur é", "sœur\u00a0é", "sœur e\u0301"]
    text = "track,t,x\n" + "".join(f"{name},{t},0.5\n" for t, name in enumerate(names))
    assert parse_table(text, {"track"}).labels(0) == ["sœur é"] * 3
