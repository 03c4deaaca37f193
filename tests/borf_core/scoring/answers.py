"""Evaluations of made-up answers, without a model."""

import numpy as np

from borf_core.scoring import metrics
from borf_core.scoring.chance import BASELINES, chance_warning
from borf_core.scoring.clusters import Clusters
from borf_core.scoring.intervals import score_intervals
from borf_core.scoring.scores import Evaluation


def evaluation_of(actual, predicted, clusters=None, method="hold-out", **fields):
    task = "regression" if actual.dtype.kind == "f" else "classification"
    clusters = clusters or Clusters.apart(len(actual))
    guessed = np.full(len(actual), metrics.best_guess(actual, task))
    return Evaluation(
        task,
        method,
        "",
        [str(row) for row in range(len(actual))],
        actual,
        predicted,
        None,
        metrics.score(actual, predicted, task),
        metrics.score(actual, guessed, task),
        BASELINES[task],
        chance_warning(actual, predicted, guessed, task, clusters),
        score_intervals(actual, predicted, task, clusters),
        clusters,
        classes=None if task == "regression" else np.unique(actual),
        **fields,
    )
