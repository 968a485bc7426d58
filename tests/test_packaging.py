"""setuptools silently leaves out of the wheel what setup.cfg does not list."""

import configparser
import fnmatch
from pathlib import Path

ROOT = Path(__file__).parent.parent
FOLDERS = {
    "kinetochore_abm": "kinetochore_abm",
    "plugins": "kinetochore_abm_plugins",
    "scenarios": "kinetochore_abm_scenarios",
}


def test_every_package_and_data_file_is_listed():
    config = configparser.ConfigParser()
    config.read(ROOT / "setup.cfg")
    packages = {
        ".".join((FOLDERS[top], *marker.parent.relative_to(ROOT / top).parts)): marker.parent
        for top in FOLDERS
        for marker in (ROOT / top).rglob("__init__.py")
    }
    assert set(config["options"]["packages"].split()) == set(packages)
    patterns = [
        str(packages[package] / pattern.strip())
        for package, listed in config["options.package_data"].items()
        for pattern in listed.split(",")
    ] + [str(folder / "*.py") for folder in packages.values()]
    for top in FOLDERS:
        for path in (ROOT / top).rglob("[!.]*.*"):
            if "__pycache__" not in path.parts:
                assert any(fnmatch.fnmatch(str(path), pattern) for pattern in patterns), path
