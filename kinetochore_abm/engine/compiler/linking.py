"""A method is compiled once for all laws, and then linked with each scenario's.

Most of numba's time goes into typing the method's functions, none of which depends on the laws.
What is kept is LLVM's text, in which one type can replace another.
"""

import hashlib
import pickle
import re
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import llvmlite.binding
from llvmlite import ir
from numba.core import cgutils
from numba.core.compiler_lock import global_compiler_lock
from numba.extending import intrinsic

from kinetochore_abm.core.files.output import write_whole
from kinetochore_abm.engine.compiler.hook_calls import (
    CALLS,
    PLACEHOLDER,
    AnyLaws,
    HookCall,
    call_symbol,
    declare,
)
from kinetochore_abm.engine.compiler.type_cache import remembered_types
from kinetochore_abm.engine.compiler.unoptimised import UnoptimisedLibrary

_ENTRY = "method.advance"
_INTERNAL = llvmlite.binding.Linkage.internal


class Method(NamedTuple):
    """A method's intermediate code, the numba types that it takes and gives, and its hook calls."""

    code: str
    signature: Any
    calls: tuple[HookCall, ...]


def compile_method(advance: Any, has_variables: bool, arguments: Sequence[Any]) -> Method:
    """`arguments` are the numba types of those after `laws`."""
    kinds = (AnyLaws(has_variables), *arguments)
    with global_compiler_lock, remembered_types(advance.typingctx):
        advance.compile(kinds)
    compiled = advance.overloads[kinds]
    module = compiled.library.gathered.clone()
    module.get_function(compiled.fndesc.llvm_func_name).name = _ENTRY
    # numba numbers its functions anew in each process, so another's names may mean other things.
    for function in module.functions:
        if function.name.startswith("_Z") and not function.is_declaration:
            function.linkage = _INTERNAL
    calls = tuple(CALLS[f.name] for f in module.functions if f.name in CALLS)
    return Method(_simplified(module), compiled.signature, calls)


def _simplified(module: Any) -> str:
    """A fifth of the code is left for each scenario to optimise, with the loops as they were."""
    llvm = llvmlite.binding
    machine = llvm.Target.from_default_triple().create_target_machine()
    passes = llvm.create_new_module_pass_manager()
    for last in (passes.add_always_inliner_pass, passes.add_global_dead_code_eliminate_pass):
        passes.add_sroa_pass()
        passes.add_instruction_combine_pass()
        passes.add_simplify_cfg_pass()
        last()
    passes.run(module, llvm.create_pass_builder(machine, llvm.create_pipeline_tuning_options()))
    code = str(module)
    # The offsets within such a tuple are now fixed, for the size of the placeholder.
    if re.search(rf"= alloca [{{[].*{PLACEHOLDER}", code):
        raise TypeError("a routine that is not inlined cannot return `laws` within a tuple.")
    return code


def save_method(path: Path, method: Method) -> None:
    content = pickle.dumps(method)
    write_whole(path, hashlib.sha256(content).digest() + content)


def load_method(path: Path) -> Method | None:
    """None if the file is missing or damaged."""
    try:
        saved = path.read_bytes()
    except OSError:
        return None
    checksum, content = saved[:32], saved[32:]
    return pickle.loads(content) if hashlib.sha256(content).digest() == checksum else None


def linked(name: str, method: Callable[[], Method], sums: Mapping[str, Any]) -> Any:
    """What compiled code calls as `advance(laws, arguments)`, the second being a tuple."""

    def typer(typing: Any, actual: Any, arguments: Any) -> Any:
        code, signature, calls = method()
        laws = AnyLaws(signature.args[0].has_variables, actual)

        def lower(context: Any, builder: Any, _: Any, values: Any) -> Any:
            library = UnoptimisedLibrary(context.codegen(), name)
            text = code.replace(str(PLACEHOLDER), str(context.get_value_type(laws)))
            # Machine code is linked by name, and several kernels may meet in one process.
            text = text.replace(_ENTRY, name)
            library.add_llvm_module(llvmlite.binding.parse_assembly(text))
            hooks = library.create_ir_module("hooks")
            with context.push_code_library(library):
                for call in calls:
                    _define(context, hooks, call, laws, sums[call.name])
            library.add_ir_module(hooks)
            for call in calls:
                library.gathered.get_function(call.symbol).linkage = _INTERNAL
            context.add_linking_libs([library])
            whole = signature.return_type(laws, *signature.args[1:])
            given = [values[0], *cgutils.unpack_tuple(builder, values[1])]
            return call_symbol(context, builder, name, whole, given)

        return signature.return_type(actual, arguments), lower

    return intrinsic(typer)


def _define(context: Any, module: ir.Module, call: HookCall, laws: AnyLaws, summed: Any) -> None:
    """Give a hook's symbol a body, which calls the scenario's sum."""
    wanted, kinds = call.signature(laws), (laws.actual, *call.arguments)
    summed.compile(kinds)
    compiled = summed.overloads[kinds]
    context.add_linking_libs([compiled.library])
    function = declare(context, module, call.symbol, wanted)
    function.attributes.add("alwaysinline")
    builder = ir.IRBuilder(function.append_basic_block())
    values = context.call_conv.decode_arguments(builder, wanted.args, function)
    result = context.call_internal(builder, compiled.fndesc, compiled.signature, values)
    kind = call.signature(laws.actual).return_type
    result = context.cast(builder, result, compiled.signature.return_type, kind)
    context.call_conv.return_value(
        builder, context.get_return_value(builder, wanted.return_type, result)
    )
