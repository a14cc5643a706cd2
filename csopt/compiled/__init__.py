"""Compiled loops. They take and return plain arrays, and hold no policy of their own.

numba's disk cache does not notice edits to another file, so avoid calling a kernel across files.
Steps of a hot loop are inner functions: passing arrays to another kernel costs a reference count for each.
"""

from collections.abc import Callable
from typing import Any

import numba


def kernel(function: Callable[..., Any]) -> Callable[..., Any]:
    """Compile on first use, and keep the result on disk if there is a folder to write to."""
    try:
        return numba.njit(cache=True, error_model="numpy")(function)
    except RuntimeError:
        return numba.njit(error_model="numpy")(function)
