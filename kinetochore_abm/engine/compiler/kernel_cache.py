"""Building a scenario's kernel, and keeping it on disk.

numba caches only functions that stand in a real file, and does not notice when a function that
they call changes. So the outer function is written to a module named by a hash of all that goes
into it: the kernel's sources, the laws, the libraries' versions and the processor. So none is ever
stale, and the folder is safe to delete. The values of parameters are not in the hash, so a changed
number never recompiles. If NUMBA_CACHE_DIR names a disk of each node's own, each node compiles
once.
"""

import collections
import contextlib
import functools
import hashlib
import importlib.util
import logging
import math
import os
import sys
import warnings
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any

import llvmlite.binding
import numba
import numpy as np
import scipy
from numba.core.compiler_lock import global_compiler_lock
from numba.core.runtime import rtsys

from kinetochore_abm.core.errors import InputError
from kinetochore_abm.core.files.cache import cache_folder, prune
from kinetochore_abm.core.files.locks import waiting_lock
from kinetochore_abm.core.files.output import write_whole
from kinetochore_abm.engine.compiler import jit, linking
from kinetochore_abm.engine.compiler.advice import uncompilable
from kinetochore_abm.engine.compiler.hook_calls import METHODS
from kinetochore_abm.engine.compiler.own_parameters import binder_source
from kinetochore_abm.engine.compiler.probing import disagreement
from kinetochore_abm.engine.compiler.references import array_in
from kinetochore_abm.engine.compiler.translate import Translation, translation_of
from kinetochore_abm.model import Law, Laws
from kinetochore_abm.model.laws.generated_sums import SETTINGS, TRAITS
from kinetochore_abm.model.laws.ownership import is_ours

_log = logging.getLogger(__name__)
_PACKAGE = Path(__file__).parents[2]
# What numba's environment variables can change in the machine code.
_CODE_SETTINGS = (
    *("CPU_NAME", "CPU_FEATURES", "OPT", "BOUNDSCHECK", "ENABLE_AVX", "USING_SVML"),
    *("LOOP_VECTORIZE", "SLP_VECTORIZE", "DEBUGINFO_DEFAULT", "DISABLE_INTEL_SVML"),
)
_CALLABLE = {"error_model": "numpy", "no_cfunc_wrapper": True}
_kernels: dict[str, Callable[..., Any]] = {}

_MODULE = '''"""Written by kinetochore-abm, which supplies the missing names. Safe to delete."""

{sums}

{attributes}

def of_chromosome(laws, chromosome):
    return {of_chromosome}

def kernel(values, settings, {arguments}):
    return advance(Laws({records}, *settings, {context}), ({arguments},))
'''


def kernel_for(
    laws: Laws, advance: Callable[..., Any], example: Sequence[Any], vary: bool = False
) -> Callable[..., Any]:
    """`advance` bound to these laws. `example` gives the types of its other arguments.

    With `vary`, each chromosome has the values of laws of its own.
    """
    _refuse_without_jit()
    translations = [translation_of(owner) for owner in laws.tables().values()]
    values = tuple(translation.values for translation in translations)
    source = _source(laws, translations, len(example), vary)
    name = _name(advance, source, *(translation.key for translation in translations))
    if name not in _kernels:
        translations = [Translation(owner) for owner in laws.tables().values()]
        signature = tuple(numba.typeof(argument) for argument in (values, laws.settings, *example))
        _kernels[name] = _load_or_compile(name, source, advance, laws, translations, signature)
    return functools.partial(_kernels[name], values, laws.settings)


def disagreements(laws: Laws, built_in: bool = False) -> Iterator[str]:
    """A sentence for each plugin's law that has other values compiled than in plain Python.

    Each law is compiled alone, so that one that cannot be is refused by its plugin's name.
    The base laws and the built-in plugins are passed over unless `built_in` is set.
    """
    _refuse_without_jit()
    for table, owner in laws.tables().items():
        if is_ours(owner) and not built_in:
            continue
        translation = Translation(owner)
        record = translation.record_class(f"Record_{translation.key[:24]}")
        for law in laws.every_law():
            if law.plugin == table:
                compiled = _compiled_alone(law, translation, record)
                if sentence := disagreement(law, compiled):
                    yield sentence


def _compiled_alone(law: Law, translation: Translation, record: type) -> Any:
    function = translation.functions[law.name]
    arguments = "".join(f", argument{n}" for n in range(len(law.arguments)))
    scope = {"law": function, "Record": record, **_constants(0, translation)}
    source = f"lambda values{arguments}: law({_record(0, translation, 'Record')}{arguments})"
    alone = numba.njit(**_CALLABLE)(eval(source, scope))
    values = (translation.values,)
    kinds = [numba.typeof(law.described(name).kind()) for name in law.arguments]
    try:
        with warnings.catch_warnings(action="ignore", category=numba.NumbaWarning):
            alone.compile((numba.typeof(values), *kinds))
        returned = alone.nopython_signatures[0].return_type
        if not isinstance(returned, numba.types.Number | numba.types.Boolean):
            raise TypeError("it does not return a single number in every branch")
    except Exception as error:
        functions = [getattr(type(law.owner), law.name), *translation.originals]
        label = f"[{law.plugin}] {law.name}"
        raise InputError(uncompilable(label, law.owner, functions, error)) from None
    return functools.partial(alone, values)


def _source(laws: Laws, translations: Sequence[Translation], arguments: int, vary: bool) -> str:
    records = (_record(n, translation, f"Record{n}") for n, translation in enumerate(translations))
    attributes = {name: f"laws.{name}" for name in SETTINGS}
    attributes |= {name: getattr(laws, name) for name in TRAITS}
    return _MODULE.format(
        sums=laws.sums.source,
        attributes="\n".join(f"def {name}(laws): return {x}" for name, x in attributes.items()),
        of_chromosome=binder_source(laws, translations) if vary else "laws",
        records=", ".join(records),
        context=laws.sums.unbound(),
        arguments=", ".join(f"argument{n}" for n in range(arguments)),
    )


def _record(n: int, translation: Translation, cls: str) -> str:
    """The expression for plugin n's `self`."""
    return f"{cls}({', '.join([f'*values[{n}]', *_constants(n, translation)])})"


def _constants(n: int, translation: Translation) -> dict[str, Any]:
    return {f"constant{n}_{k}": constant for k, constant in enumerate(translation.constants)}


def _load_or_compile(
    name: str,
    source: str,
    advance: Callable[..., Any],
    laws: Laws,
    translations: Sequence[Translation],
    signature: tuple[Any, ...],
) -> Any:
    with _folder_in_use(name) as folder:
        path = folder / f"{name}.py"
        if not path.exists() or path.read_bytes() != source.encode():
            write_whole(path, source)
        module = _import(name, path, source, translations)
        method = functools.partial(_method, advance, laws.has_variables, signature[2:])
        module.advance = linking.linked(name, method, module.sums)
        kernel = numba.njit(**_CALLABLE, cache=True, nogil=True)(module.kernel)
        if not _load(kernel, signature):
            if faults := list(disagreements(laws)):
                mend = 'Write it with plain numbers and `if`, or set run.engine = "agents".'
                raise InputError(*(f"{fault} {mend}" for fault in faults))
            prune(folder.parent)
            _log.warning("Compiling the engine for these plugins. It takes some seconds, once.")
            try:
                kernel.compile(signature)
                write_whole(_checksum_file(kernel), _checksum(_saved_files(kernel)))
            except OSError as error:
                if not kernel.signatures:
                    raise
                _log.warning("The compiled engine could not be saved in %s: %s", folder, error)
    kernel.disable_compile()
    return kernel


@functools.cache
def _method(advance: Any, has_variables: bool, arguments: tuple[Any, ...]) -> linking.Method:
    """The part of a kernel that is the same for all laws."""
    with _folder_in_use(_name(advance, str(has_variables), *map(str, arguments))) as folder:
        if (method := linking.load_method(folder / "method")) is None:
            method = linking.compile_method(advance, has_variables, arguments)
            with contextlib.suppress(OSError):
                linking.save_method(folder / "method", method)
    return method


@contextlib.contextmanager
def _folder_in_use(name: str) -> Iterator[Path]:
    folder = cache_folder("kernels", name)
    with waiting_lock(folder / "lease"):
        with contextlib.suppress(OSError):
            os.utime(folder)  # Pruning goes by the time of last use.
        yield folder


def _name(advance: Callable[..., Any], *facts: str) -> str:
    text = "\n".join([_environment(), advance.__module__, advance.__name__, *facts])
    return "kernel_" + hashlib.sha256(text.encode()).hexdigest()[:24]


def _load(kernel: Any, signature: tuple[Any, ...]) -> bool:
    """Load the saved machine code, or else clear away what there is of it."""
    with contextlib.suppress(Exception):
        # numba runs what it finds unchecked, so a damaged file could crash the process.
        if _checksum_file(kernel).read_bytes() == _checksum(_saved_files(kernel)):
            with contextlib.suppress(Exception):
                _load_unprepared(kernel, signature)
            kernel.compile(signature)
            return True
    for file in _saved_files(kernel):
        file.unlink()
    return False


def _load_unprepared(kernel: Any, signature: tuple[Any, ...]) -> None:
    """numba would first get ready to compile, which takes a third of a short run.

    Saved code needs only the symbols that these two supply. Should numba's private loader change,
    the caller's `compile` does the same work more slowly.
    """
    with global_compiler_lock:
        importlib.import_module("numba.cpython.hashing")
        rtsys.initialize(kernel.targetctx)
        if saved := kernel._cache._load_overload(signature, kernel.targetctx):
            kernel.add_overload(saved)


def _saved_files(kernel: Any) -> list[Path]:
    return list(Path(kernel.stats.cache_path).glob(f"{kernel.py_func.__module__}*.nb[ic]"))


def _checksum_file(kernel: Any) -> Path:
    """Beside the machine code, which NUMBA_CACHE_DIR may put on each node's own disk."""
    return Path(kernel.stats.cache_path, f"{kernel.py_func.__module__}.checksum")


def _import(name: str, path: Path, source: str, translations: Sequence[Translation]) -> Any:
    spec = importlib.util.spec_from_file_location(name, path)
    assert spec is not None
    module = sys.modules[name] = importlib.util.module_from_spec(spec)
    scope = vars(module)
    exec(compile(source, path, "exec"), scope)
    for n, translation in enumerate(translations):
        scope[f"Record{n}"] = translation.record_class(f"Record{n}_{name}")
        scope.update(_constants(n, translation))
        scope.update({f"law{n}_{method}": law for method, law in translation.functions.items()})
    fields = [f"table{n}" for n in range(len(translations))]
    fields += [*SETTINGS, "context"]
    scope["Laws"] = collections.namedtuple(f"Laws_{name}", fields)
    sums = {name: jit.inlined(scope[name]) for name in (*METHODS, *SETTINGS, *TRAITS)}
    scope.update(sums, sums=sums, array_in=array_in, inf=math.inf, nan=math.nan)
    return module


def _refuse_without_jit() -> None:
    if numba.config.DISABLE_JIT:
        raise InputError(
            "NUMBA_DISABLE_JIT is set, so the compiled engine cannot be built. Unset it, or set "
            'run.engine = "agents", which runs the laws as plain Python.'
        )


def _checksum(files: Sequence[Path]) -> bytes:
    contents = b"".join(file.read_bytes() for file in sorted(files))
    return hashlib.sha256(contents).digest()


@functools.cache
def _environment() -> str:
    patterns = ("engine/**/*.py", "model/**/*.py")
    sources = [file for pattern in patterns for file in _PACKAGE.glob(pattern)]
    versions = [sys.version, *(library.__version__ for library in (numba, llvmlite, np, scipy))]
    cpu = (llvmlite.binding.get_host_cpu_name(), llvmlite.binding.get_host_cpu_features().flatten())
    target = [str(getattr(numba.config, name, None)) for name in _CODE_SETTINGS]
    return repr((_checksum(sources), versions, cpu, target))
