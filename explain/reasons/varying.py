"""Measurements of how a signal varies. Each is offered only where its word would be true.

A tall smooth peak has large second differences, but nobody would call it noise; and any curve has
a strongest sine, but not any curve oscillates.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from explain.reasons.comparison import Comparison
from explain.reasons.cuts import Cut, correlation, mean, median, quantiles, ratio
from explain.reasons.measures import (
    Measurement,
    detrended,
    deviations,
    event_starts,
    oscillation,
    roughness,
    swing,
)
from explain.reasons.profiles import Surroundings
from explain.reasons.stretches import Stretch

FEWEST_POINTS = 10
NOTICEABLE = 1.25  # the ratio of two noises or two swings
JAGGED = 0.0  # the correlation of successive steps: −0.5 in white noise, near 1 on a smooth curve
NOISE_SHARE = 0.35  # of a difference in variance, that makes it one of noise
FEWEST_SWINGS = 2  # up and down again, in an oscillation
SWING_LEVELS = (-0.7, 0.7)  # standard deviations that a swing crosses
NOT_A_TREND = 0.8  # of the standard deviation, that is left about a line
NOT_SPIKES = 0.62  # the median deviation, in standard deviations: 0.67 for noise, 1 for a sine
ONE_SIDED = 0.2  # standard deviations between the median and the mean: events, not swings
FEWEST_CYCLES = 1.7  # of the slower of two periods, in the stretch
SINE_SHARE = 0.35  # of the variance, in the strongest sine of an oscillation
OTHER_PERIOD = 1.08
FEWEST_EVENTS = 2.5  # on the side that has more
EVENT_HEIGHT = 3.5  # robust standard deviations of the signal about its median
EVENT_LEVELS = (0.25, 0.5)  # of an event's height: where it ends and where it begins
ROAMS = 0.5  # of an event's height: the most that is left of it in the mean of many series
MAD_TO_SIGMA = 1.4826  # 1 over the standard normal's 75% quantile


def by_variation(comparison: Comparison, around: Surroundings) -> Iterator[list[Measurement]]:
    """For each kind, the most particular first, its measurements in the stretches that suit it."""
    stretch, whole = around.stretch, comparison.whole(around.stretch.signal)

    def offer(kind: str, *stretches: Stretch) -> list[Measurement]:
        wide = [part for part in dict.fromkeys(stretches) if part.width >= FEWEST_POINTS]
        return [
            comparison.measure(kind, part)
            for part in wide
            if DIFFERS[kind](*_sides(comparison, part))
        ]

    if any(_missing(cut).any() for cut in (around.own, around.reference)):
        places = dict.fromkeys([around.where(_missing), stretch, whole])
        yield [comparison.measure("gap", part) for part in places]
    wider = comparison.around(stretch, stretch.width / 2)
    yield offer("period", stretch, wider, around.context, whole)
    yield offer("swing", around.where(lambda cut: np.abs(deviations(cut.values))), stretch)
    yield offer("noise", around.where(_rough), stretch)
    if whole.width >= FEWEST_POINTS:
        yield list(_repeats(comparison, whole))
        yield [
            one for part in dict.fromkeys([stretch, whole]) for one in _roaming(comparison, part)
        ]


def _sides(comparison: Comparison, stretch: Stretch) -> tuple[Cut, Cut]:
    return comparison.cut(stretch), comparison.cut(stretch, comparison.few_references)


def _missing(cut: Cut) -> np.ndarray:
    return 1.0 * (np.isnan(cut.values) & (np.arange(cut.values.shape[1]) < cut.sizes[:, None]))


def _rough(cut: Cut) -> np.ndarray:
    inner = np.pad(cut.values, [(0, 0), (1, 1)], constant_values=np.nan)
    return roughness(inner)


def _row_medians(values: np.ndarray) -> np.ndarray:
    return quantiles(values.T, [0.5])[0] if values.shape[1] else np.full(len(values), np.nan)


def _noise_differs(*sides: Cut) -> bool:
    """By the median too, which a few spikes do not move."""
    levels = [median(_row_medians(roughness(cut.values))) for cut in sides]
    steps = np.diff(sides[int(levels[1] > levels[0])].values)
    jagged = median(correlation(steps[:, 1:], steps[:, :-1])) < JAGGED
    return bool(jagged and max(levels) > NOTICEABLE * min(levels))


def _swing_differs(*sides: Cut) -> bool:
    """In going up and down again and again: not through a trend, a few spikes or noise."""
    sizes = [median(swing(cut.values)) for cut in sides]
    wider = int(sizes[1] > sizes[0])
    courses = [detrended(cut) for cut in sides]
    usual = [median(_row_medians(np.abs(course))) for course in courses]
    noises = [median(mean(roughness(cut.values))) for cut in sides]
    own = swing(courses[wider])
    swings = event_starts(ratio(courses[wider], own[:, None]), 1, SWING_LEVELS).sum(axis=1)
    more, more_noise = (pair[wider] ** 2 - pair[1 - wider] ** 2 for pair in (sizes, noises))
    return bool(
        usual[wider] > NOTICEABLE * usual[1 - wider]
        and median(own) > NOT_A_TREND * sizes[wider]
        and usual[wider] > NOT_SPIKES * median(own)
        and abs(median(_row_medians(courses[wider]))) < ONE_SIDED * median(own)
        and np.median(swings) >= FEWEST_SWINGS
        and median(oscillation(sides[wider])[0]) * FEWEST_CYCLES <= np.median(sides[wider].sizes)
        and more_noise < NOISE_SHARE * more
    )


def _period_differs(*sides: Cut) -> bool:
    periods = []
    for cut in sides:
        period, share = map(median, oscillation(cut))
        if not (share >= SINE_SHARE and period * FEWEST_CYCLES <= np.median(cut.sizes)):
            return False
        periods.append(period)
    return max(periods) > OTHER_PERIOD * min(periods)


def _events(cut: Cut, way: int) -> tuple[float, float]:
    """The signal's usual value, and how far its events stand out of it; 0 if it has none."""
    floors = _row_medians(cut.values)
    above = way * (cut.values - floors[:, None])
    height = median(np.fmax.reduce(above, axis=1))
    # The calm is judged from the side that the events do not reach.
    calm = MAD_TO_SIGMA * median(np.where(above <= 0, -above, np.nan))
    return median(floors), height if height > EVENT_HEIGHT * calm else 0.0


def _repeats(comparison: Comparison, whole: Stretch) -> Iterator[Measurement]:
    sides = _sides(comparison, whole)
    for way in (1, -1):
        floors, heights = zip(*(_events(cut, way) for cut in sides), strict=True)
        height = max(heights)
        if not np.ptp(floors) < EVENT_LEVELS[0] * height:
            continue  # a count would only tell the levels apart
        back, beyond = (float(np.mean(floors)) + way * share * height for share in EVENT_LEVELS)
        digits = 1 - int(np.floor(np.log10(height)))  # a level that prints as it is
        levels = (back, round(beyond, digits))
        counts = [np.median(event_starts(cut.values, way, levels).sum(axis=1)) for cut in sides]
        if max(counts) >= FEWEST_EVENTS:
            yield comparison.measure("repeats", whole, way=way, levels=levels)


def _roaming(comparison: Comparison, stretch: Stretch) -> Iterator[Measurement]:
    """A peak that the reference has and this series lacks. With no fixed place, it has no form."""
    own, theirs = _sides(comparison, stretch)
    for way in (1, -1):
        floor, height = _events(theirs, way)
        in_the_mean = np.fmax.reduce(way * (mean(theirs.values, 0) - floor))
        if in_the_mean < ROAMS * height and np.fmax.reduce(way * (own.values[0] - floor)) < height:
            yield comparison.measure("peak" if way > 0 else "dip", stretch, way=way)


DIFFERS = {"noise": _noise_differs, "swing": _swing_differs, "period": _period_differs}
