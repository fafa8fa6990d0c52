"""Compiles the inner loops, and keeps the result on disk."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])

# Reordering sums lets them vectorise. NaN and infinity keep their meaning, so that failures still show.
_FAST = {"reassoc", "contract", "nsz", "arcp"}


def compiled(function: Function, **more: Any) -> Function:
    options: dict[str, Any] = {"fastmath": _FAST, "error_model": "numpy", "nogil": True} | more
    try:
        return cast(Function, numba.njit(cache=True, **options)(function))
    except RuntimeError:  # nowhere to write a cache
        return cast(Function, numba.njit(**options)(function))


def inner(function: Function) -> Function:
    """For a small function that compiled code calls and that makes no array: it is spared counting references."""
    return compiled(function, _nrt=False, forceinline=True)
