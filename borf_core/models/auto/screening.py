"""LightGBM on the few words of each family that follow the target most closely."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from borf_core.models.auto.features import Features, column_moments
from borf_core.models.balance import series_weights
from borf_core.models.problem import Problem
from borf_core.models.products import Counts
from borf_core.models.scorers import TreeScorer
from borf_core.models.trees import fit_trees
from borf_core.progress import Progress
from borf_core.series import starts_of

WORDS_PER_FAMILY = 100
LEAF, BINS = 5, 63
FEWEST_LEAVES = 10  # on small data, a leaf shrinks until the series can fill so many
BOOSTING: dict[str, Any] = {
    "rounds": 120,
    "learning_rate": 0.08,
    "num_leaves": 15,
    "feature_fraction": 0.3,
    "extra_trees": True,
}
FOREST: dict[str, Any] = {
    "rounds": 60,
    "boosting": "rf",
    "num_leaves": 63,
    "feature_fraction": 0.2,
    "bagging_fraction": 0.7,
    "bagging_freq": 1,
}


class Screened(NamedTuple):
    """The `counts` of the chosen words in `rows`. `columns` run through the families in turn."""

    problem: Problem
    rows: np.ndarray
    counts: sparse.csr_matrix
    columns: np.ndarray

    @classmethod
    def of(cls, problem: Problem, features: Sequence[Features], rows: np.ndarray) -> Screened:
        """Chosen on `rows` alone."""
        targets, weights = problem.targets[rows], problem.weights[rows]
        centred = (targets - np.average(targets, axis=0, weights=weights)) * weights[:, None]
        firsts = starts_of([family.bag.n_words for family in features])
        parts, columns = [], []
        for family, first in zip(features, firsts, strict=False):
            counts = family.counts[rows]
            values = Counts.of(counts, False)
            values.gather(centred, products := np.zeros((counts.shape[1], targets.shape[1])))
            variances = column_moments(values)[2]
            strength = np.sum(products**2, axis=1) / np.where(variances > 0, variances, np.inf)
            best = np.sort(np.argsort(-strength, kind="stable")[:WORDS_PER_FAMILY])
            parts.append(counts[:, best])
            columns.append(first + best)
        return cls(problem, rows, sparse.hstack(parts, format="csr"), np.concatenate(columns))

    def fit(self, forest: bool, progress: Progress) -> TreeScorer:
        problem, rows = self.problem, self.rows
        trees = fit_trees(
            self.counts,
            problem.y[rows],
            problem.n_classes,
            progress,
            weights=series_weights(problem)[rows],
            min_data_in_leaf=int(np.clip(len(rows) // FEWEST_LEAVES, 1, LEAF)),
            max_bin=BINS,
            **(FOREST if forest else BOOSTING),
        )
        return TreeScorer(trees.booster, self.columns[trees.columns])
