"""anstar.h, as ctypes sees it. A test holds the two together."""

from ctypes import POINTER, Structure, c_char, c_double, c_int, c_int64, c_size_t, c_uint64, c_void_p
from typing import Any

ERR_ARGUMENT, ERR_FORKED, ERR_INTERNAL = 1, 12, 13
F32, F64, I64, U64, U8 = 1, 2, 3, 4, 5
ANSTAR, AN, ZN, DN, DNSTAR, E8 = 1, 2, 3, 4, 5, 6
WIDTH = 1
COVERING_RADIUS, PACKING_RADIUS, CELL_VOLUME, SECOND_MOMENT, KISSING_NUMBER, GENERATOR = 10, 11, 12, 13, 14, 15
SCALE = 20
MAX_ERROR, SUM, BITS, SIZE = 30, 31, 32, 33
RATE = 40
COUNT, POINTS = 50, 51
TYPE, AXES, SHAPE = 60, 61, 62
MODE_MAX_ERROR, MODE_RMSE, MODE_SIMPLEX, MODE_SIMPLEX_KEEP_ZEROS = 0, 1, 2, 3


class Error(Structure):
    _fields_ = (("row", c_int64), ("column", c_int64), ("message", c_char * 496))


class Buffer(Structure):
    """anstar_input and anstar_output."""

    _fields_ = (("data", c_void_p), ("count", c_size_t), ("type", c_int))


class Lattice(Structure):
    _fields_ = (("family", c_int), ("dim", c_int64))


class QuantizerOptions(Structure):
    _fields_ = (
        ("size", c_size_t),
        ("blocks", c_int64),
        ("origin", Buffer),
        ("metric", Buffer),
        ("dither", c_int64),
        ("seed", c_uint64),
    )


class CodebookOptions(Structure):
    _fields_ = (("size", c_size_t), ("bits", c_int64), ("keep_zeros", c_int64))


class CoverOptions(Structure):
    _fields_ = (("size", c_size_t), ("metric", Buffer), ("max_points", c_int64), ("float32", c_int64))


class CompressorOptions(Structure):
    _fields_ = (("size", c_size_t), ("mode", c_int64), ("float32", c_int64), ("shape", Buffer), ("threads", c_int64))


class DecompressorOptions(Structure):
    _fields_ = (("size", c_size_t), ("first", c_int64), ("end", c_int64), ("threads", c_int64))


Handle = c_uint64

# Without the prefix anstar_, and without the last parameter, which is the error.
PARAMETERS: dict[str, tuple[Any, ...]] = {
    "kernel": (Buffer,),
    "closest": (Lattice, Buffer, Buffer),
    "closest_rational": (Lattice, Buffer, Buffer, c_int64),
    "point": (Lattice, Buffer, Buffer),
    "free": (Handle,),
    "lattice_get": (Lattice, c_int, Buffer),
    "get": (Handle, c_int, Buffer),
    "quantizer_new": (POINTER(Handle), Lattice, c_double, POINTER(QuantizerOptions)),
    "codebook_new": (POINTER(Handle), c_int64, c_double, POINTER(CodebookOptions)),
    "quantize": (Handle, Buffer, Buffer, c_int64),
    "decode": (Handle, Buffer, Buffer, c_int64),
    "distance": (Handle, Buffer, Buffer, Buffer),
    "key": (Buffer, Buffer, c_int64),
    "enclose": (Handle, Buffer, Buffer, Buffer, c_int64),
    "neighbors": (Handle, Buffer, Buffer),
    "rank": (Handle, Buffer, Buffer),
    "unrank": (Handle, Buffer, Buffer),
    "code_new": (POINTER(Handle), Lattice, c_int64),
    "code_encode": (Handle, Buffer, Buffer, Buffer),
    "code_decode": (Handle, Buffer, Buffer),
    "code_packed_size": (Handle, c_size_t, POINTER(c_size_t)),
    "code_pack": (Handle, Buffer, Buffer),
    "code_unpack": (Handle, Buffer, Buffer),
    "cover_new": (POINTER(Handle), Buffer, Buffer, c_double, POINTER(CoverOptions)),
    "compressor_new": (POINTER(Handle), c_int64, c_double, POINTER(CompressorOptions)),
    "compressor_write": (Handle, Buffer),
    "compressor_finish": (Handle,),
    "decompressor_new": (POINTER(Handle), Buffer, POINTER(DecompressorOptions)),
    "read": (Handle, Buffer, POINTER(c_size_t)),
}
