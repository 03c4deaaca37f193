"""How high each series of a signal is, and how widely it swings."""

from __future__ import annotations

import numpy as np

from borf_core.series import PackedSignal


def levels_and_amplitudes(signal: PackedSignal) -> np.ndarray:
    """(2, series): each series' mean and σ; NaN where it has no readings."""
    return signal.levels_and_amplitudes()
