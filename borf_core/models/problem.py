"""What a recipe is given, and what it hands back."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from borf_core.models.scorers import Scorer
from borf_core.models.summary import Summary
from borf_core.progress import Progress
from borf_core.series import SeriesBatch
from borf_core.transform.bag import WordBag

SEED = 0
LEAST_PER_CLASS = 4  # in a sample of the rows


@dataclass(frozen=True, eq=False)
class Problem:
    """Checked training data and the user's wishes.

    Attributes:
        y: class numbers from 0, or the numbers to predict.
        n_classes: 0 for regression.
        model: "linear", "lightgbm", or None to leave it to the recipe.
        settings: the BORF settings that the user gave.
    """

    series: SeriesBatch
    y: np.ndarray
    n_classes: int
    model: str | None
    settings: dict[str, Any]
    n_jobs: int | None
    progress: Progress

    def subset(self, rows: np.ndarray) -> Problem:
        return replace(self, series=self.series.take(rows), y=self.y[rows])

    @property
    def uses_trees(self) -> bool:
        """Whether LightGBM takes part: when asked for, and by default for numbers."""
        return self.model == "lightgbm" or (self.model is None and not self.n_classes)

    @cached_property
    def targets(self) -> np.ndarray:
        """The (series, outputs) numbers that ridge aims at: for classes, 1 or -1."""
        if not self.n_classes:
            return self.y[:, None]
        scores = 2 * np.eye(self.n_classes)[self.y] - 1
        return scores if self.n_classes > 2 else scores[:, 1:]


class Fit(NamedTuple):
    """A fitted model. `sharpness` times the scores are the classes' log-odds."""

    bag: WordBag
    scorers: tuple[Scorer, ...]
    summary: Summary
    sharpness: float = 1.0


def spread_rows(problem: Problem, limit: int) -> np.ndarray:
    """About `limit` rows, ascending, spread evenly over the target, with some of every class."""
    order = _by_target(problem.y)
    chosen = np.zeros(len(order), bool)
    chosen[np.linspace(0, len(order) - 1, limit).round().astype(int)] = True
    if problem.n_classes:
        chosen |= _rank_in_class(problem.y[order]) < LEAST_PER_CLASS
    return np.sort(order[chosen])


def unseen_folds(problem: Problem, n_folds: int) -> list[tuple[np.ndarray, np.ndarray]]:
    """Pairs of rows to fit and rows to score, each fold with its share of the target.

    The only member of a class is always fitted, and so never scored.
    """
    folds = np.empty(len(problem.y), int)
    folds[_by_target(problem.y)] = np.arange(len(folds)) % n_folds
    if problem.n_classes:
        folds[np.bincount(problem.y)[problem.y] == 1] = -1
    scored = np.unique(folds[folds >= 0])
    return [(np.flatnonzero(folds != fold), np.flatnonzero(folds == fold)) for fold in scored]


def _by_target(y: np.ndarray) -> np.ndarray:
    return np.lexsort((np.random.default_rng(SEED).permutation(len(y)), y))


def _rank_in_class(ascending: np.ndarray) -> np.ndarray:
    return np.arange(len(ascending)) - np.searchsorted(ascending, ascending)
