"""Whether a model's score could be luck, and the warning if so."""

from __future__ import annotations

import numpy as np

from borf_core.data.dataset import Task
from borf_core.scoring.clusters import Clusters
from borf_core.scoring.intervals import margin, ratio_interval, share_interval
from borf_core.scoring.metrics import format_interval, format_metric, score
from borf_core.scoring.schemes import codes

LEAST_GAIN = 0.05  # the share of the baseline's error that a model must remove to go unwarned
BASELINES = {
    "classification": "always answering the commonest class",
    "regression": "always answering the mean",
}
CHANCE = "This model cannot be told from chance"
ADVICE = (
    "Its explanations show what it does, not what matters in the data. Check the target, or add "
    "more series."
)


def chance_warning(
    actual: np.ndarray, predicted: np.ndarray, guessed: np.ndarray, task: Task, clusters: Clusters
) -> str:
    """Empty if the predictions clearly beat chance, or for numbers the baseline's `guessed`.

    Its first sentence can stand alone.
    """
    if task == "classification":
        finding = _judge_classes(actual, predicted, clusters)
    else:
        finding = _judge_numbers(actual, predicted, guessed, clusters)
    return finding and f"{finding} {ADVICE}"


def _judge_classes(actual: np.ndarray, predicted: np.ndarray, clusters: Clusters) -> str:
    classes, name = codes(actual), "balanced accuracy"
    if not classes.any():
        return f"{CHANCE}: all the series that it was scored on are of one class."
    # Not the baseline's score, which is 0 if no scored series is of the commonest class.
    ours, chance = score(actual, predicted, "classification")[name], 1 / (classes.max() + 1)
    interval = share_interval(actual == predicted, clusters, classes)
    figures = _figures(name, ours, chance, interval)
    return _finding("classification", 1 - ours, 1 - chance, interval[0] > chance, figures)


def _judge_numbers(
    actual: np.ndarray, predicted: np.ndarray, guessed: np.ndarray, clusters: Clusters
) -> str:
    errors, theirs = (predicted - actual) ** 2, (guessed - actual) ** 2
    ours, to_beat = np.sqrt(errors.mean()), np.sqrt(theirs.mean())
    is_sure = ours < to_beat and ratio_interval(errors, theirs, clusters)[1] < 1
    figures = _figures("RMSE", ours, to_beat)
    if finding := _finding("regression", ours, to_beat, is_sure, figures):
        return finding
    # Where the target drifts, any answer near its latest level beats the training mean.
    if errors.mean() >= actual.var() > 0 and not _follows(actual, predicted, clusters):
        r2 = format_metric("R²", 1 - errors.mean() / actual.var())
        return f"{CHANCE}: its answers do not follow the target's ups and downs (R² is {r2})."
    return ""


def _finding(task: Task, error: float, to_beat: float, is_sure: bool, figures: str) -> str:
    if error >= to_beat:
        return (
            f"This model does not beat {BASELINES[task]} ({figures}), so it cannot be told from "
            "chance."
        )
    if not is_sure:
        return (
            f"{CHANCE} at this sample size: its lead over {BASELINES[task]} may be luck "
            f"({figures})."
        )
    if error >= (1 - LEAST_GAIN) * to_beat:
        return f"This model only just beats {BASELINES[task]} ({figures})."
    return ""


def _figures(
    name: str, ours: float, theirs: float, interval: tuple[float, float] | None = None
) -> str:
    likely = f", likely {format_interval(name, interval)}," if interval else ""
    return f"{name} {format_metric(name, ours)}{likely} against {format_metric(name, theirs)}"


def _follows(actual: np.ndarray, predicted: np.ndarray, clusters: Clusters) -> bool:
    products = (actual - actual.mean()) * (predicted - predicted.mean())
    return bool(products.sum() > margin(products - products.mean(), clusters))
