"""One ingredient's counts, and the scale at which a linear model sees each of them."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from borf_core.models.ingredients import Ingredient
from borf_core.progress import Progress
from borf_core.series import SeriesBatch
from borf_core.transform.bag import WordBag

SERIES_PER_SUPPORT = 1000  # a word must occur in two series, and in one more for each thousand
FEW_SERIES = 10  # below this, a word may occur in a single series
VARIANCE_POWER = 0.25  # a word's scale grows with its variance: rare words are mostly noise
BLOCK_POWER = -0.35  # and falls with its block's, or long words would outvote short ones
QUIET_BLOCK = 0.05  # of the mean block's variance: the floor that keeps quiet blocks quiet
NO_VARIANCE = 1e-9  # relative to the mean square: what rounding leaves of a constant column


@dataclass(frozen=True, eq=False)
class Features:
    """The training counts of one ingredient.

    `scales` gives the columns a total variance of 1, or is all 0 where none of them varies.
    """

    bag: WordBag
    counts: sparse.csr_matrix
    damped: bool
    scales: np.ndarray

    @classmethod
    def count(
        cls, ingredient: Ingredient, series: SeriesBatch, n_jobs: int | None, progress: Progress
    ) -> Features:
        bag, counts = WordBag.fit_count([ingredient.family], series, n_jobs, progress)
        support = np.bincount(counts.indices, minlength=bag.n_words)
        least = 1 if len(series) < FEW_SERIES else 2 + len(series) // SERIES_PER_SUPPORT
        keep = support >= min(least, support.max())
        bag, counts = bag.select(keep), counts[:, keep]
        variances = column_moments(_values(counts, ingredient.damped))[1]
        return cls(bag, counts, ingredient.damped, _scales(bag, variances, ingredient.damped))

    def scaled(self, share: float = 1.0, rows: slice | None = None) -> sparse.csr_matrix:
        """The features, with a total variance of `share`."""
        values = _values(self.counts if rows is None else self.counts[rows], self.damped)
        values.data *= (self.scales * np.sqrt(share)).astype(np.float32)[values.indices]
        return values


def column_moments(matrix: sparse.csr_matrix) -> tuple[np.ndarray, np.ndarray]:
    """The mean and the variance of each column."""
    n_rows, n_columns = matrix.shape
    values = matrix.data.astype(np.float64)
    means = np.bincount(matrix.indices, values, n_columns) / n_rows
    squares = np.bincount(matrix.indices, np.square(values, out=values), n_columns) / n_rows
    variances = squares - means**2
    return means, np.where(variances > NO_VARIANCE * squares, variances, 0.0)


def _values(counts: sparse.csr_matrix, damped: bool) -> sparse.csr_matrix:
    values = np.arcsinh(counts.data) if damped else counts.data.copy()
    return sparse.csr_matrix((values, counts.indices, counts.indptr), shape=counts.shape)


def _scales(bag: WordBag, variances: np.ndarray, damped: bool) -> np.ndarray:
    if not variances.any():
        return variances
    scales = variances**VARIANCE_POWER if damped else (variances > 0).astype(float)
    blocks = np.add.reduceat(variances * scales**2, bag.block_starts[:-1])
    block_scales = (blocks + QUIET_BLOCK * blocks.mean()) ** BLOCK_POWER
    scales *= np.repeat(block_scales, np.diff(bag.block_starts))
    return scales / np.sqrt(np.sum(variances * scales**2))
