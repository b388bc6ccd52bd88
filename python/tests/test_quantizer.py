import copy
import itertools
import pickle

import numpy as np
import pytest

import anstar
from support import FAMILIES, FLOATS, assert_same_bits, row_errors, some_metric


@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.parametrize("dtype", FLOATS)
def test_points_indexes_and_keys_agree(family, dtype, rng):
    x = rng.normal(size=(4, 500, 8)).astype(dtype)
    q = anstar.Quantizer(8, 0.25, lattice=family)
    points, index = q.quantize(x), q.quantize(x, emit="index")
    assert 0.15 < row_errors(points, x).max() <= 0.25
    np.testing.assert_allclose(q.distance(points, x), row_errors(points, x), rtol=1e-12)
    assert_same_bits(q.decode(index, dtype=dtype), points)
    assert_same_bits(anstar.key(index), q.quantize(x, emit="key"))
    assert anstar.key(index).shape == (4, 500)
    assert q.scale * anstar.Lattice(family, 8).covering_radius == pytest.approx(0.25 * (1 - 2**-10))


def test_metric_and_origin(rng):
    x, origin, metric = rng.normal(size=(2000, 3)), rng.normal(size=3), some_metric(rng, 3)
    given = np.asfortranarray(metric)
    q = anstar.Quantizer(3, 0.1, origin=origin.tolist(), metric=given)
    given[:] = 0  # the quantizer has its own copy, as do its copies
    for same in q, copy.deepcopy(q), pickle.loads(pickle.dumps(q)):
        d = same.quantize(x) - x
        assert 0.09 < np.sqrt(np.einsum("ij,jk,ik->i", d, metric, d)).max() <= 0.1
        assert_same_bits(same.quantize(origin), origin)


def test_dither_follows_the_rows_number(rng):
    x = rng.normal(size=(100_000, 4))  # several batches
    q = anstar.Quantizer(4, 0.1, dither=0)
    points, index = q.quantize(x), q.quantize(x, emit="index")
    _, weights = q.enclose(x, emit="key")
    assert row_errors(points, x).max() <= 0.1
    assert_same_bits(q.decode(index), points)
    for first in 1, 16_383, 16_384, 99_990:
        part = slice(first, first + 10)
        assert_same_bits(q.quantize(x[part], first_row=first), points[part])
        assert_same_bits(q.decode(index[part], first_row=first), points[part])
        assert_same_bits(q.enclose(x[part], first_row=first)[1], weights[part])
        assert (q.quantize(x[part]) != points[part]).all()
    assert (anstar.quantize(x[:9], 0.1, dither=1) != points[:9]).all()


def test_enclose(rng):
    x, q = rng.normal(size=(2, 30, 5)), anstar.Quantizer(5, 0.5)
    vertices, weights = q.enclose(x)
    assert (vertices.shape, weights.shape) == ((2, 30, 6, 5), (2, 30, 6))
    np.testing.assert_allclose((q.decode(vertices) * weights[..., None]).sum(axis=-2), x, atol=1e-12)
    assert_same_bits(q.enclose(x, emit="key")[0], anstar.key(vertices))


@pytest.mark.parametrize(("n", "count"), [(1, 2), (4, 10)])
def test_neighbors(n, count, rng):
    index, q = rng.integers(-9, 9, (7, n)), anstar.Quantizer(n, 0.5)
    around = q.neighbors(index)
    assert around.shape == (7, count, n)
    nearest = 2 * q.scale * anstar.Lattice("anstar", n).packing_radius
    np.testing.assert_allclose(row_errors(q.decode(around), q.decode(index)[:, None]), nearest)
    assert_same_bits(q.neighbors(index, emit="key"), anstar.key(around))
    with pytest.raises(ValueError, match="out of range"):
        anstar.Quantizer(n, 0.5, lattice="zn").neighbors(index)


@pytest.mark.parametrize(
    ("arguments", "error", "message"),
    [
        *[({"max_error": e}, ValueError, "max_error is") for e in (0, -1, np.nan, np.inf)],
        ({"max_error": 1e-200}, ValueError, "out of range"),
        ({"max_error": 10**400}, ValueError, "max_error is"),
        ({"max_error": "0.1"}, TypeError, "max_error must be a number"),
        ({"max_error": 1e-9, "dtype": np.float32}, anstar.RowError, "row 0: misses the bound"),
        ({"dither": True}, TypeError, "seed"),
        ({"dither": -1}, ValueError, "seed"),
        ({"dither": 2**64}, ValueError, "seed"),
        ({"origin": [1, 2, 3]}, ValueError, r"origin has shape \(3,\)"),
        ({"origin": [1, np.nan]}, ValueError, "origin.*not finite"),
        ({"origin": [1, "a"]}, TypeError, "^origin: "),
        ({"metric": [1, 0, 0, 1]}, ValueError, r"must have shape \(2, 2\)"),
        ({"metric": [[1, 2], [2, 1]]}, ValueError, "positive definite"),
        ({"emit": "points"}, ValueError, "emit is 'points'"),
        ({"emit": "index", "dtype": np.float32}, ValueError, "dtype is for points"),
        ({"dtype": np.int32}, TypeError, "float32 or float64"),
    ],
)
def test_bad_arguments(arguments, error, message):
    with pytest.raises(error, match=message):
        anstar.quantize([[1000.1, 2]], **{"max_error": 0.1, **arguments})


def test_rows_of_another_width():
    q = anstar.Quantizer(4, 0.1)
    for method in q.quantize, q.decode, q.enclose, q.neighbors:
        with pytest.raises(ValueError, match="last axis must have 4"):
            method(np.zeros((4, 2)))
    with pytest.raises(ValueError, match="points has shape"):
        q.distance(np.zeros((2, 4)), np.zeros((1, 2, 4)))


@pytest.mark.parametrize("ratio", [4, 5])
def test_voronoi_code(ratio, rng):
    code = pickle.loads(pickle.dumps(anstar.VoronoiCode(anstar.Lattice("dn", 4), ratio)))
    index = anstar.quantize(rng.normal(size=(3, 100, 4)), 1, lattice="dn", emit="index")
    digits, overload = code.encode(index)
    assert_same_bits(digits, index % ratio)
    assert_same_bits(overload, (code.decode(digits) != index).any(axis=-1))
    assert 0 < overload.sum() < overload.size

    packed = code.pack(digits)
    assert code.rate == pytest.approx(np.log2(ratio), rel=0.005)
    assert len(packed) == pytest.approx(digits.size * code.rate / 8, abs=2)
    assert_same_bits(code.unpack(packed, digits.shape), digits)
    assert code.unpack(code.pack(digits[:0]), (0, 4)).shape == (0, 4)
    assert code.encode(index[:0])[1].shape == (0, 100)
    with pytest.raises(ValueError, match="wrong shape"):
        code.unpack(packed[:-1], digits.shape)
    digits[1, 2, 3] = ratio
    for method in code.pack, code.decode:
        with pytest.raises(anstar.RowError, match=r"^row 102, column 3: "):
            method(digits)


def test_cover(rng):
    low, high = [0, -1], [1, 1]
    points = anstar.cover(low, high, 0.1)
    assert points.shape == (anstar.cover_count(low, high, 0.1), 2)
    probes = np.vstack([rng.uniform(low, high, (3000, 2)), list(itertools.product(*zip(low, high, strict=True)))])
    assert 0.09 < row_errors(points, probes[:, None]).min(axis=1).max() <= 0.1
    with pytest.raises(ValueError, match="too many points"):
        anstar.cover(low, high, 0.1, max_points=10)
    with pytest.raises(ValueError, match="out of range"):
        anstar.cover(high, low, 0.1)
    with pytest.raises(ValueError, match="high has shape"):
        anstar.cover(low, [1], 0.1)
