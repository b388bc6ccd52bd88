import json

import numcodecs
import numpy as np
import pytest
import zarr

import anstar
from anstar.numcodecs import Anstar
from support import FLOATS, assert_same_bits, row_errors, run_python

ZARR_3 = hasattr(zarr, "create_array")
each_format = pytest.mark.parametrize("version", [2, 3] if ZARR_3 else [2])
needs_zarr_3 = pytest.mark.skipif(not ZARR_3, reason="format 3 needs zarr 3")


def create(path, version, shape, chunks, dtype, **options):
    """An array for rows of 6 values."""
    options |= {"store": str(path), "shape": shape, "chunks": chunks, "dtype": dtype}
    if version == 3:
        from anstar.zarr import Anstar as Serializer

        return zarr.create_array(serializer=Serializer(max_error=0.1, width=6), compressors=None, **options)
    if ZARR_3:
        return zarr.create_array(compressors=Anstar(max_error=0.1, width=6), zarr_format=2, **options)
    return zarr.create(compressor=Anstar(max_error=0.1, width=6), **options)


def test_the_codec_alone(rng):
    codec, x = Anstar(max_error=np.float32(0.25), width=np.int64(6)), rng.normal(size=(9, 6))
    config = json.loads(json.dumps(codec.get_config()))
    assert config == {"id": "anstar", "max_error": 0.25, "width": 6}
    assert numcodecs.get_codec(config) == codec

    blob, out = codec.encode(x), np.empty_like(x)
    assert blob == anstar.compress(x, 0.25)
    codec.decode(blob, out)
    assert_same_bits(out, anstar.decompress(blob))
    with pytest.raises(TypeError, match="float32 and float64"):
        codec.encode(x.tobytes())


@each_format
@pytest.mark.parametrize("dtype", FLOATS)
def test_each_row_is_within_the_bound(version, dtype, tmp_path, rng):
    x = rng.normal(size=(5, 70, 6)).astype(dtype)
    x[1, 2, 3] = np.nan
    z = create(tmp_path, version, x.shape, (2, 30, 6), dtype)
    for given in x, np.asfortranarray(x):
        z[...] = given
        back = z[...]
        assert back.dtype == dtype
        assert 0.05 < np.nanmax(row_errors(back, x)) <= 0.1
        assert_same_bits(back[1, 2], x[1, 2])
    assert_same_bits(z[3, 25:35, 2], back[3, 25:35, 2])
    first_chunk = tmp_path / ("c/0/0/0" if version == 3 else "0.0.0")
    assert first_chunk.read_bytes() == anstar.compress(x[:2, :30], 0.1)


@each_format
def test_a_reader_finds_the_codec_without_importing_it(version, tmp_path, rng):
    z = create(tmp_path / "z", version, (50, 6), (20, 6), "f4")
    z[:] = rng.normal(size=z.shape)
    run_python(tmp_path, "import numpy, zarr; numpy.save('back.npy', zarr.open('z', mode='r')[:])")
    assert_same_bits(np.load(tmp_path / "back.npy"), z[:])


@each_format
def test_the_bound_holds_for_each_partial_write(version, tmp_path, rng):
    z = create(tmp_path, version, (40, 6), (40, 6), "f8")
    z[:] = rng.normal(size=z.shape)
    for part in np.s_[5], np.s_[10:20], np.s_[:, 2]:
        written = z[:].copy()
        z[part] = written[part] = rng.normal(size=written[part].shape)
        assert row_errors(z[:], written).max() <= 0.1


@each_format
@pytest.mark.parametrize(
    ("shape", "chunks", "dtype", "error", "message"),
    [
        ((8, 6), (4, 3), "f4", ValueError, "whole rows of 6"),
        ((8, 6), (4, 12), "f4", ValueError, "whole rows of 6"),
        ((8, 5), (4, 5), "f4", ValueError, "rows of 6"),
        ((8, 6), (4, 6), "i4", TypeError, "float32 and float64"),
        ((8, 6), (4, 6), "f2", TypeError, "float32 and float64"),
    ],
)
def test_what_is_refused(version, shape, chunks, dtype, error, message, tmp_path):
    with pytest.raises(error, match=message):
        create(tmp_path, version, shape, chunks, dtype)[:] = np.ones(shape)


@pytest.mark.parametrize("options", [{"dtype": "f8", "order": "F"}, {"dtype": np.dtype("f8").newbyteorder()}])
def test_format_2_refuses_another_layout(options, tmp_path, rng):
    with pytest.raises(ValueError, match="C order"):
        create(tmp_path, 2, (6, 6), (6, 6), **options)[:] = rng.normal(size=(6, 6))


@needs_zarr_3
def test_shards(tmp_path, rng):
    x = rng.normal(size=(100, 6))
    z = create(tmp_path, 3, x.shape, (10, 6), "f8", shards=(40, 6))
    z[:] = x
    assert row_errors(z[:], x).max() <= 0.1
    assert_same_bits(z[10:20], anstar.decompress(anstar.compress(x[10:20], 0.1)))


@each_format
def test_a_damaged_or_foreign_chunk(version, tmp_path, rng):
    z = create(tmp_path, version, (8, 6), (8, 6), "f4")
    z[:] = x = rng.normal(size=z.shape)
    chunk = tmp_path / ("c/0/0" if version == 3 else "0.0")
    for blob in chunk.read_bytes()[:-1], anstar.compress(x.T, 0.1, dtype="f4"), anstar.compress(x, 0.1):
        chunk.write_bytes(blob)
        with pytest.raises(ValueError, match=r"damaged|chunk|size"):
            z[:]
