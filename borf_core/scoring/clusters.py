"""Which scored series count as one piece of evidence: a patient's, say, or those of one week."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from borf_core.scoring.schemes import Scheme, codes, time_blocks

FEWEST_TIME_BLOCKS = 8  # with fewer, their spread is too poorly known


@dataclass(frozen=True, eq=False)
class Clusters:
    """The errors of one cluster may go together; those of different ones are independent.

    Attributes:
        numbers: each series' cluster.
        repeats: for each series, how many say the same as it whatever the model does: those of a
            group with one target, or windows that cover the same time.
    """

    numbers: np.ndarray
    repeats: np.ndarray

    @classmethod
    def apart(cls, count: int) -> Clusters:
        return cls(np.arange(count), np.ones(count))

    @classmethod
    def of(cls, scheme: Scheme, y: np.ndarray, rows: np.ndarray) -> Clusters:
        """For the series at `rows` of those that `scheme` divides and whose targets are `y`."""
        groups, spans = codes(scheme.groups[rows]), scheme.spans
        repeats = np.full(len(rows), 1.0 if spans is None else _depth(spans[rows]))
        if scheme.kind == "group" and groups.any():
            pairs = np.unique(np.column_stack([groups, codes(y[rows])]), axis=0)
            has_one_target = np.bincount(pairs[:, 0]) == 1
            return cls(
                groups, np.where(has_one_target[groups], np.bincount(groups)[groups], repeats)
            )
        if spans is None:
            return cls.apart(len(rows))
        separate = len(rows) / repeats[0]
        # The root balances the length of a stretch, which must outlast a run of errors, and their
        # number. There are no more than the windows that fit side by side, but two give a spread.
        count = max(min(separate, max(math.sqrt(separate), FEWEST_TIME_BLOCKS)), 2)
        return cls(codes(time_blocks(spans[rows, 0], round(count))), repeats)

    def __len__(self) -> int:
        return len(np.unique(self.numbers))

    def take(self, rows: np.ndarray) -> Clusters:
        return Clusters(self.numbers[rows], self.repeats[rows])

    def variance(self, influence: np.ndarray) -> float:
        """Of an estimate whose error is the sum of each series' `influence`. Needs two clusters.

        The k clusters' sums are independent, so their squares add up. They are centred on the
        estimate itself, which k / (k − 1) makes up for.
        """
        sums = np.bincount(codes(self.numbers), influence)
        return float(np.sum(sums**2) * len(sums) / (len(sums) - 1))


def _depth(spans: np.ndarray) -> float:
    """How many windows cover a tick, on average over the ticks that any does."""
    starts, ends = spans[np.argsort(spans[:, 0])].T
    reached = np.maximum.accumulate(ends)
    covered = np.sum(reached - np.maximum(starts, np.r_[starts[0], reached[:-1]]))
    return float(np.sum(ends - starts) / covered) if covered else 1.0
