"""Ordinary vectors on a scaled lattice."""

from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

from anstar import _abi
from anstar._arguments import bound, choice, float_type, whole
from anstar._arrays import Array, floats, integers, parameter
from anstar._batches import check_width, in_batches, map_rows, no_values
from anstar._lattice import FAMILIES, block_length
from anstar._library import Handle, Opened, call, interruptibly, options

Emit = Literal["point", "index", "key"]

# Setting up a metric takes time n^3, and past this many rows long enough to interrupt.
_LARGE_METRIC = 100


class Quantizer(Opened):
    """A lattice, scaled so that no row of `width` values is more than `max_error` from its point.

    lattice: the family. A row of n values gets dimension n.
    block: quantize each so many values apart; the bound is still for the whole row.
    origin: a row that is to be a lattice point.
    metric: a symmetric, positive definite g. The length of d is then sqrt(d @ g @ d).
    dither: a seed, from 0 to 2**64 - 1, for moving the lattice by a random offset for each row.

    The offset depends on the row's number, so methods take `first_row`: the number of
    the array's first row, if it is part of a longer one. Errors count from the array's start.
    """

    def __init__(
        self,
        width: int,
        max_error: float,
        *,
        lattice: str = "anstar",
        block: int | None = None,
        origin: ArrayLike | None = None,
        metric: ArrayLike | None = None,
        dither: int | None = None,
    ) -> None:
        self._width = n = whole("width", width)
        self._max_error = bound("max_error", max_error)
        self._family = choice("lattice", lattice, FAMILIES)
        self._block = block_length(self._family, n, block)
        self._origin = None if origin is None else parameter("origin", origin, (n,))
        self._metric = None if metric is None else parameter("metric", metric, (n, n))
        self._seed = None if dither is None else whole("dither, which is a seed,", dither, 0, 64)
        self._handle()

    def _open(self) -> Handle:
        def new() -> Handle:
            given = options(
                _abi.QuantizerOptions,
                blocks=self._width // self._block,
                origin=self._origin,
                metric=self._metric,
                dither=self._seed is not None,
                seed=self._seed,
            )
            return Handle("quantizer_new", _abi.Lattice(self._family, self._block), self._max_error, given)

        return interruptibly(new, slow=self._metric is not None and self._width > _LARGE_METRIC)

    def __repr__(self) -> str:
        return f"<anstar.Quantizer width={self._width} max_error={self._max_error}>"

    @property
    def width(self) -> int:
        """The values in a row, and the integers in its index."""
        return self._width

    @property
    def max_error(self) -> float:
        """The bound on each row's error."""
        return self._max_error

    @property
    def scale(self) -> float:
        """How many times the lattice is enlarged."""
        return float(self._handle().get(_abi.SCALE, np.float64))

    def quantize(
        self,
        x: ArrayLike,
        *,
        emit: Emit = "point",
        dtype: DTypeLike | None = None,
        first_row: int = 0,
        out: Array | None = None,
    ) -> NDArray[Any]:
        """Return each row's nearest "point", the int64 "index" that names it, or its uint64 "key".

        Keys have no last axis. Points are checked against the bound in their `dtype`.
        """
        src = check_width("x", floats(x), self._width)
        result = result_type(emit, dtype, src.dtype)
        handle, start = self._handle(), _first(first_row)
        row_shape = () if result == np.uint64 else None
        return map_rows(lambda row, *parts: call("quantize", handle, *parts, start + row), src, result, out, row_shape)

    def decode(
        self, index: ArrayLike, *, dtype: DTypeLike | None = None, first_row: int = 0, out: Array | None = None
    ) -> NDArray[np.floating[Any]]:
        """Return the point of each index, in the bits that `quantize` gives. It is float64 by default.

        In float32, the bound holds for the rows that `quantize` accepts with that dtype.
        """
        src = check_width("index", integers(index), self._width)
        handle, start, result = self._handle(), _first(first_row), float_type(dtype, np.float64)
        return map_rows(lambda row, *parts: call("decode", handle, *parts, start + row), src, result, out)

    def distance(self, points: ArrayLike, x: ArrayLike) -> NDArray[np.float64]:
        """Return how far each row of points is from that of x, under the metric."""
        return distances(self._handle(), floats(points), check_width("x", floats(x), self._width))

    def enclose(
        self, x: ArrayLike, *, emit: Literal["index", "key"] = "index", first_row: int = 0
    ) -> tuple[NDArray[Any], NDArray[np.float64]]:
        """Return the n+1 vertices of the simplex around each row, and their weights.

        The weights have shape (..., n+1), as do keys; indexes have (..., n+1, n).
        The quantizer must be "anstar", in one block.
        """
        src = check_width("x", floats(x), self._width)
        point_shape, result = self._naming(emit)
        weights = np.empty((*src.shape[:-1], self._width + 1))
        vertices = np.empty(weights.shape + point_shape, result)
        handle, start = self._handle(), _first(first_row)
        in_batches(
            lambda row, *parts: call("enclose", handle, *parts, start + row), src.shape[:-1], vertices, weights, src
        )
        return vertices, weights

    def neighbors(self, index: ArrayLike, *, emit: Literal["index", "key"] = "index") -> NDArray[Any]:
        """Return the 2(n+1) lattice points nearest each point, or 2 if n is 1.

        Keys have shape (..., 2(n+1)), and indexes (..., 2(n+1), n).
        The quantizer must be "anstar", in one block.
        """
        src = check_width("index", integers(index), self._width)
        point_shape, result = self._naming(emit)
        handle, count = self._handle(), 2 if self._width == 1 else 2 * (self._width + 1)
        return map_rows(lambda _, *parts: call("neighbors", handle, *parts), src, result, None, (count, *point_shape))

    def _naming(self, emit: str) -> tuple[tuple[int, ...], DTypeLike]:
        namings: dict[str, tuple[tuple[int, ...], DTypeLike]]
        namings = {"index": ((self._width,), np.int64), "key": ((), np.uint64)}
        return choice("emit", emit, namings)


def quantize(
    x: ArrayLike,
    max_error: float,
    *,
    lattice: str = "anstar",
    block: int | None = None,
    origin: ArrayLike | None = None,
    metric: ArrayLike | None = None,
    dither: int | None = None,
    emit: Emit = "point",
    dtype: DTypeLike | None = None,
    out: Array | None = None,
) -> NDArray[Any]:
    """Return a lattice point within `max_error` of each row of x, or its index or key.

    This makes a `Quantizer` as wide as x, and calls `Quantizer.quantize`.
    """
    src = floats(x)
    if src.shape[-1] == 0 and (result := result_type(emit, dtype, src.dtype)) != np.uint64:
        bound("max_error", max_error)
        return no_values(src.shape, result, out)
    q = Quantizer(src.shape[-1], max_error, lattice=lattice, block=block, origin=origin, metric=metric, dither=dither)
    return q.quantize(src, emit=emit, dtype=dtype, out=out)


def key(index: ArrayLike) -> NDArray[np.uint64]:
    """Return the key of each row of index: a hash, for grouping and joining."""
    src = integers(index)
    return map_rows(lambda _, *parts: call("key", *parts, src.shape[-1]), src, np.uint64, None, ())


def result_type(emit: str, dtype: DTypeLike | None, usual: DTypeLike) -> np.dtype[Any]:
    types: dict[str, DTypeLike] = {"point": float_type(dtype, usual), "index": np.int64, "key": np.uint64}
    result = np.dtype(choice("emit", emit, types))
    if dtype is not None and result.kind != "f":
        raise ValueError(f"dtype is for points, and emit is {emit!r}")
    return result


def distances(handle: Handle, points: Array, src: Array) -> NDArray[np.float64]:
    if points.shape != src.shape:
        raise ValueError(f"points has shape {points.shape}, and x has {src.shape}")
    dst = np.empty(src.shape[:-1])
    in_batches(lambda _, *parts: call("distance", handle, *parts), dst.shape, dst, points, src)
    return dst


def _first(first_row: int) -> int:
    return whole("first_row", first_row, 0, 62)  # which leaves room to count on
