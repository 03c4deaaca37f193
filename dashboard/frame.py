"""What surrounds every page: the menu, the training under way, and the guard against tracebacks."""

from __future__ import annotations

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import streamlit as st

from borf_core.errors import DataError
from dashboard import warmup
from dashboard.state import page, session
from dashboard.views.progress import following_training
from explain.text import markdown_text

ICON = Path(__file__).with_name("icon.svg")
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
    # Not a Material icon: the browser would fetch that one from Google.
    st.set_page_config("BORF", str(ICON), layout="wide", initial_sidebar_state=200)
    menu = {
        section: [
            st.Page(page(name), title=title, icon=f":material/{icon}:")
            for name, title, icon in pages
        ]
        for section, pages in PAGES.items()
    }
    shown = st.navigation(menu, expanded=True)
    try:
        with _guard(), following_training(session()):
            if shown is not menu[""][0]:
                warmup.wait_for_imports()
            shown.run()
    finally:
        warmup.start()  # only now, so as not to hold up the first page


@contextmanager
def _guard() -> Iterator[None]:
    """Faults in callbacks happen outside it; the config hides their details."""
    try:
        yield
    except DataError as error:
        st.error(markdown_text(error), icon=":material/error:")
    except Exception:
        logging.getLogger(__name__).exception("A page failed")
        st.error(
            "This page ran into a fault of the app's. Your data and model are safe, and the "
            "other pages still work. The terminal that runs the app has the details.",
            icon=":material/error:",
        )
