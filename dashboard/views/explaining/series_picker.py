"""Choosing the series, and the question to ask about it."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
import streamlit as st

from dashboard.state import selection
from dashboard.views.binding import bound, bound_attribute
from dashboard.views.explaining.choices import ALL, CHOSEN, choices, series_choices
from dashboard.views.guard import guarded
from dashboard.work.run import Pool, Run
from explain.language.text import markdown_text

if TYPE_CHECKING:
    from explain import Explanation

WRONG, LEAST_SURE, WORST = "Wrong", "Least sure", "Worst first"
MAPS = {"whole": "Whole map", "word": "Per-word map", "paper": "The paper's map"}
LISTED = 2000  # series in the menu; any other can be typed


def pick_series(run: Run, *, filters: bool = True) -> None:
    """Widgets for a horizontal container."""
    chosen, kept = selection(), choices()
    if len(run.pools) > 1:
        picked = bound("explain_pool", chosen.pool.name, lambda name: _change_pool(run.pools[name]))
        st.selectbox("From", list(run.pools), width=150, **picked)
    rows = _rows()
    if chosen.row not in rows:
        chosen.row = rows[0]
    place = rows.index(chosen.row)
    with st.container(horizontal=True, vertical_alignment="bottom", gap="xxsmall", width="content"):
        _step_button("Previous series", "chevron_left", rows, place - 1)
        first = max(place - LISTED // 2, 0) if len(rows) > LISTED else 0
        ids = chosen.pool.data.ids
        st.selectbox(
            f"Series {place + 1:,} of {len(rows):,}",
            rows[first : first + LISTED],
            format_func=lambda row: row if isinstance(row, str) else ids[row],
            accept_new_options=len(rows) > LISTED,
            width=170,
            **bound("explain_row", chosen.row, _change_row),
        )
        _step_button("Next series", "chevron_right", rows, place + 1)
    if filters and len(_filters()) > 1:
        st.segmented_control(
            "Show",
            _filters(),
            required=True,
            help=f"Chosen: {markdown_text(chosen.among_title)}" if chosen.among else None,
            **bound("explain_show", kept.show, _change_filter),
        )


def pick_rival(why: Explanation) -> None:
    """The class that the answer is set against, where there is a choice."""
    classes, terms = why.explainer.classes or [], why.explainer.terms
    if len(classes) > 2:
        others = terms.sorted(label for label in classes if label != why.label)
        choice = bound_attribute(series_choices(), "against")
        st.selectbox("Rather than", others, format_func=terms.label, width=150, **choice)


def pick_label(why: Explanation) -> None:
    classes, terms = why.explainer.classes, why.explainer.terms
    if classes is not None:
        choice = bound_attribute(series_choices(), "label")
        st.selectbox(
            "Class to explain", terms.sorted(classes), format_func=terms.label, width=200, **choice
        )


def pick_scaling() -> None:
    choice = bound_attribute(choices(), "scaling")
    st.segmented_control("Map", list(MAPS), format_func=MAPS.__getitem__, required=True, **choice)


def _filters() -> list[str]:
    chosen = selection()
    labelled, classifying = chosen.pool.data.y is not None, hasattr(chosen.fitted.model, "classes_")
    offered = {
        CHOSEN: bool(chosen.among),
        ALL: True,
        WRONG: labelled and classifying,
        LEAST_SURE: classifying,
        WORST: labelled and not classifying,
    }
    return [name for name, applies in offered.items() if applies]


def _rows() -> list[int]:
    """The series on offer, in order. Never none."""
    chosen, kept = selection(), choices()
    pool: Any = chosen.pool
    if kept.show not in _filters():
        kept.show = ALL
    if kept.show == CHOSEN:
        return list(chosen.among)
    if kept.show == LEAST_SURE:
        return np.argsort(pool.confidence, kind="stable").tolist()
    if kept.show == WORST:
        return np.argsort(-np.abs(pool.predicted - pool.data.y), kind="stable").tolist()
    if kept.show == WRONG:
        if wrong := np.flatnonzero(pool.predicted != pool.data.y).tolist():
            return wrong
        st.toast("The model gets every one of these series right.", icon=":material/check:")
        kept.show = ALL
    return list(range(len(pool.data)))


def _step_button(name: str, icon: str, rows: list[int], place: int) -> None:
    st.button(
        "",
        icon=f":material/{icon}:",
        help=name,
        key=name.lower().replace(" ", "_"),
        disabled=not 0 <= place < len(rows),
        on_click=guarded(lambda: _change_row(rows[place % len(rows)])),
    )


def _change_row(row: int | str) -> None:
    chosen = selection()
    if isinstance(row, str):  # typed, because the menu does not list every series
        if row not in chosen.pool.data.ids:
            st.toast(f"No series is called “{markdown_text(row)}”.", icon=":material/search_off:")
            return
        row, choices().show = chosen.pool.data.ids.index(row), ALL
    chosen.row = row


def _change_filter(show: str) -> None:
    choices().show = show
    if show != ALL:
        rows = _rows()
        selection().row = rows[0] if choices().show == show else selection().row


def _change_pool(pool: Pool) -> None:
    chosen = selection()
    chosen.pool, chosen.row, chosen.among, chosen.among_title = pool, 0, (), ""
    choices().show = ALL
