import tomllib

import pytest

from kinetochore_abm import InputError, load_scenario
from kinetochore_abm.core.files.text_files import read_text
from kinetochore_abm.core.files.toml import load_toml
from kinetochore_abm.scenario import parse_settings
from kinetochore_abm.scenario.recorded import recorded_scenario

# Far above the limit, yet harmless to a parser that has none.
LONG_KEY = ".".join(["k"] * 2000)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_text_reads_the_same_however_it_was_saved(tmp_path, encoding, line_end):
    text = 'a = "1 µm"\nb = "–2 pN"\n'
    (tmp_path / "file").write_bytes(text.replace("\n", line_end).encode(encoding))
    assert read_text(tmp_path / "file") == text


@pytest.mark.parametrize("word", ["−210 nm/s", "ΔKif18A", "s⁻¹", "κ", "Łódź", "细胞 1"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_unicode_is_never_taken_for_a_code_page(tmp_path, word, encoding):
    for text in (f'title = "{word}"\n', f"1,0.5,{word}\n" * 60, "1.5,2\n" * 3000 + word):
        (tmp_path / "file").write_bytes(text.encode(encoding))
        assert read_text(tmp_path / "file") == text


def test_a_binary_or_oversized_file_is_refused(tmp_path):
    (tmp_path / "file").write_bytes(b"\x89HDF\r\n\x1a\n\0\0\x01" + b"x" * 100)
    with pytest.raises(InputError, match="not a text file"):
        read_text(tmp_path / "file")
    with pytest.raises(InputError, match="limit of 50 B"):
        read_text(tmp_path / "file", max_bytes=50)


@pytest.mark.parametrize(
    "text",
    [
        "5 µm",
        "37°C",
        "été",
        "Größe",
        "informação",
        "±2 µm³/s",
        "“µm”",
        "l’œuf",
        "D:\\Zoé\\a",
        "\xa0" * 4,
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "cp1252"])
def test_a_short_scenario_keeps_its_title(tmp_path, text, encoding):
    (tmp_path / "s.toml").write_bytes(f"title = '{text}'".encode(encoding))
    assert load_scenario(tmp_path / "s.toml").title == text


@pytest.mark.parametrize(
    "text",
    [
        f"{LONG_KEY} = 1",
        f"[{LONG_KEY}]",
        f"[[{LONG_KEY}]]",
        f"a = {{ {LONG_KEY} = 1 }}",
        " . ".join(['"k#"', "'k\"'"] * 1000) + " = 1",
        f'title = """a"b""""\n{LONG_KEY} = 1',
        f"a\u00a0= 1\n{LONG_KEY} = 1",
        f'[sweep]\n"{LONG_KEY}" = [1]',
        "a = " + "{ b.c.d.e = " * 100 + "1" + " }" * 100,
        "a = " + "[" * 2000,
    ],
    ids=range(10),
)
def test_deep_nesting_is_refused_in_a_file_and_in_a_record(tmp_path, text):
    (tmp_path / "s.toml").write_text(text, encoding="utf-8")
    with pytest.raises(InputError, match=r"s\.toml: .* nested too deeply"):
        load_scenario(tmp_path / "s.toml")
    with pytest.raises(InputError, match="nested too deeply"):
        recorded_scenario(text, "run.h5", {}, ())


def test_a_long_key_never_reaches_the_parser(monkeypatch):
    monkeypatch.setattr(tomllib, "loads", lambda text: pytest.fail("It was parsed."))
    with pytest.raises(InputError, match="nested too deeply"):
        load_toml(" . ".join(['"k#"', "'k\"'", "k"] * 100) + " = 1", "file")


@pytest.mark.parametrize(
    "setting", [f"{LONG_KEY}=1", f"run={{{LONG_KEY}=1}}"], ids=["key", "value"]
)
def test_deep_nesting_is_refused_in_a_setting(setting):
    with pytest.raises(InputError, match="nested too deeply"):
        load_scenario("minimal", parse_settings([setting]))


def test_dots_in_texts_comments_and_numbers_are_no_key():
    text = f'# {LONG_KEY}\na = \'{LONG_KEY}\'\nb = """\n{LONG_KEY}"""\nc = [{"1.5," * 500}]'
    assert load_toml(text, "file") == tomllib.loads(text)
