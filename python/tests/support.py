import subprocess
import sys
import textwrap
from pathlib import Path

import numpy as np

CHECKOUT = Path(__file__).resolve().parents[2]
FAMILIES = ["anstar", "an", "zn", "dn", "dnstar", "e8"]
FLOATS = [np.float32, np.float64]


def assert_same_bits(got, want):
    assert (got.dtype, got.shape) == (want.dtype, want.shape)
    np.testing.assert_array_equal(got, want)
    assert got.tobytes() == want.tobytes()


def row_errors(points, x):
    return np.linalg.norm(np.asarray(points, np.float64) - x, axis=-1)


def some_metric(rng, n):
    a = rng.normal(size=(n, n))
    g = a @ a.T + n * np.eye(n)
    return (g + g.T) / 2


def run_python(folder, program, *arguments):
    """Run a program in a new interpreter, and return what it prints. A hang is a failure."""
    script = folder / "program.py"
    script.write_text(textwrap.dedent(program))
    done = subprocess.run([sys.executable, script, *arguments], cwd=folder, capture_output=True, text=True, timeout=120)
    assert done.returncode == 0, done.stderr
    return done.stdout
