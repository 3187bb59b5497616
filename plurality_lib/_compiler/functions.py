"""Kernels and helpers, compiled by the few passes that loops over arrays need."""

from collections.abc import Callable
from functools import cache
from typing import Any, NamedTuple

import numba
import numpy as np
from numba.core import compiler, cpu, typed_passes, untyped_passes
from numba.core.compiler_machinery import PassManager
from numba.core.imputils import user_function
from numba.core.registry import cpu_target
from numba.core.typing.templates import infer_global

from .._checks import Floats
from .inference import function_type, typing_context
from .linking import Code
from .references import by_reference

# Nothing allocates arrays, and counting references would cost more than a Monte Carlo event.
_LEAN = {"nopython": True, "_nrt": False, "no_cfunc_wrapper": True}
_PASSES = (
    untyped_passes.TranslateByteCode,
    untyped_passes.FixupArgs,
    untyped_passes.IRProcessing,
    untyped_passes.DeadBranchPrune,
    untyped_passes.GenericRewrites,
    untyped_passes.ReconstructSSA,
    typed_passes.NopythonTypeInference,
    typed_passes.PreLowerStripPhis,
    typed_passes.NativeLowering,
    typed_passes.NoPythonBackend,
)
for _option in (*_LEAN, "no_cpython_wrapper", "forceinline"):
    getattr(cpu.CPUTargetOptions, _option)


@cache
def _pipeline(*, is_kernel: bool, vectorise: bool) -> type:
    class Pipeline(compiler.CompilerBase):  # type: ignore[misc]
        def define_pipelines(self) -> list[Any]:
            state, passes = self.state, PassManager("lean")
            state.typingctx = state.targetctx.typing_context = typing_context()
            codegen, name = state.targetctx.codegen(), state.func_id.func_qualname
            state.library = Code(codegen, name, is_kernel=is_kernel, vectorise=vectorise)
            for each in _PASSES:
                passes.add_pass(each)
            passes.finalize()
            return [passes]

    return Pipeline


def as_kernel(function: Callable[..., Any], *, vectorise: bool, **options: Any) -> Any:
    """Return what Python calls. It compiles at its first call."""
    pipeline = _pipeline(is_kernel=True, vectorise=vectorise)
    compiled = numba.jit(pipeline_class=pipeline, **_LEAN, **options)(function)
    typeof = compiled.typeof_pyval
    compiled.typeof_pyval = lambda value: by_reference(typeof(value))
    return compiled


def as_helper(function: Callable[..., Any], *, vectorise: bool, **options: Any) -> None:
    """Let compiled code call a function, with positional arguments."""

    @cache
    def compiled(*kinds: Any) -> Any:
        flags = compiler.Flags()
        cpu.CPUTargetOptions.parse_as_flags(flags, options | _LEAN)
        flags.no_compile = flags.no_cpython_wrapper = True
        contexts = cpu_target.typing_context, cpu_target.target_context
        pipeline = _pipeline(is_kernel=False, vectorise=vectorise)
        return compiler.compile_extra(*contexts, function, kinds, None, flags, {}, None, pipeline)

    def call(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        callee = compiled(*signature.args)
        context.add_linking_libs([callee.library])
        return user_function(callee.fndesc, [])(context, builder, signature, values)

    infer_global(function, function_type(function, lambda *kinds: compiled(*kinds).signature, call))


class _Trial(NamedTuple):
    values: Floats
    least: int


def try_out() -> None:
    """Raise unless all the parts work together. Some changes in numba show only when compiling."""

    def first(trial: _Trial) -> int:
        return max(int(trial.values[0]), trial.least)

    as_helper(first, vectorise=True)
    if as_kernel(lambda trial: first(trial), vectorise=False)(_Trial(np.array([2.5]), 1)) != 2:
        raise RuntimeError("this numba compiles differently")
