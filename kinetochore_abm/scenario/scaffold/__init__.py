"""Working files to start from: what `kinetochore-abm new` writes."""

import importlib.resources
import keyword
import re
import string
from pathlib import Path

from kinetochore_abm.core.errors import InputError
from kinetochore_abm.core.files.output import StrPath, prepare_output, write_whole
from kinetochore_abm.scenario.plugins.sources import installed_names

__all__ = ["new_plugin", "new_scenario"]


def new_scenario(path: StrPath, *, overwrite: bool = False) -> Path:
    """Write a scenario file in which every key is explained.

    Parameters
    ----------
    path : path
        The file to write. ".toml" is added if it is missing.
    overwrite : bool
        Whether to replace files that exist.

    Returns
    -------
    Path
        The file written.
    """
    file = Path(path)
    file = file if file.suffix.lower() == ".toml" else Path(f"{file}.toml")
    return _write({file: _template("scenario.toml")}, overwrite)[0]


def new_plugin(
    name: str,
    folder: StrPath = ".",
    *,
    package: bool = False,
    stateful: bool = False,
    overwrite: bool = False,
) -> list[Path]:
    """Write a working plugin to start from, with a scenario and a test for it.

    Parameters
    ----------
    name : str
        The plugin's name, such as "my_trap".
    folder : path
        Where to write the files.
    package : bool
        Whether to write a package that pip installs, in a subfolder of that name.
    stateful : bool
        Whether the plugin has a variable, with a drift and a noise.
    overwrite : bool
        Whether to replace files that exist.

    Returns
    -------
    list of Path
        The files written.
    """
    words = re.sub(r"(?<=[a-z0-9])(?=[A-Z])|[- ]", "_", name.removesuffix(".py")).lower()
    if not re.fullmatch(r"[a-z][a-z0-9_]*", words) or keyword.iskeyword(words):
        raise InputError(
            f"'{name}' cannot name a plugin. Use letters, digits and _, as in my_trap."
        )
    if package and words in installed_names():
        raise InputError(f"A plugin '{words}' is installed already. Choose another name.")
    cls = "".join(word.capitalize() for word in words.split("_"))
    if keyword.iskeyword(cls):
        cls += "Force"
    root = Path(folder, words) if package else Path(folder)
    # A package's module is importable everywhere, so it must not hide one such as `random`.
    module = f"kabm_{words}" if package else words
    values = {
        "name": words,
        "cls": cls,
        "variables": ", anchor=0.0" if stateful else "",
        "module": module,
        "project": module.replace("_", "-"),
        "use": words if package else f"{words}.py:{cls}",
    }
    templates = {
        f"{module}.py": "stateful_plugin.py" if stateful else "plugin.py",
        f"{words}.toml": "plugin_scenario.toml",
        f"test_{words}.py": "plugin_test.py",
    }
    if package:
        templates["pyproject.toml"] = "plugin_project.toml"
    texts = {
        root / file: string.Template(_template(x)).substitute(values)
        for file, x in templates.items()
    }
    return _write(texts, overwrite)


def _template(name: str) -> str:
    return (importlib.resources.files(__name__) / "templates" / f"{name}.in").read_text("utf-8")


def _write(texts: dict[Path, str], overwrite: bool) -> list[Path]:
    paths = [prepare_output(path, overwrite) for path in texts]
    for path, text in texts.items():
        write_whole(path, text)
    return paths
