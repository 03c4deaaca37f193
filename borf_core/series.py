"""The door: every accepted form of X becomes one checked, packed form."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from borf_core.errors import DataError

LONGEST_SIGNAL = 2**24  # counts are float32, which holds every whole number up to here
POINTS_AT_ONCE = 2**20  # in a batch, so that its word counts fit in memory
_FORMS = (
    "Pass an (n, length) or (n, signals, length) array, or a list with one entry a series, "
    "each a list of 1-D signals."
)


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
        return np.diff(self.bounds)

    def __getitem__(self, row: int) -> np.ndarray:
        return self.values[self.bounds[row] : self.bounds[row + 1]]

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
    return np.concatenate([[0], np.cumsum(sizes, dtype=np.int64)]).astype(np.int64)


def check_series(X: Any, n_signals: int | None = None) -> SeriesBatch:
    """Pack `X`, refusing what is not a set of numeric series with `n_signals` signals each."""
    batch = X if isinstance(X, SeriesBatch) else _pack(X)
    if n_signals is not None and len(batch.signals) != n_signals:
        raise DataError(
            f"These series have {len(batch.signals)} signal(s), but training had {n_signals}. "
            "Pass the same signals, in the same order."
        )
    return batch


def check_one_series(series: Any, n_signals: int | None = None) -> SeriesBatch:
    """Pack one series, given as a 1-D signal or as a sequence of signals."""
    return check_series(series if isinstance(series, SeriesBatch) else [series], n_signals)


def _pack(X: Any) -> SeriesBatch:
    if not isinstance(X, pd.DataFrame | pd.Series) and hasattr(X, "X"):
        raise DataError(f"This takes series, not a whole {type(X).__name__}. Pass its `X`.")
    if sparse.issparse(X) or isinstance(X, str | bytes | dict) or not hasattr(X, "__len__"):
        raise DataError(f"A {type(X).__name__} is not a set of series. {_FORMS}")
    if isinstance(X, pd.DataFrame | pd.Series):
        X = X.to_numpy()
    if getattr(X, "ndim", 1) == 0 or len(X) == 0:
        raise DataError(f"There are no series. {_FORMS}")
    regular = isinstance(X, np.ndarray) and X.dtype != object
    batch = SeriesBatch(_pack_array(X) if regular else _pack_nested(X))
    if not batch.signals:
        raise DataError(f"The series have no signals. {_FORMS}")
    for number, signal in enumerate(batch.signals):
        _check_values(signal, number)
    return batch


def _pack_array(X: np.ndarray) -> tuple[PackedSignal, ...]:
    if X.ndim not in (2, 3):
        raise DataError(f"X has shape {X.shape}. {_FORMS} For one series, pass [series].")
    cube = _as_floats(X[:, None] if X.ndim == 2 else X, "X")
    bounds = np.arange(len(cube) + 1, dtype=np.int64) * cube.shape[2]
    return tuple(PackedSignal(cube[:, k].flatten(), bounds) for k in range(cube.shape[1]))


def _pack_nested(X: Any) -> tuple[PackedSignal, ...]:
    rows = [_signals_of(series, number) for number, series in enumerate(X)]
    for number, row in enumerate(rows):
        if len(row) != len(rows[0]):
            raise DataError(
                f"Series {number} has {len(row)} signal(s), but series 0 has {len(rows[0])}. "
                "Give every series the same signals; an absent one can be all NaN."
            )
    return tuple(PackedSignal.of(signal) for signal in zip(*rows, strict=True))


def _signals_of(series: Any, number: int) -> list[np.ndarray]:
    if isinstance(series, pd.DataFrame | pd.Series):
        series = series.to_numpy()
    if isinstance(series, str) or not np.iterable(series):
        raise DataError(f"Series {number} is a single value. {_FORMS} For one, pass [series].")
    entries = series if isinstance(series, np.ndarray) else list(series)
    nested = len(entries) > 0 and np.iterable(entries[0]) and not isinstance(entries[0], str)
    signals = [_as_floats(s, f"Series {number}") for s in (entries if nested else [entries])]
    if any(signal.ndim != 1 for signal in signals):
        raise DataError(f"Series {number} has a signal that is not 1-D. {_FORMS}")
    return signals


def _as_floats(values: Any, where: str) -> np.ndarray:
    try:
        array = np.asarray(values)
        if array.dtype.kind in "cmM":
            raise TypeError(f"they are {array.dtype}")
        if array.dtype == object:
            array = np.where(pd.isna(array), np.nan, array)
        floats = array.astype(np.float64, copy=False)
    except (TypeError, ValueError) as error:
        raise DataError(
            f"{where} holds values that are not real numbers ({error}). "
            "Leave ids, dates and labels out, and write gaps as NaN."
        ) from error
    return np.where(values.mask, np.nan, floats) if np.ma.is_masked(values) else floats


def _check_values(signal: PackedSignal, number: int) -> None:
    infinite = np.flatnonzero(np.isinf(signal.values))
    if len(infinite):
        row = np.searchsorted(signal.bounds, infinite[0], side="right") - 1
        raise DataError(
            f"Series {row}, signal {number} is infinite at step "
            f"{infinite[0] - signal.bounds[row]}. Replace it with a number, or NaN for a gap."
        )
    if signal.lengths.max() > LONGEST_SIGNAL:
        raise DataError(
            f"Signal {number} has over {LONGEST_SIGNAL:,} points in one series. "
            "Cut it into windows, or sample it less often."
        )
