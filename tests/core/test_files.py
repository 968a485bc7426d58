import pytest

from kinetochore_abm import InputError
from kinetochore_abm.core.files.locks import sole_writer
from kinetochore_abm.core.files.output import csv_text, written_whole
from kinetochore_abm.core.files.text_files import read_text


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_text_reads_the_same_however_it_was_saved(tmp_path, encoding, line_end):
    text = 'a = "1 µm"\nb = "–2 pN"\n'
    (tmp_path / "file").write_bytes(text.replace("\n", line_end).encode(encoding))
    assert read_text(tmp_path / "file") == text


def test_mixed_encodings_are_read_and_another_code_page_is_flagged(tmp_path):
    (tmp_path / "file").write_bytes("1 µm, ".encode() + "2 µm".encode("cp1252"))
    assert read_text(tmp_path / "file") == "1 µm, 2 µm"
    (tmp_path / "file").write_bytes("клетка".encode("cp1251"))
    with pytest.warns(UserWarning, match="save it as UTF-8"):
        read_text(tmp_path / "file")


def test_a_binary_or_oversized_file_is_refused(tmp_path):
    (tmp_path / "file").write_bytes(b"\x89HDF\r\n\x1a\n\0\0\x01" + b"x" * 100)
    with pytest.raises(InputError, match="not a text file"):
        read_text(tmp_path / "file")
    with pytest.raises(InputError, match="limit of 50 B"):
        read_text(tmp_path / "file", max_bytes=50)


def test_a_failed_write_leaves_the_old_file_and_nothing_else(tmp_path):
    def fail_halfway():
        with written_whole(tmp_path / "file") as temporary:
            temporary.write_text("half")
            raise OSError("disk full")

    (tmp_path / "file").write_text("old")
    with pytest.raises(OSError, match="disk full"):
        fail_halfway()
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"file": "old"}


def test_an_output_has_one_writer_at_a_time(tmp_path):
    output = tmp_path / "out"
    with sole_writer(output), pytest.raises(InputError, match="Another process"):
        sole_writer(output).__enter__()
    with sole_writer(output):
        pass
    assert not list(tmp_path.iterdir())


def test_text_in_a_csv_cell_is_no_formula():
    assert [csv_text(text) for text in ("=1+1", " @x", "PtK1")] == ["'=1+1", "' @x", "PtK1"]
