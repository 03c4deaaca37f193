"""Kernels for the mean, spread and slope of every stretch of a signal.

A table holds, for one number of points and every start, the moments of those points. It is the
merge of two tables of half the size, so a stretch costs constant time, gaps included. Running sums
would too, but their rounding error grows along the signal and can cross the tie tolerance after a
spike; a merge's error stays local, a constant stretch has spread exactly 0, and it vectorises.

Without gaps, every stretch in a table has the same count and times. The `whole` kernels keep those
at start 0 alone, and otherwise do the same arithmetic, so both ways give the same bits.
"""

from __future__ import annotations

import numpy as np

from borf_core.compiling import kernel, subkernel

# Rows of a table. The SUM_ rows are sums of products of deviations; time is counted in points.
# Where a stretch has no valid point, MEAN and SLOPE are NaN.
COUNT, MEAN, SUM_XX, SCALE, MEAN_TIME, SUM_TT, SUM_XT, SLOPE, SYMBOL = range(9)
TABLE_ROWS = 9


@subkernel
def has_gaps(signal: np.ndarray) -> bool:
    gaps = 0
    for j in range(len(signal)):
        gaps += signal[j] != signal[j]
    return gaps > 0


@subkernel
def start_table(signal: np.ndarray, table: np.ndarray) -> None:
    """Fill the table of single points. Its other rows stay 0 for good."""
    count, mean, slope = table[COUNT], table[MEAN], table[SLOPE]
    for j in range(len(signal)):
        count[j] = 1.0 if signal[j] == signal[j] else 0.0
        mean[j], slope[j] = signal[j], signal[j] * 0.0


@subkernel
def merge_levels(
    left: np.ndarray, right: np.ndarray, shift: int, size: int, out: np.ndarray
) -> None:
    """Count, mean and spread of `left` at j joined to `right` at j + `shift`, for j < `size`."""
    count_a, mean_a, xx_a = left[COUNT], left[MEAN], left[SUM_XX]
    count_b, mean_b, xx_b = right[COUNT, shift:], right[MEAN, shift:], right[SUM_XX, shift:]
    count, mean, xx = out[COUNT], out[MEAN], out[SUM_XX]
    for j in range(size):
        total = count_a[j] + count_b[j]
        share = count_b[j] / (total if total > 0.0 else 1.0)
        step = mean_b[j] - mean_a[j]
        step = step if step == step else 0.0
        first, second = mean_a[j], mean_b[j]
        merged_mean = (first if first == first else second) + step * share
        xx[j] = xx_a[j] + xx_b[j] + step * step * count_a[j] * share
        mean[j] = merged_mean
        count[j] = total


@subkernel
def merge_slopes(
    left: np.ndarray, right: np.ndarray, shift: int, dilation: int, size: int, out: np.ndarray
) -> None:
    """The least-squares slope per time step of the same joins, after `merge_levels`."""
    count_a, mean_a, time_a = left[COUNT], left[MEAN], left[MEAN_TIME]
    count_b, mean_b = right[COUNT, shift:], right[MEAN, shift:]
    time_b, tt_b, xt_b = right[MEAN_TIME, shift:], right[SUM_TT, shift:], right[SUM_XT, shift:]
    tt_a, xt_a = left[SUM_TT], left[SUM_XT]
    time, tt, xt, slope = out[MEAN_TIME], out[SUM_TT], out[SUM_XT], out[SLOPE]
    mean, points = out[MEAN], float(shift // dilation)
    # One loop over this many arrays would not be vectorised. `slope` is scratch until the last.
    for j in range(size):
        total = count_a[j] + count_b[j]
        share = count_b[j] / (total if total > 0.0 else 1.0)
        gap = time_b[j] + points - time_a[j]
        weighted_gap = gap * count_a[j] * share
        time[j] = time_a[j] + gap * share
        tt[j] = tt_a[j] + tt_b[j] + gap * weighted_gap
        slope[j] = weighted_gap
    for j in range(size):
        step = mean_b[j] - mean_a[j]
        xt[j] = xt_a[j] + xt_b[j] + (step if step == step else 0.0) * slope[j]
    for j in range(size):
        slope[j] = xt[j] * (1 / (tt[j] * dilation if tt[j] > 0.0 else np.inf)) + mean[j] * 0.0


@subkernel
def merge_whole_levels(
    left: np.ndarray, right: np.ndarray, shift: int, size: int, out: np.ndarray
) -> None:
    mean_a, xx_a = left[MEAN], left[SUM_XX]
    mean_b, xx_b = right[MEAN, shift:], right[SUM_XX, shift:]
    mean, xx, count_a = out[MEAN], out[SUM_XX], left[COUNT, 0]
    out[COUNT, 0] = count_a + right[COUNT, 0]
    share = right[COUNT, 0] / out[COUNT, 0]
    for j in range(size):
        step = mean_b[j] - mean_a[j]
        merged_mean = mean_a[j] + step * share
        xx[j] = xx_a[j] + xx_b[j] + step * step * count_a * share
        mean[j] = merged_mean


@subkernel
def merge_whole_slopes(
    left: np.ndarray, right: np.ndarray, shift: int, dilation: int, size: int, out: np.ndarray
) -> None:
    share = right[COUNT, 0] / out[COUNT, 0]
    gap = right[MEAN_TIME, 0] + float(shift // dilation) - left[MEAN_TIME, 0]
    weighted_gap = gap * left[COUNT, 0] * share
    out[MEAN_TIME, 0] = left[MEAN_TIME, 0] + gap * share
    out[SUM_TT, 0] = left[SUM_TT, 0] + right[SUM_TT, 0] + gap * weighted_gap
    inverse = 1 / (out[SUM_TT, 0] * dilation)
    mean_a, xt_a = left[MEAN], left[SUM_XT]
    mean_b, xt_b = right[MEAN, shift:], right[SUM_XT, shift:]
    xt, slope = out[SUM_XT], out[SLOPE]
    for j in range(size):
        merged = xt_a[j] + xt_b[j] + (mean_b[j] - mean_a[j]) * weighted_gap
        xt[j], slope[j] = merged, merged * inverse


@subkernel
def fill_scales(table: np.ndarray, size: int, flat_below: float, gaps: bool) -> None:
    """What normalises each stretch: 1 / σ, or 0 where it is flat."""
    count, xx, scale = table[COUNT], table[SUM_XX], table[SCALE]
    least_variance, whole = flat_below * flat_below, count[0]
    for j in range(size):
        own = count[j]
        points = own if gaps else whole
        lively = (xx[j] > 0.0) & (xx[j] >= least_variance * points)
        inverse = np.sqrt(points / xx[j])
        scale[j] = inverse if lively else 0.0


@kernel
def standardise(
    values: np.ndarray, bounds: np.ndarray, least_range: float, out: np.ndarray
) -> None:
    """Give each packed row mean 0 and σ 1, or all 0 if its range is `least_range` or less."""
    for row in range(len(bounds) - 1):
        signal, result = values[bounds[row] : bounds[row + 1]], out[bounds[row] : bounds[row + 1]]
        low, high, valid = np.inf, -np.inf, 0
        for value in signal:
            low = value if value < low else low
            high = value if value > high else high
            valid += value == value
        # Into [0, 1] first, by halves, so that neither a large offset nor 1e300 does harm.
        half_range = high / 2 - low / 2 if high / 2 - low / 2 > least_range / 2 else np.inf
        total = squares = 0.0
        for j in range(len(signal)):
            result[j] = (signal[j] / 2 - low / 2) / half_range
            total += result[j] if signal[j] == signal[j] else 0.0
        mean = total / valid
        for j in range(len(signal)):
            result[j] -= mean
            squares += result[j] * result[j] if signal[j] == signal[j] else 0.0
        scale = np.sqrt(valid / squares) if squares > 0.0 else 0.0
        for j in range(len(signal)):
            result[j] *= scale
