"""Where a plugin class comes from: an installed package, a file, or the running program."""

import contextlib
import functools
import hashlib
import importlib.metadata
import inspect
import marshal
import sys
from collections.abc import Mapping
from pathlib import Path
from typing import Any, Literal

import attrs

from kinetochore_abm.core.errors import InputError, suggest
from kinetochore_abm.core.files.text_files import read_text
from kinetochore_abm.model.laws.hooks import ENTRY_POINT_GROUP
from kinetochore_abm.scenario.plugins.files import run_file
from kinetochore_abm.scenario.plugins.mistakes import class_mistakes, laws_of

OBJECT_PREFIX = "object:"


@attrs.frozen
class PluginSource:
    """A checked plugin class. `use` names it in a scenario, and `text` is its source code.

    `helpers` holds the source of the modules that a plugin file imports from beside it.
    """

    kind: Literal["installed", "file", "object"]
    use: str
    origin: str
    text: str
    cls: type
    helpers: Mapping[str, str] = attrs.field(factory=dict, eq=False)

    @property
    def sha256(self) -> str:
        return hashlib.sha256(self.text.encode()).hexdigest()

    @property
    def is_built_in(self) -> bool:
        return self.origin.startswith("kinetochore-abm ")

    def __reduce__(self) -> tuple[Any, ...]:
        # A worker may not share our file system, so a plugin file travels as its text.
        if self.kind == "installed":
            return (installed_plugin, (self.use,))
        if self.kind == "file":
            return (_from_text, (*split_file_use(self.use), self.text, dict(self.helpers)))
        import cloudpickle

        return (_unpickled_object, (self.use, self.origin, self.text, cloudpickle.dumps(self.cls)))


def find_plugin(use: str) -> PluginSource:
    """The class that a scenario's `use` names."""
    if use.startswith(OBJECT_PREFIX):
        raise InputError(
            f"{use.removeprefix(OBJECT_PREFIX)} was passed in from Python, so a scenario file "
            'cannot find it. Save the class in a file and write use = "FILE.py:CLASS".'
        )
    if not names_file(use):
        return installed_plugin(use)
    path, name = split_file_use(use)
    return _from_text(path, name, read_text(path), {})


def names_file(use: str) -> bool:
    """Whether loading this `use` would run a file."""
    return ".py:" in use.lower() or use.lower().endswith(".py")


def split_file_use(use: str) -> tuple[str, str]:
    """The file and the class in "FILE.py:CLASS"."""
    path, _, name = (use + ":" if use.lower().endswith(".py") else use).rpartition(":")
    return path.strip(), name.strip()


def installed_names() -> list[str]:
    return sorted({entry.name for entry in _entry_points()})


@functools.cache
def installed_plugin(name: str) -> PluginSource:
    """Load one entry point and no other, so that a broken package stops only its own users."""
    entries = {entry.value: entry for entry in _entry_points() if entry.name == name}
    if not entries:
        raise InputError(
            f"no plugin '{name}' is installed. {suggest(name, installed_names())} "
            'For a plugin in a file, write use = "FILE.py:CLASS".'
        )
    if len(entries) > 1:
        raise InputError(f"several packages install a plugin '{name}': {', '.join(entries)}.")
    (entry,) = entries.values()
    package = f"{entry.dist.name} {entry.dist.version}" if entry.dist else entry.module
    try:
        cls = entry.load()
    except (Exception, SystemExit) as error:
        raise InputError(f"the plugin '{name}' of {package} fails to import: {error!r}.") from None
    _check(cls, f"{entry.value} of {package}")
    return PluginSource("installed", name, package, _source_text(sys.modules[cls.__module__]), cls)


def plugin_of_object(plugin: object) -> PluginSource:
    """The source of a plugin that a script or notebook made."""
    if isinstance(plugin, type):
        raise InputError(f"found the class {plugin.__name__}. Pass an object: {plugin.__name__}().")
    cls = type(plugin)
    for entry in _entry_points():
        if (entry.module, entry.attr) == (cls.__module__, cls.__qualname__):
            return installed_plugin(entry.name)
    _check(cls, cls.__name__)
    text = _source_text(cls) or "".join(
        marshal.dumps(getattr(cls, hook).__code__, 2).hex() for hook in laws_of(cls)
    )
    origin = f"Python object {cls.__module__}.{cls.__qualname__}"
    return PluginSource("object", OBJECT_PREFIX + cls.__name__, origin, text, cls)


def _from_text(path: str, name: str, text: str, helpers: Mapping[str, str]) -> PluginSource:
    module, helpers = run_file(path, text, helpers)
    if not hasattr(module, name):
        classes = [
            found
            for found, member in vars(module).items()
            if isinstance(member, type) and member.__module__ == module.__name__
        ]
        raise InputError(
            f"{path} has no class '{name}'. Write use = \"FILE.py:CLASS\". {suggest(name, classes)}"
        )
    cls = getattr(module, name)
    _check(cls, f"{name} in {path}")
    return PluginSource("file", f"{path}:{name}", f"file {path}", text, cls, helpers)


def _unpickled_object(use: str, origin: str, text: str, pickled: bytes) -> PluginSource:
    import cloudpickle

    return PluginSource("object", use, origin, text, cloudpickle.loads(pickled))


def _check(cls: Any, label: str) -> None:
    if mistakes := [f"{label}: {mistake}" for mistake in class_mistakes(cls)]:
        raise InputError(*mistakes)


def _source_text(owner: Any) -> str:
    with contextlib.suppress(OSError, TypeError):
        return inspect.getsource(owner)
    return ""


@functools.cache
def _entry_points() -> importlib.metadata.EntryPoints:
    return importlib.metadata.entry_points(group=ENTRY_POINT_GROUP)


def anchored(use: str, folder: Path) -> str:
    """A `use` that names the same plugin from any working folder."""
    if not names_file(use):
        return use
    path, name = split_file_use(use)
    file = folder / Path(path.replace("\\", "/")).expanduser()
    return f"{file.resolve()}:{name}"
