"""Counting the words of a chunk of series, before any column has a number."""

from __future__ import annotations

import threading
from typing import NamedTuple

import numpy as np

from borf_core.compiling import kernel
from borf_core.series import PackedSignal
from borf_core.transform.encoder import Encoder
from borf_core.transform.symbols import CODES, Plan, window_codes

DIRECT_CODES = 2**18  # up to this many possible words, repeats are folded in a lookup table
WIDE_DIGIT, NARROW_DIGIT = 12, 8  # bits sorted in one pass, for many and for few entries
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
    plan, n_rows, longest = encoder.plan, len(signal.lengths), int(signal.lengths.max())
    n_blocks = len(encoder.configurations)
    # Room for the worst case costs nothing: pages that are never written are never mapped.
    room = len(prepared.values) * n_blocks + 1
    codes, counts = _scratch("codes", room, np.int64), _scratch("counts", room, np.int32)
    marks = np.zeros(n_rows * n_blocks + 1, np.int64)
    table_size = min(DIRECT_CODES, plan.configurations[:, CODES].max())
    _collect(
        prepared.values,
        prepared.bounds,
        flat_below,
        plan,
        *encoder.workspace(longest),
        np.empty(longest + 4, np.int64),
        np.zeros(table_size, np.int32),
        codes,
        counts,
        marks,
    )
    total, largest_block = marks[-1], np.diff(marks).reshape(n_rows, n_blocks).sum(axis=0).max()
    kept = np.empty((2, total), np.int32)  # as one array, it is large enough for huge pages
    tally = Tally(
        np.zeros(n_blocks + 1, np.int64),
        _scratch("words", total, np.int64),
        kept[0],
        kept[1].view(np.float32),
    )
    buffers = _scratch("buffers", 4 * largest_block, np.int64).reshape(2, 2, largest_block)
    buckets = np.empty(2**WIDE_DIGIT + 1, np.int64)
    entries = _sort_blocks(codes, counts, marks, plan.configurations, buffers, buckets, tally)
    words = tally.block_starts[-1]
    return Tally(
        tally.block_starts,
        tally.codes[:words].copy(),
        tally.rows[:entries],
        tally.counts[:entries],
    )


def _scratch(name: str, size: int, dtype: type) -> np.ndarray:
    """Memory that this thread has used before. Mapping fresh pages costs as much as sorting."""
    array = getattr(_threads, name, None)
    if array is None or len(array) < size:
        array = np.empty(size + size // 4, dtype)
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
    codes: np.ndarray,
    counts: np.ndarray,
    marks: np.ndarray,
) -> None:
    """List (code, count) for each series and configuration; `marks` gets where each list ends.

    The loops are free of branches that depend on the data, which a processor cannot predict.
    """
    n_blocks, used = len(plan.configurations), 0
    for row in range(len(bounds) - 1):
        signal = values[bounds[row] : bounds[row + 1]]
        for block in range(n_blocks):
            n_windows = window_codes(signal, flat_below, plan, block, tables, windows)
            n_runs = _find_runs(windows, n_windows, run_ends)
            new_codes, new_counts = codes[used:], counts[used:]
            if plan.configurations[block, CODES] <= len(seen):
                used += _fold_runs(windows, run_ends[:n_runs], seen, new_codes, new_counts)
            else:
                previous_end = -1
                for run, end in enumerate(run_ends[:n_runs]):
                    new_codes[run] = windows[np.uint64(end)]
                    new_counts[run], previous_end = end - previous_end, end
                used += n_runs
            marks[row * n_blocks + block + 1] = used


@kernel
def _find_runs(windows: np.ndarray, n_windows: int, run_ends: np.ndarray) -> int:
    """Write where each run of equal codes ends; return how many runs there are."""
    for j in range(n_windows, n_windows + 4):
        windows[j] = -1
    n_runs = 0
    for j in range(0, n_windows, 4):  # reading four before writing any keeps the loads flowing
        a, b, c = windows[np.uint64(j)], windows[np.uint64(j + 1)], windows[np.uint64(j + 2)]
        d, e = windows[np.uint64(j + 3)], windows[np.uint64(j + 4)]
        for offset, differs in enumerate((a != b, b != c, c != d, d != e)):
            run_ends[np.uint64(n_runs)] = j + offset
            n_runs += differs
    return n_runs


@kernel
def _fold_runs(
    windows: np.ndarray,
    run_ends: np.ndarray,
    seen: np.ndarray,
    codes: np.ndarray,
    counts: np.ndarray,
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
        counts[word], seen[place] = seen[place], 0
    return n_words


@kernel
def _sort_blocks(
    codes: np.ndarray,
    counts: np.ndarray,
    marks: np.ndarray,
    configurations: np.ndarray,
    buffers: np.ndarray,
    buckets: np.ndarray,
    tally: Tally,
) -> int:
    """Regroup the lists by configuration and code, folding repeats; return the entries written."""
    n_blocks = len(configurations)
    word = entry = -1
    for block in range(n_blocks):
        size, keys, payloads = 0, buffers[0, 0], buffers[0, 1]
        for row in range((len(marks) - 1) // n_blocks):
            first, stop = marks[row * n_blocks + block], marks[row * n_blocks + block + 1]
            row_codes, row_counts = codes[first:], counts[first:]
            row_keys, row_payloads = keys[size:], payloads[size:]
            for at in range(stop - first):
                row_keys[at], row_payloads[at] = row_codes[at], row << 32 | row_counts[at]
            size += stop - first
        ordered = buffers[_radix_sort(buffers, size, configurations[block, CODES], buckets)]
        keys, payloads = ordered[0], ordered[1]
        last_code = last_row = -1
        count, opens_word = 0, False
        for at in range(size):
            code, row = keys[at], payloads[at] >> 32
            new_word = code != last_code
            new_entry = new_word | (row != last_row)
            word += new_word
            entry += new_entry
            count = (0 if new_entry else count) + (payloads[at] & 0xFFFFFFFF)
            opens_word = new_word if new_entry else opens_word
            tally.codes[np.uint64(word)] = code
            tally.rows[np.uint64(entry)] = row << 1 | opens_word
            tally.counts[np.uint64(entry)] = count
            last_code, last_row = code, row
        tally.block_starts[block + 1] = word + 1
    return entry + 1


@kernel
def _radix_sort(buffers: np.ndarray, size: int, n_codes: int, buckets: np.ndarray) -> int:
    """Stably sort the codes and payloads in `buffers[0]`; return which buffer holds them."""
    bits = 1
    while (n_codes - 1) >> bits:
        bits += 1
    widest = WIDE_DIGIT if size > 2**WIDE_DIGIT else NARROW_DIGIT
    passes = (bits + widest - 1) // widest
    digit = (bits + passes - 1) // passes
    mask = (1 << digit) - 1
    for number in range(passes):
        source, target, shift = buffers[number % 2], buffers[1 - number % 2], number * digit
        keys, payloads, new_keys, new_payloads = source[0], source[1], target[0], target[1]
        for bucket in range(mask + 2):
            buckets[bucket] = 0
        for at in range(size):
            buckets[np.uint64((keys[at] >> shift & mask) + 1)] += 1
        for bucket in range(mask):
            buckets[bucket + 1] += buckets[bucket]
        for at in range(size):
            key = np.uint64(keys[at] >> shift & mask)
            place = np.uint64(buckets[key])
            buckets[key] += 1
            new_keys[place], new_payloads[place] = keys[at], payloads[at]
    return passes % 2
