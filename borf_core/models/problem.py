"""What a recipe is given, and what it hands back."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from borf_core.caching import built_once
from borf_core.models.folds import Apart, by_target, dealt_folds, keep_apart
from borf_core.models.intervals import Errors
from borf_core.models.scorers import Scorer
from borf_core.models.summary import Summary
from borf_core.progress import Progress
from borf_core.scoring.schemes import Split
from borf_core.series import Form, SeriesBatch
from borf_core.transform.bag import WordBag

SEED = 0
LEAST_PER_CLASS = 4  # in a sample of the rows
NOT_APART = (
    "There were too few separate groups or stretches of time to leave any out whole, so the "
    "series were left out singly. Probabilities and intervals may be too sure."
)


@dataclass(frozen=True, eq=False)
class Problem:
    """Checked training data and the user's wishes.

    Attributes:
        y: class numbers from 0, or the numbers to predict.
        n_classes: 0 for regression.
        model: "linear", "lightgbm", or None to leave it to the recipe.
        settings: the BORF settings that the user gave.
        weights: one a series, above 0 and with a mean of 1.
        class_weight: "auto", "none", "balanced", or a weight for each class.
        groups, spans: as in `Dataset`.
    """

    series: SeriesBatch
    y: np.ndarray
    n_classes: int
    model: str | None
    settings: dict[str, Any]
    n_jobs: int | None
    progress: Progress
    weights: np.ndarray
    class_weight: str | np.ndarray = "none"
    groups: np.ndarray | None = None
    spans: np.ndarray | None = None

    def subset(self, rows: np.ndarray) -> Problem:
        weights = self.weights[rows] / self.weights[rows].max()  # equal ones become exactly 1
        return replace(
            self,
            series=self.series.take(rows),
            y=self.y[rows],
            weights=weights / weights.mean(),
            groups=None if self.groups is None else self.groups[rows],
            spans=None if self.spans is None else self.spans[rows],
        )

    @property
    def uses_trees(self) -> bool:
        """Whether LightGBM takes part: when asked for, and by default for numbers."""
        return self.model == "lightgbm" or (self.model is None and not self.n_classes)

    @built_once
    def targets(self) -> np.ndarray:
        """The (series, outputs) numbers that ridge aims at: for classes, 1 or -1."""
        if not self.n_classes:
            return self.y[:, None]
        scores = 2 * np.eye(self.n_classes)[self.y] - 1
        return scores if self.n_classes > 2 else scores[:, 1:]

    @property
    def related(self) -> bool:
        """Whether some series share a group or a stretch of time."""
        shared = self.groups is not None and len(np.unique(self.groups)) < len(self.y)
        return shared or self.spans is not None

    @built_once
    def apart(self) -> Apart | None:
        """The folds that keep related series apart. None if there is no need, or no way."""
        if not self.related:
            return None
        return keep_apart(self.y, self.n_classes > 0, self.groups, self.spans)

    @built_once
    def scored(self) -> np.ndarray:
        """The rows that are left out and scored. The only series of a class cannot be."""
        return np.sort(np.concatenate([np.arange(0), *(rows for _, rows in self.folds(2))]))

    def folds(self, n_folds: int) -> list[Split]:
        """Rows to fit and rows to score. `n_folds` holds where the series are not related."""
        return self.apart.folds if self.apart else dealt_folds(self.y, self.n_classes > 0, n_folds)

    @property
    def notes(self) -> tuple[str, ...]:
        return (NOT_APART,) if self.related and self.apart is None else ()


class Fit(NamedTuple):
    """A fitted model. A recipe gives its first three parts and `left_out`.

    Attributes:
        sharpness: this times the scores are the classes' log-odds.
        left_out: (series, outputs) scores by models that had not seen the series; NaN where none.
        errors, target_range: a regressor's left-out errors, and its least and greatest target.
        threshold: with two classes, the probability above which the second is the answer.
    """

    bag: WordBag
    scorers: tuple[Scorer, ...]
    summary: Summary
    sharpness: float = 1.0
    left_out: np.ndarray | None = None
    errors: Errors | None = None
    target_range: tuple[float, float] | None = None
    threshold: float = 0.5
    form: Form | None = None


def spread_rows(problem: Problem, limit: int) -> np.ndarray:
    """About `limit` rows, ascending, spread evenly over the target, with some of every class."""
    order = by_target(problem.y)
    chosen = np.zeros(len(order), bool)
    chosen[np.linspace(0, len(order) - 1, limit).round().astype(int)] = True
    if problem.n_classes:
        chosen |= _rank_in_class(problem.y[order]) < LEAST_PER_CLASS
    return np.sort(order[chosen])


def placed(values: np.ndarray, rows: np.ndarray, n_rows: int) -> np.ndarray:
    """An array of `n_rows` with `values` in `rows`, and NaN elsewhere."""
    everyone = np.full((n_rows, values.shape[1]), np.nan)
    everyone[rows] = values
    return everyone


def _rank_in_class(ascending: np.ndarray) -> np.ndarray:
    return np.arange(len(ascending)) - np.searchsorted(ascending, ascending)
