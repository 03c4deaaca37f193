"""What surrounds every page: the menu, and the guard that keeps tracebacks away."""

from __future__ import annotations

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import streamlit as st

from borf_core.errors import DataError
from dashboard.state import page

PAGES = {
    "": [
        ("data", "Data", "table_chart"),
        ("model", "Model", "model_training"),
        ("explain", "Explain", "lightbulb"),
    ],
    "Look closer": [
        ("overview", "Overview", "grid_view"),
        ("word", "One word", "gesture"),
        ("what_if", "What if", "edit"),
        ("trust", "Can I trust it?", "verified"),
        ("how_it_works", "How it works", "school"),
    ],
    "Take away": [("new_data", "New data", "note_add"), ("export", "Export", "download")],
}


def show_app() -> None:
    st.set_page_config(page_title="BORF", layout="wide", initial_sidebar_state=200)
    menu = {
        section: [
            st.Page(page(name), title=title, icon=f":material/{icon}:")
            for name, title, icon in pages
            if (Path(__file__).parent / page(name)).exists()
        ]
        for section, pages in PAGES.items()
    }
    current = st.navigation(menu, expanded=True)
    with guard():
        current.run()


@contextmanager
def guard() -> Iterator[None]:
    try:
        yield
    except DataError as error:
        st.error(str(error))
    except Exception:
        logging.getLogger(__name__).exception("A page failed")
        st.error("Something went wrong on this page.")
