"""What surrounds every page: the menu, the keeping of work, the training under way, the guard."""

from __future__ import annotations

from pathlib import Path

import streamlit as st

from dashboard import warmup
from dashboard.allocator import give_back_freed_memory
from dashboard.state import page, session
from dashboard.views.guard import guard
from dashboard.views.kept_work import open_and_keep
from dashboard.views.progress import collect_training, following_training

ICON = Path(__file__).with_name("icon.svg")
STYLE = """<style>
/* As tall as a menu, so that the labels of a row of widgets lie on one line. */
[data-testid="stButtonGroup"] [role="radio"] { min-height: 2.5rem; }
/* A script would leave a gap. */
[data-testid="stElementContainer"]:has(.unseen) { display: none; }
</style>"""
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
    give_back_freed_memory()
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
    st.html(STYLE)
    on_first_page = shown is menu[""][0]
    try:
        with guard():
            collect_training(session())
            open_and_keep(on_first_page)
        with guard(), following_training(session()):
            if not on_first_page:
                warmup.wait_for_imports()
            shown.run()
    finally:
        warmup.start()  # only now, so as not to hold up the first page
