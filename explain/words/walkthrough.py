"""How one window of a signal becomes a word, step by step."""

from __future__ import annotations

from bisect import bisect_left
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from borf_core.series import PackedSignal
from borf_core.transform.bag import WordBag
from borf_core.transform.encoder import Encoder
from borf_core.transform.grid import Configuration
from borf_core.transform.occurrences import code_windows
from borf_core.transform.words import Word


@dataclass(frozen=True, eq=False)
class Walkthrough:
    """One window, from readings to word.

    Attributes:
        word: from the model's own kernel. Its column is −1: it need not be one the model kept.
        start: the window's first step.
        field: its points as the family reads them: normalised or not, values or differences.
        flat: whether it varied too little to be normalised, and so became all 0.
        segments: the positions in `field` of each segment, with the line fitted through them.
        same_word: the first step of every window of the signal that gives this word.
    """

    word: Word
    start: int
    field: np.ndarray
    flat: bool
    segments: list[tuple[np.ndarray, np.ndarray]]
    same_word: np.ndarray


def window_count(encoder: Encoder, configuration: Configuration, length: int) -> int:
    return int(encoder.only(configuration).window_counts(np.array([length]))[0, 0])


def walk_through(
    encoder: Encoder, configuration: Configuration, signal: np.ndarray, window: int
) -> Walkthrough:
    """Follow window number `window` of `signal`."""
    n_windows = window_count(encoder, configuration, len(signal))
    if not 0 <= window < n_windows:
        raise ValueError(f"This signal has {n_windows} such windows, so none is number {window}.")
    single, family = encoder.only(configuration), encoder.family
    packed = PackedSignal.of([signal])
    (prepared, flat_below), codes = single.prepare(packed), code_windows(single, packed).codes

    dilation, size, length = configuration
    start = window * family.stride
    field, flat = prepared.values[start + dilation * np.arange(size)], False
    if family.normalised:
        field, flat = normalised(field, flat_below)
    edges = [-(-k * size // length) for k in range(length + 1)]
    parts = [np.arange(first, stop) for first, stop in pairwise(edges)]
    return Walkthrough(
        word=Word(-1, encoder, configuration, int(codes[window])),
        start=start,
        field=field,
        flat=flat,
        segments=[(part, _fitted(field[part], family.slope_alphabet > 1)) for part in parts],
        same_word=np.flatnonzero(codes == codes[window]) * family.stride,
    )


def normalised(field: np.ndarray, flat_below: float) -> tuple[np.ndarray, bool]:
    """A field without its height and size, and whether it counted as flat."""
    if np.isnan(field).all():
        return field, False
    if np.nanstd(field) < flat_below:
        return field * 0, True
    return (field - np.nanmean(field)) / np.nanstd(field), False


def known_column(bag: WordBag, word: Word) -> int | None:
    """The column of `bag` that counts `word`, if it has one."""
    if word.encoder not in bag.encoders:
        return None
    block = bag.blocks.index((word.encoder, word.configuration))
    columns = range(*bag.block_starts[block : block + 2])
    place = bisect_left(columns, word.code, key=lambda column: bag.word(column).code)
    known = place < len(columns) and bag.word(columns[place]).code == word.code
    return columns[place] if known else None


def _fitted(values: np.ndarray, sloped: bool) -> np.ndarray:
    valid = np.flatnonzero(~np.isnan(values))
    if len(valid) == 0:
        return values
    line = np.polyfit(valid, values[valid], 1 if sloped and len(valid) > 1 else 0)
    return np.polyval(line, np.arange(len(values)))
