"""The known words of one encoder, and the way from a word's code to its column."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from borf_core.compiling import kernel, subkernel
from borf_core.transform.tally import Tally


class Vocabulary(NamedTuple):
    """Configuration c knows the ascending `codes[block_starts[c]:block_starts[c + 1]]`."""

    block_starts: np.ndarray
    codes: np.ndarray

    @classmethod
    def union(cls, tallies: Sequence[Tally]) -> Vocabulary:
        """Every word of any tally. Merging by halves keeps many chunks cheap."""
        if len(tallies) == 1:
            return cls(tallies[0].block_starts, tallies[0].codes)
        half = len(tallies) // 2
        left, right = cls.union(tallies[:half]), cls.union(tallies[half:])
        codes = np.empty(len(left.codes) + len(right.codes), np.int64)
        block_starts = np.zeros_like(left.block_starts)
        _merge(*left, *right, block_starts, codes)
        return cls(block_starts, codes[: block_starts[-1]])

    def positions(self, tally: Tally, first_column: int) -> np.ndarray:
        """The column of each word of `tally`, or -1 for one that is not known."""
        columns = np.empty(len(tally.codes), np.int32)
        _look_up(*self, tally.block_starts, tally.codes, first_column, columns)
        return columns


@subkernel
def find_code(known: np.ndarray, code: int, low: int, high: int) -> int:
    """The first place from `low` to `high` whose code is not below `code`."""
    while low < high:
        middle = (low + high) // 2
        if known[middle] < code:
            low = middle + 1
        else:
            high = middle
    return low


@kernel
def _merge(
    starts_a: np.ndarray,
    codes_a: np.ndarray,
    starts_b: np.ndarray,
    codes_b: np.ndarray,
    starts: np.ndarray,
    codes: np.ndarray,
) -> None:
    size = 0
    for block in range(len(starts) - 1):
        a, b = starts_a[block], starts_b[block]
        stop_a, stop_b = starts_a[block + 1], starts_b[block + 1]
        while a < stop_a and b < stop_b:
            code_a, code_b = codes_a[np.uint64(a)], codes_b[np.uint64(b)]
            codes[np.uint64(size)] = code_a if code_a < code_b else code_b
            a += code_a <= code_b
            b += code_b <= code_a
            size += 1
        for code in codes_a[a:stop_a] if a < stop_a else codes_b[b:stop_b]:
            codes[size] = code
            size += 1
        starts[block + 1] = size


@kernel
def _look_up(
    known_starts: np.ndarray,
    known: np.ndarray,
    starts: np.ndarray,
    codes: np.ndarray,
    first_column: int,
    columns: np.ndarray,
) -> None:
    for block in range(len(starts) - 1):
        place, stop = known_starts[block], known_starts[block + 1]
        word, last_word = starts[block], starts[block + 1]
        few = 16 * (last_word - word) < stop - place  # then searching beats walking
        while word < last_word and place < stop:
            code = codes[np.uint64(word)]
            if few:
                place = find_code(known, code, place, stop - 1)
            candidate = known[np.uint64(place)]
            columns[np.uint64(word)] = first_column + place if candidate == code else -1
            word += code <= candidate
            place += candidate <= code
        for unknown in range(word, last_word):
            columns[unknown] = -1
