"""Training series whose targets look wrong to models that had not seen them."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

SURE_OF_ANOTHER = 0.75  # the probability of one other class
USUAL_MISSES = 5.0  # robust standard deviations of the left-out errors
LEAST_MISS = 0.5  # standard deviations of the target, so that a near-perfect model lists none
MAD_TO_SIGMA = 1.4826  # a normal has half of its values within 1 / 1.4826 σ of the median


class Suspects(NamedTuple):
    """Rows of the training data, most doubtful first, and what each looks like instead."""

    rows: np.ndarray
    looks_like: np.ndarray
    probability: np.ndarray | None


def suspects(model: Any, y: np.ndarray | None) -> Suspects | None:
    """None without targets, and for a model from a version-1 file, which has no left-out scores."""
    scores = model.left_out_
    if scores is None or y is None or len(scores) != len(y):
        return None
    scored = np.flatnonzero(~np.isnan(scores).any(axis=1))
    if not len(scored):
        return None
    scores, y = scores[scored], y[scored]
    if hasattr(model, "classes_"):
        chances = model._probabilities(scores)
        answers, doubt = model.classes_[chances.argmax(axis=1)], chances.max(axis=1)
        order = _above(doubt * (answers != y), SURE_OF_ANOTHER)
        return Suspects(scored[order], answers[order], doubt[order])
    errors = scores[:, 0] - y
    misses = np.abs(errors - np.median(errors))
    limit = max(USUAL_MISSES * MAD_TO_SIGMA * np.median(misses), LEAST_MISS * y.std())
    order = _above(misses, limit)
    return Suspects(scored[order], scores[order, 0], None)


def _above(doubt: np.ndarray, limit: float) -> np.ndarray:
    order = np.argsort(-doubt, kind="stable")
    return order[doubt[order] > limit]
