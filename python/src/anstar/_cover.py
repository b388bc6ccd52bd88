"""Points that cover a box."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

from anstar import _abi
from anstar._arguments import bound, float_type, whole
from anstar._arrays import parameter
from anstar._library import Handle, interruptibly, options


def cover(
    low: ArrayLike,
    high: ArrayLike,
    max_error: float,
    *,
    metric: ArrayLike | None = None,
    max_points: int | None = None,
    dtype: DTypeLike | None = None,
) -> NDArray[np.floating[Any]]:
    """Return rows such that every point of the box from low to high is within `max_error` of one.

    They may lie outside the box, by up to the bound. `metric` is as for a `Quantizer`.
    More than `max_points`, by default 100,000,000, is an error. The default dtype is float64.
    """
    result = float_type(dtype, np.float64)
    plan, shape = _plan(low, high, max_error, metric, max_points, result)
    return interruptibly(lambda: plan.get(_abi.POINTS, result, shape))


def cover_count(
    low: ArrayLike,
    high: ArrayLike,
    max_error: float,
    *,
    metric: ArrayLike | None = None,
    max_points: int | None = None,
    dtype: DTypeLike | None = None,
) -> int:
    """Return the number of rows that `cover` would give, without holding them."""
    _, (count, _) = _plan(low, high, max_error, metric, max_points, float_type(dtype, np.float64))
    return count


def _plan(
    low: ArrayLike,
    high: ArrayLike,
    max_error: float,
    metric: ArrayLike | None,
    max_points: int | None,
    dtype: np.dtype[Any],
) -> tuple[Handle, tuple[int, int]]:
    lows = parameter("low", low)
    if lows.ndim != 1:
        raise ValueError(f"low has shape {lows.shape}, and must be one row, with a value for each side")
    highs, radius, sides = parameter("high", high, lows.shape), bound("max_error", max_error), lows.size
    given = options(
        _abi.CoverOptions,
        metric=None if metric is None else parameter("metric", metric, (sides, sides)),
        max_points=None if max_points is None else whole("max_points", max_points),
        float32=bool(dtype == np.float32),
    )
    plan = interruptibly(lambda: Handle("cover_new", lows, highs, radius, given))
    return plan, (int(interruptibly(lambda: plan.get(_abi.COUNT, np.int64))), sides)
