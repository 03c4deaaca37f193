"""Guesses at which column is the time, the id, the group and the signal's name."""

from __future__ import annotations

import numpy as np
import pandas as pd

from borf_core.data import names
from borf_core.data.column import Column
from borf_core.data.dates import calendar_columns, is_clock
from borf_core.data.options import MIN_POINTS, ColumnChoices, Options, as_list, listed
from borf_core.data.table import Table
from borf_core.errors import DataError

_FEWEST_GROUPS = 3


def named_by_user(table: Table, options: Options, *keywords: str) -> list[Column]:
    """The columns that these keywords name, where the table has them."""
    choices = [choice for keyword in keywords for choice in as_list(getattr(options, keyword))]
    return [column for column in map(table.get, choices) if column is not None]


def spoken_for(table: Table, options: Options) -> list[Column]:
    return named_by_user(table, options, "target", "series_id", "time", "signals", "signal_column")


def setting(columns: list[Column]) -> ColumnChoices:
    """The keyword value that chooses these columns."""
    titles = [column.name for column in columns]
    return titles if len(titles) > 1 else titles[0] if titles else False


def codes_of(columns: list[Column], length: int) -> np.ndarray:
    """One code for each combination of values, in order of first appearance."""
    codes = columns[0].encoded[0] if columns else np.zeros(length, dtype=np.int64)
    for column in columns[1:]:
        codes = pd.factorize(codes * column.distinct + column.encoded[0])[0]
    return codes


def first_rows(codes: np.ndarray) -> np.ndarray:
    """The first row of each code."""
    first = np.zeros(codes.max() + 1, dtype=np.int64)
    first[codes[::-1]] = np.arange(len(codes))[::-1]
    return first


def ids_of(columns: list[Column], rows: np.ndarray) -> list[str]:
    parts = [column.text.take(rows).to_pylist() for column in columns]
    return [" / ".join(cells) for cells in zip(*parts, strict=True)]


def is_label_like(column: Column) -> bool:
    return column.kind in ("text", "date") or column.is_whole


def is_counter(column: Column) -> bool:
    """Whether a column only numbers the rows."""
    if column.kind != "number" or len(column) < 3:
        return False
    return column.numbers[0] in (0, 1) and bool((np.diff(column.numbers) == 1).all())


def is_monotonic(column: Column, share: float = 1.0) -> bool:
    steps = np.diff(column.numbers[~np.isnan(column.numbers)])
    return len(steps) > 2 and max((steps > 0).mean(), (steps < 0).mean()) >= share


def is_constant_within(column: Column, codes: np.ndarray, first: np.ndarray) -> bool:
    """Whether a column has at most one value for each code. Empty cells do not count."""
    if column.kind == "number" and not len(column.parsed[1]):
        values, known = column.numbers, ~np.isnan(column.numbers)
    else:
        values, known = column.encoded[0], ~column.blank
    if known.all():
        probes = (slice(1000), slice(None))
        return all((values[part] == values[first[codes[part]]]).all() for part in probes)
    last = np.zeros(len(first))
    last[codes[known]] = values[known]
    return bool((values[known] == last[codes[known]]).all())


def time_columns(table: Table, options: Options) -> list[Column]:
    if options.time is not None:
        return table.find(options.time, "the time")
    free = table.without(*spoken_for(table, options))
    free = free if len(free) < 300 else free[:20] + free[-20:]
    if parts := calendar_columns(free):
        return parts
    dates = [
        c for c in free if c.kind == "date" and (names.is_time(c.name) or not names.is_id(c.name))
    ]
    days, clocks = [c for c in dates if not is_clock(c)], [c for c in dates if is_clock(c)]
    numbers = [column for column in free if column.kind == "number" and column.named]
    hours = [column for column in numbers if names.key(column.name) in ("hour", "hr")]
    if days and (clocks or hours) and ":" not in days[0].cell(0).replace(" 00:00:00", ""):
        return [days[0], (clocks or hours)[0]]
    timed = dates + [column for column in numbers if names.is_time(column.name)]
    # `T` is as often a temperature, so a name is not enough where the values do not advance.
    timed = [c for c in timed if c.kind == "date" or len(c.name) > 2 or _advances(c)]
    timed = timed or [c for c in numbers if names.may_be_time(c.name) and is_monotonic(c, 0.7)]
    if len(timed) > 1:
        timed.sort(key=lambda column: not _advances(column, in_order=True))
    return timed[:1]


def _advances(column: Column, in_order: bool = False) -> bool:
    if column.kind == "date":
        return (
            bool((np.diff(column.encoded[0][:2000]) != 0).mean() > 0.7) if len(column) > 1 else True
        )
    if is_monotonic(column, 0.7):
        return True
    return not in_order and column.name.islower()


def _repeats(codes: np.ndarray, time: np.ndarray) -> float:
    """The share of rows whose pair of code and time was seen before."""
    pairs = codes * (time.max() + 1) + time
    if (pairs[1:] > pairs[:-1]).all():
        return 0.0
    return 1 - len(pd.unique(pairs)) / len(pairs)


def series_columns(
    table: Table, options: Options, time: list[Column], *taken: Column | None
) -> list[Column]:
    """The columns that say which series a row of a long table belongs to."""
    if options.series_id is not None:
        return table.find(options.series_id, "the series id")
    free = table.without(*spoken_for(table, options), *time, *taken)
    free = free if len(free) < 300 else free[:20] + free[-20:]

    def recurs(column: Column) -> bool:
        return is_label_like(column) and column.distinct <= len(table) / 2

    by_name = [c for c in free if c.named and names.is_id(c.name) and recurs(c)]
    by_name.sort(key=lambda column: (-column.distinct, names.is_group(column.name)))
    chosen = by_name[:1]
    if not time:
        return chosen
    moment = codes_of(time, len(table))
    repeats = _repeats(codes_of(chosen, len(table)), moment)
    if repeats < 0.05:
        return chosen
    # Times still repeat, so more columns are needed: subject and trial, say.
    others = [
        c for c in free if c not in by_name and recurs(c) and (c.kind != "number" or _in_runs(c))
    ]
    others.sort(key=lambda column: names.is_target(column.name))
    candidates = by_name[1:] + others + named_by_user(table, options, "target")
    while repeats >= 0.05 and candidates:
        left = [_repeats(codes_of([*chosen, c], len(table)), moment) for c in candidates]
        if min(left) > repeats - 0.02:
            break
        repeats = min(left)
        chosen.append(candidates.pop(left.index(repeats)))
    return sorted(chosen, key=table.columns.index)


def _in_runs(column: Column) -> bool:
    return bool((np.diff(column.numbers) != 0).mean() <= 1 / MIN_POINTS)


def signal_column(table: Table, options: Options, time: list[Column]) -> Column | None:
    """The column that names the signal of each row, if the table has one."""
    if options.signal_column is not None:
        return next(iter(table.find(options.signal_column, "the signal names")), None)
    free = table.without(*spoken_for(table, options), *time)
    free = [c for c in free[:20] + free[20:][-20:] if c.named and is_label_like(c)]
    has_value = any(names.key(c.name) in ("value", "val", "reading") for c in table.columns)
    for column in free:
        if names.is_signal(column.name) and column.distinct <= len(table) / 2:
            if column.kind == "text" or has_value or (column.distinct <= 64 and not time):
                return column
    if has_value and time:  # an unfamiliar name, beside an id
        moment = codes_of(time, len(table))
        ids = [c for c in free if names.is_id(c.name)] + named_by_user(table, options, "series_id")
        base = pd.factorize(codes_of(ids[:1], len(table)) * (moment.max() + 1) + moment)[0]
        for column in free:
            is_free = (
                column.kind == "text" and column not in ids[:1] and not names.is_target(column.name)
            )
            if (
                ids
                and is_free
                and base.max() < len(table) * 0.6
                and _repeats(column.encoded[0], base) < 0.05
            ):
                return column
    return None


def group_column(
    table: Table,
    options: Options,
    candidates: list[Column],
    target: Column | None,
    rows: np.ndarray,
) -> Column | None:
    """The group of each series, given the first row of each."""
    if options.group is False or (
        options.labelled_elsewhere
        and options.group is not None
        and table.get(options.group) is None
    ):
        return None
    if options.group is not None:
        return table.find(options.group, "the group")[0].take(rows)
    for column in candidates:
        if column is not target and names.is_group(column.name) and is_label_like(column):
            group = column.take(rows)
            is_target_again = target is not None and np.array_equal(
                target.take(rows).encoded[0], group.encoded[0]
            )
            if (
                _FEWEST_GROUPS <= group.distinct < len(rows)
                and not is_target_again
                and not group.blank.any()
            ):
                return group
    return None


def note_left_out(columns: list[Column], options: Options) -> None:
    if titles := [column.name for column in columns]:
        options.note(f"Kept out of the signals: {listed(titles, 12)}.")


def require_signals(columns: list[Column], table: Table) -> None:
    if not columns:
        raise DataError(
            f"{table.name} has no columns of numbers to use as signals. Its columns are "
            f"{listed([c.name for c in table.columns])}. Check the delimiter and the header."
        )


def chosen_names(present: list[str], source: str, options: Options) -> list[str]:
    """Those of a file's signals that the user asked for, or all."""
    by_key = {names.key(name): name for name in present} | {name: name for name in present}
    wanted = [str(name) for name in as_list(options.signals)] or present
    if absent := [name for name in wanted if name not in by_key and names.key(name) not in by_key]:
        raise DataError(
            f"{source} has no signal {listed(absent)}. Choose from {listed(present, 12)}."
        )
    return list(
        dict.fromkeys(by_key.get(name) or by_key.get(names.key(name), "") for name in wanted)
    )
