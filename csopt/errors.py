"""The one error that csopt raises for input it cannot use, and the checks that raise it."""

from collections.abc import Iterable
from difflib import get_close_matches

import numpy as np
from numpy.typing import ArrayLike


class InputError(ValueError):
    """Input that csopt cannot use. The message names the cause."""


def unknown(kind: str, name: object, known: Iterable[str]) -> InputError:
    """The error for a name that does not exist, with the nearest one that does."""
    by_lower = {option.lower(): option for option in known}
    if close := get_close_matches(str(name).lower(), by_lower, n=1):
        return InputError(f"Unknown {kind} {name!r}. Did you mean {by_lower[close[0]]!r}?")
    return InputError(f"Unknown {kind} {name!r}. Choose from: {', '.join(by_lower.values())}.")


def amounts(name: str, values: ArrayLike, shape: tuple[int, ...] | None = None) -> np.ndarray:
    """A read-only copy of finite, non-negative numbers. A single number is repeated to fill `shape`."""
    try:
        array = np.array(values, dtype=float, order="C")
    except (TypeError, ValueError):
        raise InputError(f"{name} must hold numbers, in rows of equal length.") from None
    if shape is not None and array.ndim == 0:
        array = np.full(shape, array)
    if shape is not None and array.shape != shape:
        raise InputError(f"{name} must have shape {shape}, not {array.shape}.")
    bad = ~np.isfinite(array) | (array < 0)
    if bad.any():
        raise InputError(f"{name} must be finite and not negative, but holds {array[bad].flat[0]}.")
    array.flags.writeable = False
    return array


def amount(name: str, value: float) -> float:
    """One finite, non-negative number."""
    if isinstance(value, int | float) and 0 <= value < np.inf:
        return float(value)
    return float(amounts(name, value, ()))


def probability(name: str, value: float) -> float:
    """One number strictly between 0 and 1."""
    if not 0 < amount(name, value) < 1:
        raise InputError(f"{name} must lie strictly between 0 and 1, not {value}.")
    return float(value)
