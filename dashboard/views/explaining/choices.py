"""What the user has chosen on the explanation pages, and the explanation that follows."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import streamlit as st

from dashboard.state import selection
from dashboard.work.run import Fitted, Pool, Selection

if TYPE_CHECKING:
    from explain import Explanation

ALL, CHOSEN = "All", "Chosen"
KEPT_EXPLANATIONS = 4


@dataclass
class SeriesChoices:
    """Choices that end with the series. A `label` of None is the predicted class."""

    pool: Pool
    row: int
    label: Any = None
    against: Any = None
    signal_page: int = 0
    explanations: dict[Any, Explanation] = field(default_factory=dict)


@dataclass
class Choices:
    """Choices that last from one series to the next."""

    selection: Selection
    show: str = ALL
    scaling: str = "whole"
    list_contained: bool = True
    series: SeriesChoices | None = None


def choices() -> Choices:
    """They start afresh with a new model, or with series chosen on another page."""
    chosen, kept = selection(), st.session_state.get("explain_choices")
    if kept is None or kept.selection is not chosen:
        kept = st.session_state.explain_choices = Choices(chosen, CHOSEN if chosen.among else ALL)
    return kept


def series_choices() -> SeriesChoices:
    chosen, kept = selection(), choices()
    if kept.series is None or (kept.series.pool, kept.series.row) != (chosen.pool, chosen.row):
        kept.series = SeriesChoices(chosen.pool, chosen.row)
    return kept.series


def actual() -> Any:
    """The chosen series' target, or None."""
    chosen = selection()
    targets = chosen.pool.data.y
    return None if targets is None else targets[[chosen.row]].tolist()[0]


def explanation(fitted: Fitted | None = None) -> Explanation:
    """Of the chosen series, for the chosen question, by the model that answers for it."""
    chosen, own = selection(), series_choices()
    fitted, scaling = fitted or chosen.fitted, choices().scaling
    explainer = fitted.explainer
    if explainer.classes is not None and (own.label is None or own.against in (None, own.label)):
        _choose_contrast(own)
    against = own.against if own.against in (explainer.classes or ()) else None
    key = (explainer, own.label, against, scaling)
    if key not in own.explanations:
        time = chosen.pool.time(chosen.row)
        why = explainer.explain(chosen.series, own.label, scaling, against=against, time=time)
        own.explanations = dict([*own.explanations.items(), (key, why)][-KEPT_EXPLANATIONS:])
    return own.explanations[key]


def _choose_contrast(own: SeriesChoices) -> None:
    """By default the answer, against the right class if it is wrong and else the runner-up."""
    from explain.reasons.reference import set_against

    explainer = selection().fitted.explainer
    classes, scores = explainer.classes or [], explainer.model._scores([selection().series])[0]
    answer = explainer.answer(scores)
    own.label = answer if own.label is None else own.label
    if own.against in (None, own.label):
        truth = actual() if own.label == answer else None
        own.against = set_against(classes, scores, own.label, truth)
