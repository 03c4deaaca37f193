"""One series set against a reference, and whether a measurement may speak for the model."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from borf_core.series import SeriesBatch
from explain.attribution import Mix
from explain.reasons.cuts import USUAL, Cut, correlation, mean, quantiles
from explain.reasons.measures import Measurement
from explain.reasons.stretches import Stretch
from explain.sampling import spread_over

if TYPE_CHECKING:
    from explain.explainer import Explainer

FEWEST_REFERENCES = 3  # with fewer, there is no usual range
LEAST_CORRELATION = 0.3
LUCK = 2.0  # standard errors that a correlation must exceed; each is about 1/√n
ALWAYS_ENOUGH = 0.9  # a correlation, however few the series
ROUNDING = 1e-6  # of the signal's size: measurements this close are the same
CLEARLY = 0.02  # of the usual range: a value any closer to it would print as its end
PLAINLY, BARELY = 0.3, 0.25  # up to the first outside it, a fit loses up to the second
NEARLY_ALL = 0.93  # of a signal: the sentence is simpler, and as true, of all of it
POINT_BUDGET, FEWEST_COMPARED = 150_000, 60  # of one signal, in the series behind a correlation
FEW = 25  # reference series, enough to tell what is typical of them
ONLY = np.zeros(1, int)


class Reading(NamedTuple):
    """A measurement that follows the evidence, with this series outside the usual range.

    Attributes:
        fit: from 0 to 1, how well it follows the evidence, in the stretch and in the signal.
    """

    measurement: Measurement
    value: float
    usual: tuple[float, float]
    fit: float


@dataclass(eq=False)
class Comparison:
    """What a reason is sought in.

    Attributes:
        series: the one series explained.
        output, maps, mix: its output and whole map, turned so that a reason is positive.
        reference, peers: the training rows that it is set against, and those on its own side.
    """

    explainer: Explainer
    series: SeriesBatch
    output: float
    maps: list[np.ndarray]
    mix: Mix
    reference: np.ndarray
    peers: np.ndarray
    sample: np.ndarray = field(init=False)
    weights: np.ndarray = field(init=False)
    few_references: np.ndarray = field(init=False)
    _compared: np.ndarray = field(init=False)
    _readings: dict[Measurement, Reading | None] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self.sample = self.explainer.whole_map().rows
        self.few_references = self.reference[spread_over(self.reference, FEW)]
        # Among many classes, the two in question must not be outvoted by the others.
        concerned = np.isin(self.sample, [*self.reference, *self.peers])
        others = min(1.0, 0.5 * max(concerned.sum(), 1) / max((~concerned).sum(), 1))
        self.weights = np.where(concerned, 1.0, others)
        affordable = max(POINT_BUDGET // int(self.series.lengths.max()), FEWEST_COMPARED)
        self._compared = spread_over(concerned, affordable)

    def length(self, signal: int) -> int:
        return len(self.maps[signal])

    def whole(self, signal: int) -> Stretch:
        return Stretch(signal, 0, self.length(signal))

    def around(self, stretch: Stretch, margin: float) -> Stretch:
        signal, start, stop = stretch
        return Stretch(
            signal, max(0, start - round(margin)), min(self.length(signal), stop + round(margin))
        )

    def measure(self, kind: str, stretch: Stretch, **settings: object) -> Measurement:
        if stretch.width >= NEARLY_ALL * self.length(stretch.signal):
            stretch = self.whole(stretch.signal)
        return Measurement(kind, stretch, self.length(stretch.signal), **settings)  # type: ignore[arg-type]

    def effect(self, stretch: Stretch) -> float:
        return float(stretch.of(self.maps).sum())

    def evidence(self, stretch: Stretch) -> np.ndarray:
        """Of each series of the sample, in the same share of the signal."""
        return self.explainer.whole_map().evidence(stretch.signal, *self._shares(stretch), self.mix)

    def cut(self, stretch: Stretch, rows: np.ndarray | None = None) -> Cut:
        """Of some training series, or by default of this one."""
        source = self.series if rows is None else self.explainer.training
        rows = ONLY if rows is None else rows
        return Cut.of(source.signals[stretch.signal], rows, *self._shares(stretch))

    def alike(self, stretch: Stretch, most: int) -> tuple[np.ndarray, np.ndarray]:
        """Training rows with this series' kind of evidence in `stretch`, and a weight for each."""
        evidence = self.evidence(stretch)
        excess = np.maximum(evidence - mean(evidence, weights=self.weights), 0) ** 2
        excess *= np.isin(self.sample, self.peers)
        best = np.argsort(-excess, kind="stable")[:most]
        best = best[excess[best] > 0]
        return self.sample[best], excess[best] / (excess[best].sum() or 1)

    def read(self, measurement: Measurement) -> Reading | None:
        """None unless it follows the evidence, and this series is unusual on the same side."""
        if measurement not in self._readings:
            self._readings[measurement] = self._read(measurement)
        return self._readings[measurement]

    def _read(self, measurement: Measurement) -> Reading | None:
        training, stretch = self.explainer.training, measurement.stretch
        value = float(measurement.of(self.series)[0])
        if np.isnan(value):
            return None
        others = measurement.of(training, self.reference)
        if np.count_nonzero(~np.isnan(others)) < FEWEST_REFERENCES:
            return None
        low, high = quantiles(others[:, None], USUAL)[:, 0].tolist()
        margin = max(CLEARLY * (high - low), self._rounding(measurement))
        if low - margin <= value <= high + margin:
            return None
        side = 1 if value > high else -1
        sampled = side * measurement.of(training, self.sample[self._compared])
        weights = self.weights[self._compared]
        here, anywhere = (
            float(np.nan_to_num(correlation(sampled, self.evidence(part)[self._compared], weights)))
            for part in (stretch, self.whole(stretch.signal))
        )
        weights = weights[~np.isnan(sampled)]
        # Kish's effective sample size: the n whose plain mean is as steady as the weighted one.
        size = weights.sum() ** 2 / max(np.square(weights).sum(), 1e-300)
        if here < max(LEAST_CORRELATION, min(LUCK / np.sqrt(max(size, 1)), ALWAYS_ENOUGH)):
            return None
        outside = max(value - high, low - value) / (PLAINLY * (high - low) or margin or 1)
        fit = (here + max(anywhere, 0)) / 2 * (1 - BARELY * max(1 - outside, 0))
        return Reading(measurement, value, (low, high), fit)

    def _rounding(self, measurement: Measurement) -> float:
        if measurement.kind in ("timing", "repeats"):
            return 0.99  # their ranges are printed in whole numbers
        if measurement.kind in ("period", "gap", "together"):
            return ROUNDING
        signal = self.explainer.training.signals[measurement.stretch.signal]
        means, spreads = signal.levels_and_amplitudes
        return float(np.nan_to_num(ROUNDING * mean(spreads) + ROUNDING**2 * mean(np.abs(means))))

    def _shares(self, stretch: Stretch) -> tuple[float, float]:
        length = self.length(stretch.signal)
        return stretch.start / length, stretch.stop / length
