"""numpy's habits: whatever the layout, the result is that of a plain copy."""

import array
import pickle
import tracemalloc
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest

import anstar
from support import FLOATS, assert_same_bits

FUNCTIONS = {
    "closest": anstar.closest,
    "closest_int": anstar.closest_int,
    "quantize": lambda x: anstar.quantize(x, 0.1, dither=1),
    "index": lambda x: anstar.quantize(x, 0.1, emit="index"),
    "codebook": lambda x: anstar.Codebook(4, 0.1).quantize(x),
    "compress": lambda x: anstar.decompress(anstar.compress(x, 0.1)),
}
each_function = pytest.mark.parametrize("function", FUNCTIONS.values(), ids=FUNCTIONS)


def layouts(x):
    yield np.asfortranarray(x)
    yield np.repeat(x, 2, axis=-1)[..., ::2]
    yield np.repeat(x, 2, axis=0)[::2]
    yield np.flip(np.flip(x).copy())
    yield x.astype(x.dtype.newbyteorder())
    yield np.frombuffer(bytearray(b"\0" + x.tobytes()), x.dtype, offset=1).reshape(x.shape)


def read_only(x):
    return np.frombuffer(x.tobytes(), x.dtype).reshape(x.shape)


@each_function
@pytest.mark.parametrize("dtype", FLOATS)
def test_layouts(function, dtype, rng):
    x = rng.uniform(0.1, 9, (3, 5, 4)).astype(dtype)
    want = function(x.copy())
    assert want.shape == x.shape
    assert want.dtype in (dtype, np.int64)
    assert_same_bits(function(x.reshape(15, 4)), want.reshape(15, 4))
    for other in [*layouts(x), read_only(x), memoryview(x), np.ma.masked_array(x), list(x)]:
        assert_same_bits(function(other), want)
        np.testing.assert_array_equal(other, x)


@each_function
@pytest.mark.parametrize("shape", [(0, 4), (2, 0, 4), (0, 3, 4), (4,)])
def test_no_rows_and_one_row(function, shape):
    assert function(np.ones(shape, np.float32)).shape == shape


@pytest.mark.parametrize("shape", [(0,), (3, 0)])
def test_rows_of_no_values(shape):
    assert anstar.closest(np.ones(shape)).shape == anstar.quantize(np.ones(shape), 0.1).shape == shape
    with pytest.raises(ValueError, match="a row has 1 to"):
        anstar.compress(np.ones(shape), 0.1)


@pytest.mark.parametrize(
    ("x", "dtype"),
    [
        ([1, 0, 0], np.float64),
        ((True, False, False), np.float64),
        ([Fraction(1), Decimal(0), np.float32(0)], np.float64),
        (array.array("f", [1, 0, 0]), np.float32),
        (np.array([1, 0, 0], np.float16), np.float32),
        *[(np.array([1, 0, 0], t), np.float64) for t in (np.int8, np.uint16, ">i4", np.uint64, np.longdouble, object)],
    ],
)
def test_types(x, dtype):
    assert_same_bits(anstar.closest(x), np.array([2 / 3, -1 / 3, -1 / 3], dtype))


def test_subclasses(tmp_path, rng):
    x = rng.normal(size=(3, 4))
    np.save(tmp_path / "x.npy", x)
    assert_same_bits(anstar.closest(np.load(tmp_path / "x.npy", mmap_mode="r")), anstar.closest(x))
    assert_same_bits(anstar.closest(x.view(np.matrix)), anstar.closest(x))


@pytest.mark.parametrize(
    ("x", "error", "message"),
    [
        ([[0, 1], [2, np.nan]], ValueError, "^row 1, column 1: NaN is not finite"),
        ([[0, 1], [-np.inf, 0]], ValueError, "^row 1, column 0: .*not finite"),
        ([[0, 2.0**50]], ValueError, "^row 0, column 1: .*out of range"),
        ([[0.5, 1], [2**53 + 1, 0]], ValueError, "^row 1, column 0: 9007199254740993 has no exact float64"),
        (np.array([[0, 2**63 - 1]]), ValueError, "^row 0, column 1: .* has no exact float64"),
        (np.array([[0, 2**64 - 1]], np.uint64), ValueError, "^row 0, column 1: .* has no exact float64"),
        ([[0, 10**400]], ValueError, "^row 0, column 1: .* has no exact float64"),
        ([[1, 2], [3]], ValueError, "^row 1: its length is 1"),
        (np.ma.masked_equal([[1, 2], [3, 4]], 3), ValueError, "^row 1, column 0: 3 is masked"),
        ([[1, 2], [3, "4"]], TypeError, "^row 1, column 1: '4' is not a real number"),
        ([[1, None]], TypeError, "^row 0, column 1: None"),
        ([[1, 2j]], TypeError, "^row 0, column 1: 2j"),
        (np.ones(2, complex), TypeError, "complex"),
        (np.array(["1", "2"]), TypeError, "real numbers"),
        (np.zeros(2, "m8[s]"), TypeError, "real numbers"),
        (np.zeros(2, "f8,f8"), TypeError, "real numbers"),
        (3.5, ValueError, "at least one axis"),
        (None, TypeError, "rows of numbers"),
        ("1 2", TypeError, "rows of numbers"),
        (iter([1, 2]), TypeError, "rows of numbers"),
        (np.zeros((4, 1)), ValueError, "the last axis is the row"),
    ],
)
def test_bad_input(x, error, message):
    with pytest.raises(error, match=message):
        anstar.closest(x)


@pytest.mark.skipif(np.finfo(np.longdouble).nmant < 60, reason="long double is double")
def test_a_long_double_is_not_rounded():
    with pytest.raises(anstar.RowError, match="no exact float64"):
        anstar.closest(np.array([0.5, 0], np.longdouble) + 2.0**-60)


@pytest.mark.parametrize("bad", [0.5, np.nan, 2.0**63, 2**63, np.uint64(2**63)])
def test_an_integer_is_not_cut_down(bad):
    for num in [[0, 0], [0, bad]], np.array([[0, 0], [0, bad]], np.array(bad).dtype):
        with pytest.raises(anstar.RowError, match=r"^row 1, column 1: .* is not a whole number"):
            anstar.closest_rational(num, 3)


@each_function
def test_an_error_counts_rows_through_batches_and_axes(function):
    if function is FUNCTIONS["compress"]:
        function = lambda x: anstar.compress(x, 0.1, simplex=True)  # noqa: E731
    x = np.ones((3, 100_000, 4), np.float32)
    x[2, 99_000, 3] = np.nan
    with pytest.raises(anstar.RowError) as raised:
        function(x)
    error = pickle.loads(pickle.dumps(raised.value))
    assert (error.row, error.column, str(error)) == (299_000, 3, str(raised.value))


def test_out(rng):
    x = rng.normal(size=(3, 5, 4))
    want = anstar.closest(x)
    for out in [np.zeros_like(x), *layouts(np.zeros_like(x))]:
        assert anstar.closest(x, out=out) is out
        np.testing.assert_array_equal(out, want)
    for same in [x.copy(), *layouts(x)]:
        np.testing.assert_array_equal(anstar.closest(same, out=same), want)


def test_out_may_overlap(rng):
    memory = rng.normal(size=(40_001, 4))
    x = memory[:-1]
    want = anstar.closest(x)
    assert_same_bits(anstar.closest(x, out=memory[1:]), want)
    want = anstar.closest_int(x)
    assert_same_bits(anstar.closest_int(x, out=x.view(np.int64)), want)


@pytest.mark.parametrize(
    ("out", "error", "message"),
    [
        ([0.0, 0.0], TypeError, "numpy array"),
        (np.zeros(2, np.float32), TypeError, "dtype float32"),
        (np.zeros((1, 2)), ValueError, "shape"),
        (read_only(np.zeros(2)), ValueError, "read-only"),
    ],
)
def test_bad_out(out, error, message):
    with pytest.raises(error, match=message):
        anstar.closest([0.5, 1], out=out)


@pytest.mark.parametrize("dtype", FLOATS)
def test_a_contiguous_array_is_not_copied(dtype):
    def peak_of(work):
        tracemalloc.start()
        try:
            work()
            return tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()

    x = read_only(np.ones((100_000, 8), dtype))
    out, little = np.empty_like(x), x.nbytes // 10
    assert peak_of(lambda: anstar.closest(x, out=out)) < little
    assert peak_of(lambda: anstar.quantize(x, 0.1, out=out)) < little
    assert peak_of(lambda: anstar.closest(out, out=out)) < little
    assert peak_of(lambda: anstar.compress(x, 0.1)) < little
    assert peak_of(lambda: anstar.closest(x[::-1], out=out)) >= x.nbytes  # so a copy would be seen
