"""What the checks look at."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from borf_core.data.dataset import Dataset
from borf_core.scoring.schemes import Split
from borf_core.scoring.scores import Evaluation
from borf_core.series import PackedSignal, SeriesBatch, check_series

OUTLINE_POINTS = 128  # for all signals together
LEAST_OUTLINE_POINTS = 8  # for each


@dataclass(frozen=True, eq=False)
class Side:
    """Series, each also as an outline: a row of numbers that is near that of a series like it."""

    data: Dataset
    series: SeriesBatch
    outlines: np.ndarray


@dataclass(frozen=True, eq=False)
class Exam:
    """A scoring as it took place.

    Attributes:
        given: the whole training file, in its order, held-out series included.
        splits: for each model, the rows of `given` it learnt and those of `scored` it answered.
    """

    given: Side
    scored: Side
    splits: list[Split]
    evaluation: Evaluation

    @classmethod
    def of(cls, data: Dataset, scored: Dataset, splits: list[Split], result: Evaluation) -> Exam:
        given, unseen = check_series(data.X), check_series(scored.X)
        points = max(OUTLINE_POINTS // len(given.signals), LEAST_OUTLINE_POINTS)
        parts = []
        for signals in zip(given.signals, unseen.signals, strict=True):
            known = signals[0].values[~np.isnan(signals[0].values)]
            with np.errstate(over="ignore"):
                level, scale = (known.mean(), known.std() or 1.0) if len(known) else (0.0, 1.0)
            count = min(points, int(signals[0].lengths.max()))
            parts.append([_segment_means(signal, count, level, scale) for signal in signals])
        ours, theirs = (np.hstack(side) for side in zip(*parts, strict=True))
        return cls(Side(data, given, ours), Side(scored, unseen, theirs), splits, result)


def _segment_means(signal: PackedSignal, count: int, level: float, scale: float) -> np.ndarray:
    """(series, count), in standard deviations from the usual level. Gaps lie at that level."""
    values = np.nan_to_num((signal.values - level) / scale, posinf=0, neginf=0)
    offsets = signal.lengths[:, None] * np.arange(count + 1) // max(count, 1)
    edges = signal.bounds[:-1, None] + offsets
    sums = np.r_[0, np.cumsum(values)][edges]
    return np.asarray(np.diff(sums) / np.maximum(np.diff(edges), 1))
