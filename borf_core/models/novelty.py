"""Noticing series that are unlike the training data, where a prediction deserves less trust."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from borf_core.data.dataset import Dataset
from borf_core.data.matching import axis_mismatch
from borf_core.series import PackedSignal, SeriesBatch, check_series
from borf_core.transform.bag import WordBag
from borf_core.transform.family import Family

# Words of its own: a model may keep so few that most windows of any series are unknown to it.
PROBE = Family(mean_alphabet=3, slope_alphabet=1, dilations=(1,), word_lengths=(8,))
UNSEEN_MARGIN = 0.15  # the least share of windows beyond the oddest training series
LENGTH_FACTOR = 1.25  # counts grow with length, so a small change already matters
SPREAD_FACTOR = 3.0
LEVEL_MARGIN = 0.5  # of the range of the training series' means
ROUNDING = 1e-9  # of a signal's level: a smaller difference is none


class Traits(NamedTuple):
    """One signal of each series in four numbers. All but the length are NaN where undefined."""

    length: np.ndarray
    level: np.ndarray
    spread: np.ndarray
    unseen: np.ndarray  # the share of windows whose word is in no (other) training series


class Novelty:
    """Compares series with the training series `X`, signal by signal."""

    def __init__(self, X: Any, signal_names: Sequence[str], n_jobs: int | None = None) -> None:
        series = check_series(X, len(signal_names))
        self._names, self._n_jobs = signal_names, n_jobs
        self._bags: list[WordBag | None] = []
        self._usual: list[Traits] = []
        for signal in series.signals:
            bag, known = None, None
            if PROBE.grid(int(signal.lengths.max())):
                bag, counts = WordBag.fit_count([PROBE], SeriesBatch((signal,)), n_jobs)
                # To each training series, the words that it alone has would have been new.
                known = counts @ (np.bincount(counts.indices) > 1).astype(np.float64)
            self._bags.append(bag)
            self._usual.append(_traits(signal, bag, known))

    def warnings(self, X: Any) -> list[tuple[str, ...]]:
        """For each series, a plain sentence for each way in which it stands out."""
        series = check_series(X, len(self._names))
        found: list[list[str]] = [[] for _ in range(len(series))]
        for signal, name, bag, usual in zip(
            series.signals, self._names, self._bags, self._usual, strict=True
        ):
            known = None
            if bag is not None:
                known = bag.count(SeriesBatch((signal,)), self._n_jobs) @ np.ones(bag.n_words)
            for row, sentence in _departures(_traits(signal, bag, known), usual, name):
                found[row].append(sentence)
        return [tuple(dict.fromkeys(sentences)) for sentences in found]


def unlike_training(
    data: Dataset, train: Dataset, signal_names: Sequence[str], n_jobs: int | None = None
) -> list[tuple[str, ...]]:
    """For each series of `data`, every way in which it stands out: first its axis, if it does."""
    found = Novelty(train.X, signal_names, n_jobs).warnings(data.X)
    pairs = zip(axis_mismatch(data, train), found, strict=True)
    return [(axis, *others) if axis else others for axis, others in pairs]


def _traits(signal: PackedSignal, bag: WordBag | None, known: np.ndarray | None) -> Traits:
    lengths, (level, spread) = signal.lengths, signal.levels_and_amplitudes
    unseen = np.full(len(lengths), np.nan)
    if bag is not None and known is not None:
        with np.errstate(invalid="ignore"):  # a series too short for any window
            unseen = 1 - known / bag.encoders[0].window_counts(lengths).sum(axis=1)
    return Traits(lengths, level, spread, unseen)


def _departures(new: Traits, usual: Traits, name: str) -> Iterator[tuple[np.intp, str]]:
    shortest, longest = usual.length.min(), usual.length.max()
    odd = (new.length * LENGTH_FACTOR < shortest) | (new.length > longest * LENGTH_FACTOR)
    for row in np.flatnonzero(odd):
        yield row, f"It has {new.length[row]:,} points; training had {_range(shortest, longest)}."

    empty = np.isnan(new.level)
    if not np.isnan(usual.level).any():
        for row in np.flatnonzero(empty):
            yield row, f"{name} has no readings; in training it always had."
    if np.isnan(usual.level).all():
        return

    low, high = np.nanmin(usual.level), np.nanmax(usual.level)
    rounding = ROUNDING * max(abs(low), abs(high))
    margin = max(LEVEL_MARGIN * (high - low), np.nanmedian(usual.spread), rounding)
    for row in np.flatnonzero((new.level < low - margin) | (new.level > high + margin)):
        yield row, f"{name} averages {_number(new.level[row])}; training had {_range(low, high)}."

    low, high = np.nanmin(usual.spread), np.nanmax(usual.spread)
    calm, lively = low / SPREAD_FACTOR - rounding, high * SPREAD_FACTOR + rounding
    for row in np.flatnonzero((new.spread < calm) | (new.spread > lively)):
        amount = f"varies by {_number(new.spread[row])} (standard deviation)"
        yield row, f"{name} {amount}; training had {_range(low, high)}."

    if not np.isnan(usual.unseen).all():
        high = np.nanmax(usual.unseen)
        margin = max(high - np.nanmedian(usual.unseen), UNSEEN_MARGIN)
        for row in np.flatnonzero((new.unseen > high + margin) & ~empty):
            amount = f"{new.unseen[row]:.0%} of the windows of {name} show words"
            yield row, f"{amount} not seen in training; up to {high:.0%} is usual."


def _range(low: float, high: float) -> str:
    return " to ".join(dict.fromkeys(map(_number, (low, high))))


def _number(value: float) -> str:
    return f"{value:,.0f}" if 1000 <= abs(value) < 1e15 else f"{value:.4g}"
