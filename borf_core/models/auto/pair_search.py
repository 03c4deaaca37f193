"""Which pairs of signals are worth counting words over, found from their correlations.

Each series gives one correlation for each pair and delay, of the values and of their steps. All
pairs at one delay are a single matrix product, so hundreds of signals stay affordable.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from scipy import linalg, special, stats

from borf_core.models.problem import Problem, spread_rows
from borf_core.series import PackedSignal, SeriesBatch
from borf_core.transform.derived import standardised, standardised_steps
from borf_core.transform.pairs import Pair

MOST_SERIES, MOST_SIGNALS, MOST_STEPS = 300, 512, 4096  # that are searched
WORK = 2**35  # multiplications: past this, fewer delays are tried, and then fewer steps read
FEWEST_DELAYS, MOST_DELAYS, FEWEST_STEPS = 6, 48, 128
LONGEST_DELAY = 0.25  # of the length
CELLS_AT_ONCE = 2**22
STEADY = 1e-4  # a correlation whose variance over the series is less does not vary
SHORTLIST = 48  # correlations that follow the target best, among which a few are then picked
MOST_PICKS = 4  # of either kind
LEAST_GAIN = 0.25  # of the first pick's: what a later one must add
FALSE_PICKS = 0.5  # expected from noise alone; left-out error then has the last word


class PairSearch(NamedTuple):
    """A sample of the training series, ready to be correlated.

    Attributes:
        rows, signals: the sample's positions in the training data.
        cubes: for each blend, (series, signals, steps), standardised and with 0 for a gap.
    """

    problem: Problem
    rows: np.ndarray
    signals: np.ndarray
    delays: list[int]
    cubes: dict[str, np.ndarray]

    @classmethod
    def of(cls, problem: Problem) -> PairSearch:
        rows, n_signals = spread_rows(problem, MOST_SERIES), len(problem.series.signals)
        signals = np.linspace(0, n_signals - 1, min(n_signals, MOST_SIGNALS)).round().astype(int)
        series = problem.series if len(rows) == len(problem.y) else problem.series.take(rows)
        affordable = WORK // (2 * len(rows) * len(signals) ** 2)  # steps × delays
        longest = min(int(series.lengths.max()), MOST_STEPS)
        steps = min(longest, max(affordable // FEWEST_DELAYS, FEWEST_STEPS))
        n_delays = int(np.clip(affordable // max(steps, FEWEST_STEPS), FEWEST_DELAYS, MOST_DELAYS))
        cubes = {
            blend: np.stack([_padded(prepare(series.signals[k]), steps) for k in signals], axis=1)
            for blend, prepare in (("values", standardised), ("steps", standardised_steps))
        }
        return cls(problem, rows, signals, _delays(int(LONGEST_DELAY * steps), n_delays), cubes)

    def sums(self) -> tuple[Pair, ...]:
        """The sum and the difference of the pairs whose correlation varies most between series.

        No target is used, so left-out errors need no further care. No signal is used twice.
        """
        n, series = len(self.signals), self.problem.series
        spread = np.concatenate([part.var(axis=0) for part in self._correlations("values", 0)])
        spread = np.triu(spread.reshape(n, n), 1)
        pairs = []
        for _ in range(MOST_PICKS):
            places = list(np.unravel_index(spread.argmax(), spread.shape))
            if spread.max() < STEADY:
                break
            spread[places], spread[:, places] = 0, 0
            first, second = self.signals[places].tolist()
            weight = _deviation(series, first) / _deviation(series, second)
            if 0 < weight < np.inf:
                pairs += [Pair(first, second, "sum", 0, sign * weight) for sign in (1, -1)]
        return tuple(pairs)

    def products(self, samples: Sequence[np.ndarray]) -> list[tuple[Pair, ...]]:
        """For each sample of training rows, the pairs whose correlations follow its targets.

        The targets of rows outside a sample play no part in its picks.
        """
        masks = np.array([np.isin(self.rows, sample) for sample in samples])
        bases = [_target_basis(self.problem, self.rows, mask) for mask in masks]
        n, settings = len(self.signals), [(b, delay) for b in self.cubes for delay in self.delays]
        strengths = np.stack([self._strengths(*setting, masks, bases) for setting in settings], 1)
        n_tried = len(settings) * n * (n - 1)
        picks = []
        for mask, basis, own in zip(masks, bases, strengths, strict=True):
            flat = own.ravel()
            least = max(np.partition(flat, -min(SHORTLIST, len(flat)))[-SHORTLIST:][0], STEADY)
            places = np.argwhere(own >= least)[: 2 * SHORTLIST]
            found = [(*settings[setting], first, second) for setting, first, second in places]
            columns = np.array([self._correlation(*each)[mask] for each in found], float)
            chosen = [found[k] for k in _forward_selection(columns, basis[:, mask], n_tried)]
            pairs = (Pair(*self.signals[[a, b]].tolist(), *setting) for *setting, a, b in chosen)
            picks.append(tuple(sorted(pairs)))
        return picks

    def _correlations(self, blend: str, delay: int) -> Iterator[np.ndarray]:
        """The (series, first × second) correlations, for a few first signals at a time."""
        cube = self.cubes[blend]
        n_series, n_signals, steps = cube.shape
        at_once = max(1, CELLS_AT_ONCE // (n_series * n_signals))
        late = cube[:, :, delay:].transpose(0, 2, 1)
        for first in range(0, n_signals, at_once):
            early = cube[:, first : first + at_once, : steps - delay]
            yield (early @ late).reshape(n_series, -1)

    def _correlation(self, blend: str, delay: int, first: int, second: int) -> np.ndarray:
        cube = self.cubes[blend]
        return np.einsum(
            "ij,ij->i", cube[:, first, : cube.shape[2] - delay], cube[:, second, delay:]
        )

    def _strengths(
        self, blend: str, delay: int, masks: np.ndarray, bases: list[np.ndarray]
    ) -> np.ndarray:
        """(samples, first, second): the share of a correlation's variance that targets explain.

        Without a delay, a pair is the same either way round, and only one of the two is kept.
        """
        parts, inside = [], masks.astype(np.float32)
        sizes = np.maximum(inside.sum(axis=1, keepdims=True), 1)
        for part in self._correlations(blend, delay):
            part -= part.mean(axis=0)
            explained = [np.square(basis @ part).sum(axis=0) for basis in bases]
            totals = inside @ np.square(part) - (inside @ part) ** 2 / sizes
            parts.append(np.array(explained) / (totals + STEADY * sizes))
        n = len(self.signals)
        strengths = np.concatenate(parts, axis=1).reshape(-1, n, n)
        return strengths * ~np.eye(n, dtype=bool) if delay else np.triu(strengths, 1)


def _padded(signal: PackedSignal, steps: int) -> np.ndarray:
    """(series, steps), each row of length 1 so that a sum of products is a correlation."""
    rows = np.zeros((len(signal.lengths), steps), np.float32)
    present = np.arange(steps) < signal.lengths[:, None]
    rows[present] = signal.values[(signal.bounds[:-1, None] + np.arange(steps))[present]]
    rows[np.isnan(rows)] = 0
    norms = np.linalg.norm(rows, axis=1, keepdims=True)
    return rows / np.where(norms > 0, norms, 1)


def _delays(longest: int, count: int) -> list[int]:
    """Up to `count` delays: every short one, and then ever sparser ones up to `longest`."""
    delays = [0]
    while delays[-1] < longest and len(delays) < count:
        growth = (longest / max(delays[-1], 1)) ** (1 / (count - len(delays)))
        delays.append(max(delays[-1] + 1, round(delays[-1] * growth)))
    return delays


def _deviation(series: SeriesBatch, signal: int) -> float:
    values = series.signals[signal].values
    size = float(np.nanmax(np.abs(values)))  # squares of 1e200 would overflow
    return size * float(np.nanstd(values / size))


def _target_basis(problem: Problem, rows: np.ndarray, mask: np.ndarray) -> np.ndarray:
    """Orthonormal rows that span the centred targets in `mask`. Numbers count by their rank."""
    own = rows[mask]
    if len(own) < 2:
        return np.zeros((0, len(rows)), np.float32)
    targets = problem.targets[own] if problem.n_classes else stats.rankdata(problem.y[own])[:, None]
    spanning = linalg.orth(targets - targets.mean(axis=0), rcond=1e-9).T
    basis = np.zeros((len(spanning), len(rows)), np.float32)
    basis[:, mask] = spanning
    return basis


def _forward_selection(columns: np.ndarray, basis: np.ndarray, n_tried: int) -> list[int]:
    """Take the correlation that follows the targets best; then the same of what it leaves."""
    n_outputs, n_series = basis.shape
    if not len(columns) or not 0 < n_outputs < n_series - 1:
        return []
    # Without any relation, a centred column points anywhere in n − 1 dimensions, so the share of
    # it that lies in the targets' k is Beta(k / 2, (n − 1 − k) / 2).
    least = special.betainccinv(
        n_outputs / 2, (n_series - 1 - n_outputs) / 2, FALSE_PICKS / n_tried
    )
    columns = columns - columns.mean(axis=1, keepdims=True)
    chosen: list[int] = []
    for _ in range(MOST_PICKS):
        totals = np.square(columns).sum(axis=1) + STEADY * n_series
        gains = np.square(columns @ basis.T).sum(axis=1) / totals
        best = int(gains.argmax())
        if gains[best] <= least:
            break
        least = max(least, LEAST_GAIN * gains[best])
        chosen.append(best)
        taken = columns[best] / np.linalg.norm(columns[best])
        columns = columns - np.outer(columns @ taken, taken)
    return chosen
