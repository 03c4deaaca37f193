"""A length or a flag that alone does about as well as the model."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from borf_core.scoring import metrics
from borf_core.scoring.chance import chance_warning
from borf_core.scoring.scores import Shortcut
from borf_core.scoring.shortcuts.exam import Exam
from borf_core.series import PackedSignal, SeriesBatch

LEAST_GAIN = 0.6  # of the way from chance to perfect
LEAST_OF_MODEL = 0.8  # of the model's own gain
FLAG_VALUES = 3  # or one more than there are classes: a code for each, and one for "nothing"
FIRST_LOOK = 10_000  # values, which show at once that most signals are no flag
TREE_LEAVES = 16  # or two for each class, if that is more


def length(exam: Exam) -> Iterator[Shortcut]:
    given, scored = _lengths(exam.given.series), _lengths(exam.scored.series)
    if alone := _score_alone(exam, given, scored):
        yield Shortcut(
            "length",
            f"The length of a series alone gives the target away ({alone}). If that comes from how "
            "the recordings were cut, cut them to one length and train again.",
        )


def flags(exam: Exam) -> Iterator[Shortcut]:
    given, scored = exam.given.series.signals, exam.scored.series.signals
    classes = exam.evaluation.classes
    most = max(FLAG_VALUES, 0 if classes is None else len(classes) + 1)
    suspects = [k for k, signal in enumerate(given) if _is_flag(signal.values, most)]
    if len(suspects) == len(given):  # then flags are what was measured
        return
    for k in suspects:
        if alone := _score_alone(exam, _switches(given[k]), _switches(scored[k])):
            name = exam.given.data.signal_names[k]
            yield Shortcut(
                "flag",
                f'Is "{name}" known when predicting? It looks like a flag, and alone it gives the '
                f"target away ({alone}). If it is set afterwards, leave it out of the signals.",
                name,
            )


def _score_alone(exam: Exam, given: np.ndarray, scored: np.ndarray) -> str:
    """The score of a small tree on these features, if it is about as good as the model's."""
    from sklearn.tree import DecisionTreeClassifier, DecisionTreeRegressor

    if not np.ptp(given, axis=0).any():
        return ""
    result, y = exam.evaluation, np.asarray(exam.given.data.y)
    if result.classes is None:
        tree = DecisionTreeRegressor(max_leaf_nodes=TREE_LEAVES, random_state=0)
    else:
        leaves = max(TREE_LEAVES, 2 * len(result.classes))
        tree = DecisionTreeClassifier(
            max_leaf_nodes=leaves, class_weight="balanced", random_state=0
        )
    labels, targets = (y, y) if result.classes is None else np.unique(y, return_inverse=True)
    answers, guesses = np.zeros((2, len(scored)), float if result.classes is None else np.intp)
    for learnt, answered in exam.splits:
        answers[answered] = tree.fit(given[learnt], targets[learnt]).predict(scored[answered])
        guesses[answered] = metrics.best_guess(targets[learnt], result.task)
    if result.classes is not None:
        answers, guesses = labels[answers], labels[guesses]
    ours, models = (
        metrics.gain(result.actual, p, result.task) for p in (answers, result.predicted)
    )
    if ours < max(LEAST_GAIN, LEAST_OF_MODEL * models):
        return ""
    if chance_warning(result.actual, answers, guesses, result.task, result.evidence):
        return ""
    name = "R²" if result.classes is None else "balanced accuracy"
    scores = metrics.score(result.actual, answers, result.task)
    return f"{name} {metrics.format_metric(name, scores[name])}"


def _lengths(series: SeriesBatch) -> np.ndarray:
    """(series, 1), up to the last reading: some files pad with gaps."""
    found = []
    for signal in series.signals:
        read = np.r_[-1, np.flatnonzero(~np.isnan(signal.values))]
        last = read[np.searchsorted(read, signal.bounds[1:]) - 1]
        found.append(np.maximum(last + 1 - signal.bounds[:-1], 0))
    return np.asarray(np.max(found, axis=0)[:, None])


def _is_flag(values: np.ndarray, most: int) -> bool:
    parts = (values[:FIRST_LOOK], values)
    return all(len(np.unique(part[~np.isnan(part)])) <= most for part in parts)


def _switches(signal: PackedSignal) -> np.ndarray:
    """For each series: where the flag lies, how often it switches, and when first and last."""
    features = np.zeros((len(signal.lengths), 8))
    for row in range(len(features)):
        values = signal[row][~np.isnan(signal[row])]
        if len(values):
            at = np.flatnonzero(np.diff(values)) + 1
            when = at[[0, -1]] / len(values) if len(at) else (1, 1)
            levels = values.mean(), values.min(), values.max(), values[0], values[-1]
            features[row] = *levels, len(at), *when
    return np.clip(features, -(limit := np.finfo(np.float32).max / 2), limit)  # as trees hold them
