"""Reasons of single series as claims about all, and how well each holds."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from scipy import stats

from borf_core.models.calibration import class_scores
from borf_core.progress import Progress
from explain.findings.witnesses import Witnesses
from explain.reasons.measures import Measurement
from explain.reasons.reason import SHOWN, reasons_for
from explain.reasons.stretches import Stretch
from explain.sampling import spread_over

if TYPE_CHECKING:
    from explain.explainer import Explainer

FEWEST_EXAMPLES, MOST_EXAMPLES = 8, 16  # training series whose reasons are gathered
POINT_BUDGET = 60_000  # over them
APART_FROM_ALL = 0.75  # strength: then a class is set against all others, not just its rival
ANYWHERE = ("peak", "dip", "steepness", "gap", "noise", "swing")  # these can roam


class Claim(NamedTuple):
    """A measurement tells `label` from `other` (None: from the rest), or follows the number."""

    measurement: Measurement
    label: Any
    other: Any
    effect: float


class Outcome(NamedTuple):
    strength: float  # signed: positive where the measurement is higher for the claim's label
    doubt: float  # the chance, one-sided, of such a strength by luck
    values: np.ndarray
    rows: np.ndarray


def recurring_claims(explainer: Explainer, progress: Progress) -> Iterator[Claim]:
    training, scores = explainer.training, explainer.attribution.training_scores
    affordable = POINT_BUDGET * len(training) // max(training.lengths.sum(), 1)
    count = int(
        np.clip(affordable, FEWEST_EXAMPLES, max(MOST_EXAMPLES, len(explainer.classes or ())))
    )
    rows = spread_over(explainer.answers(scores), count)
    for done, row in enumerate(rows):
        progress("Gathering reasons", done / len(rows))
        why = explainer.explain(training.between(row, row + 1), scaling="whole")
        for reason in reasons_for(why, SHOWN, checked=False):
            if reason.measurement is not None:
                yield Claim(reason.measurement, why.label, why.rival, abs(reason.effect))


def support(claim: Claim, claims: list[Claim]) -> float:
    """The effect of the reasons that say much the same. Another kind in its place counts half."""
    own = claim.measurement
    return sum(
        other.effect
        * _overlap(own, other.measurement, max)
        * (1.0 if (other.measurement.kind, other.measurement.way) == (own.kind, own.way) else 0.5)
        for other in claims
        if claim.label in (other.label, other.other)
    )


def _overlap(first: Measurement, second: Measurement, of: Callable[[float, float], float]) -> float:
    """As a share of the shorter or the longer stretch."""
    same_pair = {first.stretch.signal, first.partner} == {second.stretch.signal, second.partner}
    if first.stretch.signal != second.stretch.signal and not same_pair:
        return 0.0
    (a, b), (c, d) = first.shares, second.shares
    return max(min(b, d) - max(a, c), 0) / of(b - a, d - c)


def repeats(claim: Claim, earlier: Claim) -> bool:
    same_classes = claim.label == earlier.label or (claim.other, claim.label) == earlier[1:3]
    return same_classes and _overlap(claim.measurement, earlier.measurement, min) > 1 / 3


def best_form(explainer: Explainer, claim: Claim, training: Witnesses) -> tuple[Claim, float]:
    """The claim as it is, or over the whole signal if what it measures has no fixed place."""
    own, strength = claim.measurement, tried(explainer, claim, training).strength
    if own.kind in ANYWHERE and abs(strength) < APART_FROM_ALL:
        anywhere = replace(own, stretch=Stretch(own.stretch.signal, 0, own.length))
        wider = tried(explainer, claim._replace(measurement=anywhere), training).strength
        if abs(wider) > abs(strength) + (1 - APART_FROM_ALL) / 2:
            claim, strength = claim._replace(measurement=anywhere), wider
    if len(explainer.classes or ()) > 2:
        general = tried(explainer, claim._replace(other=None), training).strength
        if general * np.sign(strength) >= APART_FROM_ALL:
            return claim._replace(other=None), general
    return claim, strength


def tried(explainer: Explainer, claim: Claim, witnesses: Witnesses) -> Outcome:
    """The measurement must follow both the targets and the model's output; the weaker counts."""
    targets, outputs = witnesses.targets, witnesses.scores[:, 0]
    rows = np.arange(len(targets))
    if explainer.classes is not None:
        scores = class_scores(witnesses.scores)
        outputs = scores[:, explainer.classes.index(claim.label)]
        if claim.other is not None:
            outputs = outputs - scores[:, explainer.classes.index(claim.other)]
            rows = np.flatnonzero((targets == claim.label) | (targets == claim.other))
        targets = targets == claim.label
    values = claim.measurement.of(witnesses.series, rows)
    rows, values = rows[~np.isnan(values)], values[~np.isnan(values)]
    if len(rows) < 3 or not all(
        np.ptp(1.0 * part) for part in (values, targets[rows], outputs[rows])
    ):
        return Outcome(0.0, 1.0, values, rows)
    strength, doubt = stats.spearmanr(values, targets[rows])
    if explainer.classes is not None:
        inside = targets[rows]
        wins, doubt = stats.mannwhitneyu(values[inside], values[~inside])
        # Mann-Whitney's U counts the pairs, one of each side, in which the label's is higher.
        strength = 2 * wins / (inside.sum() * (~inside).sum()) - 1
    followed = stats.spearmanr(values, outputs[rows])[0] * np.sign(strength)
    # A small class cannot give a high correlation, so its own strength sets the bar.
    bar = abs(stats.spearmanr(values, 1.0 * targets[rows])[0]) / 2
    return Outcome(float(strength) if followed >= bar else 0.0, float(doubt) / 2, values, rows)
