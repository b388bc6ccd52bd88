import itertools
import math
import pickle
from fractions import Fraction

import numpy as np
import pytest

import anstar
from support import FAMILIES, FLOATS, assert_same_bits


def by_brute_force(family, row):
    """The closest point, and the smallest of several, in exact arithmetic."""
    x = [Fraction(v) for v in row]
    if family in ("anstar", "an"):
        x = [v - sum(x) / len(x) for v in x]
    points = []
    for shift in [0, Fraction(1, 2)] if family in ("dnstar", "e8") else [0]:
        steps = (0, 1) if family in ("e8", "anstar") else (-1, 0, 1, 2)
        for k in itertools.product(*[[math.floor(v - shift) + step for step in steps] for v in x]):
            if (family == "an" and sum(k)) or (family in ("dn", "e8") and sum(k) % 2):
                continue
            move = -Fraction(sum(k), len(k)) if family == "anstar" else shift
            points.append([v + move for v in k])
    return min(points, key=lambda p: (sum((a - b) ** 2 for a, b in zip(p, x, strict=True)), p))


@pytest.mark.parametrize("family", FAMILIES)
def test_closest_against_brute_force(family, rng):
    # Quarters make many ties. For E8, odd quarters keep the point among the neighbours that are tried.
    num = rng.integers(-20, 20, (6, 8)) * 2 + 1 if family == "e8" else rng.integers(-20, 20, (30, 3))
    x = num / 4
    want = np.array([by_brute_force(family, row) for row in x], float)
    assert_same_bits(anstar.closest(x, family), want)
    assert_same_bits(anstar.closest(x.astype(np.float32), family), want.astype(np.float32))

    k = anstar.closest_int(x, family)
    assert_same_bits(anstar.closest_rational(num, 4, family), k)
    assert_same_bits(anstar.point(k, family), want)
    assert_same_bits(anstar.point(k, family, dtype=np.float32), want.astype(np.float32))


def test_fractions_are_not_rounded():
    den = 2**62
    assert anstar.closest_rational([[den // 2], [den // 2 + 1]], den, "zn").tolist() == [[0], [1]]


@pytest.mark.parametrize("dtype", FLOATS)
def test_blocks(dtype, rng):
    x = rng.normal(size=(5, 24)).astype(dtype)
    assert_same_bits(anstar.closest(x, block=3), anstar.closest(x.reshape(-1, 3)).reshape(x.shape))
    assert_same_bits(anstar.closest(x, "e8"), anstar.closest(x.reshape(-1, 8), "e8").reshape(x.shape))
    x[3, 17] = np.inf
    with pytest.raises(anstar.RowError, match=r"^row 3, column 17: "):
        anstar.closest(x, block=3)


def test_a_form_that_is_no_point():
    with pytest.raises(anstar.RowError, match=r"^row 1: .*not in the lattice"):
        anstar.point([[1, 1], [1, 0]], "dn")
    with pytest.raises(anstar.RowError, match=r"^row 0, column 2: in the block of 2"):
        anstar.point([1, 1, 1, 0], "dn", block=2)


@pytest.mark.parametrize(
    ("arguments", "error", "message"),
    [
        ({"lattice": "leech"}, ValueError, "must be one of 'anstar'"),
        ({"lattice": 1}, TypeError, "lattice must be a string"),
        ({"lattice": "e8"}, ValueError, "not whole blocks of 8"),
        ({"lattice": "e8", "block": 3}, ValueError, "have 8 values"),
        ({"block": 4}, ValueError, "not whole blocks of 4"),
        ({"block": 1}, ValueError, "need 2 or more"),
        ({"block": 0}, ValueError, "block is 0"),
        ({"block": 2.0}, TypeError, "block must be an integer"),
    ],
)
def test_bad_arguments(arguments, error, message):
    for rows in 0, 2:
        with pytest.raises(error, match=message):
            anstar.closest(np.zeros((rows, 6)), **arguments)


@pytest.mark.parametrize("den", [0, -1, 2**63, 2**64 + 1])
def test_bad_denominator(den):
    with pytest.raises(ValueError, match=f"den is {den}"):
        anstar.closest_rational([1, 2], den)


def test_widest_row():
    assert not anstar.closest(np.full(2**20, 0.25), "zn").any()
    with pytest.raises(ValueError, match="out of range"):
        anstar.closest(np.zeros(2**20 + 1), "zn")


def test_constants():
    e8 = anstar.Lattice("E8", 8)
    assert (e8.family, e8.width, e8.kissing_number, e8.covering_radius, e8.cell_volume) == ("e8", 8, 240, 1, 1)
    assert e8.packing_radius == math.sqrt(0.5)
    assert e8.second_moment == pytest.approx(929 / 12960, rel=1e-15)
    assert pickle.loads(pickle.dumps(e8)) == e8
    with pytest.raises(ValueError, match="out of range"):
        anstar.Lattice("e8", 7)


@pytest.mark.parametrize("family", FAMILIES)
def test_generator(family):
    lattice = anstar.Lattice(family, 8)
    rows = lattice.generator()
    assert rows.shape == (8, lattice.width)
    assert math.sqrt(np.linalg.det(rows @ rows.T)) == pytest.approx(lattice.cell_volume)
    assert_same_bits(anstar.closest(rows, family), rows)


def test_kernel():
    assert anstar.kernel() in ("avx512", "avx2", "neon", "portable")
