import dask.array as da
import numpy as np
import pytest
import zarr

import anstar
import anstar.dask
from support import FLOATS, assert_same_bits, row_errors, some_metric

CHUNKINGS = [
    ((50, 6), (50, 6)),
    ((50, 6), (7, 6)),
    ((50, 6), (20, 4)),
    ((50, 6), ((1, 0, 49), (6,))),
    ((4, 9, 6), (3, 9, 6)),
    ((4, 9, 6), (3, 4, 6)),
    ((3, 4, 5, 6), (2, 4, 2, 1)),
    ((6,), (2,)),
    ((0, 6), (1, 2)),
]
each_chunking = pytest.mark.parametrize(("shape", "chunks"), CHUNKINGS)


def assert_computes_to(lazy, want):
    assert (lazy.dtype, lazy.shape) == (want.dtype, want.shape)
    assert_same_bits(np.asarray(lazy.compute()), want)


@each_chunking
def test_results_do_not_depend_on_the_chunks(shape, chunks, rng):
    x = rng.normal(size=shape).astype(np.float32)
    lazy = da.from_array(x, chunks)
    assert_computes_to(anstar.dask.closest(lazy), anstar.closest(x))
    assert_computes_to(anstar.dask.closest(lazy, "dn", block=3), anstar.closest(x, "dn", block=3))
    for options in [
        {},
        {"dither": 0},
        {"dither": 5, "emit": "key"},
        {"dither": 5, "emit": "index", "lattice": "an", "block": 2},
        {"dither": 5, "dtype": np.float64, "metric": some_metric(rng, 6), "origin": np.arange(6)},
    ]:
        assert_computes_to(anstar.dask.quantize(lazy, 0.1, **options), anstar.quantize(x, 0.1, **options))


def test_a_slice_of_a_result_keeps_its_dither(rng):
    x = rng.normal(size=(50, 6))
    lazy = anstar.dask.quantize(da.from_array(x, (7, 6)), 0.1, dither=1)
    assert_computes_to(lazy[30:40, 1:], anstar.quantize(x, 0.1, dither=1)[30:40, 1:])


def test_results_with_other_options_are_not_confused(rng):
    x = rng.normal(size=(20, 2))
    lazy = da.from_array(x, (7, 2))
    choices = [{"dither": 1}, {"dither": 2}, {"origin": [0.01, 0]}, {"origin": [0.02, 0]}]
    want = np.stack([anstar.quantize(x, 0.1, **options) for options in choices])
    assert_computes_to(da.stack([anstar.dask.quantize(lazy, 0.1, **options) for options in choices]), want)


@pytest.mark.parametrize(("shape", "chunks"), CHUNKINGS[:-1])
def test_an_error_names_the_row_in_the_whole_array(shape, chunks):
    x = np.zeros(shape)
    row = (x.size // 6 - 1) * 9 // 10
    x.reshape(-1, 6)[row, 4] = np.nan
    lazy = da.from_array(x, chunks)
    for result in anstar.dask.closest(lazy), anstar.dask.quantize(lazy, 0.1, dither=1):
        with pytest.raises(anstar.RowError, match=f"^row {row}, column 4: "):
            result.compute()


def test_bad_arguments_are_refused_before_any_work():
    x = da.ones((9, 6), chunks=3)
    with pytest.raises(ValueError, match="lattice is 'leech'"):
        anstar.dask.closest(x, "leech")
    with pytest.raises(ValueError, match="max_error is -1"):
        anstar.dask.quantize(x, -1)
    with pytest.raises(TypeError, match="complex"):
        anstar.dask.closest(x * 1j)
    with pytest.raises(ValueError, match="compute_chunk_sizes"):
        anstar.dask.quantize(x[x[:, 0] > 0], 0.1)
    with pytest.raises(ValueError, match="at least one axis"):
        anstar.dask.closest(x.sum())


@each_chunking
def test_to_zarr(shape, chunks, tmp_path, rng):
    x = rng.normal(size=shape)
    anstar.dask.to_zarr(da.from_array(x, chunks), str(tmp_path), 0.1)
    z = zarr.open(str(tmp_path), mode="r")
    assert (z.shape, z.chunks[-1], z.dtype) == (shape, 6, x.dtype)
    assert (row_errors(z[...], x) <= 0.1).all()


@pytest.mark.parametrize("dtype", [*FLOATS, np.dtype("f4").newbyteorder()])
def test_options_of_to_zarr(dtype, tmp_path, rng):
    x = rng.normal(size=(50, 6)).astype(dtype)
    want = anstar.decompress(anstar.compress(x[20:40], 0.1))
    formats = [{"zarr_format": 2}, {"zarr_format": 3}, {"shards": (40, 6)}] if hasattr(zarr, "create_array") else [{}]
    for options in formats:
        lazy, store = da.from_array(x, (7, 6)), str(tmp_path)
        write = anstar.dask.to_zarr(lazy, store, 0.1, chunks=(20, 6), overwrite=True, compute=False, **options)
        z = zarr.open(store, mode="r")
        assert np.isnan(z[:]).all()
        write.compute()
        once = z[:]
        assert_same_bits(once[20:40], want)
        write.compute()  # as when tasks are run again
        assert_same_bits(z[:], once)


def test_what_to_zarr_refuses(tmp_path):
    x, store = da.ones((9, 6), chunks=3), str(tmp_path / "z")
    with pytest.raises(TypeError, match="float32 and float64"):
        anstar.dask.to_zarr(x.astype(int), store, 0.1)
    with pytest.raises(ValueError, match="whole rows of 6"):
        anstar.dask.to_zarr(x, store, 0.1, chunks=(3, 3))
    with pytest.raises(ValueError, match="max_error is 0"):
        anstar.dask.to_zarr(x, store, 0)
    assert not (tmp_path / "z").exists()
    anstar.dask.to_zarr(x, store, 0.1)
    with pytest.raises(ValueError, match=r"exists|contains"):
        anstar.dask.to_zarr(x, store, 0.1)
