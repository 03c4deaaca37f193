"""Kernels that put the words found in a chunk of series in order of configuration and code."""

from __future__ import annotations

import numpy as np

from borf_core.compiling import kernel, subkernel
from borf_core.transform.symbols import CODES

WIDE_DIGIT, NARROW_DIGIT = 12, 8  # bits sorted in one pass, for many and for few entries


@kernel
def sort_blocks(
    lists: tuple[np.ndarray, np.ndarray],
    marks: np.ndarray,
    configurations: np.ndarray,
    buffers: np.ndarray,
    buckets: np.ndarray,
    tally: tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray],
) -> int:
    """Fill the arrays of a `Tally`, folding repeats; return the entries written. Spoils `marks`."""
    block_starts, codes, rows, counts = tally
    word = entry = -1
    for block in range(len(configurations)):
        pieces, size, bits = marks[:, block], 0, 1
        for piece in range(len(pieces)):
            size += pieces[piece, 1] - pieces[piece, 0]
        while (configurations[block, CODES] - 1) >> bits:
            bits += 1
        widest = WIDE_DIGIT if size > 2**WIDE_DIGIT else NARROW_DIGIT
        passes = (bits + widest - 1) // widest
        digit, source = (bits + passes - 1) // passes, lists
        for number in range(passes):
            target = buffers[number % 2, 0], buffers[number % 2, 1]
            _sort_by_digit(source, pieces, number * digit, (1 << digit) - 1, buckets, target)
            source, pieces = target, pieces[:1]
            pieces[0, 0], pieces[0, 1] = 0, size

        keys, payloads = source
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
            codes[np.uint64(word)] = code
            rows[np.uint64(entry)] = row << 1 | opens_word
            counts[np.uint64(entry)] = count
            last_code, last_row = code, row
        block_starts[block + 1] = word + 1
    return entry + 1


@subkernel
def _sort_by_digit(
    source: tuple[np.ndarray, np.ndarray],
    pieces: np.ndarray,
    shift: int,
    mask: int,
    buckets: np.ndarray,
    target: tuple[np.ndarray, np.ndarray],
) -> None:
    """One stable pass of a radix sort, over the (start, stop) `pieces` of codes and payloads."""
    (keys, payloads), (new_keys, new_payloads) = source, target
    for bucket in range(mask + 2):
        buckets[bucket] = 0
    for piece in range(len(pieces)):
        for at in range(pieces[piece, 0], pieces[piece, 1]):
            buckets[np.uint64((keys[np.uint64(at)] >> shift & mask) + 1)] += 1
    total = 0
    for bucket in range(mask + 1):
        total += buckets[bucket]
        buckets[bucket] = total
    for piece in range(len(pieces)):
        for at in range(pieces[piece, 0], pieces[piece, 1]):
            key = keys[np.uint64(at)]
            digit = np.uint64(key >> shift & mask)
            place = np.uint64(buckets[digit])
            buckets[digit] += 1
            new_keys[place], new_payloads[place] = key, payloads[np.uint64(at)]
