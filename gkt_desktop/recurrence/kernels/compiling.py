"""The three ways in which code here is compiled."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba.extending import intrinsic

from gkt_desktop.recurrence.kernel_cache import Locator, cache_folder

Function = TypeVar("Function", bound=Callable[..., Any])

_CONFIG: Any = numba.config
_OPTIONS: dict[str, Any] = {"error_model": "numpy", "no_cfunc_wrapper": True, "fastmath": False}
_STEP_OPTIONS: dict[str, Any] = _OPTIONS | {"no_cpython_wrapper": True, "forceinline": True, "_nrt": False}


def kernel(function: Function) -> Function:
    """Compile a function that Python calls: serial, free of the interpreter lock, and cached on disk."""
    compiled = numba.njit(nogil=True, **_OPTIONS)(function)
    if cache_folder():
        usual = _CONFIG.CACHE_LOCATOR_CLASSES
        _CONFIG.CACHE_LOCATOR_CLASSES = f"{Locator.__module__}.{Locator.__name__}"
        try:
            compiled.enable_caching()
        finally:
            _CONFIG.CACHE_LOCATOR_CLASSES = usual
    return cast(Function, compiled)


def step(function: Function) -> Function:
    """Compile a part of a kernel. It cannot allocate, which spares it reference counting, and Python cannot call it."""
    return cast(Function, numba.njit(**_STEP_OPTIONS)(function))


def instruction(describe: Callable[..., Any]) -> Callable[..., Any]:
    """Make a function of a few machine instructions. ``describe`` returns its signature and what emits them."""
    return intrinsic(describe)
