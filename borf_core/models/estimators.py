"""The classifier and the regressor."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, Self

import numpy as np
import pandas as pd
from scipy import sparse
from sklearn.base import ClassifierMixin, RegressorMixin
from sklearn.utils.validation import check_is_fitted

from borf_core.errors import DataError
from borf_core.models.auto import fit_auto
from borf_core.models.calibration import class_scores, probabilities
from borf_core.models.paper import fit_paper
from borf_core.models.problem import Fit, Problem
from borf_core.progress import Progress, silent
from borf_core.series import check_series
from borf_core.transform.transformer import BagEstimator

RECIPES = {"auto": fit_auto, "paper": fit_paper}
MODELS = (None, "linear", "lightgbm")
TARGET_LIMIT = 1e30  # and its inverse: well inside float32, in which LightGBM holds targets


class BORFModel(BagEstimator):
    """What the two estimators share; `BORFClassifier` documents the arguments."""

    def __init__(
        self,
        recipe: str = "auto",
        *,
        model: str | None = None,
        mean_alphabet: int | None = None,
        slope_alphabet: int | None = None,
        std_threshold: float | None = None,
        window_sizes: Sequence[int] | None = None,
        dilations: Sequence[int] | None = None,
        word_lengths: Sequence[int] | None = None,
        stride: int | None = None,
        n_jobs: int | None = None,
    ) -> None:
        self.recipe = recipe
        self.model = model
        self.mean_alphabet = mean_alphabet
        self.slope_alphabet = slope_alphabet
        self.std_threshold = std_threshold
        self.window_sizes = window_sizes
        self.dilations = dilations
        self.word_lengths = word_lengths
        self.stride = stride
        self.n_jobs = n_jobs

    def fit(self, X: Any, y: Any, *, progress: Progress = silent) -> Self:
        """Learn from series `X` and one target each.

        `progress(stage, done)` is called as the work goes on. If it raises, the fit stops and
        the estimator stays as it was.
        """
        problem, classes = self._problem(X, y, progress)
        fit = RECIPES[self.recipe](problem)
        progress("Done", 1.0)
        return self._adopt(fit, classes)

    def _adopt(self, fit: Fit, classes: np.ndarray | None) -> Self:
        self.bag_, self.scorers_, self.summary_, self.sharpness_ = fit
        if classes is not None:
            self.classes_ = classes
        return self

    def _problem(self, X: Any, y: Any, progress: Progress) -> tuple[Problem, np.ndarray | None]:
        if self.recipe not in RECIPES:
            raise ValueError(f'recipe must be "auto" or "paper", not {self.recipe!r}.')
        if self.model not in MODELS:
            raise ValueError(f'model must be None, "linear" or "lightgbm", not {self.model!r}.')
        series = check_series(X)
        targets, classes = self._encode(_one_target_each(y, len(series)))
        settings = {
            name: value
            for name, value in self.get_params().items()
            if value is not None and name not in ("recipe", "model", "n_jobs")
        }
        n_classes = 0 if classes is None else len(classes)
        problem = Problem(series, targets, n_classes, self.model, settings, self.n_jobs, progress)
        return problem, classes

    def _encode(self, y: np.ndarray) -> tuple[np.ndarray, np.ndarray | None]:
        raise NotImplementedError

    def _score_counts(self, counts: sparse.csr_matrix) -> np.ndarray:
        return np.sum([scorer.scores(counts) for scorer in self.scorers_], axis=0)

    def _scores(self, X: Any) -> np.ndarray:
        """(series, outputs). Two classes have one output, as has regression."""
        check_is_fitted(self)
        batches = check_series(X, self.bag_.n_signals).in_batches()
        return np.concatenate([self._score_counts(self.count_words(batch)) for batch in batches])


class BORFClassifier(ClassifierMixin, BORFModel):
    """Classify series by the words that they contain.

    Args:
        recipe: "auto" chooses words and model from the training data; "paper" is the published
            recipe.
        model: "linear" or "lightgbm"; by default the recipe decides.
        mean_alphabet, slope_alphabet, std_threshold, word_lengths: as in `BORF`, for the shape
            words; by default the recipe decides.
        window_sizes, dilations, stride: likewise, for every family of words.
        n_jobs: threads; by default one a core. The result does not depend on it.

    Attributes:
        classes_: the labels, sorted.
        summary_: the kind of model, what was tried and why the winner won.

    Example:
        >>> up = np.arange(16.0)
        >>> model = BORFClassifier().fit([up, 2 * up, -up, -2 * up], ["up", "up", "down", "down"])
        >>> model.predict([3 * up]).tolist()
        ['up']
    """

    def decision_function(self, X: Any) -> np.ndarray:
        """(series, classes) scores; with two classes, the 1-D score of the second."""
        scores = self._scores(X)
        return scores[:, 0] if scores.shape[1] == 1 else scores

    def predict(self, X: Any) -> np.ndarray:
        """The class with the highest score."""
        winners = class_scores(self._scores(X)).argmax(axis=1)
        return self.classes_[winners]

    def predict_proba(self, X: Any) -> np.ndarray:
        """(series, classes) probabilities, calibrated on out-of-fold scores."""
        return probabilities(self._scores(X), self.sharpness_)

    def _encode(self, y: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        if y.dtype.kind == "f" and (y != np.round(y)).any() and len(np.unique(y)) > len(y) / 2:
            raise DataError("The targets look like measurements, not classes. Use BORFRegressor.")
        try:
            classes, numbers = np.unique(y, return_inverse=True)
        except TypeError as error:
            raise DataError("The labels mix text and numbers. Make them all text.") from error
        if len(classes) < 2:
            raise DataError(
                f'Every series has the label "{classes[0]}", so there is nothing to tell apart. '
                "Add series of a second class."
            )
        return numbers, classes


class BORFRegressor(RegressorMixin, BORFModel):
    """Predict a number for each series from the words that it contains.

    The arguments and `summary_` are those of `BORFClassifier`.

    Example:
        >>> levels = np.linspace(0, 10, 50)
        >>> model = BORFRegressor().fit([np.full(16, level) for level in levels], levels)
        >>> round(model.predict([np.full(16, 7.0)])[0])
        7
    """

    def predict(self, X: Any) -> np.ndarray:
        """One number a series."""
        return self._scores(X)[:, 0]

    def _encode(self, y: np.ndarray) -> tuple[np.ndarray, None]:
        try:
            numbers = y.astype(np.float64)
        except (TypeError, ValueError) as error:
            raise DataError(
                f"The targets are not all numbers ({error}). For labels, use BORFClassifier."
            ) from error
        if not np.isfinite(numbers).all():
            row = np.flatnonzero(~np.isfinite(numbers))[0]
            raise DataError(f"The target of series {row} is not finite. Correct it or drop it.")
        if np.abs(numbers).max() > TARGET_LIMIT or 0 < np.ptp(numbers) < 1 / TARGET_LIMIT:
            raise DataError(
                f"The targets run from {numbers.min():.3g} to {numbers.max():.3g}, which is too "
                "extreme to compute with. Give them in other units, or as logarithms."
            )
        return numbers, None


def _one_target_each(y: Any, n_series: int) -> np.ndarray:
    if y is None:
        raise DataError("Training needs a target for each series, but y is None. Name the target.")
    targets = np.asarray(y)
    if targets.ndim == 2 and targets.shape[1] == 1:
        targets = targets[:, 0]
    if targets.shape != (n_series,):
        raise DataError(
            f"There are {n_series} series, but y has shape {targets.shape}. Give one target each."
        )
    if n_series < 2:
        raise DataError("Training needs at least 2 series. Add more, or cut this one into windows.")
    # As objects: in a list of text, NumPy would turn NaN into the label "nan".
    absent = np.flatnonzero(pd.isna(np.asarray(y, object)))
    if len(absent):
        raise DataError(f"Series {absent[0]} has no target. Give it one or drop it.")
    return targets
