"""Histograms and probability vectors."""

from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

from anstar import _abi
from anstar._arguments import bound, choice, float_type, whole
from anstar._arrays import Array, floats, integers, weights
from anstar._batches import check_width, in_batches, map_rows
from anstar._errors import RowError
from anstar._library import Handle, Opened, call, interruptibly, options
from anstar._quantizer import distances, result_type

# Past this width, counting the codewords can take long enough to interrupt.
_WIDE = 1000


class Codebook(Opened):
    """A finite set of distributions over `width` outcomes.

    It is the smallest that comes within L2 distance `max_error` of every distribution,
    or the finest whose ranks fit in `bits`. With `keep_zeros`, zeros stay zeros.

    A row holds counts or probabilities, and stands for the distribution with those
    proportions. It has no negative value, and is not all zeros.
    """

    def __init__(
        self, width: int, max_error: float | None = None, *, bits: int | None = None, keep_zeros: bool = False
    ) -> None:
        if (max_error is None) == (bits is None):
            raise TypeError("give one of max_error and bits")
        self._width = whole("width", width)
        self._asked_error = 0.0 if max_error is None else bound("max_error", max_error)
        self._asked_bits = None if bits is None else whole("bits", bits)
        self._keep_zeros = bool(keep_zeros)
        self._handle()

    def _open(self) -> Handle:
        def new() -> Handle:
            given = options(_abi.CodebookOptions, bits=self._asked_bits, keep_zeros=self._keep_zeros)
            return Handle("codebook_new", self._width, self._asked_error, given)

        return interruptibly(new, slow=self._width > _WIDE)

    def __repr__(self) -> str:
        asked = f"max_error={self._asked_error}" if self._asked_bits is None else f"bits={self._asked_bits}"
        return f"anstar.Codebook({self._width}, {asked}, keep_zeros={self._keep_zeros})"

    @property
    def width(self) -> int:
        """The values in a row, and the integers in its index."""
        return self._width

    @property
    def max_error(self) -> float:
        """The bound that this codebook keeps. Given as `max_error`, it picks the same codebook."""
        return float(self._handle().get(_abi.MAX_ERROR, np.float64))

    @property
    def sum(self) -> int:
        """The greatest sum of an index."""
        return int(self._handle().get(_abi.SUM, np.int64))

    @property
    def bits(self) -> int:
        """The bits that hold every rank."""
        return int(self._count(_abi.BITS, np.int64, ()))

    @property
    def size(self) -> int:
        """The number of codewords."""
        return int.from_bytes(self._count(_abi.SIZE, np.uint8, (self.bits // 8 + 1,)).tobytes(), "little")

    def _count(self, what: int, dtype: DTypeLike, shape: tuple[int, ...]) -> Array:
        return interruptibly(lambda: self._handle().get(what, dtype, shape), slow=self._width > _WIDE)

    def quantize(
        self,
        x: ArrayLike,
        *,
        emit: Literal["point", "index"] = "point",
        dtype: DTypeLike | None = None,
        out: Array | None = None,
    ) -> NDArray[Any]:
        """Return each row's nearest distribution ("point"), or the int64 "index" that names it."""
        choice("emit", emit, {"point": None, "index": None})
        src, handle = check_width("x", weights(x), self._width), self._handle()
        result = result_type(emit, dtype, np.float32 if src.dtype == np.float32 else np.float64)
        return map_rows(lambda _, *parts: call("quantize", handle, *parts, 0), src, result, out)

    def decode(
        self, index: ArrayLike, *, dtype: DTypeLike | None = None, out: Array | None = None
    ) -> NDArray[np.floating[Any]]:
        """Return the distribution of each index, in the bits that `quantize` gives. It is float64 by default."""
        src, handle = check_width("index", integers(index), self._width), self._handle()
        return map_rows(lambda _, *parts: call("decode", handle, *parts, 0), src, float_type(dtype, np.float64), out)

    def distance(self, points: ArrayLike, x: ArrayLike) -> NDArray[np.float64]:
        """Return how far each row of points is from the distribution that the row of x stands for."""
        return distances(self._handle(), floats(points), check_width("x", weights(x), self._width))

    def rank(self, index: ArrayLike) -> NDArray[Any]:
        """Return each codeword's number, from 0 to size - 1: uint64, or past 64 bits Python ints."""
        src, handle = check_width("index", integers(index), self._width), self._handle()
        length = self._rank_bytes()
        ranks = map_rows(lambda _, *parts: call("rank", handle, *parts), src, np.uint8, None, (length,))
        ranks = ranks.reshape(-1, length)
        if length > 8:
            numbers = np.array([int.from_bytes(rank.tobytes(), "little") for rank in ranks], object)
        else:
            numbers = np.pad(ranks, ((0, 0), (0, 8 - length))).view("<u8").astype(np.uint64, copy=False)
        return numbers.reshape(src.shape[:-1])

    def unrank(self, ranks: ArrayLike) -> NDArray[np.int64]:
        """Return the index of the codeword with each rank, along a new last axis."""
        if np.ma.is_masked(ranks):
            raise ValueError("some ranks are masked; fill them, or remove them")
        # From a list, numpy would make floats of small and large integers together.
        numbers = np.asarray(ranks, None if hasattr(ranks, "dtype") else object)
        index, handle = np.empty((*numbers.shape, self._width), np.int64), self._handle()
        packed = self._bytes_of(numbers.ravel())
        in_batches(lambda _, *parts: call("unrank", handle, *parts), numbers.shape, index, packed)
        return index

    def _rank_bytes(self) -> int:
        return (self.bits + 7) // 8

    def _bytes_of(self, ranks: Array) -> Array:
        length, size = self._rank_bytes(), self.size
        if ranks.dtype.kind in "iu" and length <= 8 and ranks.size and 0 <= int(ranks.min()) <= int(ranks.max()) < size:
            return ranks.astype("<u8").view(np.uint8).reshape(-1, 8)[:, :length].copy()
        packed = bytearray()
        for row, rank in enumerate(ranks):
            if not isinstance(rank, int | np.integer):
                raise TypeError(f"row {row}: a rank must be an integer, not {type(rank).__name__}")
            if not 0 <= int(rank) < size:
                raise RowError(row, None, "the rank must be at least 0, and less than the codebook's size")
            packed += int(rank).to_bytes(length, "little")
        return np.frombuffer(packed, np.uint8)
