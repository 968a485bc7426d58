"""Finding and parsing a scenario file, and all that it extends."""

import contextlib
import importlib.resources
import re
import tomllib
from pathlib import Path
from typing import Any

from kinetochore_abm.core.errors import InputError, suggest
from kinetochore_abm.core.files.output import StrPath
from kinetochore_abm.core.files.text_files import read_text
from kinetochore_abm.core.files.toml import load_toml
from kinetochore_abm.scenario.draft import Draft

MAX_FILE_BYTES = 1_000_000
_ODD_SPACES = re.compile("[\u00a0\u2000-\u200a\u202f\u3000]")


def bundled_scenarios() -> dict[str, Path]:
    """List the scenarios that come with the package.

    Returns
    -------
    dict of str to Path
        Each one's file, by its name.

    Examples
    --------
    >>> "ptk1" in kabm.bundled_scenarios()
    True
    """
    folder = Path(str(importlib.resources.files("kinetochore_abm_scenarios")))
    return {path.stem: path for path in sorted(folder.glob("*.toml"))}


def read_draft(source: StrPath) -> Draft:
    """A scenario file laid over all that it extends."""
    path, label = _locate(str(source), Path(), "")
    draft = Draft(label, path.resolve().parent)
    chain: dict[Path, tuple[str, dict[str, Any]]] = {}
    while True:
        _refuse_trajectory(path, label)
        tables = parse_toml(read_text(path, MAX_FILE_BYTES), label)
        if not tables:
            raise InputError(f"{label}: is empty. `kinetochore-abm new scenario` writes a start.")
        chain[path.resolve()] = (label, tables)
        if (parent := tables.pop("extends", None)) is None:
            break
        where = f"{label}: extends: "
        if not isinstance(parent, str):
            raise InputError(f'{where}found {parent}. Write a name or a path, as in "minimal".')
        path, label = _locate(parent.strip().replace("\\", "/"), path.parent, where)
        if path.resolve() in chain:
            loop = " -> ".join([*(name for name, _ in chain.values()), label])
            raise InputError(f"{where}the files extend each other in a loop: {loop}. Break it.")
    for path, (label, tables) in reversed(chain.items()):
        draft.overlay_file(tables, label, path.parent)
    return draft


def _refuse_trajectory(path: Path, label: str) -> None:
    with contextlib.suppress(OSError), path.open("rb") as file:
        if file.read(4) == b"\x89HDF":
            raise InputError(
                f"{label}: is an HDF5 file, not a scenario. To get a trajectory's scenario: "
                f"kinetochore-abm show {label} > scenario.toml"
            )


def _locate(name: str, folder: Path, where: str) -> tuple[Path, str]:
    """A bare bundled name means the bundled file; anything else is a path."""
    bundled = bundled_scenarios()
    if name in bundled:
        return bundled[name], name
    try:
        path = folder / Path(name).expanduser()
        for candidate in (path, Path(f"{path}.toml")):
            if candidate.is_file():
                return candidate, str(candidate)
    except (OSError, ValueError, RuntimeError):
        path = folder / name[:100]
    raise InputError(
        f"{where}'{path}' is neither a file nor a bundled scenario. "
        f"{suggest(Path(name).stem, bundled)}"
    )


def parse_toml(text: str, label: str) -> dict[str, Any]:
    """Parse TOML, and show the line with a hint where it is not."""
    try:
        return load_toml(text, label)
    except tomllib.TOMLDecodeError:
        pass
    # Text pasted from a page or a word processor: mend what can mean only one thing.
    text = _ODD_SPACES.sub(" ", text).replace("\u200b", "").rstrip("\x1a")
    text = re.sub(r'(?m)^([^"#\n]*=\s*)[“„”]([^"“”\n]*)[“”]', r'\1"\2"', text)
    lines = text.split("\n")
    problems: list[str] = []
    while len(problems) < 20:
        try:
            tables = load_toml("\n".join(lines), label)
        except tomllib.TOMLDecodeError as error:
            reason, _, place = str(error).rpartition(" (at ")
            found = re.match(r"line (\d+)", place)
            number = int(found[1]) if found else len(lines)
            line = lines[number - 1].strip()
            problems.append(f"{label}, line {number}: {reason} in `{line[:100]}`.{_hint(line)}")
            if not (found and "=" in line and line.count("[") == line.count("]")):
                break
            lines[number - 1] = ""  # Go on, to report the other lines too.
        else:
            if not problems:
                return tables
            break
    raise InputError(*problems)


def _hint(line: str) -> str:
    key, equals, value = (part.strip() for part in line.partition("#")[0].partition("="))
    if not equals:
        return ' Write key = "value", [table] or # comment.'
    if "\\" in value:
        return " Write paths with / in place of \\."
    if value.lower() in ("true", "false"):
        return f" Write {key} = {value.lower()}, once in its table."
    if not value or value[0] in "\"'[{" or re.fullmatch(r"-?\d+(\.\d+)?", value):
        return ""
    return f' Write {key} = "{value}", in straight quotes.'
