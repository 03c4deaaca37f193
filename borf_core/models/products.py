"""Sums and products of features, straight from the counts.

A feature is a count or its arcsinh. Counts are small whole numbers, so these kernels look arcsinh
up in a table as they go, and no matrix of features is made or kept.
"""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from borf_core.compiling import kernel, subkernel

ARCSINH = np.arcsinh(np.arange(2048.0))
SLAB_CELLS = 2**16  # of the words' side of a product, worked on at once so that it stays in cache


class Counts(NamedTuple):
    """A CSR matrix as the kernels take it. `damped` marks the columns whose arcsinh is read."""

    starts: np.ndarray
    words: np.ndarray
    values: np.ndarray
    damped: np.ndarray

    @classmethod
    def of(cls, counts: sparse.csr_matrix, damped: np.ndarray | bool) -> Counts:
        flags = np.full(counts.shape[1], damped)
        return cls(counts.indptr, counts.indices, counts.data, flags)

    def matrix(self, scales: np.ndarray | None = None) -> sparse.csr_matrix:
        """The features as float64, or as float32 with each column times its scale."""
        values = np.empty(len(self.values))
        _list_features(self, values)
        if scales is not None:
            values = np.multiply(values, scales[self.words], dtype=np.float32)
        shape = (len(self.starts) - 1, len(self.damped))
        return sparse.csr_matrix((values, self.words, self.starts), shape=shape)

    def sums(self) -> np.ndarray:
        """(3, words): each feature's number of series, its sum, and its sum of squares."""
        sums = np.zeros((len(self.damped), 3))
        _add_sums(self, sums)
        return sums.T

    def times(self, weights: np.ndarray) -> np.ndarray:
        """`features @ weights`. A row's result does not depend on the other rows."""
        weights = np.ascontiguousarray(weights, np.float64)
        result = np.zeros((len(self.starts) - 1, weights.shape[1]))
        _add_to_series(self, self.starts[:-1].copy(), weights, result)
        return result

    def gather(self, by_row: np.ndarray, result: np.ndarray) -> None:
        """Add `features.T @ by_row` to `result`."""
        _add_to_words(self, self.starts[:-1].copy(), np.ascontiguousarray(by_row), result)


@subkernel
def feature(count: float, damped: bool) -> float:
    if not damped:
        return np.float64(count)
    whole = np.uint64(count)
    return ARCSINH[whole] if whole < len(ARCSINH) and whole == count else math.asinh(1.0 * count)


@subkernel
def advance(counts: Counts, cursors: np.ndarray, row: int, stop: int) -> tuple[Any, Any]:
    """The range of the row's next entries, up to word `stop`. Moves its cursor past them."""
    first = low = np.int64(cursors[row])
    high = np.int64(counts.starts[row + 1])
    while low < high and stop < len(counts.damped):
        middle = (low + high) // 2
        if counts.words[middle] < stop:
            low = middle + 1
        else:
            high = middle
    cursors[row] = high
    return np.uint64(first), np.uint64(high)


@kernel
def _list_features(counts: Counts, features: np.ndarray) -> None:
    for entry in range(len(features)):
        damped = counts.damped[np.uint64(counts.words[entry])]
        features[entry] = feature(counts.values[entry], damped)


@kernel
def _add_sums(counts: Counts, sums: np.ndarray) -> None:
    for entry in range(len(counts.words)):
        word = np.uint64(counts.words[entry])
        value = feature(counts.values[entry], counts.damped[word])
        sums[word, 0] += 1
        sums[word, 1] += value
        sums[word, 2] += value * value


@kernel
def _add_to_series(
    counts: Counts, cursors: np.ndarray, weights: np.ndarray, scores: np.ndarray
) -> None:
    slab = SLAB_CELLS // weights.shape[1] + 1
    for stop in range(slab, len(weights) + slab, slab):
        for row in range(len(cursors)):
            first, last = advance(counts, cursors, row, stop)
            if weights.shape[1] == 1:  # a loop over one output would cost more than its work
                score = scores[row, 0]
                for entry in range(first, last):
                    word = np.uint64(counts.words[entry])
                    score += feature(counts.values[entry], counts.damped[word]) * weights[word, 0]
                scores[row, 0] = score
            else:
                for entry in range(first, last):
                    word = np.uint64(counts.words[entry])
                    value = feature(counts.values[entry], counts.damped[word])
                    _add_times(scores[row], value, weights[word])


@kernel
def _add_to_words(
    counts: Counts, cursors: np.ndarray, by_row: np.ndarray, by_word: np.ndarray
) -> None:
    slab = SLAB_CELLS // by_word.shape[1] + 1
    for stop in range(slab, len(by_word) + slab, slab):
        for row in range(len(cursors)):
            first, last = advance(counts, cursors, row, stop)
            for entry in range(first, last):
                word = np.uint64(counts.words[entry])
                value = feature(counts.values[entry], counts.damped[word])
                _add_times(by_word[word], value, by_row[row])


@subkernel
def _add_times(sums: np.ndarray, factor: float, terms: np.ndarray) -> None:
    for output in range(len(sums)):
        sums[output] += factor * terms[output]
