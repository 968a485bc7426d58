import pytest

from kinetochore_abm import InputError
from kinetochore_abm.core.files.locks import sole_writer
from kinetochore_abm.core.files.output import csv_text, written_whole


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
