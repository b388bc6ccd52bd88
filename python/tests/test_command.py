"""Results equal the command's, bit for bit."""

import io
import subprocess

import numpy as np
import pytest

import anstar
from support import FAMILIES, FLOATS, assert_same_bits, some_metric


@pytest.fixture
def run(command, tmp_path):
    """Run the command, with each array among the arguments in a file, and return its output."""

    def run(*arguments):
        words = [command, "--quiet"]
        for i, argument in enumerate(arguments):
            if isinstance(argument, np.ndarray):
                np.save(tmp_path / f"{i}.npy", argument)
                argument = tmp_path / f"{i}.npy"
            words.append(str(argument))
        return subprocess.run(words, stdout=subprocess.PIPE, check=True).stdout

    return run


@pytest.fixture
def rows(run):
    return lambda *arguments: np.load(io.BytesIO(run(*arguments, "--to", "npy")))


@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.parametrize("dtype", FLOATS)
def test_every_lattice(family, dtype, rows, rng):
    x = np.round(rng.normal(size=(2, 300, 16)) * 16).astype(dtype) / 8
    assert_same_bits(anstar.closest(x, family), rows("closest", x, "--lattice", family))
    assert_same_bits(
        anstar.quantize(x, 0.3, lattice=family), rows("quantize", x, "--lattice", family, "--max-error=.3")
    )


@pytest.mark.parametrize("dtype", [np.float16, np.uint8, np.int32, ">f8"])
def test_other_types(dtype, rows, run, rng):
    x = np.asfortranarray(rng.uniform(0, 99, (50, 5)).astype(dtype))
    assert_same_bits(anstar.closest(x), rows("closest", x))
    assert anstar.compress(x, 0.5) == run("compress", x, "--max-error=.5")


def test_integer_forms(rows, rng):
    num = rng.integers(-99, 99, (200, 6))
    k = anstar.closest_int(num / 7, block=3)
    assert_same_bits(k, rows("closest", num / 7, "--block=3", "--integer"))
    assert_same_bits(anstar.point(k, block=3), rows("closest", k, "--block=3", "--decode"))
    assert_same_bits(anstar.closest_rational(num, 12), rows("closest", num, "--den=12", "--integer"))


def test_every_option_of_a_quantizer(rows, rng):
    x = rng.normal(size=(60_000, 6))  # several batches, here and in the command
    origin, metric, seed = rng.normal(size=6), some_metric(rng, 6), 2**64 - 1
    flags = ["--max-error=.2", "--block=3", "--origin", origin, "--metric", metric, "--dither", seed]
    q = anstar.Quantizer(6, 0.2, block=3, origin=origin, metric=metric, dither=seed)
    points, index = q.quantize(x), q.quantize(x, emit="index")
    assert_same_bits(points, rows("quantize", x, *flags))
    assert_same_bits(index, rows("quantize", x, *flags, "--emit=index"))
    assert_same_bits(q.decode(index), rows("quantize", index, *flags, "--decode"))
    assert_same_bits(q.quantize(x, emit="key"), rows("quantize", x, *flags, "--emit=key").ravel())
    assert_same_bits(q.distance(points, x), rows("quantize", x, *flags, "--emit=error").ravel())
    assert_same_bits(q.quantize(x, dtype=np.float32), rows("quantize", x, *flags, "--dtype=float32"))


@pytest.mark.parametrize("keep_zeros", [False, True])
def test_codebooks(keep_zeros, rows, rng):
    flags = ["--simplex", "--bits=30", *["--keep-zeros"] * keep_zeros]
    book = anstar.Codebook(5, bits=30, keep_zeros=keep_zeros)
    for x in rng.integers(0, 9, (300, 5)) + np.array([1, 0, 0, 0, 0]), rng.random((300, 5), np.float32):
        index = book.quantize(x, emit="index")
        assert_same_bits(book.quantize(x), rows("quantize", x, *flags))
        assert_same_bits(index, rows("quantize", x, *flags, "--emit=index"))
        assert_same_bits(book.rank(index), rows("quantize", x, *flags, "--emit=rank").ravel())


@pytest.mark.parametrize("dtype", ["float32", "float64"])
def test_cover(dtype, rows, rng):
    metric = some_metric(rng, 3)
    want = rows("cover", "--bounds=0:1,-1:2,5:5", "--max-error=.2", "--metric", metric, "--dtype", dtype)
    assert_same_bits(anstar.cover([0, -1, 5], [1, 2, 5], 0.2, metric=metric, dtype=dtype), want)


@pytest.mark.parametrize(
    ("options", "flags"),
    [
        ({"max_error": 0.01}, "--max-error=.01"),
        ({"rmse": 0.01}, "--rmse=.01"),
        ({"max_error": 0.01, "simplex": True}, "--max-error=.01 --simplex"),
        ({"max_error": 0.01, "simplex": True, "keep_zeros": True}, "--max-error=.01 --simplex --keep-zeros"),
        ({"max_error": 0.01, "dtype": np.float32}, "--max-error=.01 --dtype=float32"),
    ],
)
@pytest.mark.parametrize("shape", [(7,), (4, 50, 7)])
def test_compress(options, flags, shape, run, rows, tmp_path, rng):
    x = rng.random(shape)
    blob = anstar.compress(x, **options)
    assert blob == run("compress", x, *flags.split())
    (tmp_path / "x.anz").write_bytes(blob)
    assert_same_bits(anstar.decompress(blob), rows("decompress", tmp_path / "x.anz"))


def test_a_file_of_several_blocks(run, rows, tmp_path, rng):
    x = rng.normal(size=(120_000, 10)).astype(np.float32)
    blob = run("compress", x, "--max-error=.1")
    assert anstar.compress(x, 0.1) == anstar.compress(x, 0.1, threads=1) == blob
    (tmp_path / "x.anz").write_bytes(blob)
    want = rows("decompress", tmp_path / "x.anz")
    assert_same_bits(anstar.decompress(blob), want)
    assert_same_bits(anstar.decompress(blob, rows=slice(100_000, 110_000)), want[100_000:110_000])


def test_a_file_with_labels_and_no_shape(run, tmp_path):
    (tmp_path / "x.csv").write_text("name,x,y\n" + "".join(f"p{i},{i / 7},{i % 5}\n" for i in range(40)))
    blob = run("compress", tmp_path / "x.csv", "--max-error=.01")
    (tmp_path / "x.anz").write_bytes(blob)
    lines = run("decompress", tmp_path / "x.anz").decode().splitlines()
    want = np.loadtxt(lines, delimiter=",", skiprows=1, usecols=(1, 2))
    assert_same_bits(anstar.decompress(blob), want)
    assert_same_bits(anstar.decompress(blob, rows=slice(35, 99)), want[35:])


def test_word_vectors(data, run, rows):
    x = np.load(data / "glove.npy")
    assert_same_bits(anstar.closest(x), rows("closest", x))
    assert_same_bits(anstar.quantize(x, 0.25), rows("quantize", x, "--max-error=.25"))
    assert anstar.compress(x, 0.25) == run("compress", x, "--max-error=.25")


def test_votes(data, run, rows):
    x = np.load(data / "ferplus.npy")
    assert_same_bits(anstar.Codebook(10, 0.05).quantize(x), rows("quantize", x, "--simplex", "--max-error=.05"))
    assert anstar.compress(x, 0.05, simplex=True) == run("compress", x, "--simplex", "--max-error=.05")
