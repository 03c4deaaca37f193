"""A reason, as it is handed to the user."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass, field
from functools import partial
from typing import TYPE_CHECKING

from borf_core.series import check_one_series
from borf_core.transform.pairs import Pair
from explain.reasons.comparison import Comparison
from explain.reasons.lying import has_peak
from explain.reasons.measures import Measurement
from explain.reasons.reference import Sides
from explain.reasons.search import Found, search
from explain.reasons.stretches import Stretch
from explain.reasons.wording import Wording
from explain.words.shares import encoder_shares

if TYPE_CHECKING:
    from explain.explanation import Explanation

SHOWN = 3
OBJECTION = 0.35  # of the first reason's effect: a point against that is worth saying
PAIR_SHARE = 0.15  # of a signal's effect, in words over one pair, for "together" to be tried


@dataclass(frozen=True)
class Reason:
    """A stretch that moved the answer, and what is different there.

    The measurement describes what the model responded to; the model itself reads words.

    Attributes:
        text: all of it in a sentence, in the user's names and units.
        kind: what is measured, or "pattern" where no measurement fits.
        signal, start, stop: positions; `stop` is the step after the last.
        effect: the whole map's sum over that stretch.
        value: the measurement. Times, periods and lags are in steps, and a gap is a share of 1.
        usual: its 10% and 90% quantiles in the reference. A "pattern" has neither.
        partner: the second signal of the kind "together".
    """

    text: str
    kind: str
    signal: int
    start: int
    stop: int
    effect: float
    value: float | None = None
    usual: tuple[float, float] | None = None
    partner: int | None = None
    headline: str = field(default="", repr=False)  # how `text` begins
    measurement: Measurement | None = field(default=None, repr=False, compare=False)

    @property
    def stretch(self) -> Stretch:
        return Stretch(self.signal, self.start, self.stop)


def comparison_of(why: Explanation, sides: Sides) -> Comparison:
    return Comparison(
        why.explainer,
        check_one_series(why.series),
        sides.sign * why.output,
        [sides.sign * values for values in why.whole_map],
        sides.mix,
        sides.reference.rows,
        sides.own.rows,
    )


def reasons_for(why: Explanation, top: int, *, checked: bool = True) -> list[Reason]:
    comparison = comparison_of(why, why.sides)
    found = search(comparison, top, partial(_pairs, why), checked=checked)
    return [_worded(why, why.sides, comparison, one) for one in found]


def objection_to(why: Explanation) -> Reason | None:
    """The strongest stretch that speaks against the answer, if it matters."""
    reasons, sides = why.reasons(SHOWN), why.sides.reversed()
    comparison = comparison_of(why, sides)
    least = OBJECTION * abs(reasons[0].effect) if reasons else 0.0
    taken = tuple(reason.stretch for reason in reasons)
    found = search(comparison, 1, partial(_pairs, why), taken=taken, least=least)
    return next(
        (_worded(why, sides, comparison, one) for one in found if one.effect >= least), None
    )


def _pairs(why: Explanation, signal: int) -> list[Pair]:
    """Those whose words have a notable part of this signal's effect, the largest first."""
    effects = defaultdict[Pair | None, float](float)
    for encoder, share in encoder_shares(why.explainer.bag, why.shap_values):
        if signal in encoder.signals:
            effects[encoder.pair] += share
    least = PAIR_SHARE * sum(map(abs, effects.values()))
    ranked = sorted(effects, key=lambda pair: -abs(effects[pair]))
    return [pair for pair in ranked if pair is not None and abs(effects[pair]) > least]


def _worded(why: Explanation, sides: Sides, comparison: Comparison, found: Found) -> Reason:
    stretch, effect, group = found.stretch, sides.sign * found.effect, sides.reference.name
    if found.reading is None:
        signal = why.explainer.terms.short_signal(stretch.signal)
        place = why.axis.stretch(stretch.start, stretch.stop)
        headline = f"{signal} has a telling pattern {place}"
        text = f"{headline}, which no one measurement describes."
        return Reason(text, "pattern", *stretch, effect, headline=headline)
    measurement, value, usual, _ = found.reading
    words = Wording(measurement, why.explainer.terms, why.axis)
    peaked = bool(has_peak(comparison.cut(stretch).values, measurement.way)[0])
    own, theirs = words.stated(value, usual)
    headline = f"{words.signal} {words.compared(value, usual, peaked)}{words.place}"
    text = f"{headline}: {own}, against {theirs} in most {group}."
    kind, partner = measurement.kind, measurement.partner
    return Reason(text, kind, *stretch, effect, value, usual, partner, headline, measurement)
