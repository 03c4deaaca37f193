"""Counting the words of a chunk of series, before any column has a number."""

from __future__ import annotations

import threading
from typing import NamedTuple

import numpy as np

from borf_core.compiling import kernel, subkernel
from borf_core.series import PackedSignal
from borf_core.transform.encoder import Encoder
from borf_core.transform.moments import has_gaps
from borf_core.transform.sorting import WIDE_DIGIT, sort_blocks
from borf_core.transform.symbols import CODES, Plan, field_codes, own_windows

GROUP_POINTS = 512  # short series are coded end to end up to here: long loops, yet still in cache
DIRECT_CODES = 2**18  # up to this many possible words, repeats can be folded in a lookup table
CODES_PER_POINT = 64  # a larger table costs more to clear than it saves
KEPT_SCRATCH = 2**24  # a thread keeps scratch arrays of up to this many items

_threads = threading.local()

# Once a large block has been freed, glibc keeps freed memory rather than mapping it anew for every
# tally. That saves a fifth of a small transform, and this block is never touched.
np.empty(30 * 2**20, np.uint8)


class Tally(NamedTuple):
    """One encoder's words in one chunk, like a CSC matrix with codes for column numbers.

    A flag marks each word's first entry, in place of offsets, so that the entries are read in one
    flat loop: most words have only a few, and the end of an inner loop is mispredicted.
    """

    block_starts: np.ndarray  # configuration c has words block_starts[c]:block_starts[c + 1]
    codes: np.ndarray  # ascending within a configuration
    rows: np.ndarray  # the series of each word in turn, doubled, plus 1 at the word's first
    counts: np.ndarray  # how often the word occurs in each


def tally_words(encoder: Encoder, signal: PackedSignal) -> Tally:
    prepared, flat_below = encoder.prepare(signal)
    plan, n_blocks, points = encoder.plan, len(encoder.configurations), len(prepared.values)
    longest = max(int(signal.lengths.max()), min(points, GROUP_POINTS))
    # Room for the worst case costs nothing: pages that are never written are never mapped.
    room = points * n_blocks + 1
    lists = _scratch("codes", room), _scratch("payloads", room)
    marks = np.zeros((len(signal.bounds) - 1, n_blocks, 2), np.int64)
    n_groups = _collect(
        prepared.values,
        prepared.bounds,
        flat_below,
        plan,
        *encoder.workspace(longest),
        np.empty(longest + 4, np.int64),
        np.zeros(min(DIRECT_CODES, CODES_PER_POINT * points), np.int32),
        lists,
        marks,
    )
    total = int(marks[n_groups - 1, -1, 1])
    kept = np.empty((2, total), np.int32)  # as one array, it is large enough for huge pages
    block_starts, codes = np.zeros(n_blocks + 1, np.int64), _scratch("words", total)
    rows, counts = kept[0], kept[1].view(np.float32)
    entries = sort_blocks(
        lists,
        marks[:n_groups],
        plan.configurations,
        _scratch("buffers", 4 * points).reshape(2, 2, points),
        np.empty(2**WIDE_DIGIT + 1, np.int64),
        (block_starts, codes, rows, counts),
    )
    return Tally(block_starts, codes[: block_starts[-1]].copy(), rows[:entries], counts[:entries])


def _scratch(name: str, size: int) -> np.ndarray:
    """Memory that this thread has used before. Mapping fresh pages costs as much as sorting."""
    array = getattr(_threads, name, None)
    if array is None or len(array) < size:
        array = np.empty(size + size // 4, np.int64)
        if len(array) <= KEPT_SCRATCH:
            setattr(_threads, name, array)
    return array[:size]


@kernel
def _collect(
    values: np.ndarray,
    bounds: np.ndarray,
    flat_below: float,
    plan: Plan,
    tables: np.ndarray,
    windows: np.ndarray,
    run_ends: np.ndarray,
    seen: np.ndarray,
    lists: tuple[np.ndarray, np.ndarray],
    marks: np.ndarray,
) -> int:
    """List codes and their payloads (the series, then the count); return the groups of series.

    `marks[group, configuration]` gets where that piece of the lists starts and stops.

    The loops are free of branches that depend on the data, which a processor cannot predict.
    """
    first = used = n_groups = 0
    while first < len(bounds) - 1:
        stop = first + 1
        while stop < len(bounds) - 1 and bounds[stop + 1] - bounds[first] <= GROUP_POINTS:
            stop += 1
        group = values[bounds[first] : bounds[stop]]
        gaps = has_gaps(group)
        for block in range(len(plan.configurations)):
            field_codes(group, gaps, flat_below, plan, block, tables, windows)
            setting, marks[n_groups, block, 0] = plan.configurations[block], used
            for row in range(first, stop):
                own, points = windows[bounds[row] - bounds[first] :], bounds[row + 1] - bounds[row]
                n_windows = own_windows(own, points, setting, plan.zones, plan.stride)
                ends = run_ends[: _find_runs(own, n_windows, run_ends)]
                codes, payloads = lists[0][used:], lists[1][used:]
                if setting[CODES] <= len(seen):
                    used += _fold_runs(own, ends, row << 32, seen, codes, payloads)
                else:
                    previous_end = -1
                    for run in range(len(ends)):
                        end = ends[run]
                        codes[run] = own[np.uint64(end)]
                        payloads[run], previous_end = row << 32 | end - previous_end, end
                    used += len(ends)
            marks[n_groups, block, 1] = used
        first, n_groups = stop, n_groups + 1
    return n_groups


@subkernel
def _find_runs(windows: np.ndarray, n_windows: int, run_ends: np.ndarray) -> int:
    """Write where each run of equal codes ends; return how many runs there are."""
    n_runs, last = 0, n_windows - 1
    for j in range(0, last, 4):  # reading four before writing any keeps the loads flowing
        a, b, c = windows[np.uint64(j)], windows[np.uint64(j + 1)], windows[np.uint64(j + 2)]
        d, e = windows[np.uint64(j + 3)], windows[np.uint64(j + 4)]
        for offset, differs in enumerate((a != b, b != c, c != d, d != e)):
            run_ends[np.uint64(n_runs)] = j + offset
            n_runs += differs
    while n_runs > 0 and run_ends[n_runs - 1] >= last:  # the last four may reach past the end
        n_runs -= 1
    run_ends[n_runs] = last
    return n_runs + (n_windows > 0)


@subkernel
def _fold_runs(
    windows: np.ndarray,
    run_ends: np.ndarray,
    series: int,
    seen: np.ndarray,
    codes: np.ndarray,
    payloads: np.ndarray,
) -> int:
    """Write each distinct code with its count; return how many. `seen` is left all 0 again."""
    previous_end, n_words = -1, 0
    for run in range(len(run_ends)):
        end = run_ends[run]
        code = windows[np.uint64(end)]
        before = seen[np.uint64(code)]
        seen[np.uint64(code)], previous_end = before + (end - previous_end), end
        run_ends[run] = code if before == 0 else -1
    for first_sight in run_ends:
        codes[np.uint64(n_words)] = first_sight
        n_words += first_sight >= 0
    for word in range(n_words):
        place = np.uint64(codes[word])
        payloads[word], seen[place] = series | seen[place], 0
    return n_words
