"""Voronoi codes: indexes in a fixed number of bits."""

import ctypes
import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike, NDArray

from anstar import _abi
from anstar._arguments import whole
from anstar._arrays import Bytes, bytes_of, integers
from anstar._batches import check_width, in_batches, map_rows
from anstar._lattice import FAMILIES, Lattice
from anstar._library import Handle, Opened, call, interruptibly

# Packing runs on across rows, so it is one call. Past this many digits it is long enough to interrupt.
_MANY_DIGITS = 1 << 22


class VoronoiCode(Opened):
    """The ratio**n points of a lattice that lie in the origin's cell, enlarged `ratio` times.

    Each is named by n digits from 0 to ratio - 1. A code works on the indexes of any
    `Quantizer` of its lattice. One of its rows is one block of the quantizer's.
    """

    def __init__(self, lattice: Lattice, ratio: int) -> None:
        if not isinstance(lattice, Lattice):
            raise TypeError(f"lattice must be an anstar.Lattice, not {type(lattice).__name__}")
        self._lattice = lattice
        self._ratio = whole("ratio", ratio, 2)
        self._handle()

    def _open(self) -> Handle:
        return Handle("code_new", _abi.Lattice(FAMILIES[self._lattice.family], self._lattice.dim), self._ratio)

    def __repr__(self) -> str:
        return f"anstar.VoronoiCode({self._lattice}, {self._ratio})"

    @property
    def rate(self) -> float:
        """The bits that `pack` takes for each digit."""
        return float(self._handle().get(_abi.RATE, np.float64))

    def encode(self, index: ArrayLike) -> tuple[NDArray[np.int64], NDArray[np.bool_]]:
        """Return each row's digits, and whether it overloads the code, and so decodes to a point far away."""
        src, handle = check_width("index", integers(index), self._lattice.dim), self._handle()
        digits, overload = np.empty(src.shape, np.int64), np.empty(src.shape[:-1], np.bool_)
        in_batches(lambda _, *parts: call("code_encode", handle, *parts), overload.shape, digits, overload, src)
        return digits, overload

    def decode(self, digits: ArrayLike) -> NDArray[np.int64]:
        """Return the index of the code's point for each row of digits."""
        src, handle = check_width("digits", integers(digits), self._lattice.dim), self._handle()
        return map_rows(lambda _, *parts: call("code_decode", handle, *parts), src, np.int64)

    def pack(self, digits: ArrayLike) -> bytes:
        """Return rows of digits as bytes, which do not record the shape."""
        src, size = check_width("digits", integers(digits), self._lattice.dim), ctypes.c_size_t()
        call("code_packed_size", self._handle(), src.size, size)
        packed = np.empty(size.value, np.uint8)
        self._at_once("code_pack", src.size, packed, src)
        return packed.tobytes()

    def unpack(self, packed: Bytes, shape: Sequence[int]) -> NDArray[np.int64]:
        """Undo `pack`, for digits of the given shape."""
        if not isinstance(shape, Sequence) or not shape:
            raise TypeError(f"shape must be a tuple that ends with {self._lattice.dim}, and is {shape!r}")
        digits = check_width("digits", np.empty([whole("shape", n, 0) for n in shape], np.int64), self._lattice.dim)
        self._at_once("code_unpack", math.prod(shape), digits, bytes_of("packed", packed))
        return digits

    def _at_once(self, name: str, digits: int, *arrays: object) -> None:
        interruptibly(lambda: call(name, self._handle(), *arrays), slow=digits > _MANY_DIGITS)
