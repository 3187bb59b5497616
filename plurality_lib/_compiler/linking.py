"""Machine code is optimised and generated once for each kernel.

numba would do both for every function, and again for each function that calls it.
"""

from typing import Any

import llvmlite.binding as llvm
from numba.core.codegen import JITCodeLibrary

_WAY_IN_FROM_PYTHON = "_ZN7cpython"


class Code(JITCodeLibrary):  # type: ignore[misc]
    """One function. A helper's stays as it was written, unless its loops need to be vectorised."""

    def __init__(self, codegen: Any, name: str, *, is_kernel: bool, vectorise: bool) -> None:
        super().__init__(codegen, name)
        self._is_kernel, self._vectorise = is_kernel, vectorise
        self.enable_object_caching()

    def finalize(self) -> None:
        """Close the library."""
        if self._is_kernel or self._vectorise:
            self._optimise(self._link_callees(self._final_module))
            self._linking_libraries: list[Any] = []
        if self._is_kernel:
            self._finalize_final_module()
        self._finalized = True

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout

    def _get_module_for_linking(self) -> Any:
        module = self._link_callees(self._final_module.clone())
        for function in _defined_in(module):
            if function.linkage == llvm.Linkage.external:
                function.linkage = "linkonce_odr"
        return module

    def _link_callees(self, module: Any) -> Any:
        """Add each callee once. As they are private, their unused arguments can be dropped."""
        own = {function.name for function in _defined_in(module)}
        callees, others = list(dict.fromkeys(self._linking_libraries)), []
        for callee in callees:
            if isinstance(callee, Code) and not callee._is_kernel:
                module.link_in(callee._final_module, preserve=True)
                callees += dict.fromkeys(e for e in callee._linking_libraries if e not in callees)
            else:
                others.append(callee)
        for other in others:  # Last, because these give only what is asked for by then.
            module.link_in(other._get_module_for_linking(), preserve=True)
        for function in _defined_in(module):
            if function.name not in own:
                # The loader goes by names alone, and must not give other code this altered copy.
                function.linkage, function.name = "internal", f"private{function.name}"
        return module

    def _optimise(self, module: Any) -> None:
        for function in _defined_in(module):
            if function.name.startswith(_WAY_IN_FROM_PYTHON):  # Long, and run once in a call.
                function.add_function_attribute("noinline")
                function.add_function_attribute("optnone")
        tuning = llvm.create_pipeline_tuning_options(speed_level=3)
        tuning.loop_vectorization = tuning.loop_unrolling = self._vectorise
        tuning.loop_interleaving, tuning.slp_vectorization = self._vectorise, False
        builder = llvm.create_pass_builder(self._codegen._tm, tuning)
        builder.getModulePassManager().run(module, builder)


def _defined_in(module: Any) -> list[Any]:
    return [function for function in module.functions if not function.is_declaration]
