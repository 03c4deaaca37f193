"""The user's own edit: the new answer and map beside the old."""

from __future__ import annotations

from typing import TYPE_CHECKING

import streamlit as st

from dashboard.state import selection
from dashboard.views.charts import show_chart
from dashboard.views.edit_form import current_edit, donor_of, edited_series, masks, show_edit_form
from dashboard.views.explaining.answer import prediction_text
from dashboard.views.explaining.choices import choices
from dashboard.views.what_if.wishes import Edit
from explain.figures.comparison import comparison
from explain.figures.drawing.signal_panel import signals_by_importance
from explain.language.text import markdown_text, percent, shorten
from explain.narrative import quoted
from explain.what_if.sentences import training_series

if TYPE_CHECKING:
    from explain import Explanation

SIGNALS = 3  # the edited one, then the most important
OTHER_WAY = "It only strengthens the answer, so this stretch alone is not what decides it."
NOT_NEUTRAL = "A straight line is not neutral: to the model it is a pattern, and evidence too."


def show_own_edit(before: Explanation) -> None:
    edit = current_edit(before)
    with st.container(border=True, gap="xsmall"):
        show_edit_form(before, edit)
    donor = donor_of(before, edit)
    after = before.explainer.explain(
        edited_series(before, edit, donor),
        before.label,
        choices().scaling,
        against=before.against,
        time=selection().pool.time(selection().row),
    )
    with st.container(key="outcome", gap="xxsmall"):
        st.markdown(_outcome(before, after))
        if note := _note(before, after, edit, donor):
            st.caption(markdown_text(note))
    for warning in dict.fromkeys(before.warnings + after.warnings):
        st.warning(markdown_text(warning), icon=":material/warning:")

    signals = list(dict.fromkeys([edit.signal, *signals_by_importance(before)]))[:SIGNALS]
    titles = (f"As it is: {prediction_text(before)}", f"Changed: {prediction_text(after)}")
    figure = comparison(before, after, titles, signals, masks(before, edit))
    show_chart(figure, "before_after", ". ".join(titles))


def _outcome(before: Explanation, after: Explanation) -> str:
    terms = before.explainer.terms
    if before.label is None:
        like = max(10 * abs(after.output - before.output), abs(before.output) / 10) or None
        like = like and min(like, max(abs(before.output), abs(after.output)))
        old, new = (markdown_text(terms.target_amount(w.output, like)) for w in (before, after))
        target = markdown_text(shorten(terms.target))
        return f"Predicted {target} goes from {old} to **{new}**."
    verb = "stays" if after.prediction == before.prediction else "**changes** to"
    answer, label = (markdown_text(quoted(before, c)) for c in (after.prediction, before.label))
    old, new = (percent(why.probability(before.label)) for why in (before, after))
    return f"The answer {verb} **{answer}**. The chance of {label} goes from {old} to **{new}**."


def _note(before: Explanation, after: Explanation, edit: Edit, donor: int | None) -> str:
    surer = before.sides.sign * (after.output - before.output) > 0
    if edit.kind == "Usual" and donor is not None:
        source = training_series([shorten(before.explainer.ids[donor])])
        return (
            f"The stretch is taken from {source}, "
            f"which is typical there of {before.sides.reference.name}."
        ) + f" {OTHER_WAY}" * surer
    return NOT_NEUTRAL if surer and edit.kind in ("Bridge", "Flatten") else ""
