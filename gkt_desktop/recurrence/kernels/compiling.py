"""The three ways in which code here is compiled."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar, cast

import numba
from numba.core.compiler import Compiler
from numba.extending import intrinsic, register_jitable

from gkt_desktop.recurrence.kernel_cache import Locator, cache_folder, shipped

Function = TypeVar("Function", bound=Callable[..., Any])

_OPTIONS: dict[str, Any] = {"error_model": "numpy", "no_cfunc_wrapper": True}


def compile_for(processor: str) -> None:
    """Use only the instructions of this kind of processor. It must come before numba's first function is defined."""
    vars(numba.config).update(CPU_NAME=processor, CPU_FEATURES="")


if _shipped := shipped():
    compile_for(_shipped.name)


@contextmanager
def _numba_setting(name: str, value: object) -> Iterator[None]:
    usual = getattr(numba.config, name)
    setattr(numba.config, name, value)
    try:
        yield
    finally:
        setattr(numba.config, name, usual)


class _WithoutAutomaticVectors(Compiler):
    """Vectors are written out where they pay. The other loops are so short that vectorising them only costs time."""

    def compile_extra(self, func: Callable[..., Any]) -> Any:
        with _numba_setting("LOOP_VECTORIZE", 0):
            return super().compile_extra(func)


def kernel(function: Function) -> Function:
    """Compile a function that Python calls: serial, free of the interpreter lock, and cached on disk."""
    compiled = numba.njit(nogil=True, pipeline_class=_WithoutAutomaticVectors, **_OPTIONS)(function)
    if cache_folder():
        with _numba_setting("CACHE_LOCATOR_CLASSES", f"{Locator.__module__}.{Locator.__name__}"):
            compiled.enable_caching()
    return cast(Function, compiled)


def step(function: Function) -> Function:
    """Make a function a part of the kernels that call it. It cannot allocate, which spares it reference counting."""
    return register_jitable(forceinline=True, _nrt=False, **_OPTIONS)(function)


def instruction(describe: Callable[..., Any]) -> Callable[..., Any]:
    """Make a function of a few machine instructions. ``describe`` returns its signature and what emits them."""
    return intrinsic(describe)
