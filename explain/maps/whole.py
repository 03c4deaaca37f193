"""The whole map: the evidence at each point, less the usual evidence at that point.

A SHAP value sets a word's count against its usual count. Painted onto the word's occurrences, it
colours the one tall peak of a quiet day "down", and leaves absent words off the map. So each value
is split in two. What the occurrences add goes onto their points: the series' *evidence*. The rest
goes where the word stands in the training series. Together they add up to output − base.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import sparse

from borf_core.models.estimators import BORFModel
from borf_core.parallel import map_threads
from borf_core.progress import Progress, silent
from borf_core.series import SeriesBatch, starts_of
from borf_core.transform.occurrences import window_columns
from explain.attribution import Attribution, LinearShap, Mix, TreeShap, mixed
from explain.maps.saliency import Saliency
from explain.maps.spreading import Windows, multiset_sizes, spread, stretched
from explain.maps.tree_words import TreeWords
from explain.sampling import spread_over
from explain.words.shares import signal_effects

FEWEST_SERIES, MOST_SERIES = 24, 400  # in the sample that gives the usual evidence its shape
WINDOW_BUDGET = 80_000_000  # over that sample: a second or two
VALUE_BUDGET = 8_000_000  # points × outputs that are kept of it
SERIES_AT_ONCE = 16


class _Evidence(NamedTuple):
    """One series' (points, outputs) evidence in each signal: all of it, and the linear part."""

    total: list[np.ndarray]
    linear: list[np.ndarray]
    places: list[sparse.csr_matrix]


class WholeMap:
    """The usual evidence of a model, made once for every output and contrast.

    Attributes:
        rows: the training series that it is made from: all, or a seeded sample.
    """

    def __init__(
        self,
        model: BORFModel,
        training: SeriesBatch,
        attribution: Attribution,
        progress: Progress = silent,
    ) -> None:
        self._bag = model.bag_
        self._n_outputs = attribution.training_scores.shape[1]
        self._linear = [part for part in attribution.parts if isinstance(part, LinearShap)]
        self.rows = self._sample(training, attribution.training_scores)
        sample = training.take(self.rows)
        self._bounds = [signal.bounds for signal in sample.signals]
        trees = [part for part in attribution.parts if isinstance(part, TreeShap)]
        counts = model.count_words(sample)
        self._trees = [TreeWords(part, self._bag, sample, counts) for part in trees]

        def evidence_of(row: int) -> _Evidence:
            series = sample.between(row, row + 1)
            windows = window_columns(self._bag, series)
            values = [words.sample_values[row] for words in self._trees]
            total, linear = self._evidence(series, counts[row], windows, values)
            return _Evidence(total, linear, [words.places_in(windows) for words in self._trees])

        totals = []
        # For each signal and each length, the share of the mean that series of that length give.
        self._usual: list[dict[int, np.ndarray]] = [{} for _ in sample.signals]
        for first in range(0, len(sample), SERIES_AT_ONCE):
            progress("Finding the usual evidence", first / len(sample))
            rows = list(range(len(sample))[first : first + SERIES_AT_ONCE])
            found = list(map_threads(evidence_of, rows, model.n_jobs))
            for one in found:
                totals.append(one.total)
                for usual, values in zip(self._usual, one.linear, strict=True):
                    usual[len(values)] = usual.get(len(values), 0) + values / len(sample)
            for number, words in enumerate(self._trees):
                words.add_places(sum(one.places[number] for one in found))
        self._running = [_running_sum(signal) for signal in zip(*totals, strict=True)]

    def of(
        self, series: SeriesBatch, counts: sparse.csr_matrix, shap_values: np.ndarray, mix: Mix
    ) -> Saliency:
        """The map of the one series in `series`, whose counts and SHAP values are given."""
        values = [words.values(counts)[0] for words in self._trees]
        windows = window_columns(self._bag, series)
        maps = [own[:, 0] for own in self._evidence(series, counts, windows, values, mix)[0]]
        for own, usual in zip(maps, self._usual, strict=True):
            for part in usual.values():
                own -= stretched(mixed(part, mix), len(own))
        for words, found in zip(self._trees, values, strict=True):
            contained = np.isin(words.columns, counts.indices)
            for own, usual_map in zip(maps, words.usual_map(found, contained, mix), strict=True):
                own += stretched(usual_map, len(own))
        return self._made_exact(maps, shap_values)

    def evidence(self, signal: int, first: float, last: float, mix: Mix) -> np.ndarray:
        """Of each of `rows`, in a part of a signal that is given as shares of its length."""
        bounds, running = self._bounds[signal], self._running[signal]
        start, stop = (
            bounds[:-1] + np.round(share * np.diff(bounds)).astype(int) for share in (first, last)
        )
        return mixed(running[stop] - running[start], mix)

    def _sample(self, training: SeriesBatch, scores: np.ndarray) -> np.ndarray:
        lengths = training.lengths.mean(axis=0)
        windows = sum(e.window_counts(lengths[[e.signal]]).sum() for e in self._bag.encoders)
        affordable = min(
            WINDOW_BUDGET / max(windows, 1), VALUE_BUDGET / max(lengths.sum() * self._n_outputs, 1)
        )
        answers = scores[:, 0] if self._n_outputs == 1 else scores.argmax(axis=1)
        return spread_over(answers, int(np.clip(affordable, FEWEST_SERIES, MOST_SERIES)))

    def _evidence(
        self,
        series: SeriesBatch,
        counts: sparse.csr_matrix,
        windows: Windows,
        tree_values: Sequence[np.ndarray],
        mix: Mix | None = None,
    ) -> tuple[list[np.ndarray], list[np.ndarray]]:
        """Of every scorer, and of the linear ones: for each output, or for `mix` alone."""
        contained = counts.indices
        linear = np.zeros((len(contained), self._n_outputs))
        for part in self._linear:
            linear += part.scorer.weights[contained] * part.scorer.features(counts).data[:, None]
        total = linear.copy() if self._trees else linear
        for words, values in zip(self._trees, tree_values, strict=True):
            _, here, there = np.intersect1d(contained, words.columns, True, return_indices=True)
            total[here] += (values - words.at_zero)[there]
        sizes = multiset_sizes(self._bag, counts)[:, None]

        def maps(effects: np.ndarray) -> list[np.ndarray]:
            wanted = effects if mix is None else mixed(effects, mix)[:, None]
            return spread(self._bag, series, windows, contained, wanted / sizes)

        everything = maps(total)
        return everything, maps(linear) if self._trees and mix is None else everything

    def _made_exact(self, maps: list[np.ndarray], shap_values: np.ndarray) -> Saliency:
        """Share out evenly what the sample missed, so that each signal has its words' effect."""
        wanted = signal_effects(self._bag, shap_values)
        lengths = np.array([len(values) for values in maps])
        homeless = wanted[lengths == 0].sum()
        for values, total in zip(maps, wanted, strict=True):
            if len(values):
                values += (total - values.sum()) / len(values) + homeless / lengths.sum()
        warning = "A signal has no points, so the effect of its absence is spread over the others."
        return Saliency(tuple(maps), "whole", warnings=(warning,) if homeless else ())


def _running_sum(rows: Sequence[np.ndarray]) -> np.ndarray:
    """Over the series end to end, from 0, so that any stretch's sum is one subtraction."""
    running = np.zeros((starts_of([len(row) for row in rows])[-1] + 1, rows[0].shape[1]))
    np.cumsum(np.concatenate(rows), axis=0, out=running[1:])
    return running
