"""The kernel that says which word each window of a signal gives.

Counting, alignment and averaging all go through `field_codes` and `own_windows`, so they cannot
disagree.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from borf_core.compiling import subkernel
from borf_core.transform.moments import (
    MEAN,
    SCALE,
    SLOPE,
    SYMBOL,
    fill_scales,
    merge_levels,
    merge_slopes,
    merge_whole_levels,
    merge_whole_slopes,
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


@subkernel
def field_codes(
    values: np.ndarray,
    gaps: bool,
    flat_below: float,
    plan: Plan,
    index: int,
    tables: np.ndarray,
    codes: np.ndarray,
) -> None:
    """Write the code of the field of configuration `index` at every start in `values`.

    Call it for index 0, 1, … in turn: each call builds on the `tables` that the last one left.
    A code's digits, in `plan.base`, are the symbols from first to last. `values` may be several
    signals end to end, whose codes are the same as alone; `gaps` says whether any value is NaN.
    """
    setting = plan.configurations[index]
    dilation, window, length = setting[DILATION], setting[WINDOW], setting[LENGTH]
    if index == 0:
        start_table(values, tables[0])
        if not plan.normalised:
            _cut_means(tables[0], _whole_vectors(len(values)), plan.mean_cuts)
    size = _whole_vectors(len(values) - (window - 1) * dilation)
    if size <= 0:
        return

    for number in range(setting[FIRST_MERGE], setting[STOP_MERGE]):
        merge = plan.merges[number]
        left, right, target = tables[merge[LEFT]], tables[merge[RIGHT]], tables[merge[TARGET]]
        shift = merge[LEFT_POINTS] * dilation
        starts = _whole_vectors(len(values) - (merge[POINTS] - 1) * dilation)
        if gaps:
            merge_levels(left, right, shift, starts, target)
        else:
            merge_whole_levels(left, right, shift, starts, target)
        if plan.slope_alphabet > 1 and gaps:
            merge_slopes(left, right, shift, dilation, starts, target)
        elif plan.slope_alphabet > 1:
            merge_whole_slopes(left, right, shift, dilation, starts, target)
        if not plan.normalised:
            _cut_means(target, starts, plan.mean_cuts)
        elif merge[POINTS] == window:
            fill_scales(target, starts, flat_below, gaps)

    for j in range(size):
        codes[j] = 0
    fields = tables[setting[FIELD_TABLE]]
    centre, scale, zeros = fields[MEAN], fields[SCALE], tables[0, SCALE]
    segments = plan.segments[setting[FIRST_SEGMENT] : setting[FIRST_SEGMENT] + length]
    # Segments and cuts go two to a pass. An odd last segment goes with itself, at place 0.
    for k in range(0, length, 2):
        one, two = segments[k], segments[min(k + 1, length - 1)]
        table_a, shift_a, table_b, shift_b = one[TABLE], one[SHIFT], two[TABLE], two[SHIFT]
        places = one[PLACE], two[PLACE] * (k + 1 < length)
        steps = places[0] * plan.slope_alphabet, places[1] * plan.slope_alphabet
        means = tables[table_a, MEAN, shift_a:], tables[table_b, MEAN, shift_b:]
        if plan.normalised:
            _add_symbols(means, centre, scale, plan.mean_cuts, steps, codes[:size])
        else:
            first, second = tables[table_a, SYMBOL, shift_a:], tables[table_b, SYMBOL, shift_b:]
            for j in range(size):
                codes[j] += np.int64(first[j]) * steps[0] + np.int64(second[j]) * steps[1]
        slopes = tables[table_a, SLOPE, shift_a:], tables[table_b, SLOPE, shift_b:]
        _add_symbols(slopes, zeros, scale, plan.slope_cuts[index], places, codes[:size])
        if gaps:
            first, second = means
            missing_a, missing_b = places[0] * (plan.base - 1), places[1] * (plan.base - 1)
            for j in range(size):
                missing = 0 if first[j] == first[j] else missing_a
                codes[j] += missing + (0 if second[j] == second[j] else missing_b)


@subkernel
def own_windows(
    codes: np.ndarray, points: int, setting: np.ndarray, zones: int, stride: int
) -> int:
    """Turn the field codes of one signal of `points` into its windows'; return how many there are.

    The zone becomes a code's first digit, and the stride is applied.
    """
    starts = points - (setting[WINDOW] - 1) * setting[DILATION]
    if starts <= 0:
        return 0
    for zone in range(1, zones):
        digit = zone * (setting[CODES] // zones)
        first = (zone * starts + zones - 1) // zones
        in_zone = codes[first : ((zone + 1) * starts + zones - 1) // zones]
        for j in range(len(in_zone)):
            in_zone[j] += digit
    if stride == 1:
        return starts
    n_windows = (starts - 1) // stride + 1
    for j in range(n_windows):
        codes[j] = codes[j * stride]
    return n_windows


@subkernel
def _add_symbols(
    segments: tuple[np.ndarray, np.ndarray],
    centre: np.ndarray,
    scale: np.ndarray,
    cuts: np.ndarray,
    steps: tuple[int, int],
    codes: np.ndarray,
) -> None:
    """Add a segment's step for each cut that its normalised value reaches. NaN reaches none."""
    (first, second), (step_a, step_b) = segments, steps
    for pair in range(0, len(cuts), 2):
        low, high = cuts[pair], cuts[pair + 1]
        for j in range(len(codes)):
            a, b = (first[j] - centre[j]) * scale[j], (second[j] - centre[j]) * scale[j]
            code = codes[j]
            code += step_a if a >= low else 0
            code += step_a if a >= high else 0
            code += step_b if b >= low else 0
            codes[j] = code + (step_b if b >= high else 0)


@subkernel
def _cut_means(table: np.ndarray, size: int, cuts: np.ndarray) -> None:
    """Where fields are not normalised, a segment has one bin in all of them."""
    mean, symbol = table[MEAN], table[SYMBOL]
    for pair in range(0, len(cuts), 2):
        low, high = cuts[pair], cuts[pair + 1]
        for j in range(size):
            so_far = symbol[j]
            reached = (1.0 if mean[j] >= low else 0.0) + (1.0 if mean[j] >= high else 0.0)
            symbol[j] = reached + (so_far if pair else 0.0)


@subkernel
def _whole_vectors(size: int) -> int:
    """Running on into the padding is faster than ending on a scalar loop; the extra is not read."""
    return (size + VECTOR - 1) & -VECTOR
