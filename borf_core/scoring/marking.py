"""From fitted models and the series that they had not seen to an `Evaluation`."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from borf_core.data.dataset import Dataset, Task
from borf_core.data.matching import axis_mismatch
from borf_core.progress import Progress
from borf_core.scoring import metrics, splits
from borf_core.scoring.answers import answers_and_chances, likely_ranges, predict_with_confidence
from borf_core.scoring.chance import BASELINES, chance_warning
from borf_core.scoring.clusters import Clusters
from borf_core.scoring.intervals import score_intervals
from borf_core.scoring.scores import Evaluation, Method

if TYPE_CHECKING:
    from borf_core.models.estimators import BORFModel


class Fold(NamedTuple):
    """A model, with the rows that it learnt of the data and those it answers of the scored."""

    model: BORFModel
    train_rows: np.ndarray
    scored_rows: np.ndarray


def mark(
    folds: list[Fold],
    data: Dataset,
    scored: Dataset,
    method: Method,
    clusters: Clusters,
    progress: Progress,
) -> Evaluation:
    """Score the answers that each fold's model, fitted to rows of `data`, gives for `scored`."""
    task: Task = "classification" if hasattr(folds[0].model, "classes_") else "regression"
    targets, actual = np.asarray(data.y), np.asarray(scored.y)
    classes = chances = confidence = in_range = None
    if task == "classification":
        classes, answers, chances = _classify(folds, scored, progress)
        predicted, confidence = classes[answers], chances[np.arange(len(answers)), answers]
        # Folds can disagree on the commonest class, which would put the baseline below chance.
        guessed = np.full(len(actual), metrics.best_guess(targets, task))
    else:
        predicted, guessed, low, high = np.full((4, len(actual)), np.nan)
        for fold, X in _each_fold(folds, scored, progress):
            rows = fold.scored_rows
            predicted[rows] = predict_with_confidence(fold.model, X)[0]
            low[rows], high[rows] = likely_ranges(fold.model, predicted[rows]) or (np.nan, np.nan)
            guessed[rows] = metrics.best_guess(targets[fold.train_rows], task)
        in_range = None if np.isnan(low).any() else (low <= actual) & (actual <= high)
    return Evaluation(
        task=task,
        method=method,
        description=_describe(method, data, scored, folds) + _unlearnt(folds, actual),
        ids=list(scored.ids),
        actual=actual,
        predicted=predicted,
        confidence=confidence,
        metrics=metrics.score(actual, predicted, task),
        baseline=metrics.score(actual, guessed, task),
        baseline_name=BASELINES[task],
        warning=chance_warning(actual, predicted, guessed, task, clusters),
        intervals=score_intervals(actual, predicted, task, clusters),
        clusters=clusters,
        classes=classes,
        probabilities=chances,
        groups=scored.groups,
        group_name=splits.group_name(scored),
        moments=_moments(scored),
        in_range=in_range,
    )


def _each_fold(
    folds: list[Fold], scored: Dataset, progress: Progress
) -> Iterator[tuple[Fold, Any]]:
    from borf_core.series import check_series

    for number, fold in enumerate(folds):
        progress("Scoring unseen series", number / len(folds))
        yield fold, check_series(scored.subset(fold.scored_rows).X)


def _classify(
    folds: list[Fold], scored: Dataset, progress: Progress
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """All classes, each series' answer among them, and its probabilities. A fold may lack some."""
    classes = np.unique(np.concatenate([fold.model.classes_ for fold in folds]))
    answers, chances = np.zeros(len(scored), np.intp), np.zeros((len(scored), len(classes)))
    for fold, X in _each_fold(folds, scored, progress):
        columns = np.searchsorted(classes, fold.model.classes_)
        own, chances[np.ix_(fold.scored_rows, columns)] = answers_and_chances(fold.model, X)
        answers[fold.scored_rows] = columns[own]
    return classes, answers, chances


def _moments(scored: Dataset) -> np.ndarray | None:
    if not scored.times:
        return None if scored.spans is None else scored.spans[:, 0]
    starts = np.array([time[0] for time in scored.times])
    is_a_clock = starts.dtype.kind == "M" or scored.spans is not None
    return starts if is_a_clock and (starts != starts[0]).any() else None


def _describe(method: Method, data: Dataset, scored: Dataset, folds: list[Fold]) -> str:
    n_scored, group = len(scored), splits.group_name(scored)
    is_one_group = scored.groups is not None and len(np.unique(scored.groups)) == 1
    alone = f" All scored series have the same {group}; another may score otherwise." * is_one_group
    trained = f"Trained on {len(folds[0].train_rows):,} series"
    if method == "test file":
        axes = [text for text in axis_mismatch(scored, data) if text]
        other = f" For {len(axes):,} of them, a warning holds. {axes[0]}" if axes else ""
        return f"{trained} and scored on the {n_scored:,} of the test file.{alone}{other}"
    if method == "hold-out":
        sentence = f"{trained} and scored on {n_scored:,} that were held out."
    else:
        sentence = (
            f"Cross-validated in {len(folds)} folds: each of {n_scored:,} series was scored by a "
            "model that had not seen it. The final model was then trained on all of them."
        )
    return f"{sentence} {splits.describe_split(data)}{alone}"


def _unlearnt(folds: list[Fold], actual: np.ndarray) -> str:
    count = sum(
        np.isin(actual[fold.scored_rows], fold.model.classes_, invert=True).sum()
        for fold in folds
        if hasattr(fold.model, "classes_")
    )
    return f" For {count:,} series, training had none of their class." if count else ""
