"""What a fit will take, estimated before it starts, and lighter settings where it would not fit.

The estimate counts the words of a few series and scales up. `benchmarks/scale.py` prints it beside
the measured time and memory. The rates below are empirical, and times are for one core.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import psutil
from sklearn.base import clone

from borf_core.models.auto.ingredients import ingredients
from borf_core.models.auto.pair_search import MOST_PICKS
from borf_core.models.auto.pairing import CHALLENGERS, PICKING_FOLDS
from borf_core.models.auto.recipe import SURVEY_SERIES
from borf_core.models.auto.selection import TREE_FOLDS
from borf_core.models.auto.winner import GRAM_SERIES
from borf_core.models.estimators import BORFModel
from borf_core.models.paper import CALIBRATION_FOLDS, CALIBRATION_SERIES, paper_families
from borf_core.models.problem import Problem
from borf_core.parallel import thread_count
from borf_core.series import PackedSignal, SeriesBatch
from borf_core.transform.bag import WordBag
from borf_core.transform.counting import LARGEST_INDEX
from borf_core.transform.family import Family
from borf_core.transform.grid import default_dilations

PROBE_POINTS = 2**13  # of each signal
PROBE_SIGNALS = 4
USUAL_NOVELTY = 0.8  # the share of words seen in one series only, where just one is probed
WORD_GROWTH = 0.7  # words grow with the windows to the power of this times that share
USABLE_SHARE = 0.85  # of the free memory

# Counting.
SECONDS_PER_WINDOW = 7e-9
BYTES_PER_COUNT = 36  # the tallies, the matrix and a model's own copies of it
BYTES_PER_POINT = 32  # the series, and what is derived from them
BYTES_PER_TABLE_POINT = 1200  # the moment tables of one long signal, on each thread
SUMMED_SHARE = 0.5  # of the counts, in the families that are also counted over sums

# The paper recipe. Its seconds are for each count and output.
LIBRARY_BYTES_PER_COUNT = 20
LINEAR_SECONDS, LINEAR_BYTES_PER_WEIGHT = 4e-7, 32
BOOSTING_SECONDS, BOOSTING_START_SECONDS, BOOSTING_BYTES_PER_WORD = 3e-6, 0.3, 300
FOLD_MEMORY = 0.7  # of a fit on all of the sample

# The auto recipe's ridge. A Gram matrix takes counts × series steps, and a solve series³.
SCALING_SECONDS, GRAM_SECONDS = 6e-8, 5e-11  # for each count; for each step
SMALL_SOLVE_SECONDS, LARGE_SOLVE_SECONDS = 3e-11, 2e-11
CLASS_SOLVES, NUMBER_SOLVES = 18, 55  # for numbers, every mix gets its own penalty
TUNING_SOLVES = 3  # a penalty and its two neighbours
GRAMS_AT_ONCE, FLOAT_BYTES = 20, 8
ITERATIVE_SECONDS, ITERATIVE_OVERHEAD = 1e-7, 2  # for each count and output; in outputs

# Its trees.
SCREENING_SECONDS = 4e-8  # for each count
FOLDS_START_SECONDS, FOLDS_SECONDS, FINAL_TREES_SECONDS = 0.4, 6e-3, 5e-4  # the last two, a series


@dataclass(frozen=True)
class Cost:
    """A rough forecast for one fit."""

    seconds: float
    peak_bytes: float
    available_bytes: float

    @property
    def fits(self) -> bool:
        return self.peak_bytes <= self.available_bytes


def estimate_cost(model: BORFModel, X: Any, y: Any) -> Cost:
    """The time and memory that `model.fit(X, y)` would take, beside the memory that is free."""
    problem = model._problem(X, y).problem
    threads, lengths = thread_count(problem.n_jobs), problem.series.lengths
    auto = model.recipe == "auto"
    families = (
        [i.family for i in ingredients(problem).values()] if auto else paper_families(problem)
    )
    windows, counts, words = sum((_probe(f, problem.series) for f in families), np.zeros(3))
    if auto:  # the survey also counts some families over sums of signals
        n_signals, surveyed = lengths.shape[1], min(1, SURVEY_SERIES / len(lengths))
        sums = min(2 * MOST_PICKS, n_signals // 2 * 2)  # a sum and a difference for each pair
        more = 1 + SUMMED_SHARE * surveyed * sums / n_signals
        windows, counts, words = windows * more * _passes(problem), counts * more, words * more

    seconds = windows * SECONDS_PER_WINDOW / threads
    peak = counts * BYTES_PER_COUNT + BYTES_PER_POINT * lengths.sum()
    peak += BYTES_PER_TABLE_POINT * lengths.max() * threads
    fit_seconds, fit_bytes = (_auto_fit if auto else _paper_fit)(problem, counts, words)
    peak = np.inf if counts > LARGEST_INDEX else peak + fit_bytes
    return Cost(float(seconds + fit_seconds), float(peak), USABLE_SHARE * free_memory())


def lighter_settings(model: BORFModel, X: Any, y: Any) -> dict[str, Any] | None:
    """The mildest `set_params` with which the fit would fit in memory, or None if none does."""
    series = model._problem(X, y).problem.series
    longest = int(series.lengths.max())
    dilations = list(model.dilations or default_dilations(longest))[::2]
    stride = model.stride or 1
    while stride <= longest:
        settings = {"dilations": dilations, "stride": stride}
        if estimate_cost(clone(model).set_params(**settings), series, y).fits:
            return settings
        stride = 2 * stride + 1  # odd, so that it visits every phase of a dilation
    return None


def free_memory() -> int:
    """Bytes that this process can still take, within its container's limit if it has one."""
    free = int(psutil.virtual_memory().available)
    try:
        limit = int(Path("/sys/fs/cgroup/memory.max").read_text())
    except (OSError, ValueError):  # not Linux, or "max"
        return free
    return min(free, limit - int(psutil.Process().memory_info().rss))


def _passes(problem: Problem) -> float:
    """How often the auto recipe counts a series. A survey's are counted again with the rest."""
    surveyed = SURVEY_SERIES / len(problem.y)
    return 1 + surveyed if surveyed < 1 else 1.0


def _paper_fit(problem: Problem, counts: float, words: float) -> tuple[float, float]:
    """Seconds and bytes for the model and its left-out scores."""
    (n, outputs), copies = problem.targets.shape, LIBRARY_BYTES_PER_COUNT * counts
    if not problem.uses_trees:
        return counts * outputs * LINEAR_SECONDS, copies + LINEAR_BYTES_PER_WEIGHT * words * outputs
    # One fit on one thread, and then the folds side by side, each on most of a sample.
    at_once = min(thread_count(problem.n_jobs), CALIBRATION_FOLDS)
    sampled = min(1, CALIBRATION_SERIES / n)
    fits = 1 + sampled * (1 - 1 / CALIBRATION_FOLDS) * math.ceil(CALIBRATION_FOLDS / at_once)
    seconds = BOOSTING_START_SECONDS + fits * counts * outputs * BOOSTING_SECONDS
    in_memory = max(1, FOLD_MEMORY * at_once * sampled)
    return seconds, in_memory * (copies + BOOSTING_BYTES_PER_WORD * words)


def _auto_fit(problem: Problem, counts: float, words: float) -> tuple[float, float]:
    """Seconds and bytes for comparing the mixes and fitting the winner."""
    n, outputs = problem.targets.shape
    threads, surveyed = thread_count(problem.n_jobs), min(n, SURVEY_SERIES)
    solves = CLASS_SOLVES if problem.n_classes else NUMBER_SOLVES
    if len(problem.series.signals) > 1:
        solves += len(CHALLENGERS) * (TUNING_SOLVES + PICKING_FOLDS)
    per_count = SCALING_SECONDS * _passes(problem) + surveyed**2 / n * GRAM_SECONDS
    seconds = (counts * per_count + solves * surveyed**3 * SMALL_SOLVE_SECONDS) / threads
    peak = FLOAT_BYTES * (GRAMS_AT_ONCE * surveyed**2 + words * outputs)
    if n > GRAM_SERIES:
        seconds += counts * (ITERATIVE_OVERHEAD + outputs) * ITERATIVE_SECONDS / threads
    elif n > surveyed:
        seconds += counts * n * GRAM_SECONDS / threads + n**3 * LARGE_SOLVE_SECONDS
        peak += FLOAT_BYTES * n**2
    if problem.uses_trees:
        folds = (FOLDS_START_SECONDS + surveyed * FOLDS_SECONDS) / min(threads, TREE_FOLDS)
        seconds += counts * SCREENING_SECONDS + outputs * (folds + n * FINAL_TREES_SECONDS)
    return seconds, peak


def _probe(family: Family, series: SeriesBatch) -> np.ndarray:
    """Windows worked through, non-zero counts and distinct words, from a small sample."""
    lengths = series.lengths
    n_rows = int(np.clip(PROBE_POINTS // max(lengths.mean(), 1), 1, len(series)))
    rows = np.linspace(0, len(series) - 1, n_rows).astype(int)
    signals = series.signals[:: -(-len(series.signals) // PROBE_SIGNALS)]
    sample = SeriesBatch(
        tuple(PackedSignal.of([s[row][:PROBE_POINTS] for row in rows]) for s in signals)
    )
    windows, probed = _windows(family, lengths), _windows(family, sample.lengths)
    if not probed:
        return np.array([windows, windows, 0.0])
    bag, counts = WordBag.fit_count([family], sample, n_jobs=1)
    growth = windows / probed
    # New words keep coming while many have been seen only once.
    novelty = np.mean(np.bincount(counts.indices) == 1) if n_rows > 1 else USUAL_NOVELTY
    by_signal = len(series.signals) / len(signals)
    words = bag.n_words * by_signal * (growth / by_signal) ** (WORD_GROWTH * novelty)
    # A stride skips the tallying, about half of the work, but every field is still coded.
    return np.array([windows * (1 + family.stride) / 2, counts.nnz * growth, words])


def _windows(family: Family, lengths: np.ndarray) -> int:
    distinct, repeats = np.unique(lengths, return_counts=True)
    grid = family.grid(int(distinct[-1]))
    return int(repeats @ family.window_counts(grid, distinct).sum(axis=1))
