"""The same stretch of many series, side by side."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from borf_core.series import PackedSignal

USUAL = [0.1, 0.9]  # the quantiles between which "most" series lie


class Cut(NamedTuple):
    """(series, points) values, of which row i has `sizes[i]`. The rest is NaN, as gaps are."""

    values: np.ndarray
    sizes: np.ndarray

    @classmethod
    def of(cls, signal: PackedSignal, rows: np.ndarray, first: float, last: float) -> Cut:
        """From share `first` to share `last` of each row's length. Nothing is resampled."""
        if (length := signal.common_length) and len(rows):  # the same, without the index arrays
            start = min(round(first * length), length - 1)
            size = max(round(last * length) - start, 1)
            table = signal.values.reshape(-1, length)
            return cls(table[rows, start : start + size], np.full(len(rows), size))
        lengths = signal.bounds[rows + 1] - signal.bounds[rows]
        starts, stops = (np.rint(share * lengths).astype(int) for share in (first, last))
        starts = np.minimum(starts, np.maximum(lengths - 1, 0))
        sizes = np.minimum(np.maximum(stops - starts, 1), lengths)
        steps = np.arange(max(sizes.max(initial=0), 1))
        if len(signal.values) == 0:
            return cls(np.full((len(rows), 1), np.nan), sizes)
        firsts = signal.bounds[rows] + starts
        values = signal.values.take(firsts[:, None] + steps, mode="clip")
        values[steps >= sizes[:, None]] = np.nan
        return cls(values, sizes)

    @property
    def places(self) -> np.ndarray:
        """Each value's place, from −1 at its row's first point to 1 at its last."""
        return 2 * np.arange(self.values.shape[1]) / np.maximum(self.sizes - 1, 1)[:, None] - 1

    def in_cells(self, n_cells: int) -> np.ndarray:
        """(series, `n_cells`): the mean of each of that many equal parts of a row."""
        valid = ~np.isnan(self.values)
        origin = self.values.flat[valid.argmax()] if valid.any() else 0.0  # keeps a constant exact
        starts = self.sizes[:, None] * np.arange(n_cells) // n_cells
        starts += np.arange(len(starts))[:, None] * self.values.shape[1]
        # Where two cells start alike, `reduceat` gives the first the value there.
        sums, counts = (
            np.add.reduceat(part.ravel(), starts.ravel(), dtype=float).reshape(starts.shape)
            for part in (np.where(valid, self.values - origin, 0), valid)
        )
        return origin + ratio(sums, counts)


def ratio(above: np.ndarray, below: np.ndarray) -> np.ndarray:
    """NaN where `below` is 0."""
    return above / np.where(below == 0, np.nan, below)


def mean(values: np.ndarray, axis: int = -1, weights: np.ndarray | None = None) -> np.ndarray:
    """NaN ignored; and NaN, without NumPy's warning, where there is nothing else."""
    valid = ~np.isnan(values)
    if weights is None and values.size and valid.all():
        return values.sum(axis) / values.shape[axis]
    if weights is None:
        return ratio(values.sum(axis, where=valid), valid.sum(axis))
    return ratio((np.where(valid, values, 0) * weights).sum(axis), (valid * weights).sum(axis))


def quantiles(values: np.ndarray, shares: list[float]) -> np.ndarray:
    """(shares, columns) quantiles down the rows, likewise. NumPy's own loops over columns."""
    ordered = np.sort(values, axis=0)
    places = np.multiply.outer(shares, np.maximum((~np.isnan(values)).sum(axis=0) - 1, 0))
    columns = np.arange(values.shape[1])
    low, high = (ordered[at(places).astype(int), columns] for at in (np.floor, np.ceil))
    return low + (high - low) * (places % 1)


def median(values: np.ndarray) -> float:
    """Likewise. On the few values here, NumPy's own spends most of its time on other cases."""
    known = np.sort(values[~np.isnan(values)])
    return (
        float(known[(len(known) - 1) // 2] + known[len(known) // 2]) / 2 if known.size else np.nan
    )


def correlation(
    first: np.ndarray, second: np.ndarray, weights: np.ndarray | None = None
) -> np.ndarray:
    """Pearson's, along the last axis, where both have a value; NaN where either is constant."""
    both = np.where(np.isnan(first) | np.isnan(second), np.nan, 0.0)
    a, b = (part + both for part in (first, second))
    a, b = (part - mean(part, weights=weights)[..., None] for part in (a, b))
    spreads = np.sqrt(mean(a * a, weights=weights)) * np.sqrt(mean(b * b, weights=weights))
    return ratio(mean(a * b, weights=weights), spreads)
