"""Compiles a kernel that Python calls, and all that it calls in turn, as one program.

numba would optimise each kernel and make machine code of it, with wrappers for Python and C, and then do so again as
part of each caller, at every level. Here a kernel is only translated, and the rest is done once, at the entry.
"""

import gc
from functools import cache
from typing import Any

from numba import version_info
from numba.core import compiler, types
from numba.core.registry import CPUDispatcher

from .libraries import Part, Program, RoughProgram, VectorPart
from .lowering import LeanContext
from .operators import remembering
from .references import as_argument

_IDLE_PASSES = {"WithLifting", "InlineClosureLikes", "InlineOverloads", "NopythonRewrites"}  # for what no kernel does
if version_info.short >= (0, 68):
    _IDLE_PASSES.add("IRLegalization")  # ends the life of each variable; an older numba needs that to find them


@cache
def _pipeline(library: type) -> type:
    """numba's compiler, made to write into such a library."""

    class Pipeline(compiler.Compiler):
        def define_pipelines(self) -> Any:
            state = self.state
            state.library = library(state.targetctx.codegen(), state.func_id.func_qualname)
            state.library.enable_object_caching()
            state.typingctx = remembering(state.typingctx)
            state.targetctx = state.targetctx.subtarget(typing_context=state.typingctx)
            state.targetctx.__class__ = LeanContext
            (passes,) = super().define_pipelines()
            passes.passes = [entry for entry in passes.passes if entry[0].__name__ not in _IDLE_PASSES]
            passes.finalize()
            return [passes]

    return Pipeline


class _Inner(CPUDispatcher):
    """A kernel as other kernels see it."""

    def __call__(self, *arguments: Any) -> None:
        raise TypeError(f"{self.py_func.__name__} is inlined, so only kernels can call it.")

    def get_call_template(self, args: Any, kws: Any) -> Any:
        return super().get_call_template([*map(as_argument, args)], {k: as_argument(v) for k, v in kws.items()})


class _Entry(CPUDispatcher):
    """A kernel as Python sees it."""

    inner: Any

    @property
    def _numba_type_(self) -> Any:
        return types.Dispatcher(self.inner)

    def compile(self, signature: Any) -> Any:
        """Without the garbage collector, which would go through the growing heap again and again."""
        collecting = gc.isenabled()
        gc.disable()
        try:
            return super().compile(signature)
        finally:
            if collecting:
                gc.enable()


def _entrance(function: Any, inner: _Inner) -> Any:
    """A function like the given one, which only calls `inner`."""
    source, scope = function.__code__, {"inner": inner, "__name__": function.__module__}
    names = ", ".join(source.co_varnames[: source.co_argcount])
    enter = eval(f"lambda {names}: inner({names})", scope)
    enter.__code__ = enter.__code__.replace(co_filename=source.co_filename, co_firstlineno=source.co_firstlineno)
    enter.__name__, enter.__qualname__ = function.__name__, f"{function.__qualname__}.entry"
    enter.__doc__, enter.__defaults__ = function.__doc__, function.__defaults__
    return enter


def linked(function: Any, style: str, **options: Any) -> Any:
    """Like `numba.njit`. The style is the name of the decorator in `jit.py`."""
    cached = options.pop("cache", False)
    options |= {"nopython": True, "_nrt": False, "no_cfunc_wrapper": True}
    part = _pipeline(VectorPart if style == "vectorised" else Part)
    inner = _Inner(function, {}, options | {"no_cpython_wrapper": True}, pipeline_class=part)
    if style == "inlined":
        return inner
    program = _pipeline(RoughProgram if style == "seldom" else Program)
    entry = _Entry(_entrance(function, inner), {}, options, pipeline_class=program)
    entry.inner = inner
    if cached:
        entry.enable_caching()
    return entry
