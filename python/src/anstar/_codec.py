"""The .anz format."""

import ctypes
import io
import math
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

from anstar import _abi
from anstar._arguments import bound, float_type, whole
from anstar._arrays import Array, Bytes, bytes_of, floats
from anstar._library import Handle, call, interruptibly, options

# About a block of the format, which is then all the work that goes on after Ctrl-C.
_BATCH_VALUES = 1 << 20
# Past this many values, a call can be long enough to interrupt.
_MANY_VALUES = 1 << 16


def compress(
    x: ArrayLike,
    max_error: float | None = None,
    *,
    rmse: float | None = None,
    simplex: bool = False,
    keep_zeros: bool = False,
    dtype: DTypeLike | None = None,
    threads: int | None = None,
) -> bytes:
    """Return x as an .anz file, the same that the command makes of it.

    Each row comes back within L2 distance `max_error`, or else the values' root mean
    squared error is at most `rmse`. A row that cannot meet the bound, such as one with
    a NaN, is stored exactly.

    simplex: divide each row by its sum, and store a distribution within the bound of that.
    keep_zeros: with simplex, zeros come back as zeros.
    dtype: the type that the rows come back in, if it is not to be their own.
    threads: by default one for each core, up to 3. The bytes do not depend on it.
    """
    mode, limit = _mode(max_error, rmse, simplex, keep_zeros)
    src = floats(x)
    given = options(
        _abi.CompressorOptions,
        mode=mode,
        float32=bool(float_type(dtype, src.dtype) == np.float32),
        shape=np.array(src.shape, np.int64),
        threads=_threads(threads),
    )
    width = src.shape[-1]
    compressor, file = Handle("compressor_new", width, limit, given), io.BytesIO()
    try:
        rows, step, slow = src.reshape(-1, width), _batch_rows(width), src.size > _MANY_VALUES
        for first in range(0, len(rows), step):
            interruptibly(partial(call, "compressor_write", compressor, rows[first : first + step]), slow)
            _drain(compressor, file)
        interruptibly(partial(call, "compressor_finish", compressor), slow)
        _drain(compressor, file)
    finally:
        compressor.free()
    return file.getvalue()


def decompress(blob: Bytes, *, rows: slice | None = None, threads: int | None = None) -> NDArray[np.floating[Any]]:
    """Return the array in an .anz file, with its shape and dtype. Column names and labels are left out.

    With rows=slice(a, b), only those rows are decoded, and come back with two axes.
    They count as in `RowError`, and neither end may be negative.
    """
    file = bytes_of("blob", blob)
    first, end = _ends(rows)
    # To the library, an end of 0 is the file's end.
    given = options(_abi.DecompressorOptions, first=first, end=end and max(first, end), threads=_threads(threads))
    reader = Handle("decompressor_new", file, given)
    try:
        width, axes = int(reader.get(_abi.WIDTH, np.int64)), int(reader.get(_abi.AXES, np.int64))
        dtype = np.float32 if reader.get(_abi.TYPE, np.int64) == _abi.F32 else np.float64
        if end is not None and end <= first:
            return np.empty((0, width), dtype)
        if axes == 0:
            return _read_to_end(reader, width, dtype)
        shape = tuple(map(int, reader.get(_abi.SHAPE, np.int64, (axes,))))
        if rows is not None:
            shape = (len(range(math.prod(shape[:-1]))[first:end]), width)
        return _read_shape(reader, shape, dtype)
    finally:
        reader.free()


def _mode(max_error: float | None, rmse: float | None, simplex: bool, keep_zeros: bool) -> tuple[int, float]:
    if keep_zeros and not simplex:
        raise ValueError("keep_zeros is for distributions; add simplex=True, or leave it out")
    if max_error is not None and rmse is None:
        for_distributions = _abi.MODE_SIMPLEX_KEEP_ZEROS if keep_zeros else _abi.MODE_SIMPLEX
        return for_distributions if simplex else _abi.MODE_MAX_ERROR, bound("max_error", max_error)
    if max_error is not None or rmse is None:
        raise TypeError("give one of max_error and rmse")
    if simplex:
        raise ValueError("simplex bounds each row; give max_error in place of rmse")
    return _abi.MODE_RMSE, bound("rmse", rmse)


def _threads(threads: int | None) -> int | None:
    return None if threads is None else whole("threads", threads)


def _ends(rows: slice | None) -> tuple[int, int | None]:
    if rows is None:
        return 0, None
    if not isinstance(rows, slice) or rows.step not in (None, 1):
        raise TypeError(f"rows must be a slice with no step, and is {rows!r}")
    first = 0 if rows.start is None else whole("the start of rows", rows.start, 0)
    return first, None if rows.stop is None else whole("the end of rows", rows.stop, 0)


def _batch_rows(width: int) -> int:
    return max(1, _BATCH_VALUES // width)


def _read(stream: Handle, dst: Array) -> int:
    count = ctypes.c_size_t()
    interruptibly(partial(call, "read", stream, dst, count), slow=dst.size > _MANY_VALUES)
    return count.value


def _drain(compressor: Handle, file: io.BytesIO) -> None:
    room = np.empty(_MANY_VALUES, np.uint8)
    while count := _read(compressor, room):
        file.write(room[:count].data)


def _read_shape(reader: Handle, shape: tuple[int, ...], dtype: DTypeLike) -> Array:
    array, width = np.empty(shape, dtype), shape[-1]
    rows, step = array.reshape(-1, width), _batch_rows(width)
    values = sum(_read(reader, rows[first : first + step]) for first in range(0, len(rows), step))
    # One more read checks the end of the file.
    if values != array.size or _read(reader, np.empty(width, dtype)):
        raise ValueError("the file is damaged: its rows do not match its shape")
    return array


def _read_to_end(reader: Handle, width: int, dtype: DTypeLike) -> Array:
    parts: list[Array] = []
    while not parts or len(parts[-1]) == _batch_rows(width):
        part = np.empty((_batch_rows(width), width), dtype)
        parts.append(part[: _read(reader, part) // width])
    return np.concatenate(parts)
