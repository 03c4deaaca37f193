"""Giving small classes a fair chance, as far as the user wants."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from borf_core.models.calibration import class_scores, fit_sharpness
from borf_core.models.problem import Problem
from borf_core.models.scorers import LinearScorer, Scorer

# A class weighs (mean class size / its size) to a power: 0 is no lean, 1 weighs all classes alike.
POWERS = {"none": 0.0, "auto": 0.5, "balanced": 1.0}
AUTO_POWERS = (0.5, 0.25, 0.0)  # they compete where left-out scores judge; of equals, the first
UNEVEN = 2.0  # the ratio of class sizes from which the lean is worth a note


def series_weights(problem: Problem) -> np.ndarray:
    """Each series' weight times its class's: how trees are made to lean."""
    if not problem.n_classes:
        return problem.weights
    wish = problem.class_weight
    by_class = _by_size(problem, POWERS[wish]) if isinstance(wish, str) else wish
    weights = problem.weights * by_class[problem.y]
    return weights / weights.mean()


def lean(
    problem: Problem, scorer: Scorer, left_out: np.ndarray
) -> tuple[Scorer, np.ndarray, tuple[str, ...]]:
    """The scorer and its left-out scores as `class_weight` wants them, and what to note of it.

    A linear model is moved afterwards. With more words than series it fits every training series
    whatever its weight, so weights would hardly move it. The answer of least expected cost is the
    class with the largest weight × probability. Sharpness × score is a log-probability, so that
    adds log(weight) / sharpness to each class's score.
    """
    if not problem.n_classes:
        return scorer, left_out, ()
    wish = problem.class_weight
    if not isinstance(scorer, LinearScorer):
        return scorer, left_out, _notes(problem, leaning=str(wish) != "none")
    if isinstance(wish, str):
        powers = AUTO_POWERS if wish == "auto" else (POWERS[wish],)
        options = [_by_size(problem, power) for power in powers]
    else:
        options = [wish]
    if not np.ptp(options, axis=1).any():
        return scorer, left_out, _notes(problem, leaning=False)

    rows = np.flatnonzero(~np.isnan(left_out[:, 0]))
    scores, y, weights = left_out[rows], problem.y[rows], problem.weights[rows]
    logs = np.log(options) / fit_sharpness(scores, y, weights)
    offsets = np.diff(logs) if problem.n_classes == 2 else logs - logs.mean(axis=1, keepdims=True)
    worth = weights * (1 + _by_size(problem, 1)[y])  # to plain accuracy, and to balanced accuracy
    best = max(offsets, key=lambda by: worth[class_scores(scores + by).argmax(axis=1) == y].sum())
    moved = replace(scorer, intercepts=scorer.intercepts + best)
    return moved, left_out + best, _notes(problem, leaning=bool(best.any()))


def _notes(problem: Problem, leaning: bool) -> tuple[str, ...]:
    if not isinstance(problem.class_weight, str):
        return ("The classes were weighted as `class_weight` asked.",)
    sizes = np.bincount(problem.y, problem.weights)
    if sizes.max() <= UNEVEN * sizes.min():
        return ()
    if leaning:
        return ("The classes differ in size, so the smaller ones were given more weight.",)
    return (
        "The classes differ in size. Each series counts alike, so small classes may be missed.",
    )


def _by_size(problem: Problem, power: float) -> np.ndarray:
    sizes = np.bincount(problem.y, problem.weights)
    return (sizes.mean() / sizes) ** power
