import math
import pickle

import numpy as np
import pytest

import anstar
from support import assert_same_bits, row_errors


@pytest.mark.parametrize("keep_zeros", [False, True])
def test_counts_and_probabilities(keep_zeros, rng):
    book = pickle.loads(pickle.dumps(anstar.Codebook(6, 0.05, keep_zeros=keep_zeros)))
    counts = rng.integers(0, 4, (2, 200, 6)) + np.array([1, 0, 0, 0, 0, 0])
    p = counts / counts.sum(axis=-1, keepdims=True)
    for x in counts, counts.astype(np.uint8), p, p.astype(np.float32):
        points = book.quantize(x)
        assert points.dtype == (np.float32 if x.dtype == np.float32 else np.float64)
        assert row_errors(points, p).max() <= book.max_error <= 0.05
        np.testing.assert_allclose(book.distance(points, x), row_errors(points, p), atol=1e-7)
        assert_same_bits(book.decode(book.quantize(x, emit="index"), dtype=points.dtype), points)
        assert (points[counts == 0] == 0).all() == keep_zeros


def test_every_rank_of_a_small_codebook():
    book = anstar.Codebook(4, bits=9, keep_zeros=True)
    assert book.size == math.comb(book.sum + 3, 3) <= 2**book.bits == 512 < math.comb(book.sum + 4, 3)
    ranks = np.arange(book.size, dtype=np.uint64)
    index = book.unrank(ranks)
    assert len(np.unique(index, axis=0)) == book.size
    assert (index.sum(axis=1) == book.sum).all()
    assert_same_bits(book.rank(index), ranks)
    assert_same_bits(book.unrank(5), index[5])
    assert book.rank(index[5]) == 5
    assert book.rank(book.unrank([])).shape == (0,)


@pytest.mark.parametrize("bits", [63, 64, 65, 200])
def test_large_ranks(bits):
    book = anstar.Codebook(12, bits=bits)
    assert book.bits == bits == (book.size - 1).bit_length()
    ranks = [[0, 1], [book.size // 2, book.size - 1]]
    back = book.rank(book.unrank(ranks))
    assert back.tolist() == ranks
    assert back.dtype == (np.uint64 if bits <= 64 else object)
    assert_same_bits(book.unrank(back), book.unrank(ranks))
    for bad in -1, book.size:
        with pytest.raises(anstar.RowError, match=r"^row 1: "):
            book.unrank([0, bad])
    with pytest.raises(TypeError, match=r"^row 0: "):
        book.unrank([1.0])


def test_bad_rows():
    book = anstar.Codebook(3, 0.1)
    with pytest.raises(anstar.RowError, match=r"^row 1, column 2: "):
        book.quantize([[1, 2, 3], [1, 2, -3]])
    with pytest.raises(anstar.RowError, match=r"^row 1: "):
        book.quantize([[1, 2, 3], [0, 0, 0]])
    for method in book.decode, book.rank:
        with pytest.raises(anstar.RowError, match=r"^row 1.*not in the lattice"):
            method([[book.sum, 0, 0], [book.sum, 1, 0]])
    with pytest.raises(ValueError, match="emit is 'key'"):
        book.quantize([1, 2, 3], emit="key")


def test_bad_codebooks():
    for arguments in {}, {"max_error": 0.1, "bits": 8}:
        with pytest.raises(TypeError, match="one of max_error and bits"):
            anstar.Codebook(3, **arguments)
    for width, arguments in (1, {"max_error": 0.1}), (3, {"max_error": 1e-30}), (1000, {"bits": 1}):
        with pytest.raises(ValueError, match="out of range"):
            anstar.Codebook(width, **arguments)
