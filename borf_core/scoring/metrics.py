"""Scores of predictions, and the baseline that they must beat."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from borf_core.data.dataset import Task

IN_TARGET_UNITS = ("RMSE", "MAE")
SHARES = ("balanced accuracy", "accuracy", "MAPE")  # shown as percentages
WHOLE_PERCENT_WIDTH = 0.05  # a narrower interval keeps a decimal


def score(actual: np.ndarray, predicted: np.ndarray, task: Task) -> dict[str, float]:
    """The task's metrics, the headline first, without those that `actual` leaves undefined."""
    if task == "classification":
        right = actual == predicted
        classes = np.unique(actual, return_inverse=True)[1]
        recalls = np.bincount(classes, weights=right) / np.bincount(classes)
        return {"balanced accuracy": float(recalls.mean()), "accuracy": float(right.mean())}
    errors = np.abs(predicted - actual)
    scores = {"RMSE": np.sqrt(np.mean(errors**2)), "MAE": errors.mean()}
    if np.ptp(actual) > 0:
        scores["R²"] = 1 - np.mean(errors**2) / actual.var()
    if np.all(actual != 0):
        scores["MAPE"] = np.mean(errors / np.abs(actual))
    return {name: float(value) for name, value in scores.items()}


def best_guess(targets: np.ndarray, task: Task) -> Any:
    """The one answer of a model that ignores the series."""
    if task == "regression":
        return targets.mean()
    classes, counts = np.unique(targets, return_counts=True)
    return classes[counts.argmax()]


def gain(actual: np.ndarray, predicted: np.ndarray, task: Task) -> float:
    """How much of the way from chance to perfect the predictions go: 0 is none, 1 is all."""
    scores = score(actual, predicted, task)
    if task == "regression":
        return scores.get("R²", 0.0)
    chance = 1 / len(np.unique(actual))
    return (scores["balanced accuracy"] - chance) / (1 - chance) if chance < 1 else 0.0


def format_metric(name: str, value: float) -> str:
    if name in SHARES:
        return f"{value:.1%}"
    if name == "R²":
        return f"{value:z.3f}".replace("-", "−")
    return f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.4g}"


def format_interval(name: str, interval: tuple[float, float]) -> str:
    """Such as "88 to 97%". Rounded outwards where it is rounded to whole percentages."""
    low, high = interval
    if name in SHARES and high - low >= WHOLE_PERCENT_WIDTH:
        return f"{math.floor(100 * low):,} to {math.ceil(100 * high):,}%"
    if name in SHARES:
        return f"{100 * low:.1f} to {high:.1%}"
    if name == "R²":
        return (
            f"{low:.2f} to {high:.2f}".replace("-", "−") if high < 0.99 else _both(name, interval)
        )
    return _both(name, (float(f"{low:.3g}"), float(f"{high:.3g}")))


def _both(name: str, interval: tuple[float, float]) -> str:
    return " to ".join(format_metric(name, end) for end in interval)
