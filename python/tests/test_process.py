"""The library as a guest in a process: threads, signals, fork and floating-point modes."""

import os
import subprocess
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest

import anstar
from anstar import _batches, _library
from support import assert_same_bits, run_python

pytestmark = pytest.mark.skipif(os.name != "posix", reason="needs fork and signals")


def test_only_numpy_is_imported(tmp_path):
    program = """
        import sys, numpy
        before = set(sys.modules)
        import anstar
        anstar.decompress(anstar.compress(anstar.quantize(anstar.closest([1, 2]), 0.1), 0.1))
        print(*sorted({name.split(".")[0] for name in set(sys.modules) - before} - sys.stdlib_module_names - {"numpy"}))
    """
    assert run_python(tmp_path, program).split() == ["anstar"]


def test_threads_share_a_quantizer(rng):
    q, parts = anstar.Quantizer(9, 0.1, dither=3), rng.normal(size=(16, 2000, 9))
    with ThreadPoolExecutor(8) as pool:
        results = list(pool.map(lambda i: q.quantize(parts[i], first_row=2000 * i), range(16)))
    assert_same_bits(np.array(results), q.quantize(parts))


def test_the_gil_is_released(monkeypatch):
    """Python can see the output half written only if it runs during the one call that writes it."""
    monkeypatch.setattr(_batches, "_FIRST_VALUES", 1 << 30)
    x = np.tile(np.arange(8) / 2, (500_000, 1))
    for _ in range(20):
        out, seen = np.full_like(x, np.inf), False
        thread = threading.Thread(target=anstar.closest, args=(x, "anstar", out))
        thread.start()
        while thread.is_alive() and not seen:
            seen = out[0, 0] != np.inf and out[-1, -1] == np.inf
        thread.join()
        if seen:
            break
    assert seen


def test_a_handle_is_freed_with_its_object():
    q = anstar.Quantizer(3, 0.1)
    number = q._handle()._as_parameter_.value
    del q
    with pytest.raises(RuntimeError, match="has been freed"):
        _library.call("free", number)


def test_ctrl_c_does_not_wait_for_the_work(tmp_path):
    program = """
        import os, signal, threading, time, numpy as np, anstar
        signal.signal(signal.SIGINT, signal.default_int_handler)

        def interrupt(work, has_started):
            def watch():
                while not has_started():
                    time.sleep(0.001)
                os.kill(os.getpid(), signal.SIGINT)

            watcher = threading.Thread(target=watch)
            try:
                watcher.start()
                work()
            except KeyboardInterrupt:
                watcher.join()
                print("interrupted")

        def in_background():
            return any(thread.daemon for thread in threading.enumerate())

        q, keys = anstar.Quantizer(500, 0.1, metric=np.eye(500) + 0.5), np.zeros(100_000, np.uint64)
        interrupt(lambda: q.quantize(np.zeros((len(keys), 500)), emit="key", out=keys), lambda: keys[0])
        print("rows are left:", keys[-1] == 0)

        book = anstar.Codebook(2**20, 1e-5)
        interrupt(lambda: book.size, in_background)
        print("still counting:", in_background())
        print(anstar.closest([0.4, 0.6], "zn"))
    """
    lines = run_python(tmp_path, program).splitlines()
    assert lines == ["interrupted", "rows are left: True", "interrupted", "still counting: True", "[0. 1.]"]


FORKING = """
    import multiprocessing, pickle, sys, threading, warnings, numpy as np, anstar

    def attempt(work):
        try:
            return f"worked {work()}"
        except RuntimeError as error:
            return f"refused {error}"

    def in_child(q):
        return [
            attempt(lambda: anstar.closest([0.4, 0.6], "zn")),
            attempt(lambda: (q or anstar.Quantizer(2, 1)).quantize([0, 0])),
            attempt(lambda: anstar.decompress(anstar.compress(np.zeros((40_000, 2)), 1)).shape),
        ]

    def keep_busy():
        while True:
            anstar.compress(np.arange(5000.0).reshape(-1, 5), 0.1)

    if __name__ == "__main__":
        warnings.simplefilter("ignore", DeprecationWarning)
        method, used = sys.argv[1], sys.argv[2] == "used"
        q = anstar.Quantizer(2, 1) if used else None
        if used:
            threading.Thread(target=keep_busy, daemon=True).start()
        children = 20 if method == "fork" and used else 1
        with multiprocessing.get_context(method).Pool(1, maxtasksperchild=1) as pool:
            (outcome,) = {tuple(lines) for lines in pool.map(in_child, [q] * children, 1)}
        print(*outcome, *in_child(q), sep="\\n")
"""
WORKED = ["worked [0. 1.]", "worked [0. 0.]", "worked (40000, 2)"]


@pytest.mark.parametrize(("method", "library"), [("fork", "unused"), ("spawn", "used")])
def test_a_child_that_works(method, library, tmp_path):
    assert run_python(tmp_path, FORKING, method, library).splitlines() == WORKED * 2


def test_a_child_forked_after_use_is_told_to_spawn(tmp_path):
    lines = run_python(tmp_path, FORKING, "fork", "used").splitlines()
    assert all(line.startswith("refused") and "'spawn'" in line for line in lines[:3])
    assert lines[3:] == WORKED


def test_the_host_goes_on_as_before(tmp_path):
    program = """
        import atexit, os, subprocess, sys, numpy as np, anstar
        q = anstar.Quantizer(2, 1)
        atexit.register(lambda: print(anstar.decompress(anstar.compress(np.zeros((40_000, 2)), 1)).shape))
        reader, writer = os.pipe()
        os.close(reader)
        try:
            os.write(writer, b"x")
        except BrokenPipeError:
            print("broken pipe", flush=True)
        subprocess.run(["echo", "subprocess"])
        if os.fork() == 0:
            atexit._clear()
            del q
            sys.exit(3)
        print(os.waitstatus_to_exitcode(os.wait()[1]))
    """
    assert run_python(tmp_path, program).splitlines() == ["broken pipe", "subprocess", "3", "(40000, 2)"]


def test_floating_point_modes_change_nothing(tmp_path):
    source, helper = Path(__file__).with_name("environment.c"), tmp_path / "environment.so"
    subprocess.run(["cc", "-shared", "-fPIC", "-o", helper, source, "-lm"], check=True)
    program = """
        import ctypes, hashlib, sys, numpy as np, anstar
        rng = np.random.default_rng(1)
        x, tiny = rng.normal(size=(3000, 6)), rng.integers(-3, 4, (300, 6)) * 5e-324
        tiny[:, :2] = 0.5  # ties, which subnormal values break
        narrow, counts, metric = x.astype(np.float32), np.abs(x), np.eye(6) + 0.1
        subnormal = (x * 1e-40).astype(np.float32)
        one, little, least = 1.0, 2.0**-60, 5e-324

        def mode():
            return one + little > one, one - little < one, np.float64(least + least).tobytes() == bytes(8)

        helper = ctypes.CDLL(sys.argv[1])
        for setting in sys.argv[2:]:  # before the library is loaded, so that Go's threads would inherit it
            helper[setting]()
        before, digest = mode(), hashlib.sha256()
        for result in [
            *[anstar.closest(y, family) for y in (x, narrow, tiny) for family in ("anstar", "an", "dn", "dnstar")],
            anstar.quantize(x, 0.1, metric=metric, dither=1),
            anstar.quantize(subnormal, 1e-41),
            anstar.Codebook(6, 0.01).quantize(counts),
            anstar.cover([0, 0], [1, 3], 0.1),
            np.array([anstar.Lattice("anstar", 9).covering_radius]),
            *[blob := anstar.compress(x, 0.1, threads=2), anstar.decompress(blob, threads=2)],
            *[blob := anstar.compress(subnormal, 1e-41, threads=2), anstar.decompress(blob, threads=2)],
        ]:
            digest.update(result)
        assert mode() == before
        print(any(before), digest.hexdigest())
    """
    changed, want = run_python(tmp_path, program, helper).split()
    assert changed == "False"
    for settings in ["flush_to_zero"], ["round_up"], ["round_to_zero", "flush_to_zero"]:
        assert run_python(tmp_path, program, helper, *settings).split() == ["True", want]
