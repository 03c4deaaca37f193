"""How high each series of a signal is, and how widely it swings."""

from __future__ import annotations

import numpy as np

from borf_core.series import PackedSignal


def levels_and_amplitudes(signal: PackedSignal) -> np.ndarray:
    """(2, series): each series' mean and σ; NaN where it has no readings."""
    valid, n_series = ~np.isnan(signal.values), len(signal.lengths)
    rows, values = np.repeat(np.arange(n_series), signal.lengths)[valid], signal.values[valid]
    sizes = np.bincount(rows, minlength=n_series)
    with np.errstate(invalid="ignore", over="ignore"):
        means = np.bincount(rows, values, n_series) / sizes
        variances = np.bincount(rows, (values - means[rows]) ** 2, n_series) / sizes
    return np.array([means, np.sqrt(variances)])
