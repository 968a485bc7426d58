"""Building a scenario's kernel, and keeping it on disk.

numba caches only functions that stand in a real file, and does not notice when a function that
they call changes. So the outer function is written to a module named by a hash of all that goes
into it: the kernel's sources, the laws, the libraries' versions and the processor.
"""

import collections
import contextlib
import functools
import hashlib
import importlib.util
import logging
import re
import sys
import warnings
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import filelock
import llvmlite.binding
import numba
import numpy as np

from kinetochore_abm.cache import cache_folder
from kinetochore_abm.engines.kernel import jit, stepping
from kinetochore_abm.engines.translate import Translation
from kinetochore_abm.errors import InputError
from kinetochore_abm.files import write_whole
from kinetochore_abm.hooks import HOOK_ARGUMENTS, SUMMED_HOOKS
from kinetochore_abm.model import Laws

_log = logging.getLogger(__name__)
_PACKAGE = Path(__file__).parent.parent
_kernels: dict[str, Callable[..., Any]] = {}

_MODULE = '''"""Written by kinetochore-abm, which supplies the missing names. Safe to delete."""
{sums}

def kernel(values, settings, state, memory, tiles, spare, out, until, most_work):
    laws = Laws({records})
    outcome = advance(laws, settings, state[0], memory[0], tiles, spare, out, until, most_work)
    return outcome.value
'''


def kernel_for(laws: Laws, example: Sequence[Any]) -> Callable[..., Any]:
    """The kernel bound to these laws. `example` gives the types of its other arguments."""
    translations = [Translation(owner) for owner in laws.tables().values()]
    values = tuple(translation.values for translation in translations)
    source = _source(laws, translations)
    facts = [_environment(), source, *(translation.fingerprint for translation in translations)]
    name = "kernel_" + hashlib.sha256("\n".join(facts).encode()).hexdigest()[:24]
    if name not in _kernels:
        signature = tuple(numba.typeof(argument) for argument in (values, *example))
        _kernels[name] = _load_or_compile(name, source, laws, translations, signature)
    return functools.partial(_kernels[name], values)


def _source(laws: Laws, translations: Sequence[Translation]) -> str:
    number = {table: n for n, table in enumerate(laws.tables())}
    sums = ""
    for hook in SUMMED_HOOKS:
        terms = []
        for law in laws.implementations(hook):
            n = number[law.plugin]
            terms.append(f"float({hook}_{n}({', '.join((f'laws[{n}]', *law.arguments))}))")
        nothing = "free_rate" if hook == "contact_catastrophe_rate" else "0.0"
        sums += f"\n\ndef {hook}(laws, {', '.join(HOOK_ARGUMENTS[hook])}):\n"
        sums += f"    return {' + '.join(terms) or nothing}\n"
    records = ", ".join(f"Record{n}(*values[{n}])" for n in range(len(translations)))
    return _MODULE.format(sums=sums, records=records)


def _load_or_compile(
    name: str,
    source: str,
    laws: Laws,
    translations: Sequence[Translation],
    signature: tuple[Any, ...],
) -> Any:
    folder = cache_folder("kernels", name)
    with filelock.FileLock(folder / "lock"):
        path = folder / f"{name}.py"
        if not path.exists() or path.read_bytes() != source.encode():
            write_whole(path, source)
        module = _import(name, path, source, translations)
        kernel = numba.njit(cache=True, nogil=True, error_model="numpy")(module.kernel)
        if not _load(kernel, signature, folder):
            _check_each_law_compiles(laws, translations, module)
            _log.warning("Compiling the engine for these plugins. It takes some seconds, once.")
            try:
                kernel.compile(signature)
                write_whole(folder / "checksum", _checksum(_saved_files(kernel)))
            except OSError as error:
                if not kernel.signatures:
                    raise
                _log.warning("The compiled engine could not be saved in %s: %s", folder, error)
    kernel.disable_compile()
    return kernel


def _load(kernel: Any, signature: tuple[Any, ...], folder: Path) -> bool:
    """Load the saved machine code, or else clear away what there is of it."""
    with contextlib.suppress(Exception):
        # numba runs what it finds unchecked, so a damaged file could crash the process.
        if (folder / "checksum").read_bytes() == _checksum(_saved_files(kernel)):
            kernel.compile(signature)
            return True
    for file in _saved_files(kernel):
        file.unlink()
    return False


def _saved_files(kernel: Any) -> list[Path]:
    return list(Path(kernel.stats.cache_path).glob(f"{kernel.py_func.__module__}*.nb[ic]"))


def _import(name: str, path: Path, source: str, translations: Sequence[Translation]) -> Any:
    spec = importlib.util.spec_from_file_location(name, path)
    assert spec is not None
    module = sys.modules[name] = importlib.util.module_from_spec(spec)
    scope = vars(module)
    exec(compile(source, path, "exec"), scope)
    for n, translation in enumerate(translations):
        scope[f"Record{n}"] = translation.record_class(f"Record{n}_{name}")
        scope.update({f"{hook}_{n}": law for hook, law in translation.functions.items()})
    fields = [f"table{n}" for n in range(len(translations))]
    scope["Laws"] = collections.namedtuple(f"Laws_{name}", fields)
    scope["Laws"].sums = {hook: jit.inlined(scope[hook]) for hook in SUMMED_HOOKS}
    scope["advance"] = stepping.advance
    return module


def _check_each_law_compiles(laws: Laws, translations: Sequence[Translation], module: Any) -> None:
    """Compile the laws one by one, so that a failure has a plugin's name."""
    kinds = {"growing": numba.boolean, "attached": numba.boolean, "side": numba.int64}
    tables = list(laws.tables())
    for hook in SUMMED_HOOKS:
        for law in laws.implementations(hook):
            n = tables.index(law.plugin)
            record = numba.typeof(getattr(module, f"Record{n}")(*translations[n].values))
            signature = (record, *(kinds.get(name, numba.float64) for name in law.arguments))
            function = translations[n].functions[hook]
            try:
                with warnings.catch_warnings(action="ignore", category=numba.NumbaWarning):
                    function.compile(signature)
                returned = function.overloads[signature].signature.return_type
                if not isinstance(returned, numba.types.Number | numba.types.Boolean):
                    raise TypeError(f"it may return {returned}, which is not a number")
            except Exception as error:
                raise InputError(_uncompilable(law.plugin, hook, law.function, error)) from None


def _uncompilable(plugin: str, hook: str, function: Any, error: Exception) -> str:
    text = re.sub(r"\x1b\[[\d;]*m", "", str(error))
    code = function.__code__
    # numba lists the innermost place first, with the path shortened.
    places = re.findall(r'(?:File "|call at )([^"\n]+?)(?:", line | \()(\d+)', text)
    lines = [line for file, line in places if Path(file).name == Path(code.co_filename).name]
    said = [line for line in map(str.strip, text.splitlines()) if line]
    reason = next((line for line in said if not line.startswith("Failed in")), repr(error))
    if call := re.search(r"No implementation of function .*?(\w+)'?(?: at 0x\w+)?>", reason):
        reason = f"numba has no {call[1]} for these arguments"
    reason = re.sub(
        r" of type Record\d+_kernel_.*",
        " (the engine passes numbers, arrays and texts only)",
        reason,
    )
    return (
        f"{code.co_filename}, line {lines[0] if lines else code.co_firstlineno}: "
        f"[{plugin}] {hook} cannot be compiled: {reason[:200].rstrip('.:')}. Keep the law to "
        'arithmetic, `math` and scalar `numpy` functions, or set run.engine = "agents", which '
        "runs any Python but is much slower."
    )


def _checksum(files: Sequence[Path]) -> bytes:
    contents = b"".join(file.read_bytes() for file in sorted(files))
    return hashlib.sha256(contents).digest()


@functools.cache
def _environment() -> str:
    sources = [*_PACKAGE.glob("engines/**/*.py"), *_PACKAGE.glob("model/*.py")]
    versions = (sys.version, numba.__version__, llvmlite.__version__, np.__version__)
    cpu = (llvmlite.binding.get_host_cpu_name(), llvmlite.binding.get_host_cpu_features().flatten())
    target = (numba.config.CPU_NAME, numba.config.CPU_FEATURES, str(numba.config.OPT))
    return repr((_checksum(sources), versions, cpu, target))
