"""The kernel that says which word each window of a signal gives.

Counting, alignment and averaging all call `window_codes`, so they cannot disagree.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from borf_core.compiling import kernel
from borf_core.transform.moments import (
    COUNT,
    MEAN,
    SCALE,
    SLOPE,
    fill_scales,
    merge_levels,
    merge_slopes,
    start_table,
)

# Columns of Plan.configurations. Merges FIRST_MERGE to STOP_MERGE are those that earlier
# configurations have not made; the _TABLE columns say where to find the moments of the whole
# field and of its two sizes of segment.
DILATION, WINDOW, LENGTH, CODES, FIRST_MERGE, STOP_MERGE = range(6)
FIELD_TABLE, SHORT_TABLE, LONG_TABLE = range(6, 9)
# Columns of Plan.merges: table TARGET, of POINTS points, joins LEFT (LEFT_POINTS) to RIGHT.
TARGET, POINTS, LEFT, LEFT_POINTS, RIGHT = range(5)


class Plan(NamedTuple):
    """An encoder's settings as the kernels take them.

    Cuts are already lowered by the tie tolerance, and padded with infinity to an even number.
    """

    configurations: np.ndarray
    merges: np.ndarray
    mean_cuts: np.ndarray
    slope_cuts: np.ndarray  # one row a configuration
    slope_alphabet: int
    base: int
    stride: int
    zones: int
    normalised: bool


@kernel
def window_codes(
    signal: np.ndarray,
    flat_below: float,
    plan: Plan,
    index: int,
    tables: np.ndarray,
    codes: np.ndarray,
) -> int:
    """Write the code of each window of configuration `index`; return how many there are.

    Call it for index 0, 1, … in turn: each call builds on the `tables` that the last one left.
    A code's digits, in `plan.base`, are the window's zone and then its symbols from first to last.
    """
    setting = plan.configurations[index]
    dilation, window, length = setting[DILATION], setting[WINDOW], setting[LENGTH]
    if index == 0:
        start_table(signal, tables[0])
    starts = len(signal) - (window - 1) * dilation
    if starts <= 0:
        return 0

    for number in range(setting[FIRST_MERGE], setting[STOP_MERGE]):
        merge = plan.merges[number]
        left, right, target = tables[merge[LEFT]], tables[merge[RIGHT]], tables[merge[TARGET]]
        shift, size = merge[LEFT_POINTS] * dilation, len(signal) - (merge[POINTS] - 1) * dilation
        merge_levels(left, right, shift, size, target)
        if plan.slope_alphabet > 1:
            merge_slopes(left, right, shift, dilation, size, target)
        if plan.normalised and merge[POINTS] == window:
            fill_scales(target, size, flat_below)

    for zone in range(plan.zones):
        first = (zone * starts + plan.zones - 1) // plan.zones
        in_zone = codes[first : ((zone + 1) * starts + plan.zones - 1) // plan.zones]
        for j in range(len(in_zone)):
            in_zone[j] = zone
    for k in range(length):
        first = (k * window + length - 1) // length
        points = ((k + 1) * window + length - 1) // length - first
        segments = tables[setting[SHORT_TABLE if points == window // length else LONG_TABLE]]
        fields = tables[setting[FIELD_TABLE]]
        _append_symbol(segments, first * dilation, fields, plan, index, codes[:starts])

    count = (starts - 1) // plan.stride + 1
    if plan.stride > 1:
        for j in range(count):
            codes[j] = codes[j * plan.stride]
    return count


@kernel
def _append_symbol(
    segments: np.ndarray, shift: int, fields: np.ndarray, plan: Plan, index: int, codes: np.ndarray
) -> None:
    """Give each code one more digit. Cuts go two to a pass, so usual alphabets take one pass."""
    count, mean, slope = segments[COUNT, shift:], segments[MEAN, shift:], segments[SLOPE, shift:]
    centre, scale = fields[MEAN], fields[SCALE]
    normalised, step = plan.normalised, plan.slope_alphabet
    for pair in range(0, len(plan.mean_cuts), 2):
        low, high = plan.mean_cuts[pair], plan.mean_cuts[pair + 1]
        # Unsigned 32-bit factors let AVX2 multiply in two instructions rather than three.
        factor = np.int64(np.uint32(plan.base if pair == 0 else 1))
        missing = plan.base - 1 if pair == 0 else 0
        for j in range(len(codes)):
            value = (mean[j] - centre[j]) * scale[j] if normalised else mean[j]
            symbol = (step if value >= low else 0) + (step if value >= high else 0)
            codes[j] = codes[j] * factor + (symbol if count[j] > 0.0 else missing)
    for pair in range(0, plan.slope_cuts.shape[1], 2):
        low, high = plan.slope_cuts[index, pair], plan.slope_cuts[index, pair + 1]
        for j in range(len(codes)):
            value = slope[j] * scale[j]
            symbol = (1 if value >= low else 0) + (1 if value >= high else 0)
            codes[j] += symbol if count[j] > 0.0 else 0
