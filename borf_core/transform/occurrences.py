"""Where words occur, and what their windows look like."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from borf_core.compiling import kernel
from borf_core.series import PackedSignal, SeriesBatch, starts_of
from borf_core.transform.bag import WordBag
from borf_core.transform.encoder import Encoder
from borf_core.transform.moments import MEAN, SCALE, has_gaps
from borf_core.transform.symbols import FIELD_TABLE, Plan, field_codes, own_windows
from borf_core.transform.vocabulary import find_code
from borf_core.transform.words import Word

NO_CODE = -1


class CodedWindows(NamedTuple):
    """Every window, series by series, and within a series configuration by configuration."""

    prepared: PackedSignal  # what they slide over
    codes: np.ndarray
    starts: np.ndarray  # where each series' configurations begin in `codes`
    norms: np.ndarray  # (mean, 1 / σ) of each window with the wanted code, and spare rows


class Occurrences(NamedTuple):
    """Every window that gives one word: its series, its first step and how it was normalised."""

    rows: np.ndarray
    starts: np.ndarray
    mean_field: np.ndarray  # point by point over those windows, NaN ignored
    field_spread: np.ndarray  # the standard deviation about that mean


def code_windows(encoder: Encoder, signal: PackedSignal, wanted: int = NO_CODE) -> CodedWindows:
    prepared, flat_below = encoder.prepare(signal)
    starts = starts_of(encoder.window_counts(signal.lengths).ravel())
    codes, norms = np.empty(starts[-1], np.int64), np.empty((starts[-1] * (wanted != NO_CODE), 2))
    workspace = encoder.workspace(int(signal.lengths.max()))
    values, bounds = prepared.values, prepared.bounds
    _list_codes(values, bounds, flat_below, encoder.plan, *workspace, wanted, codes, norms)
    return CodedWindows(prepared, codes, starts, norms)


def window_columns(bag: WordBag, series: SeriesBatch) -> list[tuple[np.ndarray, np.ndarray]]:
    """The column of every window of the first series, or -1 where its word is not known.

    One `(columns, starts)` pair an encoder: window j of its configuration c begins at step
    j × stride and has column `columns[starts[c] + j]`.
    """
    found, series = [], series.between(0, 1)
    for encoder, vocabulary, first in zip(
        bag.encoders, bag.vocabularies, bag.encoder_starts, strict=False
    ):
        _, codes, starts, _ = code_windows(encoder, encoder.read(series))
        columns = np.empty(len(codes), np.int32)
        _locate(codes, starts, *vocabulary, first, columns)
        found.append((columns, starts))
    return found


def find_word(word: Word, series: SeriesBatch) -> Occurrences:
    """The occurrences of `word` in `series`, and the average of their fields.

    A field is what the word's family reads: normalised or in the signal's units, and values or
    first differences. Without occurrences the average is NaN.
    """
    encoder = word.encoder.only(word.configuration)
    signal = encoder.read(series)
    prepared, codes, row_starts, norms = code_windows(encoder, signal, word.code)
    hits = np.flatnonzero(codes == word.code)
    rows = np.searchsorted(row_starts, hits, side="right") - 1
    starts = (hits - row_starts[rows]) * encoder.family.stride
    origin = 0.0
    if not encoder.family.normalised:
        # Raw levels are summed about a cut, or a large offset would swamp their spread.
        origin = _nearest_cut(word)
        norms[: len(hits)] = origin, 1.0
    dilation, window, _ = word.configuration
    phases = np.empty((dilation, int(signal.lengths.max()) // dilation + 1))
    sums = np.zeros((3, window))
    _sum_fields(prepared.values, prepared.bounds, rows, starts, norms, phases, sums)
    valid = np.where(sums[0] > 0, sums[0], np.nan)
    mean = sums[1] / valid
    spread = np.sqrt(np.maximum(sums[2] / valid - mean**2, 0))
    return Occurrences(rows, starts, mean + origin, spread)


def _nearest_cut(word: Word) -> float:
    cuts = word.encoder.cuts or (0.0,)
    bins = [symbol[0] for symbol in word.symbols if symbol is not None] or [0]
    return cuts[min(bins[0], len(cuts) - 1)]


@kernel
def _list_codes(
    values: np.ndarray,
    bounds: np.ndarray,
    flat_below: float,
    plan: Plan,
    tables: np.ndarray,
    windows: np.ndarray,
    wanted: int,
    codes: np.ndarray,
    norms: np.ndarray,
) -> None:
    """One kernel for all that explains: each caller of `field_codes` takes seconds to compile."""
    done = found = 0
    for row in range(len(bounds) - 1):
        signal = values[bounds[row] : bounds[row + 1]]
        gaps = has_gaps(signal)
        for block in range(len(plan.configurations)):
            setting = plan.configurations[block]
            field_codes(signal, gaps, flat_below, plan, block, tables, windows)
            for j in range(own_windows(windows, len(signal), setting, plan.zones, plan.stride)):
                codes[done] = windows[j]
                done += 1
                if windows[j] == wanted:
                    norms[found, 0] = tables[setting[FIELD_TABLE], MEAN, j * plan.stride]
                    norms[found, 1] = tables[setting[FIELD_TABLE], SCALE, j * plan.stride]
                    found += 1


@kernel
def _locate(
    codes: np.ndarray,
    starts: np.ndarray,
    known_starts: np.ndarray,
    known: np.ndarray,
    first_column: int,
    columns: np.ndarray,
) -> None:
    for block in range(len(starts) - 1):
        low, high = known_starts[block], known_starts[block + 1]
        column, last_code = -1, NO_CODE
        for j in range(starts[block], starts[block + 1]):
            if codes[j] != last_code:
                last_code = codes[j]
                place = find_code(known, last_code, low, high)
                column = first_column + place if place < high and known[place] == last_code else -1
            columns[j] = column


@kernel
def _sum_fields(
    values: np.ndarray,
    bounds: np.ndarray,
    rows: np.ndarray,
    starts: np.ndarray,
    norms: np.ndarray,
    phases: np.ndarray,
    sums: np.ndarray,
) -> None:
    valid, totals, squares = sums[0], sums[1], sums[2]
    dilation, dealt = len(phases), -1
    for hit in range(len(rows)):
        if rows[hit] != dealt:  # dealt out by phase, a field's points lie side by side
            dealt = rows[hit]
            signal = values[bounds[dealt] : bounds[dealt + 1]]
            for phase in range(dilation):
                for place, value in enumerate(signal[phase::dilation]):
                    phases[phase, place] = value
        field = phases[starts[hit] % dilation, starts[hit] // dilation :]
        centre, scale = norms[hit, 0], norms[hit, 1]
        for point in range(len(valid)):
            value = (field[point] - centre) * scale
            present = value == value
            valid[point] += 1.0 if present else 0.0
            totals[point] += value if present else 0.0
            squares[point] += value * value if present else 0.0
