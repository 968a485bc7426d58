"""An MkDocs hook that adds the README as the home page, and the reference pages."""

import importlib
import inspect
import re
import sys
import typing
from pathlib import Path

from mkdocs.structure.files import File

ROOT = Path(__file__).parents[2]
PACKAGE = "kinetochore_abm"
MODULES = [PACKAGE, *(f"{PACKAGE}.{name}" for name in ("analysis", "fpe", "plots", "testing"))]


def on_files(files, config):
    readme = (ROOT / "README.md").read_text(encoding="utf-8")
    pages = {"index.md": readme.replace("](docs/", "](")}
    for name in ("CHANGELOG.md", "CITATION.cff"):
        pages[name] = (ROOT / name).read_text(encoding="utf-8")
    public = []
    for name in MODULES:
        module = importlib.import_module(name)
        members = {key: getattr(module, key) for key in sorted(module.__all__, key=str.lower)}
        members = {key: value for key, value in members.items() if not inspect.ismodule(value)}
        public += members.values()
        paths = [f"{name}.{key}" for key in members]
        pages[f"reference/{name.split('.')[-1]}.md"] = reference_page(name, paths)
    paths = [f"{cls.__module__}.{cls.__name__}" for cls in returned_classes(public)]
    pages["reference/returned.md"] = reference_page("Returned classes", paths)
    for path, text in pages.items():
        files.append(File.generated(config, path, content=text))
    return files


def reference_page(title, paths):
    return "\n\n".join([f"# {title}", *(f"::: {path}" for path in paths)]) + "\n"


def returned_classes(public):
    """The package's classes that public functions return, and that have no public name."""
    found = set()
    for function in filter(inspect.isfunction, public):
        returned = function.__annotations__.get("return")
        if isinstance(returned, str):
            names = vars(sys.modules[function.__module__])
            candidates = [names.get(word) for word in re.findall(r"\w+", returned)]
        else:
            candidates = [returned, *typing.get_args(returned)]
        found.update(filter(inspect.isclass, candidates))
    ours = [cls for cls in found if cls.__module__.startswith(PACKAGE) and cls not in public]
    return sorted(ours, key=lambda cls: cls.__name__)
