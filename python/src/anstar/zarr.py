"""The serializer of an array in Zarr's format 3. It needs zarr 3.1 or later."""

import asyncio
from dataclasses import dataclass
from typing import Any

from anstar._arguments import bound, whole
from anstar._chunks import check_chunk
from anstar._codec import compress, decompress

try:
    from zarr.abc.codec import ArrayBytesCodec
    from zarr.core.array_spec import ArraySpec
    from zarr.core.buffer import Buffer, NDBuffer
    from zarr.dtype import ZDType
except ImportError as error:
    raise ImportError("anstar.zarr needs zarr 3.1 or later; for format 2, use anstar.numcodecs") from error

__all__ = ["Anstar"]


@dataclass(frozen=True, kw_only=True)
class Anstar(ArrayBytesCodec):
    """Stores each row of `width` values within L2 distance `max_error` of what was written.

    `width` is the length of the array's last axis. Each chunk is an .anz file.
    """

    max_error: float
    width: int

    is_fixed_size = False

    def __post_init__(self) -> None:
        object.__setattr__(self, "max_error", bound("max_error", self.max_error))
        object.__setattr__(self, "width", whole("width", self.width))

    @classmethod
    def from_dict(cls, data: dict[str, Any]) -> "Anstar":
        return cls(**data["configuration"])

    def to_dict(self) -> dict[str, Any]:
        return {"name": "anstar", "configuration": {"max_error": self.max_error, "width": self.width}}

    def validate(self, *, shape: tuple[int, ...], dtype: ZDType[Any, Any], chunk_grid: Any) -> None:
        if shape[-1:] != (self.width,):
            raise ValueError(f"the array has shape {shape}, and the anstar codec is for rows of {self.width} values")
        # A grid that is not regular has its chunks checked as they are written.
        check_chunk(getattr(chunk_grid, "chunk_shape", shape), dtype.to_native_dtype(), self.width)

    def compute_encoded_size(self, input_byte_length: int, chunk_spec: ArraySpec) -> int:
        raise NotImplementedError("the size of a chunk depends on its values")

    async def _encode_single(self, chunk_data: NDBuffer, chunk_spec: ArraySpec) -> Buffer:
        chunk = chunk_data.as_numpy_array().astype(chunk_spec.dtype.to_native_dtype(), copy=False)
        check_chunk(chunk.shape, chunk.dtype, self.width)
        return chunk_spec.prototype.buffer.from_bytes(await asyncio.to_thread(compress, chunk, self.max_error))

    async def _decode_single(self, chunk_data: Buffer, chunk_spec: ArraySpec) -> NDBuffer:
        chunk = await asyncio.to_thread(decompress, chunk_data.as_numpy_array())
        dtype = chunk_spec.dtype.to_native_dtype()
        if chunk.shape != chunk_spec.shape or chunk.dtype != dtype.newbyteorder("="):
            raise ValueError(
                f"a chunk holds {chunk.dtype} of shape {chunk.shape}, and should hold {dtype} of {chunk_spec.shape}"
            )
        return chunk_spec.prototype.nd_buffer.from_numpy_array(chunk.astype(dtype, copy=False))
