"""The series on which a finding is checked."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from borf_core.data.dataset import Dataset
from borf_core.series import SeriesBatch
from explain.sampling import spread_over

if TYPE_CHECKING:
    from explain.explainer import Explainer

MOST_WITNESSES, FEWEST_WITNESSES = 600, 10
DOUBT_UNSEEN = 0.01  # the chance of such a strength by luck
DOUBT_SEEN = 0.0005  # far less on the series from which the measurement was picked


class Witnesses(NamedTuple):
    """Series on which to test a claim: their (series, outputs) scores, and targets or answers."""

    series: SeriesBatch
    scores: np.ndarray
    targets: np.ndarray
    labelled: bool
    name: str
    doubt: float


def training_witnesses(explainer: Explainer) -> Witnesses:
    scores = explainer.model.left_out_
    name = "training series, each scored by a model that had not seen it"
    if scores is None or len(scores) != len(explainer.training) or explainer.targets is None:
        scores, name = explainer.attribution.training_scores, "training series, which it has seen"
    scored = np.flatnonzero(~np.isnan(scores).any(axis=1))
    return _some(explainer, explainer.training, scores, explainer.targets, scored, name, DOUBT_SEEN)


def unseen_witnesses(explainer: Explainer, unseen: Any) -> Witnesses | None:
    targets = explainer.targets_of(unseen)
    series = explainer.model._series(unseen.X if isinstance(unseen, Dataset) else unseen)
    if len(series) < FEWEST_WITNESSES:
        return None
    rows = spread_over(np.zeros(len(series)) if targets is None else targets, MOST_WITNESSES)
    series, targets = series.take(rows), None if targets is None else targets[rows]
    scores, name = explainer.model._scores(series), "series that it was not trained on"
    return _some(explainer, series, scores, targets, np.arange(len(rows)), name, DOUBT_UNSEEN)


def _some(
    explainer: Explainer,
    series: SeriesBatch,
    scores: np.ndarray,
    targets: Any,
    rows: np.ndarray,
    name: str,
    doubt: float,
) -> Witnesses:
    known = np.asarray(explainer.answers(scores) if targets is None else targets)
    rows = rows[spread_over(known[rows], MOST_WITNESSES)]
    return Witnesses(series.take(rows), scores[rows], known[rows], targets is not None, name, doubt)
