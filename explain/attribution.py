"""SHAP values of a model's columns: each scorer's, added up."""

from __future__ import annotations

from typing import Any

import numpy as np
from scipy import sparse

from borf_core.models.estimators import BORFModel
from borf_core.models.scorers import LinearScorer, TreeScorer
from borf_core.parallel import serial_blas
from borf_core.progress import Progress
from borf_core.series import SeriesBatch

Mix = dict[int, float]
"""What is explained, as a weight for each of the model's outputs. A contrast is {a: 1, b: −1}."""


def mixed(values: np.ndarray, mix: Mix) -> np.ndarray:
    """Combine the last axis of `values`, which has one entry an output."""
    return np.asarray(sum(weight * values[..., output] for output, weight in mix.items()))


class LinearShap:
    """The background is one row, the training mean: shap would cut more rows down to 100."""

    def __init__(self, scorer: LinearScorer) -> None:
        self.scorer = scorer
        self.mean = np.zeros(len(scorer.weights))

    def add_background(self, counts: sparse.csr_matrix, n_series: int) -> None:
        features = self.scorer.features(counts)
        self.mean += np.bincount(features.indices, features.data, len(self.mean)) / n_series

    def __call__(self, counts: sparse.csr_matrix, mix: Mix) -> tuple[float, np.ndarray]:
        weights = mixed(self.scorer.weights, mix)
        # Not shap's `expected_value`: BLAS rounds it differently on different numbers of threads.
        base = np.sum(weights * self.mean) + mixed(self.scorer.intercepts, mix)
        return float(base), _linear_values(weights, self.mean, self.scorer.features(counts))[0]

    def of_column(self, counts: sparse.csr_matrix, mix: Mix, column: int) -> np.ndarray:
        weight = mixed(self.scorer.weights[[column]], mix)
        features = self.scorer.features(counts)[:, [column]]
        return _linear_values(weight, self.mean[[column]], features)[:, 0]


def _linear_values(weights: np.ndarray, mean: np.ndarray, features: sparse.csr_matrix) -> Any:
    import shap

    with serial_blas():  # once woken for shap's dot product, its threads would spin for 0.1 s
        return shap.LinearExplainer((weights, 0.0), mean[None]).shap_values(features.toarray())


class TreeShap:
    """The trees remember how many training series took each branch, and need no background.

    The values are LightGBM's own, which `shap.TreeExplainer` only passes on. That class is left
    out because it keeps each call's base value on itself, and resets LightGBM's thread count.
    """

    def __init__(self, scorer: TreeScorer) -> None:
        self.scorer = scorer

    def __call__(self, counts: sparse.csr_matrix, mix: Mix) -> tuple[float, np.ndarray]:
        found = mixed(self.scorer.contributions(counts)[0], mix)
        values = np.zeros(counts.shape[1])
        values[self.scorer.columns] = found[:-1]
        return float(found[-1]), values

    def of_rows(self, counts: sparse.csr_matrix) -> np.ndarray:
        """(rows, the scorer's columns, outputs)."""
        return self.scorer.contributions(counts)[:, :-1]

    def of_column(self, counts: sparse.csr_matrix, mix: Mix, column: int) -> np.ndarray:
        own = self.scorer.columns == column
        return np.array([mixed(self.of_rows(row)[0, own], mix).sum() for row in counts])


class Attribution:
    """A model's SHAP values against its training series.

    Attributes:
        parts: one for each of the model's scorers.
        training_scores: the model's (series, outputs) scores on those series.
    """

    def __init__(self, model: BORFModel, training: SeriesBatch, progress: Progress) -> None:
        self.parts = [
            LinearShap(scorer) if isinstance(scorer, LinearScorer) else TreeShap(scorer)
            for scorer in model.scorers_
        ]
        self._shift = model._shift
        batches, scores = training.in_batches(), []
        for done, batch in enumerate(batches):
            progress("Preparing explanations", done / len(batches))
            counts = model.count_words(batch)
            scores.append(model._score_counts(counts))
            for part in self.parts:
                if isinstance(part, LinearShap):
                    part.add_background(counts, len(training))
        self.training_scores = np.concatenate(scores)

    def shap_values(self, counts: sparse.csr_matrix, mix: Mix) -> tuple[float, np.ndarray]:
        """The base value, and one value a column, for the single row of `counts`."""
        base, values = self.parts[0](counts, mix)
        for part in self.parts[1:]:
            more_base, more_values = part(counts, mix)
            base, values = base + more_base, values + more_values
        return base + self._shift * sum(mix.values()), values

    def of_column(self, counts: sparse.csr_matrix, mix: Mix, column: int) -> np.ndarray:
        """The value of one column in each row of `counts`."""
        return np.sum([part.of_column(counts, mix, column) for part in self.parts], axis=0)
