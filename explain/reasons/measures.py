"""What a person would measure in a stretch. Each gives one number a series, or NaN."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import fft

from borf_core.series import SeriesBatch
from explain.reasons.cuts import Cut, correlation, mean, ratio
from explain.reasons.stretches import Stretch

# The mean size of a second difference of white noise, in its standard deviations. The
# difference has variance (1 + 4 + 1)σ², and a normal's mean size is √(2/π) of its own σ.
SECOND_DIFFERENCE = np.sqrt(12 / np.pi)
FINER_FREQUENCIES = 8  # zero padding, for a period that falls between two of the transform's


@dataclass(frozen=True)
class Measurement:
    """One kind of measurement, in a stretch of a signal of `length` points.

    In a series of another length it is taken in the same share of that series.

    Attributes:
        way: 1 for a peak, a rise or events upwards; −1 for a dip, a fall or events downwards.
        steps: over how many a rise is taken; or the largest lag of `partner`, where that is sought.
        levels: an event begins beyond the second and ends back at the first.
        partner: the second signal of "together".
        delay, differenced: the partner is read this many steps later, and as changes.
    """

    kind: str
    stretch: Stretch
    length: int
    way: int = 1
    steps: int = 0
    levels: tuple[float, float] = (0.0, 0.0)
    partner: int | None = None
    delay: int = 0
    differenced: bool = False

    @property
    def shares(self) -> tuple[float, float]:
        return self.stretch.start / self.length, self.stretch.stop / self.length

    def cut(self, series: SeriesBatch, rows: np.ndarray, signal: int | None = None) -> Cut:
        signal = self.stretch.signal if signal is None else signal
        return Cut.of(series.signals[signal], rows, *self.shares)

    def of(self, series: SeriesBatch, rows: np.ndarray | None = None) -> np.ndarray:
        """Times, periods and lags are in steps; the rest in the signal's units."""
        rows = np.arange(len(series)) if rows is None else rows
        cut = self.cut(series, rows)
        if self.partner is not None:
            return _together(cut, self.cut(series, rows, self.partner), self)
        return _MEASURES[self.kind](cut, self)


def deviations(values: np.ndarray) -> np.ndarray:
    return values - mean(values)[..., None]


def swing(values: np.ndarray) -> np.ndarray:
    """The standard deviation."""
    return np.sqrt(mean(deviations(values) ** 2))


def roughness(values: np.ndarray) -> np.ndarray:
    """At each inner point. For white noise on a smooth course, its mean is the noise's σ."""
    return np.abs(np.diff(values, 2)) / SECOND_DIFFERENCE


def detrended(cut: Cut) -> np.ndarray:
    """Less each row's least-squares line."""
    return _without_line(cut.values, _line(cut))


def oscillation(cut: Cut) -> tuple[np.ndarray, np.ndarray]:
    """The period of the strongest sine, in steps, and the share of the variance that it holds."""
    values = detrended(cut)
    known = (~np.isnan(values)).sum(axis=1)
    values = np.nan_to_num(values)
    size = fft.next_fast_len(min(FINER_FREQUENCIES * values.shape[1], values.shape[1] + 2048))
    power = np.abs(fft.rfft(values, size)) ** 2
    best = 1 + power[:, 1:].argmax(axis=1)
    # Parseval: n points' powers add up to n·Σx², and a sine has two of them, at ± its frequency.
    share = ratio(2 * power[np.arange(len(best)), best], known * np.square(values).sum(axis=1))
    return np.where(np.isnan(share), np.nan, size / best), share


def event_starts(values: np.ndarray, way: int, levels: tuple[float, float]) -> np.ndarray:
    """True where an event begins. It must end before the next can, so noise counts once."""
    beyond, back = way * values > way * levels[1], way * values <= way * levels[0]
    latest = np.maximum.accumulate(np.where(beyond | back, np.arange(values.shape[1]), 0), axis=1)
    return np.diff(np.take_along_axis(beyond, latest, 1).astype(np.int8), prepend=0) > 0


def _line(cut: Cut) -> np.ndarray:
    return deviations(np.where(np.isnan(cut.values), np.nan, cut.places))


def _coefficient(values: np.ndarray, form: np.ndarray) -> np.ndarray:
    """Of a `form` with mean 0, by least squares."""
    return ratio(mean(deviations(values) * form), np.round(mean(form**2), 12))


def _without_line(values: np.ndarray, line: np.ndarray) -> np.ndarray:
    return deviations(values) - _coefficient(values, line)[:, None] * line


def _highest(values: np.ndarray) -> np.ndarray:
    return np.fmax.reduce(values, axis=1, initial=np.nan)


def _curve(cut: Cut, _: Measurement) -> np.ndarray:
    """How far the middle of the least-squares parabola lies above the line between its ends."""
    arch = np.where(np.isnan(cut.values), np.nan, 1 - cut.places**2)
    return _coefficient(cut.values, _without_line(arch, _line(cut)))


def _steepness(cut: Cut, how: Measurement) -> np.ndarray:
    return _highest(how.way * (cut.values[:, how.steps :] - cut.values[:, : -how.steps]))


def _timing(cut: Cut, how: Measurement) -> np.ndarray:
    at = np.nan_to_num(how.way * cut.values, nan=-np.inf).argmax(axis=1)
    step = how.stretch.start + at * (how.stretch.width - 1) / np.maximum(cut.sizes - 1, 1)
    return np.where(np.isnan(cut.values).all(axis=1), np.nan, step)


def _repeats(cut: Cut, how: Measurement) -> np.ndarray:
    counts = event_starts(cut.values, how.way, how.levels).sum(axis=1)
    return np.where(np.isnan(cut.values).all(axis=1), np.nan, counts)


def _together(first: Cut, second: Cut, how: Measurement) -> np.ndarray:
    """The correlation; or where a lag is sought, by how many steps the second signal follows."""
    a, b = (np.diff(cut.values, int(how.differenced)) for cut in (first, second))
    a, b = a[:, max(-how.delay, 0) :], b[:, max(how.delay, 0) :]
    width, reach = min(a.shape[1], b.shape[1]), how.steps
    a, b = a[:, :width], b[:, :width]
    if not reach or not width:
        return correlation(a, b)
    lags = np.arange(-reach, reach + 1)
    size = fft.next_fast_len(width + 2 * reach)
    spectra = [fft.rfft(np.nan_to_num(deviations(part)), size) for part in (a, b)]
    fits = fft.irfft(spectra[0].conj() * spectra[1], size)[:, lags]
    return np.where(fits.max(axis=1) > 0, lags[fits.argmax(axis=1)], np.nan)


_MEASURES: dict[str, Callable[[Cut, Measurement], np.ndarray]] = {
    "level": lambda cut, _: mean(cut.values),
    "peak": lambda cut, _: _highest(cut.values),
    "dip": lambda cut, _: -_highest(-cut.values),
    "swing": lambda cut, _: swing(cut.values),
    "trend": lambda cut, _: 2 * _coefficient(cut.values, _line(cut)),
    "steepness": _steepness,
    "curve": _curve,
    "timing": _timing,
    "period": lambda cut, _: oscillation(cut)[0],
    "noise": lambda cut, _: mean(roughness(cut.values)),
    "repeats": _repeats,
    "gap": lambda cut, _: 1 - ratio((~np.isnan(cut.values)).sum(axis=1), cut.sizes),
}
