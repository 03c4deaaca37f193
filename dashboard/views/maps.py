"""The saliency map of the chosen series, with the controls under it."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
import streamlit as st

from dashboard.state import selection
from dashboard.views.binding import bound_attribute
from dashboard.views.charts import show_chart
from dashboard.views.choices import actual, choices, series_choices
from dashboard.views.guard import guarded
from dashboard.views.series_picker import pick_scaling
from dashboard.views.word_list import chosen_word, word_clicks
from explain.figures.comparison import comparison
from explain.figures.saliency_map import saliency_map
from explain.figures.signal_panel import SIGNALS_AT_ONCE, default_signals, signals_by_importance
from explain.text import markdown_text, number, shorten

if TYPE_CHECKING:
    from explain import Explanation

READING = """
- **Where it looked**: red ▲ pushed the output up and blue ▼ down. Brackets mark the strongest
  stretches, and × a gap. Drag to zoom in, and double-click to zoom out.
- **What it missed**: patterns of the training series that this one lacks. Hover over one to read
  it, or click it to look closer.
- **Scaling**: per word, each word's effect is shared equally among its points. The paper's scaling
  favours long and frequent words.
"""


def show_map(why: Explanation) -> None:
    signals, rival = _signals(why), _rival(why)
    if choices().compare and rival is not None:
        _show_comparison(why, rival, signals)
    else:
        figure = saliency_map(why, signals, chosen_word())
        show_chart(figure, "map", why.in_words(), **word_clicks("map"))
    with st.container(horizontal=True, vertical_alignment="center"):
        if len(why.series) > SIGNALS_AT_ONCE:
            _pick_signals(len(why.series))
        if rival is not None:
            label = f"Compare with the most similar “{markdown_text(shorten(rival))}”"
            st.toggle(label, **bound_attribute(choices(), "compare"))
        if (word := chosen_word()) is not None and not choices().compare:
            described = word.describe(shorten(why.signal_names[word.signal]))
            st.button(
                f"Framed: {markdown_text(shorten(described, 50))}",
                help="Stop framing this word",
                type="tertiary",
                icon=":material/close:",
                on_click=guarded(lambda: setattr(selection(), "word", None)),
            )
        st.space("stretch")
        st.caption("How to read it", help=READING, width="content")
        if why.paper_factor is not None:
            st.caption(f"The paper's factor is {number(why.paper_factor)}.", width="content")
        pick_scaling()


def _signals(why: Explanation) -> list[int]:
    if len(why.series) <= SIGNALS_AT_ONCE:
        return default_signals(why)
    first = series_choices().signal_page * SIGNALS_AT_ONCE
    return signals_by_importance(why)[first : first + SIGNALS_AT_ONCE]


def _pick_signals(n_signals: int) -> None:
    def name(page: int) -> str:
        first, last = page * SIGNALS_AT_ONCE + 1, min((page + 1) * SIGNALS_AT_ONCE, n_signals)
        return f"Signals {first} to {last} of {n_signals}, by importance"

    st.selectbox(
        "Signals",
        range(-(-n_signals // SIGNALS_AT_ONCE)),
        format_func=name,
        label_visibility="collapsed",
        width=300,
        **bound_attribute(series_choices(), "signal_page"),
    )


def _rival(why: Explanation) -> Any:
    """The other class: the one in the contrast, or else the strongest of the rest."""
    classes = why.explainer.classes
    if classes is None or why.against is not None:
        return why.against
    return next(classes[c] for c in np.argsort(-why.scores) if classes[c] != why.label)


def _show_comparison(why: Explanation, rival: Any, signals: list[int]) -> None:
    chosen = selection()
    train, row = chosen.fitted.train, why.explainer.most_similar(why.series, rival)
    other = why.explainer.explain(
        train.X[row],
        why.label,
        choices().scaling,
        against=why.against,
        time=train.times[row] if train.times else None,
    )
    truth = "" if actual() is None else f" (actually “{shorten(actual())}”)"
    titles = (
        f"This series: {shorten(chosen.id)}{truth}",
        f"Most similar “{shorten(rival)}” in training: {shorten(train.ids[row])}",
    )
    show_chart(comparison(why, other, titles, signals), "compared", " beside ".join(titles))
    for warning in other.warnings:
        st.warning(f"On the right: {markdown_text(warning)}", icon=":material/warning:")
