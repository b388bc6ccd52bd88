import os
import time

import dask.array as da
import numpy as np
import psutil
import pytest
import zarr

import anstar
import anstar.dask
from support import assert_same_bits, row_errors


def files_in(folder):
    return {file.relative_to(folder): file.read_bytes() for file in folder.rglob("*") if file.is_file()}


def test_a_worker_is_killed_during_the_run(client, tmp_path, rng):
    x = rng.normal(size=(25_000, 8)).astype(np.float32)
    stuck = tmp_path / "stuck"

    def stick_once(chunk, block_id=None):
        """Hold the first worker that gets this chunk, so that the run cannot end before it is killed."""
        if block_id == (6, 0) and not stuck.is_symlink():
            stuck.symlink_to(str(os.getpid()))
        if block_id == (6, 0) and os.readlink(stuck) == str(os.getpid()):
            time.sleep(120)
        return chunk

    client.wait_for_workers(2)
    workers = set(client.run(os.getpid).values())
    lazy = da.from_array(x, (2000, 8)).map_blocks(stick_once, meta=x[:0])
    results = client.compute(
        [
            anstar.dask.closest(lazy),
            anstar.dask.quantize(lazy, 0.25, dither=9),
            anstar.dask.to_zarr(lazy, str(tmp_path / "cluster"), 0.25, compute=False),
        ]
    )
    deadline = time.monotonic() + 120
    while not stuck.is_symlink():
        assert time.monotonic() < deadline
        time.sleep(0.01)
    victim = int(os.readlink(stuck))
    assert victim in workers
    assert not all(result.done() for result in results)
    psutil.Process(victim).kill()

    closest, points, _ = [result.result(timeout=120) for result in results]
    assert_same_bits(closest, anstar.closest(x))
    assert_same_bits(points, anstar.quantize(x, 0.25, dither=9))
    assert row_errors(zarr.open(str(tmp_path / "cluster"), mode="r")[:], x).max() <= 0.25
    alone = anstar.dask.to_zarr(da.from_array(x, (2000, 8)), str(tmp_path / "alone"), 0.25, compute=False)
    alone.compute(scheduler="synchronous")
    assert files_in(tmp_path / "alone").items() <= files_in(tmp_path / "cluster").items()
    client.wait_for_workers(2)
    assert victim not in client.run(os.getpid).values()


def test_an_error_crosses_from_a_worker(client):
    x = np.zeros((100, 4))
    x[77, 2] = np.inf
    with pytest.raises(anstar.RowError) as raised:
        client.compute(anstar.dask.quantize(da.from_array(x, (10, 2)), 0.1)).result(timeout=120)
    assert (raised.value.row, raised.value.column) == (77, 2)
