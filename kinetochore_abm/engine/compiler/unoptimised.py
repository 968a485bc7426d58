"""A numba pipeline that stops at LLVM's intermediate code.

numba optimises each function, with all that it calls, and makes machine code of it. For one that
only other compiled functions call, that work is done again by each caller and then thrown away.
"""

import functools
import types
from typing import Any

from numba.core import codegen, compiler

# numba's passes for what our own code does not use, such as `with`, closures, literal types and
# arithmetic on whole arrays.
_NEEDLESS = {
    *("with_lifting", "inline_closure_likes", "make_function_op_code_to_jit_function"),
    *("nopython_rewrites", "dump_parfor_diagnostics", "inline_inlinables", "inline_overloads"),
    *("find_literally", "literal_unroll", "LiteralPropagation"),
}


class Unoptimised(compiler.Compiler):  # type: ignore[misc]
    """For `njit(pipeline_class=...)`. Python cannot call the result."""

    def compile_extra(self, function: Any) -> Any:
        self.state.library = UnoptimisedLibrary(
            self.state.targetctx.codegen(), function.__qualname__
        )
        return super().compile_extra(function)

    def define_pipelines(self) -> Any:
        pipelines = super().define_pipelines()
        for pipeline in pipelines:
            pipeline.passes = [x for x in pipeline.passes if x[0]._name not in _NEEDLESS]
        return pipelines


class UnoptimisedLibrary(codegen.JITCodeLibrary):  # type: ignore[misc]
    """It only gathers code."""

    def __init__(self, codegen: Any, name: str) -> None:
        super().__init__(codegen, name)
        self._own: list[Any] = []

    @property
    def codegen(self) -> Any:
        """Without machine code there is no place for the function's Python environment."""
        return types.SimpleNamespace(set_env=lambda name, environment: None)

    def add_ir_module(self, module: Any) -> None:
        """What was not marked for inlining stays apart: a merged routine spills more registers."""
        for function in module.functions:
            is_compiled = function.name.startswith("_Z") and not function.is_declaration
            if is_compiled and "alwaysinline" not in function.attributes:
                function.attributes.add("noinline")
        super().add_ir_module(module)

    def add_llvm_module(self, module: Any) -> None:
        self._own.append(module)

    def finalize(self) -> None:
        self._finalized = True

    @functools.cached_property
    def gathered(self) -> Any:
        """One module with all that this code calls. Most libraries are never asked for theirs."""
        reached: list[Any] = [self]
        for library in reached:
            called = library._linking_libraries if isinstance(library, UnoptimisedLibrary) else ()
            reached += [x for x in dict.fromkeys(called) if x not in reached]
        # numba's own modules come last, since the linker takes from them only what is called.
        ours = [x for x in reached if isinstance(x, UnoptimisedLibrary)]
        modules = [module for library in ours for module in library._own]
        for module in modules + [x._get_module_for_linking() for x in reached if x not in ours]:
            self._final_module.link_in(module, preserve=True)
        return self._final_module

    def _get_module_for_linking(self) -> Any:
        self._final_module = self.gathered
        return super()._get_module_for_linking()

    def get_pointer_to_function(self, name: str) -> int:
        self._ensure_finalized()
        return 0
