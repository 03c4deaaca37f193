"""The kernel that says which word each window of a signal gives.

Counting, alignment and averaging all call `window_codes`, so they cannot disagree.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from borf_core.compiling import kernel
from borf_core.transform.moments import (
    MEAN,
    SCALE,
    SLOPE,
    fill_scales,
    merge_levels,
    merge_slopes,
    start_table,
)

# Columns of Plan.configurations. Merges FIRST_MERGE to STOP_MERGE are those that earlier
# configurations have not made.
DILATION, WINDOW, LENGTH, CODES, FIRST_MERGE, STOP_MERGE = range(6)
FIELD_TABLE, FIRST_SEGMENT = 6, 7
# Columns of Plan.segments: the table with its moments, its steps from the field's start, and the
# place value of its symbol.
TABLE, SHIFT, PLACE = range(3)
# Columns of Plan.merges: table TARGET, of POINTS points, joins LEFT (LEFT_POINTS) to RIGHT.
TARGET, POINTS, LEFT, LEFT_POINTS, RIGHT = range(5)

VECTOR = 8  # loops run over a multiple of this, so tables and codes are padded by as much


class Plan(NamedTuple):
    """An encoder's settings as the kernels take them.

    Cuts are already lowered by the tie tolerance, and padded with infinity to an even number.
    """

    configurations: np.ndarray
    merges: np.ndarray
    segments: np.ndarray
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
        shift = merge[LEFT_POINTS] * dilation
        size = _whole_vectors(len(signal) - (merge[POINTS] - 1) * dilation)
        merge_levels(left, right, shift, size, target)
        if plan.slope_alphabet > 1:
            merge_slopes(left, right, shift, dilation, size, target)
        if plan.normalised and merge[POINTS] == window:
            fill_scales(target, size, flat_below)

    place = setting[CODES] // plan.zones
    for zone in range(plan.zones):
        first = (zone * starts + plan.zones - 1) // plan.zones
        in_zone = codes[first : ((zone + 1) * starts + plan.zones - 1) // plan.zones]
        for j in range(len(in_zone)):
            in_zone[j] = zone * place

    fields, size = tables[setting[FIELD_TABLE]], _whole_vectors(starts)
    centre, scale, normalised = fields[MEAN], fields[SCALE], plan.normalised
    for k in range(length):
        segment = plan.segments[setting[FIRST_SEGMENT] + k]
        table, shift, place = tables[segment[TABLE]], segment[SHIFT], segment[PLACE]
        mean, slope = table[MEAN, shift:], table[SLOPE, shift:]
        # Cuts go two to a pass, so the usual alphabets take one.
        for pair in range(0, len(plan.mean_cuts), 2):
            low, high = plan.mean_cuts[pair], plan.mean_cuts[pair + 1]
            step, missing = place * plan.slope_alphabet, place * (plan.base - 1) * (pair == 0)
            for j in range(size):
                value = (mean[j] - centre[j]) * scale[j] if normalised else mean[j]
                symbol = (step if value >= low else 0) + (step if value >= high else 0)
                codes[j] += symbol if value == value else missing
        for pair in range(0, plan.slope_cuts.shape[1], 2):
            low, high = plan.slope_cuts[index, pair], plan.slope_cuts[index, pair + 1]
            for j in range(size):
                value = slope[j] * scale[j]
                codes[j] += (place if value >= low else 0) + (place if value >= high else 0)

    n_windows = (starts - 1) // plan.stride + 1
    if plan.stride > 1:
        for j in range(n_windows):
            codes[j] = codes[j * plan.stride]
    return n_windows


@kernel
def _whole_vectors(size: int) -> int:
    """Running on into the padding is faster than ending on a scalar loop; the extra is not read."""
    return (size + VECTOR - 1) & -VECTOR
