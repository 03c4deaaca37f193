"""What the reader could not settle or wants to suggest, with a button for each answer."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import streamlit as st

from borf_core.data import AmbiguousData
from borf_core.data.columns.sentinels import sentinel_text
from borf_core.errors import DataError
from dashboard.views.binding import bound
from dashboard.views.data.classes import PER_ROW, class_boxes
from dashboard.views.data.corrections import parse_size
from dashboard.views.data.reading_names import CHOICES
from dashboard.views.guard import guarded
from dashboard.work.inputs import without_lone_classes
from dashboard.work.session import Session
from explain.language.text import markdown_text, shorten

MOST_ANSWERS = 6
LONGEST_ANSWER = 40
BOX_WIDTH = 340
ANSWERS = CHOICES | {"drop_incomplete": {True: "Leave them out"}}
# Where the question is whether one column has a role.
YES_OR_NO = {"time": "It is the time", "signal_column": "It names the signals"}
# The reader's cures name keywords, which here are buttons and widgets.
CURES = {
    "layout": "How is it laid out?",
    "decimal": "Which is the decimal mark?",
    "day_first": "Which comes first?",
    "target": "Which is it?",
    "encoding": "Which is right?",
    "sheet": "Which is it?",
    "series_id": "Mark the series id below, or give a window to cut one log.",
    "keep_flags": "",
    **dict.fromkeys(YES_OR_NO, "Which is it?"),
    "drop_incomplete": "Complete them in the file, or leave them out.",
}


def show_questions(session: Session) -> None:
    understood = session.understood
    found = understood.preview
    if found.error is not None:
        show_problem(found.error, session.correct)
        if isinstance(found.error, AmbiguousData) and found.error.keyword in (
            "window",
            "series_id",
        ):
            _window_box(session)
    elif understood.obstacle is not None:
        st.warning(markdown_text(understood.obstacle), icon=":material/block:")
        _way_forward(session)
    missing = session.inputs.keywords.get("missing", [])
    for value in map(sentinel_text, found.sentinels):
        advice = f"**{value}** lies far from all other values. It may stand for a missing one."
        _suggest(session, advice, f"Treat {value} as missing", "missing", [*missing, value])
    if found.uneven and "resample" not in session.inputs.keywords:
        advice = "The points are not evenly spaced, but the model treats them as if they were."
        _suggest(session, advice, "Resample", "resample", True)


def show_problem(error: DataError, answer: Callable[[str, Any], None]) -> None:
    """Why a file was not read. A question has buttons, which call `answer(keyword, choice)`."""
    if not isinstance(error, AmbiguousData):
        st.error(markdown_text(error), icon=":material/error:")
        return
    message, keyword = str(error), error.keyword
    if keyword in CURES and error.choices:
        # From the first sentence that tells what to type in Python.
        cure = re.search(r"(?<=[.?]) (Give|Set|Choose|Complete) ", message)
        message = f"{message[: cure.start()]} {CURES[keyword]}" if cure else message
    st.info(markdown_text(message), icon=":material/help:")
    if len(error.choices) <= MOST_ANSWERS:
        with st.container(horizontal=True):
            for number, choice in enumerate(error.choices):
                label = markdown_text(_answer_name(keyword, choice))
                st.button(
                    label, key=f"answer_{number}", on_click=guarded(answer), args=(keyword, choice)
                )


def _answer_name(keyword: str, choice: Any) -> str:
    if keyword in YES_OR_NO:
        return YES_OR_NO[keyword] if choice else "It is a signal"
    return ANSWERS.get(keyword, {}).get(choice, shorten(choice, LONGEST_ANSWER))


def _way_forward(session: Session) -> None:
    data = session.understood.preview.dataset
    if data is None:
        return
    if data.y is None:
        _target_box(session)
    elif not session.inputs.allow_lone_classes and without_lone_classes(data) is not data:
        _lone_classes(session, data.y.tolist())


def _lone_classes(session: Session, labels: list[str]) -> None:
    lone = [label for label, count in Counter(labels).items() if count == 1]
    if len(lone) <= PER_ROW:
        class_boxes(session, lone, "lone_class")
    with st.container(horizontal=True):
        st.button(
            "Leave them out",
            on_click=guarded(session.change_inputs),
            args=(session.inputs.with_classes(lone, None),),
        )
        st.button(
            "Go on with them",
            help="The model can learn little from one series, and the scores will show it.",
            on_click=guarded(session.change_inputs),
            args=(replace(session.inputs, allow_lone_classes=True),),
        )


def _target_box(session: Session) -> None:
    found = session.understood.preview
    columns = [] if found.reading.get("layout") == "transposed" else found.columns
    if choices := found.label_columns or [*found.targets, *columns]:
        st.selectbox(
            "What should the model predict?",
            choices,
            placeholder="Choose the target",
            width=BOX_WIDTH,
            **bound("answer_target", None, partial(session.correct, "target")),
        )


def _window_box(session: Session) -> None:
    st.text_input(
        "How long is one series?",
        placeholder="1D, 6h or 100 rows",
        width=BOX_WIDTH,
        **bound("answer_window", "", lambda text: session.correct("window", parse_size(text))),
    )


def _suggest(session: Session, advice: str, label: str, keyword: str, value: Any) -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown(f":orange[:material/lightbulb:] {advice}", width="content")
        st.button(label, on_click=guarded(session.correct), args=(keyword, value))
