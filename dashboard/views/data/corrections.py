"""Widgets for what the reader assumed, beyond the columns' roles. Each shows the value in force."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from borf_core.data.columns.sentinels import sentinel_text
from borf_core.data.messages import as_list
from borf_core.data.request import COUNTDOWNS
from dashboard.views.binding import bound
from dashboard.views.data.first_rows import SIDE_BY_SIDE
from dashboard.views.data.reading_names import CHOICES
from dashboard.views.guard import guarded
from dashboard.work.session import Session

PER_ROW = 4
NONE = "(none)"


class _Form:
    """Lays widgets out in rows, each tied to one keyword of `read_dataset`."""

    def __init__(self, session: Session) -> None:
        self.session = session
        self.found = session.understood.preview
        self.reading = session.inputs.keywords | self.found.reading
        self._area = st.container()
        self._cells: Iterator[DeltaGenerator] = iter(())

    def cell(self) -> DeltaGenerator:
        if (cell := next(self._cells, None)) is None:
            cell, *rest = self._area.columns(PER_ROW)
            self._cells = iter(rest)
        return cell

    def tie(self, keyword: str, shown: Any, parse: Callable[[Any], Any]) -> dict[str, Any]:
        def store(value: Any) -> None:
            self.session.correct(keyword, parse(value))

        return bound(f"reading_{keyword}", shown, store)

    def choice(
        self, keyword: str, label: str, names: Mapping[Any, str] | None = None, **more: Any
    ) -> None:
        value, names = self.reading.get(keyword), dict(CHOICES[keyword] if names is None else names)
        if value is not None:
            names.setdefault(value, str(value))
        more.setdefault("placeholder", "not settled")
        self.cell().selectbox(
            label,
            names,
            format_func=lambda option: names.get(option, str(option)),
            **self.tie(keyword, value, lambda chosen: chosen),
            **more,
        )

    def column(self, keyword: str, label: str, columns: list[str], about: str) -> None:
        value = self.reading.get(keyword, None if self.found.error else False)
        options = dict.fromkeys([NONE, *columns, *as_list(value)])
        self.cell().selectbox(
            label,
            options,
            help=about,
            placeholder="not settled",
            **self.tie(keyword, NONE if value is False else value, lambda c: c != NONE and c),
        )

    def text(self, keyword: str, label: str, example: str, about: str) -> None:
        value = self.reading.get(keyword)
        shown = "" if value is None else "usual" if value is True else str(value)
        self.cell().text_input(
            label, placeholder=example, help=about, **self.tie(keyword, shown, parse_size)
        )


def correct_meaning(session: Session) -> None:
    """What the rows and columns mean."""
    form = _Form(session)
    found, layout = form.found, form.reading.get("layout")
    # A column gets its role above its first rows. These are no columns of the file.
    elsewhere = [*found.label_columns, *found.targets]
    columns = [] if layout == "transposed" else found.columns
    if found.columns:
        form.choice("layout", "Layout")
    if layout == "log" or (layout in ("files", "folders", None) and found.columns):
        form.text(
            "window",
            "Window",
            "1D, 6h or 100 rows",
            "A log is cut into series of this duration or this many rows.",
        )
    if form.reading.get("window"):
        form.text("step", "Step", "the window", "From the start of one window to that of the next.")
    if elsewhere:
        targets = found.label_columns or [*found.targets, *columns]
        form.column("target", "Target", targets, "What the model should predict.")
    form.choice("task", "The target holds")
    if (
        layout in ("long", "log", "files", "folders")
        and form.reading.get("target") is not False
        and not found.label_columns
    ):
        form.choice(
            "summary",
            "Target of a series",
            help="Where the target varies within a series, how its values become one.",
        )
    if elsewhere or ("id" in found.roles and layout != "wide"):
        groups = [name for name in [*elsewhere, *columns] if name not in COUNTDOWNS]
        form.column(
            "group",
            "Group",
            groups,
            "A patient or machine, say. Its series stay together, in training or in testing, "
            "so that the score is honest.",
        )
    if "keep_flags" in session.inputs.keywords:
        form.choice("keep_flags", "On/off columns")
    if layout == "wide" and len(session.understood.all_signals) <= 1:
        _value_range(form)
    missing = session.inputs.keywords.get("missing", [])
    form.cell().multiselect(
        "Values that mean missing",
        dict.fromkeys([*missing, *map(sentinel_text, found.sentinels)]),
        accept_new_options=True,
        select_all=False,
        placeholder="such as -999",
        help="Besides empty cells, NaN, ? and the like.",
        **form.tie("missing", missing, lambda values: values or None),
    )
    if found.columns and layout != "wide":
        form.text(
            "resample",
            "Resample every",
            "1min, 0.5 or usual",
            "Average the points onto a regular grid with this step.",
        )
    _signals(form)
    with st.container(horizontal=True, vertical_alignment="center"):
        st.checkbox(
            "Leave out series that have no label or under 4 points",
            width="stretch",
            **form.tie(
                "drop_incomplete", bool(form.reading.get("drop_incomplete")), lambda on: on or None
            ),
        )
        if layout == "wide" and _may_have_axis_row(form):
            st.checkbox(
                "The row taken for the axis is a series",
                **form.tie(
                    "time", form.reading.get("time") is False, lambda on: False if on else None
                ),
            )
        undo_button(session, "undo_meaning")


def correct_format(session: Session) -> None:
    """How the file is cut into cells."""
    form = _Form(session)
    if form.found.sheets:
        form.choice("sheet", "Sheet or array", {name: name for name in form.found.sheets})
    else:
        form.choice("delimiter", "Between cells", accept_new_options=True)
        form.choice("encoding", "Encoding", accept_new_options=True)
    form.choice("header", "First row")
    form.cell().number_input(
        "Rows above the table",
        min_value=0,
        value=None,
        **form.tie("skip_rows", form.reading.get("skip_rows"), lambda rows: rows),
    )
    form.choice("decimal", "Decimal mark")
    form.choice("day_first", "Dates")
    if "time" in form.found.roles:
        form.choice("time_format", "Times are written as", placeholder="as detected")
    undo_button(session, "undo_format")


def undo_button(session: Session, key: str) -> None:
    if session.inputs.keywords:
        fresh = replace(session.inputs, keywords={})
        st.button(
            "Undo my corrections",
            key=key,
            icon=":material/undo:",
            on_click=guarded(session.change_inputs),
            args=(fresh,),
        )


def _may_have_axis_row(form: _Form) -> bool:
    notes = form.found.dataset.notes if form.found.dataset else []
    return "time" in form.session.inputs.keywords or any("time=False" in note for note in notes)


def _signals(form: _Form) -> None:
    layout, found = form.reading.get("layout"), form.found
    offered = form.session.understood.all_signals
    chosen = found.dataset.signal_names if found.dataset else as_list(form.reading.get("signals"))
    if layout in ("long", "log", "files", "folders") and not form.reading.get("signal_column"):
        if len(found.columns) <= 2 * SIDE_BY_SIDE:
            return  # few enough to choose above the first rows
        taken = [
            name
            for job in ("target", "series_id", "time")
            for name in as_list(form.reading.get(job))
        ]
        offered = [name for name in found.columns if name not in taken]
    elif len(offered) <= 1:
        return
    st.multiselect(
        "Signals",
        dict.fromkeys([*offered, *chosen]),
        placeholder="as detected",
        **form.tie("signals", list(chosen), lambda names: names or None),
    )


def _value_range(form: _Form) -> None:
    """In a wide file, the first and last column of the values."""
    columns = form.found.columns
    numeric = [c for c, kind in zip(columns, form.found.kinds, strict=True) if kind == "number"]
    given = form.session.inputs.keywords.get("signals")
    ends = [given[0], given[-1]] if given else [None, None]

    def store(end: int, column: str) -> None:
        ends[end] = column
        first, last = sorted(columns.index(ends[side] or numeric[-side]) for side in (0, 1))
        jobs = [
            c for job in ("target", "series_id", "group") for c in as_list(form.reading.get(job))
        ]
        form.session.correct(
            "signals", [c for c in columns[first : last + 1] if c not in jobs] or None
        )

    for end, label in enumerate(("First value column", "Last value column")):
        form.cell().selectbox(
            label,
            dict.fromkeys([*numeric, *filter(None, ends)]),
            placeholder="as detected",
            **bound(f"reading_end_{end}", ends[end], partial(store, end)),
        )


def parse_size(text: str) -> Any:
    """A number of rows, a duration or the usual step, as typed."""
    text = text.strip().removesuffix("rows").strip()
    return True if text == "usual" else int(text) if text.isdecimal() else text or None
