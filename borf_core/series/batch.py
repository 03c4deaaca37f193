"""Series as the rest of the project holds them: each signal of all series in one array."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np

from borf_core.caching import built_once

LONGEST_SIGNAL = 2**24  # counts are float32, which holds every whole number up to here
POINTS_AT_ONCE = 2**20  # in a batch, so that its word counts fit in memory


@dataclass(frozen=True, eq=False)
class PackedSignal:
    """One signal of every series, end to end: row i is `values[bounds[i]:bounds[i + 1]]`."""

    values: np.ndarray
    bounds: np.ndarray

    @classmethod
    def of(cls, rows: Sequence[np.ndarray]) -> PackedSignal:
        return cls(np.concatenate(rows), starts_of([len(row) for row in rows]))

    @property
    def lengths(self) -> np.ndarray:
        return self.bounds[1:] - self.bounds[:-1]

    @built_once
    def common_length(self) -> int:
        """That of every row, or 0 if they differ."""
        lengths = self.lengths
        return int(lengths[0]) if len(lengths) and (lengths == lengths[0]).all() else 0

    def __getitem__(self, row: int) -> np.ndarray:
        return self.values[self.bounds[row] : self.bounds[row + 1]]

    @built_once
    def levels_and_amplitudes(self) -> np.ndarray:
        """(2, series): each series' mean and σ; NaN where it has no readings."""
        valid, n_series = ~np.isnan(self.values), len(self.lengths)
        rows, values = np.repeat(np.arange(n_series), self.lengths)[valid], self.values[valid]
        sizes = np.bincount(rows, minlength=n_series)
        with np.errstate(invalid="ignore", over="ignore"):
            means = np.bincount(rows, values, n_series) / sizes
            variances = np.bincount(rows, (values - means[rows]) ** 2, n_series) / sizes
        return np.array([means, np.sqrt(variances)])

    def between(self, first: int, stop: int) -> PackedSignal:
        bounds = self.bounds[first : stop + 1]
        return PackedSignal(self.values[bounds[0] : bounds[-1]], bounds - bounds[0])


@dataclass(frozen=True, eq=False)
class SeriesBatch:
    """Checked series. `batch[i][k]` is signal k of series i."""

    signals: tuple[PackedSignal, ...]

    def __len__(self) -> int:
        return len(self.signals[0].bounds) - 1

    def __getitem__(self, row: int) -> list[np.ndarray]:
        return [signal[range(len(self))[row]] for signal in self.signals]

    @property
    def lengths(self) -> np.ndarray:
        """The (n, signals) array of lengths."""
        return np.stack([signal.lengths for signal in self.signals], axis=1)

    def between(self, first: int, stop: int) -> SeriesBatch:
        return SeriesBatch(tuple(signal.between(first, stop) for signal in self.signals))

    def split(self, n_parts: int) -> list[SeriesBatch]:
        """Up to `n_parts` consecutive batches with about equal numbers of points."""
        if n_parts == 1 or len(self) == 1:
            return [self]
        points = np.cumsum(self.lengths.sum(axis=1))
        inner = np.searchsorted(points, points[-1] * np.arange(1, n_parts) / n_parts, side="right")
        edges = np.unique([0, *inner, len(self)])
        return [self.between(first, stop) for first, stop in pairwise(edges)]

    def in_batches(self) -> list[SeriesBatch]:
        """Consecutive batches whose counts fit in memory, however many series there are."""
        return self.split(int(self.lengths.sum() // POINTS_AT_ONCE) + 1)

    def take(self, rows: Iterable[int]) -> SeriesBatch:
        chosen = list(rows)
        return SeriesBatch(
            tuple(PackedSignal.of([signal[row] for row in chosen]) for signal in self.signals)
        )


def starts_of(sizes: Any) -> np.ndarray:
    """Where each of some consecutive runs starts, and then where the last one ends."""
    starts = np.zeros(len(sizes) + 1, np.int64)
    np.cumsum(sizes, dtype=np.int64, out=starts[1:])
    return starts
