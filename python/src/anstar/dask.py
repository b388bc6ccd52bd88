"""Dask arrays, for data that is too large for one machine. Every worker needs anstar installed.

Results are lazy, and equal those of the plain functions however the array is chunked.
A `RowError` counts rows in the whole array.
"""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

import dask.array as da
import numpy as np
from numpy.typing import ArrayLike, DTypeLike

import anstar
from anstar._arrays import Array
from anstar._chunks import check_chunk
from anstar._quantizer import Emit

__all__ = ["closest", "quantize", "to_zarr"]


def closest(x: da.Array, lattice: str = "anstar", *, block: int | None = None) -> da.Array:
    """`anstar.closest`, over a Dask array."""
    return _map_rows(partial(_closest, lattice=lattice, block=block), _whole_rows(x), numbered=False)


def quantize(
    x: da.Array,
    max_error: float,
    *,
    lattice: str = "anstar",
    block: int | None = None,
    origin: ArrayLike | None = None,
    metric: ArrayLike | None = None,
    dither: int | None = None,
    emit: Emit = "point",
    dtype: DTypeLike | None = None,
) -> da.Array:
    """`anstar.quantize`, over a Dask array."""
    x = _whole_rows(x)
    q = anstar.Quantizer(
        x.shape[-1], max_error, lattice=lattice, block=block, origin=origin, metric=metric, dither=dither
    )
    return _map_rows(partial(q.quantize, emit=emit, dtype=dtype), x, numbered=dither is not None)


def to_zarr(x: da.Array, store: Any, max_error: float, *, compute: bool = True, **options: Any) -> Any:
    """Write x, of float32 or float64, as a new Zarr array that keeps each row within `max_error`.

    `options`, such as overwrite or zarr_format, go to zarr.create_array, or to zarr.create
    in zarr 2. fill_value is NaN by default. With compute=False, the result is the write,
    for Dask to compute later.
    """
    import zarr

    x = _whole_rows(x)
    width = x.shape[-1]
    check_chunk(x.shape, x.dtype, width)
    x = x.astype(x.dtype.newbyteorder("="))
    # Each task writes one whole chunk, so no row is encoded twice, even if a task is run again.
    chunks = tuple(max(1, length) for length in options.pop("chunks", x.chunksize))
    check_chunk(chunks, x.dtype, width)
    # A chunk that was never written then shows. NaN is also stored exactly, so the
    # padding of a chunk at the edge is the same when a task writes it again.
    options.setdefault("fill_value", np.nan)
    create: Callable[..., Any] = getattr(zarr, "create_array", zarr.create)
    array = create(store=store, shape=x.shape, chunks=chunks, dtype=x.dtype, **_codec(max_error, width, options))
    return da.store(x.rechunk(options.get("shards") or chunks), array, lock=False, compute=compute)


def _codec(max_error: float, width: int, options: dict[str, Any]) -> dict[str, Any]:
    """Add our codec to options, in the way that this zarr and format take it."""
    import zarr

    from anstar.numcodecs import Anstar as Compressor

    if not hasattr(zarr, "create_array"):
        return dict(compressor=Compressor(max_error=max_error, width=width), **options)
    if (options.get("zarr_format") or zarr.config.get("default_zarr_format")) == 2:
        return dict(compressors=Compressor(max_error=max_error, width=width), filters=None, **options)

    from anstar.zarr import Anstar as Serializer

    return dict(serializer=Serializer(max_error=max_error, width=width), compressors=None, filters=None, **options)


def _whole_rows(x: da.Array) -> da.Array:
    x = da.asarray(x)
    if x.ndim == 0:
        raise ValueError("expected rows of numbers, with at least one axis")
    if math.isnan(x.size):
        raise ValueError("the chunks' sizes are unknown, so rows have no numbers; call x.compute_chunk_sizes() first")
    if x.numblocks[-1] == 1:
        return x
    # Dask chooses the other axes, so that the wider chunks are not too large.
    return x.rechunk((*["auto" if x.size else -1] * (x.ndim - 1), -1))


def _closest(rows: Array, first_row: int, **options: Any) -> Array:
    return anstar.closest(rows, **options)


def _map_rows(function: Callable[..., Array], x: da.Array, *, numbered: bool) -> da.Array:
    # With no rows, this checks the arguments now, and shows the result's type.
    sample = function(np.empty((0, x.shape[-1]), x.dtype), first_row=0)
    axes = x.ndim - 2 + sample.ndim
    return da.map_blocks(
        partial(_map_chunk, function, numbered),
        x,
        drop_axis=list(range(axes, x.ndim)),
        dtype=sample.dtype,
        meta=np.empty((0,) * axes, sample.dtype),
    )


def _map_chunk(function: Callable[..., Array], numbered: bool, chunk: Array, block_info: Any = None) -> Array:
    whole, part = block_info[0]["shape"][:-1], chunk.shape[:-1]
    corner = [start for start, _ in block_info[0]["array-location"][:-1]]

    def in_whole(row: int) -> int:
        return int(np.ravel_multi_index(np.add(corner, np.unravel_index(row, part)), whole)) if whole else 0

    if chunk.size == 0:
        return function(chunk, first_row=0)
    # A chunk's rows follow one another in the whole array only from the last axis that is cut.
    cut = max((axis for axis in range(len(part)) if part[axis] != whole[axis]), default=0)
    run = math.prod(part[cut:] if numbered else part)
    rows, results = chunk.reshape(-1, chunk.shape[-1]), []
    for first in range(0, len(rows), run):
        try:
            results.append(function(rows[first : first + run], first_row=in_whole(first)))
        except anstar.RowError as error:
            raise anstar.RowError(in_whole(first + error.row), error.column, error.reason) from None
    result = results[0] if len(results) == 1 else np.concatenate(results)
    return result.reshape(part + result.shape[1:])
