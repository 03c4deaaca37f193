"""The stretches of a series where its map is strongest."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np


class Stretch(NamedTuple):
    """Steps `start` up to, but not including, `stop` of one signal, and their summed saliency."""

    signal: int
    start: int
    stop: int
    effect: float


def strongest_stretches(saliency: Sequence[np.ndarray]) -> list[Stretch]:
    """The stretch of each signal that pushes most, each way; largest first."""
    found = []
    for signal, values in enumerate(saliency):
        for sign in (1, -1):
            if (sign * values > 0).any():
                start, stop = _densest(sign * values)
                found.append(Stretch(signal, start, stop, float(values[start:stop].sum())))
    return sorted(found, key=lambda stretch: -abs(stretch.effect))


def _densest(values: np.ndarray) -> tuple[int, int]:
    """The run that most exceeds what it would hold if the positive values were spread evenly."""
    even = np.maximum(values, 0).mean() * (1 - 1e-9)  # just under, so that a level map is one run
    excess = np.concatenate([[0], np.cumsum(values - even)])
    stop = int(np.argmax(excess - np.minimum.accumulate(excess)))
    return int(np.argmin(excess[:stop])), stop
