"""anstar._abi repeats anstar.h, so the C compiler checks the one against the other."""

import ctypes
import re
import subprocess

from anstar import _abi
from support import CHECKOUT

HEADER = CHECKOUT / "cmd" / "libanstar" / "anstar.h"

STRUCTS = {
    "anstar_error": _abi.Error,
    "anstar_input": _abi.Buffer,
    "anstar_output": _abi.Buffer,
    "anstar_lattice": _abi.Lattice,
    "anstar_quantizer_options": _abi.QuantizerOptions,
    "anstar_codebook_options": _abi.CodebookOptions,
    "anstar_cover_options": _abi.CoverOptions,
    "anstar_compressor_options": _abi.CompressorOptions,
    "anstar_decompressor_options": _abi.DecompressorOptions,
}
SCALARS = {
    "int": ctypes.c_int,
    "int64_t": ctypes.c_int64,
    "size_t": ctypes.c_size_t,
    "double": ctypes.c_double,
    "anstar_handle": ctypes.c_uint64,
}


def test_constants_and_layouts():
    facts = {f"ANSTAR_{name}": value for name, value in vars(_abi).items() if type(value) is int}
    for name, struct in STRUCTS.items():
        facts[f"sizeof({name})"] = ctypes.sizeof(struct)
        for field, kind in struct._fields_:
            facts[f"offsetof({name}, {field})"] = getattr(struct, field).offset
            facts[f"sizeof((({name} *)0)->{field})"] = ctypes.sizeof(kind)
    program = "".join(f'_Static_assert({fact} == {value}, "{fact}");\n' for fact, value in facts.items())
    subprocess.run(["cc", "-fsyntax-only", "-include", HEADER, "-xc", "-"], input=program, text=True, check=True)


def test_parameters():
    def type_of(parameter):
        name, star = re.match(r"\s*(?:const )?(\w+) (\*?)", parameter).groups()
        kind = (STRUCTS | SCALARS)[name]
        return ctypes.POINTER(kind) if star else kind

    declared = re.findall(r"^int anstar_(\w+)\(([^)]*),\s+anstar_error \*error\);", HEADER.read_text(), re.MULTILINE)
    assert {name: tuple(map(type_of, text.split(","))) for name, text in declared} == _abi.PARAMETERS
