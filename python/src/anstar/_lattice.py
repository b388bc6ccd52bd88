"""Lattices, and their exact closest points."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

from anstar import _abi
from anstar._arguments import choice, float_type, whole
from anstar._arrays import Array, floats, integers
from anstar._batches import map_rows, no_values
from anstar._errors import RowError
from anstar._library import call

FAMILIES = {"anstar": _abi.ANSTAR, "an": _abi.AN, "zn": _abi.ZN, "dn": _abi.DN, "dnstar": _abi.DNSTAR, "e8": _abi.E8}


@dataclass(frozen=True)
class Lattice:
    """A lattice and its constants.

    `family` is "anstar", "an", "zn", "dn", "dnstar" or "e8", and `dim` is the dimension n.
    """

    family: str
    dim: int

    def __post_init__(self) -> None:
        choice("family", self.family, FAMILIES)
        object.__setattr__(self, "family", self.family.lower())
        object.__setattr__(self, "dim", whole("dim", self.dim))
        self._get(_abi.WIDTH, np.int64)

    def _get(self, what: int, dtype: DTypeLike, shape: tuple[int, ...] = ()) -> Array:
        value = np.empty(shape, dtype)
        call("lattice_get", _abi.Lattice(FAMILIES[self.family], self.dim), what, value)
        return value

    @property
    def width(self) -> int:
        """The values in a point: n+1 for "anstar" and "an", and otherwise n."""
        return int(self._get(_abi.WIDTH, np.int64))

    @property
    def covering_radius(self) -> float:
        """The greatest distance from a point of the lattice's span to its closest lattice point."""
        return float(self._get(_abi.COVERING_RADIUS, np.float64))

    @property
    def packing_radius(self) -> float:
        """Half the least distance between two lattice points."""
        return float(self._get(_abi.PACKING_RADIUS, np.float64))

    @property
    def cell_volume(self) -> float:
        """The volume of the region that is closest to one lattice point."""
        return float(self._get(_abi.CELL_VOLUME, np.float64))

    @property
    def second_moment(self) -> float:
        """The normalized second moment, G."""
        return float(self._get(_abi.SECOND_MOMENT, np.float64))

    @property
    def kissing_number(self) -> int:
        """How many nearest neighbors a lattice point has."""
        return int(self._get(_abi.KISSING_NUMBER, np.int64))

    def generator(self) -> NDArray[np.float64]:
        """Return a matrix of shape (dim, width), whose rows' integer combinations are the lattice."""
        return self._get(_abi.GENERATOR, np.float64, (self.dim, self.width))


def closest(
    x: ArrayLike, lattice: str = "anstar", out: Array | None = None, *, block: int | None = None
) -> NDArray[np.floating[Any]]:
    """Return the exact closest lattice point to each row of x.

    Among equally close points it is the lexicographically smallest. The row's length
    sets the dimension: rows have n+1 values for "anstar" and "an", and n for the others.
    With `block`, each so many values of a row are a vector of their own; "e8" implies 8.
    `out` has the result's shape and dtype, and may be x.
    """
    src = floats(x)
    return _each_vector("closest", src, lattice, block, src.dtype, out)


def closest_int(
    x: ArrayLike, lattice: str = "anstar", out: Array | None = None, *, block: int | None = None
) -> NDArray[np.int64]:
    """Return the integer form k of the point that `closest` finds.

    The point is k - mean(k) for "anstar", k/2 for "dnstar" and "e8", and k for the others.
    """
    return _each_vector("closest", floats(x), lattice, block, np.int64, out)


def closest_rational(
    num: ArrayLike, den: int, lattice: str = "anstar", out: Array | None = None, *, block: int | None = None
) -> NDArray[np.int64]:
    """Return the integer form of the point closest to each row of num/den, taken as exact fractions."""
    return _each_vector("closest_rational", integers(num), lattice, block, np.int64, out, whole("den", den))


def point(
    k: ArrayLike,
    lattice: str = "anstar",
    out: Array | None = None,
    *,
    block: int | None = None,
    dtype: DTypeLike | None = None,
) -> NDArray[np.floating[Any]]:
    """Return the point of each integer form, in the bits that `closest` gives. It is float64 by default."""
    return _each_vector("point", integers(k), lattice, block, float_type(dtype, np.float64), out)


def kernel() -> str:
    """Return the name of the code in use: "avx512", "avx2", "neon" or "portable"."""
    name = np.zeros(16, np.uint8)
    call("kernel", name)
    return name.tobytes().rstrip(b"\0").decode()


def block_length(family: int, width: int, block: int | None) -> int:
    """Return the length of the vectors that a row of width values is made of."""
    length = (8 if family == _abi.E8 else width) if block is None else whole("block", block)
    if family == _abi.E8 and length != 8:
        raise ValueError(f"block is {length}, and the vectors of 'e8' have 8 values")
    if width and width % length:
        raise ValueError(f"a row has {width} values, which are not whole blocks of {length}")
    return length


def _each_vector(
    name: str, src: Array, lattice: str, block: int | None, dtype: DTypeLike, out: Array | None, *more: int
) -> Array:
    family, width = choice("lattice", lattice, FAMILIES), src.shape[-1]
    length = block_length(family, width, block)
    if width == 0:
        return no_values(src.shape, dtype, out)
    dim = length - 1 if family in (_abi.ANSTAR, _abi.AN) else length
    if dim == 0:
        raise ValueError(f"the vectors have 1 value, and those of {lattice!r} need 2 or more; the last axis is the row")
    struct = _abi.Lattice(family, dim)

    def work(_first: int, dst: Array, part: Array) -> None:
        try:
            call(name, struct, dst, part, *more)
        except RowError as error:
            if length == width:
                raise
            row, start = divmod(error.row * length, width)
            if error.column is None:
                raise RowError(row, start, f"in the block of {length} that starts here: {error.reason}") from None
            raise RowError(row, start + error.column, error.reason) from None

    return map_rows(work, src, dtype, out)
