"""How well probabilities rank two classes, whatever the threshold."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from borf_core.scoring.clusters import Clusters
from borf_core.scoring.intervals import Interval, area_interval

EVEN = 0.5  # the threshold of a model that nobody has tuned
CHANCE_AREA = 0.5  # under the ROC curve of a random ranking
RARE = 0.67  # times the size of the other class
_NOTHING_FOUND = {
    "0",
    "no",
    "false",
    "negative",
    "none",
    "normal",
    "healthy",
    "well",
    "ok",
    "good",
    "pass",
    "control",
}


class Roc(NamedTuple):
    """The share of each class that is called positive, as the threshold falls."""

    false_alarms: np.ndarray
    found: np.ndarray
    thresholds: np.ndarray
    area: float
    area_interval: Interval


def roc(is_positive: np.ndarray, probability: np.ndarray, clusters: Clusters) -> Roc:
    """Needs series of both classes."""
    from scipy.stats import rankdata
    from sklearn.metrics import roc_curve

    # Each series' share of the other class that it is ranked rightly against. The area is the
    # mean of these in either class.
    placed, ranks = np.empty(len(probability)), rankdata(probability)
    for side in (is_positive, ~is_positive):
        placed[side] = (ranks[side] - rankdata(probability[side])) / np.count_nonzero(~side)
    placed[~is_positive] = 1 - placed[~is_positive]
    interval = area_interval(placed, is_positive, clusters)
    false_alarms, found, thresholds = roc_curve(is_positive, probability)
    return Roc(false_alarms, found, thresholds, float(placed[is_positive].mean()), interval)


def likely_positive(names: list[str], counts: list[int]) -> int:
    """Which of two classes is looked for: not "normal"; else the rare one, or the second."""
    is_usual = [name.strip().lower() in _NOTHING_FOUND for name in names]
    if is_usual[0] != is_usual[1]:
        return is_usual.index(False)
    return 0 if counts[0] < RARE * counts[1] else 1
