"""Compiles a kernel that Python calls, and all that it calls in turn, as one program.

numba would optimise each kernel and make machine code of it, with wrappers for Python and C, and then do so again as
part of each caller, at every level. Here a kernel is only translated, and the rest is done once, at the entry.
"""

import gc
from types import SimpleNamespace
from typing import Any

from numba import version_info
from numba.core import codegen, compiler, types
from numba.core.registry import CPUDispatcher

from .lowering import LeanContext
from .operators import remembering
from .optimising import keep_large_apart, mark_loops, optimise
from .references import as_argument

_IDLE_PASSES = {"WithLifting", "InlineClosureLikes", "NopythonRewrites"}  # for what no kernel does
if version_info.short >= (0, 68):
    _IDLE_PASSES.add("IRLegalization")  # ends the life of each variable; an older numba needs that to find them


class _Part(codegen.JITCodeLibrary):
    """One kernel's LLVM code, as it was translated."""

    codegen = SimpleNamespace(set_env=lambda name, environment: None)
    vectorised = False

    def add_ir_module(self, module: Any) -> None:
        mark_loops(module, self.vectorised)
        keep_large_apart(module)
        super().add_ir_module(module)

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout

    def finalize(self) -> None:
        self._finalized = True

    def get_pointer_to_function(self, name: str) -> int:
        return 0


class _VectorPart(_Part):
    vectorised = True


def _needed(library: Any, found: dict[Any, None]) -> dict[Any, None]:
    for other in library._linking_libraries:
        if other not in found:
            found[other] = None
            if isinstance(other, _Part):
                _needed(other, found)
    return found


class _Program(codegen.JITCodeLibrary):
    """An entry and its parts, which are private to it, so that LLVM may drop arguments and spread constants."""

    def finalize(self) -> None:
        self._linking_libraries = list(_needed(self, {}))
        self._public = {function.name for function in self.get_defined_functions()}
        super().finalize()

    _optimize_functions = _Part._optimize_functions

    def _optimize_final_module(self) -> None:
        for function in self.get_defined_functions():
            if function.name not in self._public:
                function.linkage = "internal"
        optimise(self._final_module, self._codegen._tm)


class _PartCompiler(compiler.Compiler):
    library: Any = _Part

    def define_pipelines(self) -> Any:
        state = self.state
        state.library = self.library(state.targetctx.codegen(), state.func_id.func_qualname)
        state.library.enable_object_caching()
        state.typingctx = remembering(state.typingctx)
        state.targetctx = state.targetctx.subtarget(typing_context=state.typingctx)
        state.targetctx.__class__ = LeanContext
        (pipeline,) = super().define_pipelines()
        pipeline.passes = [entry for entry in pipeline.passes if entry[0].__name__ not in _IDLE_PASSES]
        pipeline.finalize()
        return [pipeline]


class _VectorCompiler(_PartCompiler):
    library = _VectorPart


class _ProgramCompiler(_PartCompiler):
    library = _Program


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


def linked(function: Any, vectorised: bool, cache: bool, **options: Any) -> Any:
    """Like `numba.njit`."""
    options |= {"nopython": True, "_nrt": False, "no_cfunc_wrapper": True}
    pipeline = _VectorCompiler if vectorised else _PartCompiler
    inner = _Inner(function, {}, options | {"no_cpython_wrapper": True}, pipeline_class=pipeline)
    if options["inline"] == "always":
        return inner
    entry = _Entry(_entrance(function, inner), {}, options, pipeline_class=_ProgramCompiler)
    entry.inner = inner
    if cache:
        entry.enable_caching()
    return entry
