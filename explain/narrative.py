"""An explanation in a few sentences: the answer, its reasons, and how much they can bear."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from explain.language.text import percent
from explain.reasons.reason import SHOWN, Reason

if TYPE_CHECKING:
    from explain.explanation import Explanation

EVEN = 0.5
CLOSE_CALL = 0.62  # the leader's share of the two likeliest classes' probability
NEAR_AVERAGE = 0.2  # standard deviations of the training predictions
THINLY_SPREAD = 0.2  # of all the evidence, for and against: what the reasons carry together
MARKS, OBJECTION_MARK = "①②③", "⊖"
MEASURED_NOTE = (
    "The measurements describe what the model responded to. The model itself counts small patterns."
)


def sentences(why: Explanation) -> list[str]:
    of = "" if why.label is None else " of the evidence"
    reasons = [
        f"{objection_label(why) + ': ' if reason is why.objection else ''}{reason.text[:-1]} "
        f"({effect_size(why, reason)}{of})."
        for reason in marked_reasons(why).values()
    ]
    return [text for text in (answer(why), *reasons, caveat(why)) if text]


def marked_reasons(why: Explanation) -> dict[str, Reason]:
    """The reasons and then the point against, by the mark that each has on the map."""
    marked = dict(zip(MARKS, why.reasons(SHOWN), strict=False))
    return marked if why.objection is None else marked | {OBJECTION_MARK: why.objection}


def answer(why: Explanation) -> str:
    terms = why.explainer.terms
    if why.label is None:
        side = "above" if why.output >= why.base_value else "below"
        return (
            f"The model predicts {terms.target_amount(why.output)} for "
            f"{terms.short_target}, {side} its average of "
            f"{terms.target_amount(why.base_value)}."
        )
    said = f"The model says {quoted(why, why.prediction)}"
    if why.label != why.prediction:
        return f"{said}. This is what speaks for {quoted(why, why.label)} instead."
    return f"{said} rather than {quoted(why, why.rival)}, {percent(why.confidence or 0)} sure."


def caveat(why: Explanation) -> str:
    """Why the reasons should not be leant on, if there is cause."""
    reasons = why.reasons(SHOWN)
    if why.label is None:
        spread = why.explainer.attribution.training_scores.std()
        if abs(why.output - why.base_value) <= NEAR_AVERAGE * spread:
            return "The prediction is close to the average: little in this series decides it."
    elif why.label == why.prediction:
        own, rival = why.probability(why.label), why.probability(why.rival)
        threshold = getattr(why.explainer.model, "threshold_", EVEN)
        if threshold != EVEN:
            needed = threshold if why.label == (why.explainer.classes or [])[1] else 1 - threshold
            odds = own * (1 - needed) / max(rival * needed, np.finfo(float).tiny)
            if own < EVEN or odds / (1 + odds) < CLOSE_CALL:
                return (
                    f"The threshold decides it: {quoted(why, why.label)} is {percent(own)} likely, "
                    f"and is the answer from {percent(needed)}."
                )
        elif own / (own + rival) < CLOSE_CALL:
            return (
                f"It is a close call: {percent(own)} for {quoted(why, why.label)} and "
                f"{percent(rival)} for {quoted(why, why.rival)}."
            )
        if why.output < why.base_value:
            return (
                f"On balance this series speaks less for {quoted(why, why.label)} than the average "
                "training series does. The model leans to that answer from the start."
            )
    if not reasons:
        return "No single stretch accounts for it: swapping any one does not move the answer back."
    share = sum(abs(r.effect) for r in reasons) / np.abs(np.concatenate(why.whole_map)).sum()
    if share < THINLY_SPREAD:
        return f"The evidence is spread widely: the reasons carry {percent(share)} of it."
    return ""


def objection_label(why: Explanation) -> str:
    if why.label is not None:
        return "Against it"
    return "Holding it down" if why.sides.sign > 0 else "Holding it up"


def effect_size(why: Explanation, reason: Reason) -> str:
    """For a number, in its units. A class's score has none, so there it is a share of the map."""
    if why.label is None:
        like = max(
            abs(why.output - why.base_value), *(abs(r.effect) for r in [reason, *why.reasons(1)])
        )
        return why.explainer.terms.target_amount(reason.effect, like, signed=True)
    return percent(abs(reason.effect) / np.abs(np.concatenate(why.whole_map)).sum())


def quoted(why: Explanation, label: object) -> str:
    return why.explainer.terms.quoted(label)
