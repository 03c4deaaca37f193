"""Tables as series: a row a series, a table a series, or a (series, time) index."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from borf_core.errors import DataError
from borf_core.series.form import TOO_NARROW, Form, column_order, doubt, listed, look_like_steps
from borf_core.series.values import frame_floats

FEWEST_STEPS = 4  # fewer columns than this are not a series' steps
UNEVEN = 1.5  # times the usual step: beyond months of unequal length, short of a dropped row
TIME_NAME = re.compile(r"t|time(_?(stamp|point|step)s?)?|date(_?time)?|steps?", re.IGNORECASE)
TIMES = (pd.DatetimeIndex, pd.TimedeltaIndex, pd.PeriodIndex)


class Unpacked(NamedTuple):
    """Series as an array or a list, and the labels of the columns that they came from."""

    series: Any
    columns: Sequence[Any] = ()
    columns_are_signals: bool = False


def as_pandas(X: Any) -> Any:
    """Arrow and Polars tables and columns as pandas ones: iterating over them gives columns."""
    if type(X).__module__.partition(".")[0] not in ("pyarrow", "polars"):
        return X
    if not hasattr(X, "to_pandas"):
        raise DataError(f"A {type(X).__name__} holds no values yet. Collect it into a table first.")
    return X.to_pandas()


def unpack_frame(frame: pd.DataFrame, form: Form | None, n_targets: int | None) -> Unpacked:
    """One table that holds every series."""
    if isinstance(frame.index, pd.MultiIndex) and frame.size and not holds_signals(frame):
        ids, times = _ids_and_times(frame.index)
        if not _rows_are_series(frame, ids.nunique(), form, n_targets):
            return _unpack_long(frame, ids, times, form)
    nested, columns = holds_signals(frame), frame.columns
    if not (form or nested) and columns.nlevels > 1 and columns.droplevel(-1).nunique() > 1:
        doubt(
            "Each row is read as one signal, though the columns have several levels. If they are "
            "(signal, step), pass X.to_numpy().reshape(len(X), signals, -1)."
        )
    if form and form.columns_are_signals == nested:
        frame = _arranged(frame, form.columns, "training")
    values = frame.to_numpy() if nested else frame_floats(frame, "X")
    return Unpacked(values, frame.columns.tolist(), nested)


def unpack_frames(frames: Sequence[pd.DataFrame], form: Form | None) -> Unpacked:
    """A table for each series."""
    by_column = _rows_are_steps(frames, form)
    known, source = tuple(map(str, frames[0].columns)), "series 0"
    if form and form.columns and form.columns_are_signals == by_column:
        known, source = form.columns, "training"
    series, uneven = [], []
    for number, frame in enumerate(frames):
        values = frame_floats(_arranged(frame, known, source), f"series {number}")
        if by_column and isinstance(frame.index, TIMES):
            order = np.argsort(ticks := _ticks(frame.index), kind="stable")
            values = values[order]
            uneven += [number] * _is_uneven(np.diff(ticks[order]))
        series.append(values.T if by_column else values)
    _doubt_uneven(uneven)
    if by_column and not form:
        _doubt_clocks(frames[0].columns, series[0])
    return Unpacked(series, frames[0].columns.tolist(), by_column)


def holds_signals(frame: pd.DataFrame) -> bool:
    """Whether each cell is a whole signal."""
    return frame.size > 0 and np.ndim(frame.iloc[0, 0]) > 0


def in_series_order(X: Any, values: Any) -> Any:
    """Targets, weights or groups that are indexed by the series of `X`, put in their order."""
    X = as_pandas(X)
    index = X.index if isinstance(X, pd.DataFrame | pd.Series) else None
    if isinstance(index, pd.MultiIndex) and isinstance(values, pd.DataFrame | pd.Series):
        ids = _ids_and_times(index)[0].unique()
        if len(ids) == len(values) < len(index) and ids.isin(values.index).all():
            return values.loc[ids]
    return values


def _arranged(frame: pd.DataFrame, known: tuple[str, ...], source: str) -> pd.DataFrame:
    order = column_order(frame.columns.tolist(), known, source)
    return frame if order is None else frame.iloc[:, order]


def _is_time(index: pd.Index) -> bool:
    return isinstance(index, TIMES) or bool(TIME_NAME.fullmatch(str(index.name)))


def _ids_and_times(index: pd.MultiIndex) -> tuple[pd.Index, pd.Index]:
    """Time is the last level, unless the first is named or typed as time and the last is not."""
    first, last = index.get_level_values(0), index.get_level_values(-1)
    # Under a date, a bare number is more often the hour than an id.
    is_id = last.dtype.kind == "O" or re.search(r"(?i)(\b|_)id\b|series", str(last.name))
    if _is_time(first) and not _is_time(last) and is_id:
        return index.droplevel(0), first
    return index.droplevel(-1), last


def _rows_are_series(
    frame: pd.DataFrame, n_groups: int, form: Form | None, n_targets: int | None
) -> bool:
    """Whether a MultiIndex only names each row, as (patient, visit) would."""
    height, width = frame.shape
    steps = look_like_steps(frame.columns.tolist())
    if form and form.n_signals > 1:
        return False
    if form:
        wide_enough = width >= TOO_NARROW * form.shortest
        return width > 1 and (width == form.n_features or (steps and wide_enough))
    if width < FEWEST_STEPS and n_targets == height > n_groups:
        raise DataError(
            f"X holds {n_groups:,} series under a (series, time) index, but y has a value for each "
            "row. Give one target a series, such as y.groupby(level=0).first()."
        )
    if width < FEWEST_STEPS or n_targets == n_groups < height:
        return False
    if steps and width > height / n_groups:
        return True
    if n_targets == height:
        doubt(
            f"y has a value for each of the {height:,} rows, so each row is read as a series. If "
            f"the index is (series, time), give one target for each of the {n_groups:,} series."
        )
    return n_targets == height


def _unpack_long(
    frame: pd.DataFrame, ids: pd.Index, times: pd.Index, form: Form | None
) -> Unpacked:
    """Series come in the order in which they first appear, and their rows in order of time."""
    numbers, names = ids.factorize()
    if (numbers < 0).any() or times.hasnans:
        raise DataError("Some rows have no series or no time in the index. Fill or drop them.")
    if frame.index.has_duplicates:
        raise DataError(
            f"The (series, time) index holds {listed([frame.index[frame.index.duplicated()][0]])} "
            "more than once. Keep one row for each."
        )
    if (np.diff(numbers) < 0).any() and not names.is_monotonic_increasing:
        doubt(
            f"The rows of different series are mixed, so the series are taken in the order in "
            f"which they first appear: {listed(names)}. For their sorted order, use X.sort_index()."
        )
    ticks = _ticks(times)
    order = np.lexsort((ticks, numbers))
    edges = np.cumsum(np.bincount(numbers))[:-1]
    if times.dtype.kind == "O" and not isinstance(times, TIMES):  # the rows may be signals
        tables = [frame.iloc[rows].set_axis(times[rows]) for rows in np.split(order, edges)]
        return unpack_frames(tables, form)
    known = form.columns if form and form.columns_are_signals else ()
    values = frame_floats(_arranged(frame, known, "training"), "X")
    series = [part.T for part in np.split(values[order], edges)]
    moments = np.split(ticks[order], edges)
    _doubt_uneven([number for number, own in enumerate(moments) if _is_uneven(np.diff(own))])
    if not form:
        _doubt_clocks(frame.columns, series[0])
    return Unpacked(series, frame.columns.tolist(), True)


def _rows_are_steps(frames: Sequence[pd.DataFrame], form: Form | None) -> bool:
    """Whether each table has a row a time step, rather than a row a signal."""
    heights, widths = ({frame.shape[axis] for frame in frames} for axis in (0, 1))
    first = frames[0]
    if form and (heights == {form.n_signals}) != (widths == {form.n_signals}):
        return widths == {form.n_signals}
    if _is_time(first.index) or len(heights) > 1:
        return True
    height, width = first.shape
    if height >= width or not look_like_steps(first.columns.tolist()):
        return True
    if height > 1 and first.index.dtype.kind != "O":
        doubt(
            f"Each table has {height:,} rows and more numbered columns, so its rows are read as "
            'signals. If a row is a time step, name the index "time".'
        )
    return False


def _ticks(times: pd.Index) -> np.ndarray:
    """Numbers that order `times`. Text has no order but the one that it comes in."""
    if isinstance(times, TIMES):
        return times.asi8
    return times.to_numpy(float) if times.dtype.kind in "iuf" else np.arange(len(times))


def _is_uneven(steps: np.ndarray) -> bool:
    return len(steps) > 1 and bool(steps.max() > UNEVEN * np.median(steps))


def _doubt_uneven(numbers: list[int]) -> None:
    if numbers:
        doubt(
            f"The times of {len(numbers):,} series are unevenly spaced, first in series "
            f"{numbers[0]}, and each row is read as one step. To keep the gaps, add rows of NaN."
        )


def _doubt_clocks(labels: pd.Index, signals: np.ndarray) -> None:
    for label, signal in zip(labels, signals, strict=True):
        if TIME_NAME.fullmatch(str(label)) and len(signal) > 1 and (np.diff(signal) > 0).all():
            doubt(
                f'Column "{label}" looks like the time, but is read as a signal. To leave it out, '
                "make it the index."
            )
