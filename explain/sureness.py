"""How far a predicted number may be off, and when even that range does not hold."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from borf_core.scoring.answers import likely_ranges
from borf_core.scoring.scores import RANGE_COVERAGE, Evaluation
from borf_core.series import check_one_series, check_series
from explain.language.terms import Terms

if TYPE_CHECKING:
    from explain.explanation import Explanation

# Of the training series' range of levels. Honest new series often lie a hair outside it.
LEVEL_MARGIN = 0.1
SIGNALS_NAMED = 3


class Sureness(NamedTuple):
    """All empty for a class. A model from a version-1 file, or of very few series, has no interval.

    Attributes:
        text: the interval from `low` to `high`, in a sentence.
        cautions: a sentence for each way in which the model is asked to go beyond its training.
    """

    low: float | None = None
    high: float | None = None
    text: str = ""
    cautions: tuple[str, ...] = ()


def sureness(why: Explanation, evaluation: Evaluation | None = None) -> Sureness:
    """Of the prediction that `why` explains. `evaluation` adds it if such ranges have failed."""
    explainer, series = why.explainer, check_one_series(why.series)
    if explainer.classes is not None:
        return Sureness()
    predicted = np.array([why.prediction])
    [sure] = sureness_of_each(
        explainer.model, explainer.training, series, predicted, explainer.terms
    )
    if evaluation is not None and evaluation.ranges_fail:
        return sure._replace(text=f"{sure.text} {evaluation.range_note}")
    return sure


def sureness_of_each(
    model: Any, training: Any, X: Any, predicted: np.ndarray, terms: Terms
) -> list[Sureness]:
    """For the series `X`, for which `model`, fitted to the series `training`, gave `predicted`."""
    if hasattr(model, "classes_"):
        return [Sureness()] * len(predicted)
    beyond = _beyond_levels(training, check_series(X))
    cautions = [
        _outside_targets(value, model.target_range_, terms) + _beyond_signals(sides, terms)
        for value, sides in zip(predicted.tolist(), beyond, strict=True)
    ]
    if (ranges := likely_ranges(model, predicted)) is None:
        return [Sureness(cautions=texts) for texts in cautions]
    lows, highs = ranges
    return [
        Sureness(
            low,
            high,
            f"Likely {terms.target_between(low, high)} ({RANGE_COVERAGE:.0%} range).",
            texts,
        )
        for low, high, texts in zip(lows.tolist(), highs.tolist(), cautions, strict=True)
    ]


def _outside_targets(
    value: float, seen: tuple[float, float] | None, terms: Terms
) -> tuple[str, ...]:
    if seen is None or seen[0] <= value <= seen[1]:
        return ()
    return (
        f"The prediction lies {'above' if value > seen[1] else 'below'} the range of the training "
        f"targets ({terms.target_between(*seen)}), where the model was never checked.",
    )


def _beyond_levels(training: Any, series: Any) -> np.ndarray:
    """(series, signals): 1 where its mean is above every training series', -1 where below."""
    sides = []
    for seen, new in zip(check_series(training).signals, series.signals, strict=True):
        (levels, spreads), level = seen.levels_and_amplitudes, new.levels_and_amplitudes[0]
        low, high = np.fmin.reduce(levels), np.fmax.reduce(levels)
        # Series that were centred one by one differ in level by rounding alone.
        margin = LEVEL_MARGIN * np.fmax(high - low, np.fmin.reduce(spreads))
        sides.append((level > high + margin).astype(int) - (level < low - margin))
    return np.column_stack(sides)


def _beyond_signals(sides: np.ndarray, terms: Terms) -> tuple[str, ...]:
    if not sides.any():
        return ()
    found = [
        f"{terms.signal(k)} lies {'higher' if sides[k] > 0 else 'lower'}"
        for k in np.flatnonzero(sides).tolist()
    ]
    more = f" (as with {len(found) - SIGNALS_NAMED} more)" * (len(found) > SIGNALS_NAMED)
    return (
        f"{' and '.join(found[:SIGNALS_NAMED])} than in any training series{more}. The model "
        "cannot follow a signal beyond the levels it has seen, so it may be far off.",
    )
