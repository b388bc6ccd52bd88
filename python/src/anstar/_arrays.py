"""Turns what a caller passes into contiguous arrays, without changing a value in silence."""

import math
import mmap
import numbers
import reprlib
from collections.abc import Callable, Sized
from decimal import Decimal
from typing import Any, NoReturn

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

from anstar._errors import RowError, place

Array = NDArray[Any]
Bytes = bytes | bytearray | memoryview | mmap.mmap | NDArray[np.uint8]

_NO_FLOAT = "has no exact float64; if rounding will do, convert with astype(float)"
_NO_INTEGER = "is not a whole number that fits in an int64"
_EVERY_INTEGER = 2**53  # up to here is a float64


def floats(x: ArrayLike) -> Array:
    """Return rows of float32 if x holds that or a narrower float, and otherwise of float64."""
    a = rows_of(x)
    if a.dtype.kind not in "biuO" and np.can_cast(a.dtype, np.float32):
        return contiguous(a, np.float32)
    if a.dtype.kind == "O":
        return _each(a, _to_float, np.float64)
    with np.errstate(all="ignore"):
        converted = contiguous(a, np.float64)
        if a.dtype.kind in "iu" and _reaches(a, _EVERY_INTEGER):
            # Some processors would turn the float above the greatest integer back into that integer.
            _refuse(a, (converted.astype(a.dtype) != a) | (converted >= float(np.iinfo(a.dtype).max)), _NO_FLOAT)
        elif a.dtype.itemsize > 8:
            _refuse(a, (converted != a) & ~np.isnan(a), _NO_FLOAT)
    return converted


def integers(x: ArrayLike) -> Array:
    """Return rows of int64. Floats are taken if they are whole."""
    a = rows_of(x)
    if a.dtype.kind == "O":
        return _each(a, _to_int64, np.int64)
    if a.dtype.kind == "u" and a.dtype.itemsize == 8:
        _refuse(a, a >= np.uint64(2**63), _NO_INTEGER)
    elif a.dtype.kind not in "biu":
        a = a.astype(np.promote_types(a.dtype, np.float64), copy=False)
        _refuse(a, ~((a == np.floor(a)) & (a >= -(2.0**63)) & (a < 2.0**63)), _NO_INTEGER)
    return contiguous(a, np.int64)


def weights(x: ArrayLike) -> Array:
    """Return rows of counts as int64, and of anything else as floats."""
    a = rows_of(x)
    return integers(a) if a.dtype.kind in "biu" else floats(a)


def parameter(name: str, x: ArrayLike, shape: tuple[int, ...] | None = None) -> Array:
    """Return a float64 copy of an array such as a metric, whose faults are not the data's."""
    try:
        a = floats(x).astype(np.float64)
    except (TypeError, ValueError) as error:
        raise (TypeError if isinstance(error, TypeError) else ValueError)(f"{name}: {error}") from None
    if shape is not None and a.shape != shape:
        raise ValueError(f"{name} has shape {a.shape}, and must have shape {shape}")
    return a


def bytes_of(name: str, data: Bytes) -> NDArray[np.uint8]:
    try:
        view = memoryview(data)  # type: ignore[arg-type, unused-ignore]
    except TypeError:
        raise TypeError(f"{name} must be bytes or another buffer, not {type(data).__name__}") from None
    return np.frombuffer(view if view.c_contiguous else view.tobytes(), np.uint8)


def contiguous(a: Array, dtype: DTypeLike) -> Array:
    """Return a itself if the library can read it as it is, and otherwise a copy."""
    a = np.asarray(a, dtype, order="C")
    return a if a.flags.aligned else a.copy()


def rows_of(x: ArrayLike) -> Array:
    """Return an array of real numbers with at least one axis, perhaps as Python objects."""
    if type(x) is not np.ndarray and np.ma.is_masked(x):
        _fail(np.asarray(x), int(np.argmax(np.ma.getmaskarray(x))), "is masked; fill it, or remove its row")
    try:
        a = np.asarray(x)
    except ValueError:
        _find_uneven_row(x)
        raise
    if a.ndim == 0:
        error = ValueError if a.dtype.kind in "biuf" else TypeError
        raise error(f"expected rows of numbers, with at least one axis, and got {reprlib.repr(x)}")
    # In a list, numpy turns numbers into text beside text, and rounds large integers beside floats.
    if isinstance(x, list | tuple) and (a.dtype.kind in "USc" or (a.dtype == float and _reaches(a, _EVERY_INTEGER))):
        return np.asarray(x, dtype=object)
    if a.dtype.kind != "O" and not np.can_cast(a.dtype, np.longdouble):
        raise TypeError(f"expected real numbers, and got an array of {a.dtype}")
    return a


def _reaches(a: Array, magnitude: int) -> bool:
    return a.size > 0 and bool(np.fmax.reduce(a, None) >= magnitude or np.fmin.reduce(a, None) <= -magnitude)


def _find_uneven_row(x: object) -> None:
    if isinstance(x, list | tuple) and all(isinstance(row, Sized) for row in x):
        for i, row in enumerate(x):
            if len(row) != len(x[0]):
                raise RowError(i, None, f"its length is {len(row)}, and the first row's is {len(x[0])}") from None


def _refuse(a: Array, bad: Array, reason: str) -> None:
    if bad.any():
        _fail(a, int(np.argmax(bad)), reason)


def _fail(a: Array, at: int, reason: str) -> NoReturn:
    row, column = divmod(at, np.atleast_1d(a).shape[-1])
    value = a.flat[at]
    text = reprlib.repr(value) if type(value) is int else str(value)
    raise RowError(row, column, f"{text} {reason}") from None


def _each(a: Array, convert: Callable[[Any], float], dtype: DTypeLike) -> Array:
    values = []
    for at, value in enumerate(a.flat):
        if not isinstance(value, numbers.Real | Decimal | np.bool_):
            raise TypeError(f"{place(*divmod(at, a.shape[-1]))}: {reprlib.repr(value)} is not a real number")
        try:
            values.append(convert(value))
        except (ValueError, OverflowError):
            _fail(a, at, _NO_FLOAT if dtype is np.float64 else _NO_INTEGER)
    return np.array(values, dtype).reshape(a.shape)


def _to_float(value: Any) -> float:
    if isinstance(value, numbers.Integral) and float(value) != int(value):
        raise ValueError
    return float(value)


def _to_int64(value: Any) -> int:
    if not math.isfinite(value) or int(value) != value or not -(2**63) <= int(value) < 2**63:
        raise ValueError
    return int(value)
