"""Which column is the target, what task it sets, and its values."""

from __future__ import annotations

import re

import numpy as np

from borf_core.data import headings
from borf_core.data.columns.evidence import are_twins, is_constant_within
from borf_core.data.columns.sentinels import note_sentinels
from borf_core.data.dataset import Task
from borf_core.data.messages import AmbiguousData, Notes, listed, quoted
from borf_core.data.request import SUMMARIES, Request
from borf_core.data.tables.cells import kind_of
from borf_core.data.tables.column import Column
from borf_core.data.tables.formats.recording import EVENT
from borf_core.data.tables.table import Table

_FEW_CLASSES = 20  # where the name or the numbering suggests classes
_VERY_FEW_CLASSES = 10  # where nothing else does
_SERIES_A_CLASS = 3
_PROBED_LABELS = 200
_WHOLE_AS_DECIMAL = re.compile(r"-?\d+(\.0+|,0{1,2})|-?\d\.\d+[eE]\+\d+")


def is_settled(request: Request) -> bool:
    """Whether the data file's target needs no guess."""
    return request.target is not None or request.has_labels_file


def chosen_target(table: Table, request: Request) -> Column | None:
    if request.has_labels_file:
        return None
    return next(iter(table.find(request.target, "the target")), None)


def holds_events(table: Table, column: Column) -> bool:
    """Whether a column has the beats and other moments marked in an EDF or WFDB recording."""
    return table.declared.time is not None and column.name == EVENT


def guess_target(table: Table, candidates: list[Column], count: int) -> Column | None:
    """The target among columns that have one value for each of `count` series."""
    for rule in (
        lambda name: headings.is_target(name) and headings.key(name) != "y",
        headings.is_target,
    ):
        if found := [column for column in candidates if rule(column.name)]:
            break
    else:
        found = [
            column
            for column in candidates
            if column.kind in ("number", "text")
            and (column.distinct > 1 or headings.is_likely_target(column.name))
            and (column.kind == "number" or column.distinct < count)
            and not _describes(column, count)
        ]
        found = [column for column in found if headings.is_likely_target(column.name)] or found
        groups = [c for c in candidates if headings.key(c.name) == "group" and c.distinct < count]
        found = found or groups
    # A class and its code, side by side, are one target.
    if len(found) == 2 and found[0].kind != found[1].kind and are_twins(*found):
        found = [min(found, key=lambda column: column.kind != "text")]
    return only_target(found, table.name, "columns")


def only_target(found: list[Column], source: str, kind: str) -> Column | None:
    if len(found) > 1:
        titles = [column.name for column in found]
        raise AmbiguousData(
            f"{source} has several {kind} that could be the target: {listed(titles)}. "
            "Choose one with target=, or none with target=False.",
            "target",
            titles,
        )
    return found[0] if found else None


def _describes(column: Column, count: int) -> bool:
    if not column.named:
        return column.is_whole and column.distinct == count
    rules = (headings.is_id, headings.is_time, headings.is_row_number, headings.is_split)
    remarks = {"comment", "comments", "note", "notes", "remark", "remarks", "unit", "units"}
    return any(rule(column.name) for rule in rules) or headings.key(column.name) in remarks


def guess_task(column: Column, per_series: bool = True) -> Task:
    """Text and a few whole numbers are classes. `per_series` is False for the rows of a log."""
    # The kind first: trying to parse a long column of text takes as long as reading the file.
    if column.kind != "number" or not len(known := column.numbers[~np.isnan(column.numbers)]):
        return "classification"
    values = np.unique(known)
    recur = len(values) <= len(known) / 2
    if not column.is_whole:
        return (
            "classification"
            if recur
            and (
                (headings.is_class(column.name) and len(values) <= _FEW_CLASSES) or len(values) == 2
            )
            else "regression"
        )
    if any(re.match(r"0\d+$", text) for text in column.encoded[1][:_PROBED_LABELS].to_pylist()):
        return "classification"
    are_codes = values[0] in (-1, 0, 1) and values[-1] - values[0] <= len(values)
    if headings.is_class(column.name) and (recur or len(values) <= _FEW_CLASSES):
        return "classification"
    if are_codes and (len(values) <= _FEW_CLASSES or (recur and per_series)):
        return "classification"
    is_few = len(values) <= min(_VERY_FEW_CLASSES, max(len(known) / _SERIES_A_CLASS, 2))
    return "classification" if is_few else "regression"


def target_values(column: Column, task: Task, notes: Notes) -> tuple[np.ndarray, np.ndarray]:
    """The targets, and which of them are absent."""
    if task == "regression":
        values = column.measurements()
        note_sentinels([values], notes)
        return values, np.isnan(values)
    codes, labels = column.categories
    unknown = {"", *map(str, column.missing)}
    if column.kind == "number":
        unknown |= {"nan", "NaN", "?"}
        if odd := [text for text in labels if text not in unknown and kind_of(text) == "empty"]:
            notes.add(
                f"Among numbered classes, {listed(odd)} was kept as a class. "
                "If it means unlabelled, list it under missing."
            )
    labels = ["" if text in unknown else text for text in labels]
    named = [text for text in labels if text]
    if named and all(map(_WHOLE_AS_DECIMAL.fullmatch, named)) and column.is_whole:
        labels = [text and f"{float(text.replace(',', '.')):.0f}" for text in labels]
        notes.add(f"Labels such as {quoted(named[0])} were shortened to whole numbers.")
    if len({text.casefold() for text in named}) < len(named):
        notes.add("Some classes differ only in letter case. They were kept apart, as written.")
    values = np.array(labels)[codes]
    return values, values == ""


def check_one_value(column: Column, series: np.ndarray, first: np.ndarray) -> None:
    """Refuse a target that changes within a series."""
    if is_constant_within(column, series, first):
        return
    codes = column.encoded[0]
    reference = labelled_rows(column, series, first)[series]
    row = int(((codes != codes[reference]) & ~column.blank).argmax())
    raise AmbiguousData(
        f"{column.place(row)}: the target is {quoted(column.cell(row))} here, but "
        f"{quoted(column.cell(reference[row]))} earlier in the same series. Correct it, say how to "
        "summarise it (summary), or cut the series into windows (window).",
        "summary",
        SUMMARIES if column.kind == "number" else ("majority", "last"),
    )


def labelled_rows(column: Column, series: np.ndarray, first: np.ndarray) -> np.ndarray:
    """For each series, its first row that has a target: some files give it only once."""
    filled = np.flatnonzero(~column.blank)[::-1]
    rows = first.copy()
    rows[series[filled]] = filled
    return rows
