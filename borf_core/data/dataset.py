"""Series with everything known about them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal

import numpy as np

Task = Literal["classification", "regression"]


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
