"""What the codecs for Zarr's two formats share."""

from typing import Any

import numpy as np


def check_chunk(shape: tuple[int, ...], dtype: np.dtype[Any], width: int) -> None:
    if dtype.newbyteorder("=") not in (np.float32, np.float64):
        raise TypeError(f"the anstar codec takes float32 and float64, not {dtype}")
    if shape[-1:] != (width,):
        raise ValueError(
            f"a chunk has shape {shape}, and must hold whole rows of {width} values; "
            "make the last axis one chunk, and use no filter"
        )
