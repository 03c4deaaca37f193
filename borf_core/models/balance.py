"""Giving small classes a fair chance."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from borf_core.models.calibration import class_scores

# A class weighs (mean class size / its size) to this power. 1 would weigh all classes alike, but
# it magnifies the noise in small classes' scores until even balanced accuracy falls.
POWERS = (0.5, 0.25)


class Tilt(NamedTuple):
    """Ridge's scores become `scores * gains + offsets`."""

    gains: np.ndarray
    offsets: np.ndarray

    @classmethod
    def of(cls, weights: np.ndarray) -> Tilt:
        """Multiply each class's score by its weight, with the score counted from its floor, -1."""
        if len(weights) == 2:
            return cls(weights.mean(keepdims=True), np.diff(weights) / 2)
        return cls(weights, weights - 1)

    def apply(self, scores: np.ndarray) -> np.ndarray:
        return scores * self.gains + self.offsets


def class_weights(y: np.ndarray, power: float = POWERS[0]) -> np.ndarray:
    sizes = np.bincount(y)
    return (sizes.mean() / sizes) ** power


def choose_tilt(left_out: np.ndarray, y: np.ndarray) -> Tilt:
    """The tilt with the best sum of accuracy and balanced accuracy on left-out series."""

    def merit(tilt: Tilt) -> float:
        right = class_scores(tilt.apply(left_out)).argmax(axis=1) == y
        return float(right.mean() + np.mean(np.bincount(y, right) / np.bincount(y)))

    return max((Tilt.of(class_weights(y, power)) for power in POWERS), key=merit)
