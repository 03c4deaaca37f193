"""How far a score may lie from the one that endless new series would give.

In closed form rather than by resampling, which gives a perfect score no width at all and is too
narrow for a handful of groups. Each score is written as a sum of the series' influences, whose
spread between clusters gives its variance.
"""

from __future__ import annotations

import math

import numpy as np

from borf_core.data.dataset import Task
from borf_core.scoring.clusters import Clusters
from borf_core.scoring.schemes import codes

Interval = tuple[float, float]

COVERAGE = 0.95
_TAIL = (1 - COVERAGE) / 2
_LARGEST_LOG = 50.0  # keeps the bounds from two clusters finite


def score_intervals(
    actual: np.ndarray, predicted: np.ndarray, task: Task, clusters: Clusters
) -> dict[str, Interval]:
    """For the metrics of `metrics.score`. One series gives a number's error no interval."""
    if task == "classification":
        right = actual == predicted
        return {
            "balanced accuracy": share_interval(right, clusters, codes(actual)),
            "accuracy": share_interval(right, clusters),
        }
    if len(clusters) < 2:
        return {}
    errors, ones = np.abs(predicted - actual), np.ones(len(actual))
    low, high = ratio_interval(errors**2, ones, clusters)
    found = {"RMSE": (low**0.5, high**0.5), "MAE": ratio_interval(errors, ones, clusters)}
    if np.ptp(actual) > 0:
        low, high = ratio_interval(errors**2, (actual - actual.mean()) ** 2, clusters)
        found["R²"] = (1 - high, 1 - low)
    if np.all(actual != 0):
        found["MAPE"] = ratio_interval(errors / np.abs(actual), ones, clusters)
    return found


def share_interval(
    hits: np.ndarray, clusters: Clusters, strata: np.ndarray | None = None
) -> Interval:
    """Of the share of true `hits`; with `strata`, of the mean of their shares."""
    strata = np.zeros(len(hits), np.intp) if strata is None else strata
    share, weights, influence = _mean_of_means(hits, strata)
    # For independent hits, the binomial variance is exact and needs no estimate.
    variance = _cautious_variance(influence, clusters) if len(clusters) < len(hits) else 0.0
    return _clopper_pearson(share, weights, clusters, variance)


def area_interval(placements: np.ndarray, is_positive: np.ndarray, clusters: Clusters) -> Interval:
    """Of the area under the ROC curve, which is the mean of `placements` in either class.

    A series moves its own class's mean and, through the others' placements, the other class's by
    as much. So its influence is twice that on a mean of two separate means, which gives the
    variance of DeLong, DeLong and Clarke-Pearson (1988).
    """
    area, weights, influence = _mean_of_means(placements, is_positive.astype(np.intp))
    return _clopper_pearson(area, weights, clusters, _cautious_variance(2 * influence, clusters))


def ratio_interval(top: np.ndarray, bottom: np.ndarray, clusters: Clusters) -> Interval:
    """Of `sum(top) / sum(bottom)`, for sizes such as errors: even on a logarithmic scale.

    The derivative of log Σ top − log Σ bottom by a series' weight is its share of the one sum less
    its share of the other. That is its influence.
    """
    if not top.any():
        return 0.0, 0.0
    ratio = float(top.sum() / bottom.sum())
    reach = min(margin(top / top.sum() - bottom / bottom.sum(), clusters), _LARGEST_LOG)
    return ratio * math.exp(-reach), ratio * math.exp(reach)


def margin(influence: np.ndarray, clusters: Clusters) -> float:
    """Half the width of the interval of an estimate, from each series' influence on it."""
    if len(clusters) < 2:
        return math.inf
    # A few clusters may agree by luck, so they never count for more than their series.
    either = (clusters, Clusters.apart(len(influence)))
    return max(_t(len(one)) * math.sqrt(one.variance(influence)) for one in either)


def _mean_of_means(values: np.ndarray, strata: np.ndarray) -> tuple[float, np.ndarray, np.ndarray]:
    """The mean of the strata's means, and each series' weight in it and influence on it."""
    sizes = np.bincount(strata)
    means, weights = np.bincount(strata, values) / sizes, 1 / (len(sizes) * sizes[strata])
    return float(means.mean()), weights, weights * (values - means[strata])


def _cautious_variance(influence: np.ndarray, clusters: Clusters) -> float:
    """Widened by Student's t, as few clusters give a poor estimate. One cluster gives none: 0."""
    if len(clusters) < 2:
        return 0.0
    return clusters.variance(influence) * (_t(len(clusters)) / _t(len(influence))) ** 2


def _clopper_pearson(
    share: float, weights: np.ndarray, clusters: Clusters, variance: float
) -> Interval:
    """The exact binomial interval, for as many independent series as the scored ones are worth.

    A weighted mean of independent hits has the variance p (1 − p) Σ w², so they are worth
    1 / Σ w², with each square counted once for each repeat. Where the measured `variance` is
    larger, they are worth only p (1 − p) / `variance`.
    """
    from scipy.special import betaincinv

    size = 1 / np.sum(clusters.repeats * weights**2)
    if variance * size > share * (1 - share) > 0:
        size = share * (1 - share) / variance
    good, bad = share * size, (1 - share) * size
    low = betaincinv(good, bad + 1, _TAIL) if share > 0 else 0.0
    high = betaincinv(good + 1, bad, 1 - _TAIL) if share < 1 else 1.0
    return float(low), float(high)


def _t(count: int) -> float:
    from scipy.special import stdtrit

    return float(stdtrit(count - 1, 1 - _TAIL))
