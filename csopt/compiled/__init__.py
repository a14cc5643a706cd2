"""Compiled loops. They take and return plain arrays, and hold no policy of their own.

A kernel calls only kernels of its own file, because numba's disk cache does not notice edits elsewhere.
"""

from collections.abc import Callable
from typing import Any

import numba


def kernel(function: Callable[..., Any], **options: Any) -> Callable[..., Any]:
    """Compile on first use, and keep the result on disk if there is a folder to write to."""
    try:
        return numba.njit(cache=True, error_model="numpy", **options)(function)
    except RuntimeError:
        return numba.njit(error_model="numpy", **options)(function)


def inlined(function: Callable[..., Any]) -> Callable[..., Any]:
    """A step of a hot loop, compiled into its caller."""
    return numba.njit(inline="always", error_model="numpy")(function)
