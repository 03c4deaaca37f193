"""Putting figures and progress on a page, the same way everywhere."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import plotly.graph_objects as go
import streamlit as st

from borf_core.progress import Progress
from dashboard.views.guard import guarded

CONFIG = {
    "displaylogo": False,
    "modeBarButtons": [["resetScale2d", "toImage"]],
    "toImageButtonOptions": {"scale": 2},
}


def show_chart(figure: go.Figure, key: str, alt: str, **settings: Any) -> None:
    st.plotly_chart(figure, key=key, alt=alt, config=CONFIG, **settings)


def selectable(key: str, mode: str, on_select: Callable[[Any], None]) -> dict[str, Any]:
    """The settings with which a chart hands the selected "points" or "box" to `on_select`.

    Each figure is a new widget, and Streamlit never lets go of its callback. So `on_select` must
    hold no model: it looks up what it needs when called.
    """

    @guarded
    def selected() -> None:
        for item in st.session_state[key].selection[mode]:
            on_select(item)

    return {"on_select": selected, "selection_mode": mode}


@contextmanager
def progress_bar() -> Iterator[Progress]:
    """A bar that appears with the first report and goes when the work ends."""
    slot = st.empty()

    def report(stage: str, done: float) -> None:
        slot.progress(done, f"{stage}…")

    yield report
    slot.empty()
