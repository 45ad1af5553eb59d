"""Comparing an answer with the right one, and with the results of common mistakes."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from .marks import UNDIAGNOSED


def _numbers(value: Any) -> np.ndarray | None:
    """A number, list, array, Series or table as floats, without axes of length one."""
    try:
        array = np.asarray(value)
        if array.dtype.kind == "O" and any(x is None or isinstance(x, str) for x in array.flat):
            return None
        return None if array.dtype.kind in "USc" else array.astype(float).squeeze()
    except (TypeError, ValueError):
        return None


def _size(array: np.ndarray) -> str:
    return f"{' × '.join(map(str, array.shape))} numbers" if array.ndim else "one number"


def close(
    answer: Any,
    expected: Any,
    hint: str,
    mistakes: Mapping[str, Any] | None = None,
    rel: float = 1e-6,
    abs: float = 1e-9,
) -> None:
    """Fail unless the answer has the expected values, in whatever container.

    `mistakes` maps a hint to the result that one mistake leads to. Any other wrong answer gets
    `hint`. The expected values are never shown.

    >>> close(np.float32(2), [2.0], "Think again.")
    >>> close(3, 2, "Think again.", {"This is the mean, not the median.": 3})
    Traceback (most recent call last):
    AssertionError: This is the mean, not the median.
    """
    given, right = _numbers(answer), np.asarray(expected, dtype=float).squeeze()
    if answer is None:
        raise AssertionError("Your function returned None. Does it end with `return`?")
    if given is None:
        kind = type(answer).__name__
        raise AssertionError(f"{UNDIAGNOSED} Expected {_size(right)}, but got a {kind}. {hint}")

    def equals(values: Any) -> bool:
        values = np.asarray(values, dtype=float).squeeze()
        return values.shape == given.shape and np.allclose(given, values, rel, abs, equal_nan=True)

    if equals(right):
        return
    for message, values in (mistakes or {}).items():
        if equals(values):
            raise AssertionError(message)
    if given.shape != right.shape:
        hint = f"Expected {_size(right)}, but got {_size(given)}. {hint}"
    elif (np.isnan(given) & ~np.isnan(right)).any():
        hint = f"Your result holds NaN. {hint}"
    raise AssertionError(f"{UNDIAGNOSED} {hint}")
