"""An MkDocs hook that adds the README as the home page, and the reference pages."""

from pathlib import Path

from mkdocs.structure.files import File
from public_names import MODULES, exported, returned_classes

ROOT = Path(__file__).parents[2]


def on_files(files, config):
    readme = (ROOT / "README.md").read_text(encoding="utf-8")
    pages = {"index.md": readme.replace("](docs/", "](")}
    for name in ("CHANGELOG.md", "CITATION.cff"):
        pages[name] = (ROOT / name).read_text(encoding="utf-8")
    for name in MODULES:
        paths = [f"{name}.{key}" for key in exported(name)]
        pages[f"reference/{name.split('.')[-1]}.md"] = reference_page(name, paths)
    paths = [f"{cls.__module__}.{cls.__name__}" for cls in returned_classes()]
    pages["reference/returned.md"] = reference_page("Returned classes", paths)
    for path, text in pages.items():
        files.append(File.generated(config, path, content=text))
    return files


def reference_page(title, paths):
    return "\n\n".join([f"# {title}", *(f"::: {path}" for path in paths)]) + "\n"
