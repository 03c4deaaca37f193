"""From the SHAP values of contained words to one value a point."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy import sparse

from borf_core.compiling import kernel
from borf_core.series import SeriesBatch
from borf_core.transform.bag import WordBag
from borf_core.transform.occurrences import window_columns
from borf_core.transform.symbols import DILATION, WINDOW

SCALINGS = ("word", "paper")
CANCELLED = 1e-12  # a signed sum this small beside the sizes of its terms is 0


class Saliency(NamedTuple):
    """One array a signal, the scaling that they really have, and what the reader must know."""

    maps: tuple[np.ndarray, ...]
    scaling: str
    paper_factor: float | None = None
    warnings: tuple[str, ...] = ()


def saliency_of(
    bag: WordBag,
    series: SeriesBatch,
    counts: sparse.csr_matrix,
    shap_values: np.ndarray,
    scaling: str,
) -> Saliency:
    """The map of the one series in `series`, whose row of counts is `counts`."""
    contained, effects = counts.indices, shap_values[counts.indices]
    points = np.array([c.window * (1 + encoder.family.differenced) for encoder, c in bag.blocks])
    multiset_sizes = counts.data.astype(np.float64) * points[bag.block_of(contained)]
    if scaling == "word":
        return Saliency(_spread(bag, series, contained, effects / multiset_sizes), "word")

    unscaled = effects * multiset_sizes
    if abs(unscaled.sum()) <= CANCELLED * np.abs(unscaled).sum():
        warning = (
            "The paper's scaling has no answer here, because its unscaled map adds up to 0. "
            "This is the per-word map."
        )
        return saliency_of(bag, series, counts, shap_values, "word")._replace(warnings=(warning,))
    factor = float(effects.sum() / unscaled.sum())
    warning = (
        f"The paper's scaling factor is negative here ({factor:.3g}), which swaps red and blue "
        "over the whole map. Rely on the per-word scaling."
    )
    maps = _spread(bag, series, contained, effects * factor)
    return Saliency(maps, "paper", factor, (warning,) if factor < 0 else ())


def _spread(
    bag: WordBag, series: SeriesBatch, columns: np.ndarray, weights: np.ndarray
) -> tuple[np.ndarray, ...]:
    """Give each point a column's weight once for each time it stands in that word's multiset."""
    by_column = np.zeros(bag.n_words)
    by_column[columns] = weights
    maps = tuple(np.zeros(length) for length in series.lengths[0])
    for encoder, (found, starts) in zip(bag.encoders, window_columns(bag, series), strict=True):
        total, family = maps[encoder.signal], encoder.family
        read = np.zeros(max(len(total) - family.differenced, 0))
        scratch = np.empty(len(read)), np.empty(len(read), np.int64)
        settings = encoder.plan.configurations
        _add_fields(found, starts, by_column, settings, family.stride, *scratch, read)
        total[: len(read)] += read
        if family.differenced:  # a difference has two ends
            total[1:] += read
    return maps


@kernel
def _add_fields(
    columns: np.ndarray,
    starts: np.ndarray,
    weights: np.ndarray,
    settings: np.ndarray,
    stride: int,
    running: np.ndarray,
    covering: np.ndarray,
    out: np.ndarray,
) -> None:
    """Add each window's weight to its dilated points, by a running sum over every dilation-th.

    `covering` counts the windows in that sum, so that a point in none gets exactly 0.
    """
    for block in range(len(starts) - 1):
        dilation = settings[block, DILATION]
        reach = settings[block, WINDOW] * dilation
        for point in range(len(out)):
            running[point], covering[point] = 0.0, 0
        for j, column in enumerate(columns[starts[block] : starts[block + 1]]):
            if column >= 0 and weights[column] != 0.0:
                first = j * stride
                running[first] += weights[column]
                covering[first] += 1
                if first + reach < len(out):
                    running[first + reach] -= weights[column]
                    covering[first + reach] -= 1
        for point in range(len(out)):
            if point >= dilation:
                running[point] += running[point - dilation]
                covering[point] += covering[point - dilation]
            if covering[point] == 0:
                running[point] = 0.0
            out[point] += running[point]
