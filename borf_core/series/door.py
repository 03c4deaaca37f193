"""Any accepted X to a `SeriesBatch`: read as meant, refused by name, or read with a warning."""

from __future__ import annotations

from collections.abc import Mapping, Sequence, Set
from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from borf_core.errors import DataError
from borf_core.series.batch import PackedSignal, SeriesBatch
from borf_core.series.form import TOO_NARROW, Form, doubt, listed
from borf_core.series.frames import Unpacked, as_pandas, unpack_frame, unpack_frames
from borf_core.series.values import as_floats, check_values

_FORMS = (
    "Pass an (n, length) or (n, signals, length) array, or a list with one entry a series, "
    "each a list of 1-D signals or a table with a column a signal."
)
_SWAP = "If X is (series, length, signals), pass X.transpose(0, 2, 1), or transpose each series."
_ONE_COLUMN = (
    "X is a single column, which makes {:,} series of one step. If it is one series, pass it as a "
    "row: X.T."
)


def check_training(X: Any, y: Any = None) -> tuple[SeriesBatch, Form]:
    """Pack training series. The number of targets in `y` settles what a table's rows are."""
    if isinstance(X, SeriesBatch):
        return X, Form(len(X.signals), int(X.lengths.max(axis=1).min()))
    n_targets = len(_as_array(y)) if _depth(y) else None
    found = _unpack(X, None, n_targets)
    batch = _pack(found.series)
    lengths, n_signals = batch.lengths.max(axis=1), len(batch.signals)
    if lengths.max() == 1 == n_signals and len(batch) > 1:
        if n_targets != len(batch):
            raise DataError(_ONE_COLUMN.format(len(batch)))
        doubt(_ONE_COLUMN.format(len(batch)))
    if lengths.max() == 1 and n_signals > 1 and not found.columns_are_signals:
        raise DataError(f"Each series has {n_signals:,} signals of one step. {_SWAP}")
    if lengths.max() < n_signals and not found.columns_are_signals:
        doubt(f"Each series is read as {n_signals:,} signals of {lengths.max():,} steps. {_SWAP}")
    _doubt_empty(batch)
    flat = _depth(found.series) == 2
    n_features = (int(lengths[0]) if np.ptp(lengths) == 0 else None) if flat else n_signals
    labels = found.columns if flat or found.columns_are_signals else ()
    named = len(labels) > 0 and all(isinstance(label, str) for label in labels)
    columns = tuple(map(str, labels))
    return batch, Form(
        n_signals, int(lengths.min()), n_features, columns, named, found.columns_are_signals
    )


def check_series(X: Any, like: Form | int | None = None) -> SeriesBatch:
    """Pack `X`, refusing what is not a set of numeric series `like` the training ones.

    `like` is their form, or just their number of signals.
    """
    form = like if like is None or isinstance(like, Form) else Form(like)
    if isinstance(X, SeriesBatch):
        return _with_signals(X, form, ())
    found = _unpack(X, form, None)
    names = found.columns if found.columns_are_signals else ()
    batch = _with_signals(_pack(found.series), form, names)
    if isinstance(like, Form):
        _check_lengths(batch, like, is_table=_depth(found.series) == 2)
        _doubt_empty(batch)
    return batch


def check_one_series(series: Any, like: Form | int | None = None) -> SeriesBatch:
    """Pack one series: a 1-D signal, a sequence of signals, a table, or a set of just one."""
    n_signals = like.n_signals if isinstance(like, Form) else like
    series = _as_array(as_pandas(series))
    if isinstance(series, pd.DataFrame):
        is_set = len(series) == 1 or isinstance(series.index, pd.MultiIndex)
    else:
        is_set = isinstance(series, SeriesBatch) or _depth(series) > 2
    if isinstance(series, np.ndarray) and series.ndim == 2 and not is_set:
        series = series.T if series.shape[1] == n_signals != len(series) else series
    batch = check_series(series if is_set else [series], like)
    if len(batch) > 1:
        raise DataError(f"This takes one series, but there are {len(batch):,}. Pass X[:1].")
    return batch


def _as_array(X: Any) -> Any:
    """Tensors, `np.matrix` and the like as plain arrays."""
    if hasattr(X, "__array__") and not isinstance(X, pd.DataFrame | pd.Series | np.ma.MaskedArray):
        with suppress(TypeError, ValueError, RuntimeError):  # ragged ones are read as lists
            return np.asarray(X)
    return X


def _depth(X: Any) -> int:
    """How many indices reach a number, going by the first entries."""
    X = _as_array(as_pandas(X))
    values = X.to_numpy() if isinstance(X, pd.DataFrame | pd.Series) else X
    if isinstance(values, np.ndarray) and values.dtype != object:
        return values.ndim
    if isinstance(values, str | bytes) or not hasattr(values, "__len__"):
        return 0
    return 1 + _depth(next(iter(values), 0)) if np.iterable(values) else 0


def _unpack(X: Any, form: Form | None, n_targets: int | None) -> Unpacked:
    X = as_pandas(X)
    if not isinstance(X, pd.DataFrame | pd.Series) and hasattr(X, "X"):
        raise DataError(f"This takes series, not a whole {type(X).__name__}. Pass its `X`.")
    if sparse.issparse(X):
        raise DataError(f"A sparse matrix is not a set of series. {_FORMS}")
    X = _as_array(X)
    if isinstance(X, str | bytes | Mapping | Set) or not hasattr(X, "__len__"):
        raise DataError(f"A {type(X).__name__} is not a set of series. {_FORMS}")
    if getattr(X, "ndim", 1) == 0 or len(X) == 0:
        raise DataError(f"There are no series. {_FORMS}")
    if isinstance(X, pd.Series):
        is_long = isinstance(X.index, pd.MultiIndex) and _depth(X) == 1
        X = X.to_frame() if is_long else X.to_numpy()
    if isinstance(X, pd.DataFrame):
        return unpack_frame(X, form, n_targets)
    if isinstance(X, np.ndarray) and X.dtype != object:
        return Unpacked(X)
    entries = [as_pandas(series) for series in X]
    if all(isinstance(series, pd.DataFrame) for series in entries):
        return unpack_frames(entries, form)
    if all(_is_named_row(series) and series.index.equals(entries[0].index) for series in entries):
        return unpack_frame(pd.DataFrame(entries).reset_index(drop=True), form, None)
    return Unpacked([_of_table(s, form) if isinstance(s, pd.DataFrame) else s for s in entries])


def _is_named_row(series: Any) -> bool:
    return isinstance(series, pd.Series) and series.index.inferred_type == "string"


def _of_table(table: pd.DataFrame, form: Form | None) -> np.ndarray:
    return unpack_frames([table], form).series[0]


def _pack(X: Any) -> SeriesBatch:
    regular = isinstance(X, np.ndarray) and X.dtype != object
    batch = SeriesBatch(_pack_array(X) if regular else _pack_nested(X))
    if not batch.signals:
        raise DataError(f"The series have no signals. {_FORMS}")
    if not any(len(signal.values) for signal in batch.signals):
        raise DataError(f"{'Every' if len(batch) > 1 else 'The'} series is empty. {_FORMS}")
    for number, signal in enumerate(batch.signals):
        check_values(signal, number)
    return batch


def _pack_array(X: np.ndarray) -> tuple[PackedSignal, ...]:
    if X.ndim not in (2, 3):
        raise DataError(
            f"X has shape {X.shape}. Reshape your data: for one series, pass [series]. {_FORMS}"
        )
    cube = as_floats(X[:, None] if X.ndim == 2 else X, "X")
    bounds = np.arange(len(cube) + 1, dtype=np.int64) * cube.shape[2]
    return tuple(PackedSignal(cube[:, k].flatten(), bounds) for k in range(cube.shape[1]))


def _pack_nested(X: Any) -> tuple[PackedSignal, ...]:
    rows = [_signals_of(series, number) for number, series in enumerate(X)]
    for number, row in enumerate(rows):
        if len(row) != len(rows[0]):
            swapped = len({len(signal) for signals in rows for signal in signals}) == 1
            hint = f" {_SWAP}" * swapped
            raise DataError(
                f"Series {number} has {len(row)} signal(s), but series 0 has {len(rows[0])}. "
                f"Give every series the same signals; an absent one can be all NaN.{hint}"
            )
    return tuple(PackedSignal.of(signal) for signal in zip(*rows, strict=True))


def _signals_of(series: Any, number: int) -> list[np.ndarray]:
    if isinstance(series, pd.Series):
        series = series.to_numpy()
    if isinstance(series, Mapping | Set):
        raise DataError(f"Series {number} is a {type(series).__name__}. {_FORMS}")
    if isinstance(series, str) or not np.iterable(series):
        raise DataError(f"Series {number} is a single value. {_FORMS} For one, pass [series].")
    entries = series if isinstance(series, np.ndarray) else list(series)
    nested = len(entries) > 0 and np.iterable(entries[0]) and not isinstance(entries[0], str)
    signals = [as_floats(s, f"Series {number}") for s in (entries if nested else [entries])]
    if any(signal.ndim != 1 for signal in signals):
        raise DataError(f"Series {number} has a signal that is not 1-D. {_FORMS}")
    return signals


def _with_signals(batch: SeriesBatch, form: Form | None, names: Sequence[Any]) -> SeriesBatch:
    if form is None or len(batch.signals) == form.n_signals:
        return batch
    cure = "Pass the same signals, in the same order."
    if (batch.lengths == form.n_signals).all():
        one = "If X is one series with a row a time step, pass [X.T], or a table as [X]."
        cure = one if len(batch.signals) == 1 else _SWAP
    elif len(batch) == 1 and form.n_signals == 1 and not names:
        cure += " If these are several series, pass one at a time."
    these = f" ({listed(names)})" if names else ""
    those = f" ({listed(form.columns)})" if form.columns_are_signals else ""
    raise DataError(
        f"These series have {len(batch.signals)} signal(s){these}, but training had "
        f"{form.n_signals}{those}. {cure}"
    )


def _check_lengths(batch: SeriesBatch, form: Form, is_table: bool) -> None:
    """Catch a table that stands on its side."""
    if not is_table or form.n_signals > 1 or len(batch) == 1:
        return
    width = int(batch.lengths.max())
    if width == 1 != form.shortest:
        raise DataError(_ONE_COLUMN.format(len(batch)))
    if width < TOO_NARROW * form.shortest and form.shortest <= len(batch):
        doubt(
            f"X is read as {len(batch):,} series of {width:,} steps, but training series had at "
            f"least {form.shortest:,}. If a row is a time step, pass X.T, or index the rows by "
            "(series, time)."
        )


def _doubt_empty(batch: SeriesBatch) -> None:
    empty = np.ones(len(batch), bool)
    for signal in batch.signals:
        gaps = np.flatnonzero(np.isnan(signal.values))
        empty &= np.diff(np.searchsorted(gaps, signal.bounds)) == signal.lengths
        if not empty.any():
            return
    doubt(
        f"Series {empty.argmax()} is empty: it has no readings to go by ({empty.sum():,} of "
        f"{len(batch):,} series are so). Drop such series, unless their absence is the evidence."
    )
