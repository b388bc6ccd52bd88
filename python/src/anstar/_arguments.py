"""Checks of the arguments that are not arrays. ctypes would cut an integer down in silence."""

import numbers
import operator
import sys
from collections.abc import Mapping
from typing import Any, SupportsIndex, TypeVar

import numpy as np
from numpy.typing import DTypeLike

T = TypeVar("T")


def whole(name: str, value: SupportsIndex, least: int = 1, bits: int = 63) -> int:
    if isinstance(value, bool | np.bool_) or not isinstance(value, SupportsIndex):
        raise TypeError(f"{name} must be an integer, not {type(value).__name__}")
    number = operator.index(value)
    if not least <= number < 2**bits:
        raise ValueError(f"{name} is {number}, and must be at least {least} and below 2**{bits}")
    return number


def bound(name: str, value: float) -> float:
    number: object = value[()] if isinstance(value, np.ndarray) else value
    if isinstance(number, bool) or not isinstance(number, numbers.Real):
        raise TypeError(f"{name} must be a number, not {type(value).__name__}")
    # numpy would cast the limit to the type of a float32, where it overflows.
    if not 0 < (float(value) if isinstance(value, np.floating) else value) <= sys.float_info.max:
        raise ValueError(f"{name} is {value}, and must be finite and above 0")
    return float(value)


def choice(name: str, value: str, choices: Mapping[str, T]) -> T:
    if not isinstance(value, str):
        raise TypeError(f"{name} must be a string, not {type(value).__name__}")
    if value.lower() not in choices:
        raise ValueError(f"{name} is {value!r}, and must be one of {', '.join(map(repr, choices))}")
    return choices[value.lower()]


def float_type(dtype: DTypeLike | None, default: DTypeLike) -> np.dtype[Any]:
    chosen = np.dtype(default if dtype is None else dtype)
    if chosen not in (np.float32, np.float64):
        raise TypeError(f"dtype is {chosen}, and must be float32 or float64")
    return chosen
