import mmap

import numpy as np
import pytest

import anstar
from support import FLOATS, assert_same_bits, row_errors


@pytest.mark.parametrize("dtype", FLOATS)
def test_bounds(dtype, rng):
    x = rng.normal(size=(3, 400, 5)).astype(dtype)
    blob = anstar.compress(x, max_error=0.25)
    back = anstar.decompress(blob)
    assert (type(blob), back.dtype, back.shape, back.flags.writeable) == (bytes, dtype, x.shape, True)
    assert len(blob) < x.size
    assert row_errors(back, x).max() <= 0.25
    assert 0.05 < np.sqrt(np.mean((anstar.decompress(anstar.compress(x, rmse=0.1)) - x) ** 2, dtype=float)) <= 0.1


def test_a_row_with_nan_is_exact(rng):
    x = rng.normal(size=(50, 3))
    x[7, 1], x[9, 0] = np.nan, -np.inf
    assert_same_bits(anstar.decompress(anstar.compress(x, 0.1))[[7, 9]], x[[7, 9]])


@pytest.mark.parametrize(
    "ends", [(None, None), (None, 5), (5, None), (7, 8), (0, 0), (9, 3), (15, 99), (20, 99), (99, None)]
)
def test_rows(ends, rng):
    blob = anstar.compress(rng.normal(size=(4, 5, 3)), 0.1)
    assert_same_bits(anstar.decompress(blob, rows=slice(*ends)), anstar.decompress(blob).reshape(20, 3)[slice(*ends)])


def test_any_buffer(tmp_path, rng):
    blob = anstar.compress(rng.normal(size=(9, 3)), 0.1)
    want, values = anstar.decompress(blob), np.frombuffer(blob, np.uint8)
    for same in bytearray(blob), memoryview(blob), values, np.repeat(values, 2)[::2]:
        assert_same_bits(anstar.decompress(same), want)
    (tmp_path / "x.anz").write_bytes(blob)
    with open(tmp_path / "x.anz", "rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as mapped:
        assert_same_bits(anstar.decompress(mapped), want)


def test_every_cut_and_every_changed_byte_is_refused(rng):
    blob = anstar.compress(rng.normal(size=(20, 3)), 0.1)
    for at in range(len(blob)):
        for damaged in blob[:at], blob[:at] + bytes([blob[at] ^ 16]) + blob[at + 1 :]:
            with pytest.raises(ValueError, match=r"damaged|\.anz"):
                anstar.decompress(damaged)
    with pytest.raises(ValueError, match="damaged"):
        anstar.decompress(blob + blob)


@pytest.mark.parametrize(
    ("arguments", "error", "message"),
    [
        ({}, TypeError, "one of max_error and rmse"),
        ({"max_error": 1, "rmse": 1}, TypeError, "one of max_error and rmse"),
        ({"rmse": 1, "simplex": True}, ValueError, "simplex bounds each row"),
        ({"max_error": 1, "keep_zeros": True}, ValueError, "add simplex=True"),
        ({"max_error": 1, "threads": 0}, ValueError, "threads is 0"),
        ({"max_error": 1, "simplex": True}, anstar.RowError, "^row 1, column 0: "),
        ({"max_error": 1e-3, "dtype": np.float32}, anstar.RowError, "^row 1: float32 cannot"),
    ],
)
def test_bad_arguments(arguments, error, message):
    with pytest.raises(error, match=message):
        anstar.compress([[1, 2], [-1e9 - 0.3, 2]], **arguments)


def test_bad_arguments_of_decompress():
    blob = anstar.compress([1.0], 0.1)
    with pytest.raises(TypeError, match="bytes or another buffer"):
        anstar.decompress("x.anz")
    with pytest.raises(ValueError, match="start of rows is -1"):
        anstar.decompress(blob, rows=slice(-1, None))
    for rows in 3, slice(0, 9, 2):
        with pytest.raises(TypeError, match="slice with no step"):
            anstar.decompress(blob, rows=rows)
