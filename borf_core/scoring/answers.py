"""A fitted model's answers with how sure it is of them, counting the words only once."""

from __future__ import annotations

from typing import Any

import numpy as np

from borf_core.errors import DataError
from borf_core.scoring.scores import RANGE_COVERAGE


def predict_with_confidence(model: Any, X: Any) -> tuple[np.ndarray, np.ndarray | None]:
    """The predictions and, for classes, the probability of each, from one pass over `X`."""
    if not hasattr(model, "classes_"):
        return model.predict(X), None
    answers, chances = answers_and_chances(model, X)
    return model.classes_[answers], chances[np.arange(len(answers)), answers]


def likely_ranges(model: Any, predicted: np.ndarray) -> tuple[np.ndarray, np.ndarray] | None:
    """As `predict_interval`, without counting the words again. None if the model has none."""
    try:
        return model._errors and model._errors.around(predicted, RANGE_COVERAGE)
    except DataError:  # too few training series
        return None


def answers_and_chances(model: Any, X: Any) -> tuple[np.ndarray, np.ndarray]:
    """Class numbers and probabilities. With a moved threshold, an answer may be the less likely."""
    from borf_core.models.calibration import class_scores  # not at the top: it waits for SciPy

    scores = model._scores(X)
    return class_scores(scores).argmax(axis=1), model._probabilities(scores)
