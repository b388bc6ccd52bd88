"""Gives the library an array a batch at a time, since Python only sees Ctrl-C between calls."""

import math
import time
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import DTypeLike

from anstar._arrays import Array
from anstar._errors import RowError

_FIRST_VALUES = 1 << 16
# Batches grow until one takes this many seconds. Short ones would be slow beside a
# busy thread, since each has to win the GIL back.
_LONG_ENOUGH = 0.01
_GROWTH = 8


def in_batches(work: Callable[..., None], leading: tuple[int, ...], *arrays: Array) -> None:
    """Call work(first row, *parts) over contiguous arrays whose shapes start with leading."""
    rows = math.prod(leading)
    tables = [a.reshape(rows, a.size // max(rows, 1)) for a in arrays]
    first, step = 0, max(1, _FIRST_VALUES // max(1, *[t.shape[1] for t in tables]))
    while True:  # with no rows, one call still checks the other arguments
        started = time.perf_counter()
        try:
            work(first, *[t[first : first + step] for t in tables])
        except RowError as error:
            raise RowError(first + error.row, error.column, error.reason) from None
        first += step
        if first >= rows:
            return
        if time.perf_counter() - started < _LONG_ENOUGH:
            step *= _GROWTH


def map_rows(
    work: Callable[[int, Array, Array], None],
    src: Array,
    dtype: DTypeLike,
    out: Array | None = None,
    row_shape: tuple[int, ...] | None = None,
) -> Array:
    """Return what work(first row, dst, src) writes. Each row gives row_shape, or its own shape."""
    shape = src.shape if row_shape is None else src.shape[:-1] + row_shape
    dst = np.empty(shape, dtype) if out is None else _room_in(out, shape, np.dtype(dtype), src)
    in_batches(work, src.shape[:-1], dst, src)
    return dst if out is None else _deliver(dst, out)


def no_values(shape: tuple[int, ...], dtype: DTypeLike, out: Array | None) -> Array:
    """Return the result for rows of length 0, which have no lattice."""
    return map_rows(lambda *_: None, np.empty(shape), dtype, out)


def check_width(name: str, a: Array, width: int) -> Array:
    if a.shape[-1] != width:
        raise ValueError(f"{name} has shape {a.shape}, and its last axis must have {width} values")
    return a


def _room_in(out: Array, shape: tuple[int, ...], dtype: np.dtype[Any], src: Array) -> Array:
    """Return out's memory if the library can write there, and otherwise a new array."""
    if not isinstance(out, np.ndarray):
        raise TypeError(f"out must be a numpy array, not {type(out).__name__}")
    if out.dtype.newbyteorder("=") != dtype:
        raise TypeError(f"out has dtype {out.dtype}, and the result has {dtype}")
    if out.shape != shape:
        raise ValueError(f"out has shape {out.shape}, and the result has {shape}")
    if not out.flags.writeable:
        raise ValueError("out is read-only")
    dst = np.asarray(out)
    if dst.flags.carray and dst.dtype.isnative:
        in_place = (dst.ctypes.data, dst.shape, dst.dtype) == (src.ctypes.data, src.shape, src.dtype)
        if in_place or not np.may_share_memory(dst, src):
            return dst
    return np.empty(shape, dtype)


def _deliver(dst: Array, out: Array) -> Array:
    if not np.may_share_memory(dst, out):
        out[...] = dst
    return out
