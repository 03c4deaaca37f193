"""Numbers that probably stand for "missing"."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np

from borf_core.data.messages import Notes

_USUAL = {-200.0, -32768.0, 32767.0, 65535.0, -1.0, -999.25, -999.9, -99.9, -99.99, 999.9, 9999.9}
_USUAL |= {sign * (10.0**digits - 1) for sign in (-1, 1) for digits in range(2, 10)}
_FAR_SHARE, _FAR = 0.2, 2  # from the other values: as a share of their range, and in itself


def suggest_sentinels(signals: Iterable[np.ndarray]) -> list[float]:
    """Customary values that lie at an extreme of a signal, well away from its other values."""
    found = set()
    for values in signals:
        for extreme in {
            np.fmin.reduce(values, axis=None, initial=np.inf),
            np.fmax.reduce(values, axis=None, initial=-np.inf),
        } & _USUAL:
            others = values[np.isfinite(values) & (values != extreme)]
            if not len(others) or (extreme == -1 and others.min() < 1):
                continue
            distance = np.abs(others - extreme).min()
            if distance > _FAR_SHARE * np.ptp(others) and distance > _FAR:
                found.add(float(extreme))
    return sorted(found)


def sentinel_text(value: float) -> str:
    """With all its digits, so that it can be given as `missing`."""
    return f"{value:.10g}"


def note_sentinels(signals: Iterable[np.ndarray], notes: Notes) -> None:
    for value in suggest_sentinels(signals):
        notes.add(
            f"{sentinel_text(value)} lies far from all other values and may mean missing. "
            "It was kept; if it does, list it under missing."
        )
