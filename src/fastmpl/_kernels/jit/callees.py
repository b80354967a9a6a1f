"""Compile the functions behind an entry point only as part of it.

Numba optimises every function and makes machine code for it, callees included, so a tile three
calls deep is compiled four times over. These classes stop at LLVM IR for functions that only
compiled code calls, which cuts the first compilation. They override private hooks: should a
Numba release stop calling those, compiling is slower again, and still correct.
"""

from typing import Any

from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler
from numba.core.untyped_passes import InlineClosureLikes


def _set_linkage(module: Any, linkage: str) -> Any:
    for function in module.functions:
        if not function.is_declaration and function.linkage.name in ("external", "linkonce_odr"):
            function.linkage = linkage
    return module


class _CalleeLibrary(JITCodeLibrary):  # type: ignore[misc]
    _for_callers = None

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = str(self.codegen.target_data)

    def _optimize_final_module(self) -> None:
        self._for_callers = _set_linkage(self._final_module.clone(), "linkonce_odr")
        _set_linkage(self._final_module, "available_externally")  # LLVM emits no code for these.

    def _get_module_for_linking(self) -> Any:
        self._ensure_finalized()
        return self._for_callers or super()._get_module_for_linking()


class CalleeCompiler(Compiler):  # type: ignore[misc]
    def __init__(self, typing: Any, target: Any, library: Any, *rest: Any) -> None:
        super().__init__(typing, target, _CalleeLibrary(target.codegen(), "callee"), *rest)

    def define_pipelines(self) -> Any:
        (pipeline,) = super().define_pipelines()
        # No kernel has a closure, and looking for one is not free.
        pipeline.passes = [step for step in pipeline.passes if step[0] is not InlineClosureLikes]
        return [pipeline]
