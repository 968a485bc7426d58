import tomllib

import pytest

from kinetochore_abm import InputError, load_scenario
from kinetochore_abm.core.files.text_files import load_toml, read_text
from kinetochore_abm.io.tracks import read_tracks
from kinetochore_abm.scenario import parse_settings
from kinetochore_abm.scenario.recorded import recorded_scenario

# Far above the limit, yet harmless to a parser that has none.
LONG_KEY = ".".join(["k"] * 2000)


@pytest.mark.parametrize(
    ("title", "codec", "name"),
    [
        ("动粒的振荡", "gbk", "GBK"),
        ("对照组 2", "gbk", "GBK"),
        ("동원체 진동", "cp949", "CP949"),
        ("張力の予測表", "cp932", "CP932"),
        ("表", "cp932", "CP932"),
        ("染色體的功能", "cp950", "Big5"),
        ("Жёсткие связи", "cp1251", "Windows-1251"),
    ],
)
def test_a_title_in_another_code_page_is_read_and_the_guess_is_named(tmp_path, title, codec, name):
    (tmp_path / "s.toml").write_bytes(f'title = "{title}"\r\nextends = "minimal"'.encode(codec))
    with pytest.warns(UserWarning, match=f"guessed to be {name}"):
        assert load_scenario(tmp_path / "s.toml").title == title


def test_a_track_file_keeps_its_names_and_units_in_another_code_page(tmp_path):
    rows = [
        f"{name},{t},{x + t / 100}" for name, x in (("左侧", 0), ("右侧", 1)) for t in range(30)
    ]
    (tmp_path / "t.csv").write_bytes("\n".join(["track,time (s),x (μm)", *rows]).encode("gbk"))
    with pytest.warns(UserWarning, match="guessed to be GBK"):
        assert "in µm, as the file says" in " ".join(read_tracks(tmp_path / "t.csv").notes)


@pytest.mark.filterwarnings("error")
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
def test_western_text_is_read_without_remark(tmp_path, text):
    (tmp_path / "file").write_bytes(text.encode("cp1252"))
    assert read_text(tmp_path / "file") == text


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
