"""What must stay apart between training and scoring, and the rows that follow. On bare arrays."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from borf_core.errors import DataError
from borf_core.parallel import hushed

Split = tuple[np.ndarray, np.ndarray]
Kind = Literal["random", "group", "time", "time in each log", "group and time"]

GROUP_DRAWS = 50
MOSTLY = 0.5  # of the classes, or of the windows
SHARED_TARGET = 0.3  # from this correlation up, logs of the same days tell each other's targets


@dataclass(frozen=True, eq=False)
class Scheme:
    """How a set of series is divided.

    Attributes:
        classes: each series' class number; all 0 for regression.
        groups: each series' group number. For "time in each log", its log.
        spans: each window's first tick and the tick after its last. None where time is no concern.
    """

    kind: Kind
    classes: np.ndarray
    groups: np.ndarray
    spans: np.ndarray | None

    @classmethod
    def of(cls, y: Any, is_classes: bool, groups: Any = None, spans: Any = None) -> Scheme:
        classes = codes(y) if is_classes else np.zeros(len(y), np.intp)
        numbers = np.zeros(len(y), np.intp) if groups is None else codes(groups)
        if spans is None:
            return cls("group" if numbers.any() else "random", classes, numbers, None)
        spans = np.asarray(spans)
        if not numbers.any():
            if _is_one_stretch_a_class(classes, spans):
                return cls("time in each log", classes, classes, spans)
            return cls("time", classes, numbers, spans)
        if _is_one_group_a_class(classes, numbers):
            end_to_end = spans + numbers[:, None] * np.ptp(spans)
            return cls("time in each log", classes, numbers, end_to_end)
        if not _run_side_by_side(numbers, spans):
            return cls("group", classes, numbers, spans)
        targets = classes[:, None] == np.unique(classes) if is_classes else np.asarray(y)[:, None]
        if _share_their_target(targets.astype(float), numbers, spans):
            return cls("group and time", classes, numbers, spans)
        return cls("group", classes, numbers, None)

    def holdout(self, fraction: float, seed: int = 0) -> Split:
        random = np.random.default_rng(seed)
        if self.kind == "random":
            members = [random.permutation(rows) for rows in _rows_by(self.classes)]
            sizes = [min(max(round(len(m) * fraction), 1), len(m) - 1) for m in members]
            test = np.concatenate([m[:size] for m, size in zip(members, sizes, strict=True)])
            return self._against(np.isin(np.arange(len(self.classes)), test))
        if self.kind == "group":
            return self._against(self._some_groups(fraction, random))
        if self.kind != "group and time":
            return self._against(self._latest(fraction))
        # A share s of the groups and of the time tests on s² and trains on (1 − s)². This one puts
        # the two in the wanted ratio.
        share = 1 / (1 + math.sqrt((1 - fraction) / fraction))
        return self._against(self._some_groups(share, random), self._latest(share))

    def folds(self, k: int, seed: int = 0) -> list[Split]:
        """Splits that test each series once. "group and time" needs a square number of them."""
        random, k = np.random.default_rng(seed), min(k, len(self.classes))
        if self.kind == "group and time":
            side = math.ceil(math.sqrt(k))
            by_group, by_time = self._group_folds(side, random), self._time_folds(side)
            cells = [(by_group == g, by_time == t) for g in range(side) for t in range(side)]
            return [self._against(*cell) for cell in cells if np.logical_and(*cell).any()]
        if self.kind == "random":
            shuffled = random.permutation(len(self.classes))
            dealt = shuffled[np.argsort(self.classes[shuffled], kind="stable")]
            fold = np.argsort(dealt) % k
        else:
            fold = self._group_folds(k, random) if self.kind == "group" else self._time_folds(k)
        return [self._against(fold == number) for number in np.unique(fold)]

    def _timelines(self) -> list[np.ndarray]:
        """The rows of each stretch of time that is cut on its own."""
        return _rows_by(self.groups * (self.kind == "time in each log"))

    def _latest(self, fraction: float) -> np.ndarray:
        starts, late = np.asarray(self.spans)[:, 0], np.zeros(len(self.classes), bool)
        for rows in self._timelines():
            ordered = np.sort(starts[rows])
            cut = ordered[-max(round(len(rows) * fraction), 1)]
            late[rows] = (starts[rows] >= cut) & (starts[rows] > ordered[0])
        return late

    def _time_folds(self, k: int) -> np.ndarray:
        starts, fold = np.asarray(self.spans)[:, 0], np.zeros(len(self.classes), np.intp)
        for rows in self._timelines():
            fold[rows] = time_blocks(starts[rows], k)
        return fold

    def _some_groups(self, fraction: float, random: np.random.Generator) -> np.ndarray:
        """Of some random draws of groups, the one nearest `fraction` in every class."""
        totals, sizes = np.bincount(self.classes), np.bincount(self.groups)

        def draw() -> np.ndarray:
            order = random.permutation(len(sizes))
            taken = np.abs(np.cumsum(sizes[order])[:-1] - fraction * sizes.sum()).argmin() + 1
            return np.isin(self.groups, order[:taken])

        def badness(test: np.ndarray) -> tuple[int, float]:
            shares = np.bincount(self.classes[test], minlength=len(totals)) / totals
            return int((shares == 1).sum()), float(np.abs(shares - fraction).sum())

        return min((draw() for _ in range(GROUP_DRAWS)), key=badness)

    def _group_folds(self, k: int, random: np.random.Generator) -> np.ndarray:
        from sklearn.model_selection import StratifiedGroupKFold  # slow to import

        groups = random.permutation(self.groups.max() + 1)[self.groups]
        k = min(k, int(groups.max()) + 1)
        classes = self.classes * (np.bincount(self.classes).max() >= k)
        fold = np.zeros(len(groups), np.intp)
        with hushed():  # about classes with fewer than k members
            for number, split in enumerate(StratifiedGroupKFold(k).split(groups, classes, groups)):
                fold[split[1]] = number
        return fold

    def _against(self, *sides: np.ndarray) -> Split:
        """Test on the rows that are on all `sides`; train on those on none, unless they overlap."""
        test, train = np.logical_and.reduce(sides), ~np.logical_or.reduce(sides)
        if self.spans is not None:
            train &= overlaps(self.spans, self.spans[test]) == 0
        if not test.any() or not train.any():
            raise DataError(
                "There are too few separate series to keep some for testing. Add series, or for a "
                "log use a shorter window."
            )
        return np.flatnonzero(train), np.flatnonzero(test)


def codes(values: Any) -> np.ndarray:
    """Equal values as equal numbers, from 0."""
    return np.unique(np.asarray(values), return_inverse=True)[1]


def time_blocks(starts: np.ndarray, k: int) -> np.ndarray:
    """Which of `k` consecutive blocks each window is in. Equal starts share a block."""
    sizes = [len(block) for block in np.array_split(starts, k)]
    return np.repeat(np.arange(k), sizes)[np.searchsorted(np.sort(starts), starts)]


def overlaps(spans: np.ndarray, others: np.ndarray) -> np.ndarray:
    """How many of `others` each span shares a tick with."""
    begun = np.searchsorted(np.sort(others[:, 0]), spans[:, 1], side="left")
    return begun - np.searchsorted(np.sort(others[:, 1]), spans[:, 0], side="right")


def _rows_by(numbers: np.ndarray) -> list[np.ndarray]:
    return np.split(np.argsort(numbers, kind="stable"), np.cumsum(np.bincount(numbers))[:-1])


def _is_one_stretch_a_class(classes: np.ndarray, spans: np.ndarray) -> bool:
    in_order = classes[np.argsort(spans[:, 0], kind="stable")]
    return bool(0 < np.count_nonzero(np.diff(in_order)) == classes.max())


def _is_one_group_a_class(classes: np.ndarray, groups: np.ndarray) -> bool:
    """Whether holding out groups would leave half of the classes with nothing to learn from."""
    pairs = np.unique(np.column_stack([classes, groups]), axis=0)
    is_one_class_a_group = len(pairs) == groups.max() + 1
    return bool(is_one_class_a_group and np.mean(np.bincount(pairs[:, 0]) == 1) >= MOSTLY)


def _run_side_by_side(groups: np.ndarray, spans: np.ndarray) -> bool:
    """Whether windows of different groups overlap by more than where one hands over to the next."""
    elsewhere = overlaps(spans, spans)
    for rows in _rows_by(groups):
        elsewhere[rows] -= overlaps(spans[rows], spans[rows])
    shares_start = len(np.unique(spans[:, 0])) < len(spans)
    return bool(shares_start or np.mean(elsewhere > 0) > MOSTLY)


def _share_their_target(targets: np.ndarray, groups: np.ndarray, spans: np.ndarray) -> bool:
    """Whether the (series, outputs) targets of different groups rise and fall together."""
    for rows in _rows_by(groups):
        targets[rows] -= targets[rows[0]]  # first, so that a steady target leaves exactly 0
        targets[rows] -= targets[rows].mean(axis=0)
    order = np.argsort(spans[:, 0], kind="stable")
    first, second = order[:-1], order[1:]
    together = (groups[first] != groups[second]) & (spans[second, 0] < spans[first, 1])
    ours, theirs = targets[first[together]], targets[second[together]]
    scale = np.sqrt(np.sum(ours**2) * np.sum(theirs**2))
    return bool(np.sum(ours * theirs) > SHARED_TARGET * scale)
