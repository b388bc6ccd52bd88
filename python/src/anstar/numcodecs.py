"""A numcodecs codec: the compressor of an array in Zarr's format 2."""

from typing import Any

import numpy as np
from numcodecs.abc import Codec
from numcodecs.compat import ensure_ndarray, ndarray_copy
from numpy.typing import NDArray

from anstar._arguments import bound, whole
from anstar._chunks import check_chunk
from anstar._codec import compress, decompress

__all__ = ["Anstar"]


class Anstar(Codec):  # type: ignore[misc]
    """Stores each row of `width` values within L2 distance `max_error` of what was written.

    A codec sees chunks and never the array, so `width` is the length of the array's
    last axis, and any chunk with another is refused. Each chunk is an .anz file.
    """

    codec_id = "anstar"

    def __init__(self, *, max_error: float, width: int) -> None:
        self.max_error = bound("max_error", max_error)
        self.width = whole("width", width)

    def encode(self, buf: Any) -> bytes:
        chunk = np.asarray(ensure_ndarray(buf))
        check_chunk(chunk.shape, chunk.dtype, self.width)
        # Zarr takes the decoded bytes as they lie, and decode knows no other layout.
        if not chunk.dtype.isnative or (chunk.flags.f_contiguous and not chunk.flags.c_contiguous):
            raise ValueError("the anstar codec takes chunks in C order, and in this machine's byte order")
        return compress(chunk, self.max_error)

    def decode(self, buf: Any, out: Any = None) -> NDArray[np.floating[Any]]:
        chunk = decompress(buf)
        check_chunk(chunk.shape, chunk.dtype, self.width)
        return ndarray_copy(chunk, out)  # type: ignore[no-any-return]
