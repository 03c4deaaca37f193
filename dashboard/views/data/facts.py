"""What was understood: counts, a plot and the reader's assumptions."""

from __future__ import annotations

import numpy as np
import plotly.graph_objects as go
import streamlit as st

from borf_core.data import Dataset
from explain.figures.data_preview import data_preview_figure
from explain.language.terms import Terms
from explain.language.text import markdown_text, percent, shorten

SIGNALS_DRAWN = 3
CLASSES_LISTED = 12


def show_facts(data: Dataset, test: Dataset | None) -> None:
    shortest, longest, gaps = _lengths_and_gaps(data)
    facts = {
        "Series": f"{len(data):,}",
        "Signals": f"{len(data.signal_names):,}",
        "Length": f"{longest:,}" if shortest == longest else f"{shortest:,} to {longest:,}",
        "Gaps": percent(gaps) if gaps else "none",
    }
    if data.y is None:
        facts["Target"] = "none"
    elif data.task == "regression":
        facts["Target"] = markdown_text(Terms.of(data).target_between(data.y.min(), data.y.max()))
    else:
        facts["Classes"] = f"{len(np.unique(data.y)):,}"
    if test is not None:
        facts["Test series"] = f"{len(test):,}"
    with st.container(horizontal=True, border=True, horizontal_alignment="distribute"):
        for name, value in facts.items():
            st.metric(name, value, width="content")


def show_examples(data: Dataset) -> None:
    names, count = Terms.of(data).signals, len(data.signal_names)
    pages = [
        range(count)[start : start + SIGNALS_DRAWN] for start in range(0, count, SIGNALS_DRAWN)
    ]
    signals = pages[0]
    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown("**A few of the series**", width="stretch")
        if len(pages) > 1:
            signals = st.selectbox(
                "Signals to draw",
                pages,
                format_func=lambda page: ", ".join(shorten(names[k], 14) for k in page),
                label_visibility="collapsed",
                width=330,
            )
    st.plotly_chart(
        data_preview_figure(data, signals),
        config={"displayModeBar": False},
        alt="A few of the series, as they were read",
    )


def preload_plotly() -> None:
    """An empty figure, so that the browser loads the drawing library before it is waited for."""
    hidden = {"visible": False}
    blank = go.Figure(go.Scatter(), {"height": 10, "xaxis": hidden, "yaxis": hidden})
    st.plotly_chart(blank, config={"staticPlot": True, "displayModeBar": False})


def show_notes(data: Dataset, test: Dataset | None) -> None:
    notes = list(data.notes)
    if data.task == "classification" and data.y is not None:
        labels, counts = np.unique(data.y, return_counts=True)
        terms = Terms.of(data)
        order = np.argsort(-counts, kind="stable")
        listed = ", ".join(
            f"'{shorten(terms.label(labels[c]))}' ({counts[c]:,})" for c in order[:CLASSES_LISTED]
        )
        more = f" and {len(order) - CLASSES_LISTED:,} more" if len(order) > CLASSES_LISTED else ""
        notes.append(f"Series in each class: {listed}{more}.")
    if test is not None:
        # Its notes repeat those above, apart from the ones that tell of its own rows.
        notes += [f"Test file: {note}" for note in test.notes if _is_news(note, data)]
    st.markdown("**How it was read**")
    st.markdown("\n".join(f"- {markdown_text(note)}" for note in notes))


def _is_news(note: str, data: Dataset) -> bool:
    return note not in data.notes and not note.startswith("The target is")


def _lengths_and_gaps(data: Dataset) -> tuple[int, int, float]:
    if isinstance(data.X, np.ndarray):
        return data.X.shape[2], data.X.shape[2], float(np.isnan(data.X).mean())
    signals = [signal for series in data.X for signal in series]
    lengths = list(map(len, signals))
    return min(lengths), max(lengths), float(np.isnan(np.concatenate(signals)).mean())
