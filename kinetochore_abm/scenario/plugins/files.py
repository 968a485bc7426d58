"""Running a plugin file, with the helper modules that lie beside it.

The file becomes a module of its own, and its helpers that module's submodules. So two folders may
each have a `helper.py`, and nothing is left on `sys.path`. All are run from their text, since
Python's own cache can miss an edit made within the same second.
"""

import builtins
import hashlib
import importlib.abc
import importlib.machinery
import importlib.util
import linecache
import sys
import traceback
import types
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from kinetochore_abm.core.errors import InputError
from kinetochore_abm.core.files.text_files import read_text
from kinetochore_abm.model.laws.ownership import is_library_name
from kinetochore_abm.model.laws.syntax import SOURCE

_PREFIX = "kinetochore_abm_file_"


def run_file(
    path: str, text: str, helpers: Mapping[str, str]
) -> tuple[types.ModuleType, dict[str, str]]:
    """The module, and the text of each helper that it has imported so far, by relative path.

    `helpers` gives such texts for a worker, which may not share our file system.
    """
    name = _PREFIX + hashlib.sha256(f"{path}\n{text}".encode()).hexdigest()[:16]
    for stale in [known for known in sys.modules if known.startswith(f"{name}.")]:
        del sys.modules[stale]
    folder = _FINDER.folders[name] = _Folder(name, Path(path), dict(helpers))
    if _FINDER not in sys.meta_path:
        sys.meta_path.insert(0, _FINDER)
    spec = importlib.machinery.ModuleSpec(name, folder, is_package=True)
    module = sys.modules[name] = importlib.util.module_from_spec(spec)
    try:
        folder.run(module, path, text)
    except (Exception, SystemExit) as error:
        frames = traceback.extract_tb(error.__traceback__)
        places = [(f.filename, f.lineno) for f in frames if f.filename in folder.files]
        if isinstance(error, SyntaxError) and error.filename in folder.files:
            places.append((error.filename, error.lineno))
        file, line = places[-1] if places else (path, None)
        reason = f"{type(error).__name__}: {getattr(error, 'msg', None) or error}".rstrip(".")
        reason = reason.replace(f"{name}.", "")
        raise InputError(f"{file}, line {line or '?'}, fails to import: {reason}.") from None
    return module, folder.helpers


class _Folder(importlib.abc.Loader):
    def __init__(self, package: str, plugin: Path, helpers: dict[str, str]) -> None:
        self._package, self._plugin = package, plugin
        self.helpers = helpers
        self.files: set[str] = set()

    def run(self, module: types.ModuleType, path: str, text: str) -> None:
        self.files.add(path)
        linecache.checkcache(path)
        scope = vars(module)
        scope |= {"__file__": path, "__builtins__": vars(builtins) | {"__import__": self._import}}
        scope[SOURCE] = text
        exec(compile(text, path, "exec", dont_inherit=True), scope)

    def spec(self, name: str) -> importlib.machinery.ModuleSpec | None:
        stem = name.partition(".")[2].replace(".", "/")
        if file := self._file(stem):
            is_package = file.endswith("/__init__.py")
            return importlib.machinery.ModuleSpec(name, self, origin=file, is_package=is_package)
        if self._is_plain_folder(stem):
            return importlib.machinery.ModuleSpec(name, self, is_package=True)
        return None

    def exec_module(self, module: types.ModuleType) -> None:
        if module.__spec__ and (file := module.__spec__.origin):
            path = self._plugin.parent / file
            if file not in self.helpers:
                self.helpers[file] = read_text(path)
            self.run(module, str(path), self.helpers[file])

    def _import(
        self, name: str, scope: Any = None, local: Any = None, members: Any = (), level: int = 0
    ) -> Any:
        if level or not self._is_helper(name.partition(".")[0]):
            return builtins.__import__(name, scope, local, members, level)
        return builtins.__import__(name, {"__package__": self._package}, None, members, 1)

    def _is_helper(self, name: str) -> bool:
        if is_library_name(name) or name.startswith("kinetochore_abm") or name == self._plugin.stem:
            return False
        if (file := self._file(name)) is None:
            return self._is_plain_folder(name) and not _is_installed(name)
        # A script or notebook that imported it may have changed it, and means that very module.
        own = getattr(sys.modules.get(name), "__file__", None)
        return own is None or Path(own).resolve() != (self._plugin.parent / file).resolve()

    def _file(self, stem: str) -> str | None:
        files = (f"{stem}/__init__.py", f"{stem}.py")
        folder = self._plugin.parent
        return next((f for f in files if f in self.helpers or (folder / f).is_file()), None)

    def _is_plain_folder(self, stem: str) -> bool:
        sent = any(file.startswith(f"{stem}/") for file in self.helpers)
        return sent or (self._plugin.parent / stem).is_dir()


def _is_installed(name: str) -> bool:
    spec = importlib.machinery.PathFinder.find_spec(name)
    return spec is not None and spec.origin is not None


class _Finder(importlib.abc.MetaPathFinder):
    def __init__(self) -> None:
        self.folders: dict[str, _Folder] = {}

    def find_spec(self, name: str, *_: Any) -> importlib.machinery.ModuleSpec | None:
        folder = self.folders.get(name.partition(".")[0])
        return folder.spec(name) if folder else None


_FINDER = _Finder()
