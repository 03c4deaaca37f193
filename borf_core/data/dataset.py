"""Series with everything known about them."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal

import numpy as np

from borf_core.errors import DataError
from borf_core.units import split_unit, unit_in_row

Task = Literal["classification", "regression"]
SPACINGS = 1e-100, 1e100  # far enough inside a float's range that an axis can be computed with


@dataclass(frozen=True)
class Name:
    """What a signal, the target or the axis is called, and its unit. No text keeps the file's."""

    text: str = ""
    unit: str = ""


@dataclass(frozen=True)
class Names:
    """The user's vocabulary, where it is not the file's. It changes wording, never a result.

    Attributes:
        classes: the name to show, by the label's text.
        signals: by the name in `Dataset.signal_names`.
        spacing: how far apart neighbouring points lie, in the axis's unit: 1 over the sampling
            rate. It replaces the file's own numbers on the axis, but not dates.
        start: where the first point then lies.
    """

    classes: dict[str, str] = field(default_factory=dict)
    signals: dict[str, Name] = field(default_factory=dict)
    target: Name | None = None
    axis: Name | None = None
    spacing: float | None = None
    start: float = 0.0

    def __post_init__(self) -> None:
        least, most = SPACINGS
        if self.spacing is not None and not least <= abs(self.spacing) <= most:
            raise DataError(
                f"Points cannot lie {self.spacing} apart. Give a distance from {least} to {most}."
            )
        if not math.isfinite(self.start):
            raise DataError(f"An axis cannot start at {self.start}. Give a finite number.")


@dataclass(frozen=True, eq=False)
class Dataset:
    """What `read_dataset` understood.

    Attributes:
        X: `X[i][k]` is signal k of series i. An (n, signals, length) float array, or nested
            lists of 1-D arrays where lengths differ. NaN is a gap.
        y: one target a series (text labels as written, or floats), or None.
        ids: one name a series, as written.
        signal_names: one name a signal.
        task: "classification", "regression", or None without a target.
        notes: what the reader assumed, in plain words.
        times: per series, the user's own axis (floats or datetime64), as long as its longest
            signal. None where the file has none.
        time_name: what the file calls that axis.
        target_name: what the file calls the target.
        groups: per series, the group (patient, machine) that a split must keep on one side.
        spans: for windows of one log, an (n, 2) array of first row and row after the last.
        reading: the `read_dataset` keywords that reproduce this reading, as JSON values.
        source: the name of the file.
        names: other names and units to show. The fields above stay as the file has them.
    """

    X: Any
    y: np.ndarray | None
    ids: list[str]
    signal_names: list[str]
    task: Task | None
    notes: list[str] = field(default_factory=list)
    times: list[np.ndarray] | None = None
    time_name: str = "step"
    target_name: str = "target"
    groups: np.ndarray | None = None
    spans: np.ndarray | None = None
    reading: dict[str, Any] = field(default_factory=dict)
    source: str = ""
    names: Names = field(default_factory=Names)

    def __len__(self) -> int:
        return len(self.ids)

    def subset(self, rows: Sequence[int] | np.ndarray) -> Dataset:
        """The series at positions `rows`, in that order."""
        positions = np.asarray(rows, dtype=np.intp)

        def pick(values: Any) -> Any:
            if values is None or isinstance(values, np.ndarray):
                return values if values is None else values[positions]
            return [values[row] for row in positions]

        per_series = ("X", "y", "ids", "times", "groups", "spans")
        return replace(self, **{name: pick(getattr(self, name)) for name in per_series})

    def with_units(self, row: Mapping[str, str]) -> Dataset:
        """With the units of a row under the header, given as {column's name: its cell}."""

        def named(header: str) -> Name | None:
            unit = unit_in_row(row.get(header, ""))
            return Name(split_unit(header)[0], unit) if unit else None

        signals = {header: name for header in self.signal_names if (name := named(header))}
        names = Names({}, signals, named(self.target_name), named(self.time_name))
        return replace(self, names=names)
