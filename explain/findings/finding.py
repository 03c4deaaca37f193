"""What a model relies on in general: the reasons that recur, and hold on series it has not seen."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from borf_core.progress import Progress, silent
from explain.findings.claims import (
    Claim,
    Outcome,
    best_form,
    recurring_claims,
    repeats,
    support,
    tried,
)
from explain.findings.witnesses import Witnesses, training_witnesses, unseen_witnesses
from explain.language.axis import Axis
from explain.language.text import number, opening, percent
from explain.reasons.cuts import median
from explain.reasons.measures import Measurement
from explain.reasons.wording import Wording

if TYPE_CHECKING:
    from explain.explainer import Explainer

# A strength is a rank correlation; for classes, 2 × the share of pairs in the right order − 1.
LEAST_STRENGTH = 0.4
NEARLY_ALL = 0.9  # of the series: then a negative bulge is called a sag, and a rise a fall
WORTH_A_MENTION = 0.1  # of the first finding's weight


@dataclass(frozen=True, eq=False)
class Finding:
    """A measurement that the model's answers follow.

    Attributes:
        text: what it is, in a sentence.
        check: on which series that was tested, and how well it held.
        kind, signal, start, stop: as in a `Reason`.
    """

    text: str
    check: str
    kind: str
    signal: int
    start: int
    stop: int
    wording: Wording = field(repr=False)
    # For the plot: each checked series' measurement, and its prediction or the name of its class.
    values: np.ndarray = field(repr=False)
    answers: np.ndarray = field(repr=False)


def findings_of(
    explainer: Explainer, top: int, unseen: Any = None, progress: Progress = silent
) -> list[Finding]:
    training = training_witnesses(explainer)
    witnesses = training if unseen is None else unseen_witnesses(explainer, unseen) or training
    claims = list(recurring_claims(explainer, progress))
    ranked = []
    for claim in claims:
        best, strength = best_form(explainer, claim, training)
        ranked.append((support(claim, claims) * strength**2, best, strength))
    ranked.sort(key=lambda entry: -entry[0])
    found: list[tuple[float, Claim, Outcome]] = []
    for weight, claim, strength in ranked:
        if len(found) >= top or (found and weight < WORTH_A_MENTION * found[0][0]):
            break
        if abs(strength) < LEAST_STRENGTH or any(repeats(claim, one[1]) for one in found):
            continue
        test = tried(explainer, claim, witnesses)
        if test.strength * np.sign(strength) >= LEAST_STRENGTH and test.doubt <= witnesses.doubt:
            found.append((weight, claim, test))
    axis = explainer.usual_axis()
    return [_worded(explainer, axis, claim, test, witnesses) for _, claim, test in found]


def _worded(
    explainer: Explainer, axis: Axis, claim: Claim, test: Outcome, witnesses: Witnesses
) -> Finding:
    terms, measurement = explainer.terms, claim.measurement
    words = Wording(measurement, terms, axis)
    checked = f"Checked on {len(test.rows):,} {witnesses.name}"
    if explainer.classes is None:
        target = terms.short_target
        subject = opening(target) if witnesses.labelled else f"Predicted {target}"
        sagging = bool(np.mean(test.values < 0) > NEARLY_ALL)
        text = f"{subject} {words.followed(test.strength > 0, sagging)}."
        shown = np.trunc(100 * abs(test.strength)) / 100  # never rounded up to a perfect 1
        check = f"{checked}: the link is {number(shown, like=1.0)} of 1, by rank."
        answers = witnesses.scores[test.rows, 0]
    else:
        inside = witnesses.targets[test.rows] == claim.label
        other = "other" if claim.other is None else terms.quoted(claim.other)
        names = [terms.quoted(claim.label), other]
        answers = np.where(inside, *names)
        typical = _typical(test.values[inside], test.values[~inside])
        if claim.other is not None and _is_less(measurement, *typical):
            names, typical = names[::-1], typical[::-1]
        range_ = (typical[1], typical[1])
        own, theirs = words.stated(typical[0], range_)
        text = (
            f"In {names[0]} series, {words.signal} {words.compared(typical[0], range_)}"
            f"{words.place}: typically {own}, against {theirs} in {names[1]} series."
        )
        right = percent((1 + abs(test.strength)) / 2)
        check = (
            f"{checked}: between one series of each, it points the right way {right} of the time."
        )
    return Finding(text, check, measurement.kind, *measurement.stretch, words, test.values, answers)


def _typical(*sides: np.ndarray) -> list[float]:
    """The medians; or the means where those tie, as counts and shares of gaps can."""
    medians = [median(values) for values in sides]
    return medians if medians[0] != medians[1] else [float(values.mean()) for values in sides]


def _is_less(measurement: Measurement, own: float, other: float) -> bool:
    """A sentence is about the class that has more of the thing."""
    if measurement.kind in ("trend", "curve", "together"):
        return abs(own) < abs(other)
    return own > other if measurement.kind == "dip" else own < other
