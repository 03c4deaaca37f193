"""Putting figures and progress on a page, the same way everywhere."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import plotly.graph_objects as go
import streamlit as st

from borf_core.progress import Progress

CONFIG = {
    "displaylogo": False,
    "modeBarButtons": [["resetScale2d", "toImage"]],
    "toImageButtonOptions": {"scale": 2},
}


def show_chart(figure: go.Figure, key: str, alt: str, **settings: Any) -> None:
    st.plotly_chart(figure, key=key, alt=alt, config=CONFIG, **settings)


def word_clicks(key: str, on_word: Callable[[int], None]) -> dict[str, Any]:
    """The settings with which a click on a word's shape calls `on_word` with its column."""

    def clicked() -> None:
        for point in st.session_state[key].selection.points:
            if isinstance(point.get("customdata"), int):
                on_word(point["customdata"])

    return {"on_select": clicked, "selection_mode": "points"}


@contextmanager
def progress_bar() -> Iterator[Progress]:
    """A bar that appears with the first report and goes when the work ends."""
    slot = st.empty()

    def report(stage: str, done: float) -> None:
        slot.progress(done, f"{stage}…")

    yield report
    slot.empty()
