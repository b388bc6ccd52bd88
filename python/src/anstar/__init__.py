"""Exact closest lattice points, quantizers and error-bounded compression.

Every function takes anything array-like. The last axis is the row, and the other
axes are kept. float32 and narrower floats give float32, and the rest float64.
A bad value raises `RowError`. Results equal those of the anstar command, bit for bit.
"""

from anstar._code import VoronoiCode
from anstar._codebook import Codebook
from anstar._codec import compress, decompress
from anstar._cover import cover, cover_count
from anstar._errors import RowError
from anstar._lattice import Lattice, closest, closest_int, closest_rational, kernel, point
from anstar._quantizer import Quantizer, key, quantize

__version__ = "0.1.0"

__all__ = [
    "Codebook",
    "Lattice",
    "Quantizer",
    "RowError",
    "VoronoiCode",
    "closest",
    "closest_int",
    "closest_rational",
    "compress",
    "cover",
    "cover_count",
    "decompress",
    "kernel",
    "key",
    "point",
    "quantize",
]

# Pickles and tracebacks name the public module, so the private ones are free to change.
for _name in __all__:
    globals()[_name].__module__ = __name__
