"""Compiles the inner loops, and keeps the result on disk."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])

# Reordering sums lets them vectorise. NaN and infinity keep their meaning, so that failures still show.
_FAST = {"reassoc", "contract", "nsz", "arcp"}
_OPTIONS: dict[str, Any] = {"fastmath": _FAST, "error_model": "numpy", "nogil": True}


def compiled(function: Function, **more: Any) -> Function:
    options = _OPTIONS | more
    try:
        return cast(Function, numba.njit(cache=True, **options)(function))
    except RuntimeError:  # nowhere to write a cache
        return cast(Function, numba.njit(**options)(function))


def inner(function: Function) -> Function:
    """For a small function that makes no array, and that only compiled code calls.

    It is spared counting references, and the wrappers for calls from Python, which take longest to compile.
    """
    options: dict[str, Any] = {"_nrt": False, "forceinline": True, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}
    return cast(Function, numba.njit(**_OPTIONS, **options)(function))
