"""What a recipe is given, and what it hands back."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from borf_core.models.scorers import Scorer
from borf_core.models.summary import Summary
from borf_core.progress import Progress
from borf_core.series import SeriesBatch
from borf_core.transform.bag import WordBag

SEED = 0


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


class Fit(NamedTuple):
    """A fitted model. `sharpness` times the scores are the classes' log-odds."""

    bag: WordBag
    scorers: tuple[Scorer, ...]
    summary: Summary
    sharpness: float = 1.0


def spread_rows(y: np.ndarray, limit: int) -> np.ndarray:
    """Up to `limit` rows, ascending, spread evenly over the classes or the range of `y`."""
    if len(y) <= limit:
        return np.arange(len(y))
    return np.sort(_by_target(y)[np.linspace(0, len(y) - 1, limit).round().astype(int)])


def fold_numbers(y: np.ndarray, n_folds: int) -> np.ndarray:
    """A fold for each row, such that every fold has its share of each class or range of `y`."""
    folds = np.empty(len(y), int)
    folds[_by_target(y)] = np.arange(len(y)) % n_folds
    return folds


def _by_target(y: np.ndarray) -> np.ndarray:
    return np.lexsort((np.random.default_rng(SEED).permutation(len(y)), y))
