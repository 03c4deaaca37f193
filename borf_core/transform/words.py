"""One column of the bag: its symbols, its short code and its plain description."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import groupby, pairwise
from string import ascii_uppercase

import numpy as np

from borf_core.transform.encoder import Encoder
from borf_core.transform.grid import Configuration

Symbol = tuple[int, int] | None  # (mean bin, slope bin), or None for "missing"

MOST_MOVES = 4  # a description lists no more turns than this
_MOVES = {1: "rises", -1: "falls", 0: "stays level"}
_BENDS = {1: "bends up", -1: "bends down", 0: "keeps its average pace from part to part"}


@dataclass(frozen=True)
class Word:
    """What one column counts. `str(word)` is its plain description."""

    column: int
    encoder: Encoder
    configuration: Configuration
    code: int

    @property
    def signal(self) -> int:
        return self.encoder.signal

    @property
    def family(self) -> str:
        """One of "shape", "level", "change" and "pace"."""
        return self.encoder.family.kind

    @property
    def span(self) -> int:
        """Steps from the first point of an occurrence to its last, both included."""
        return self.configuration.span + self.encoder.family.differenced

    @property
    def offsets(self) -> np.ndarray:
        """The points of an occurrence, from its start. A difference has both of its ends."""
        points = np.arange(self.configuration.window) * self.configuration.dilation
        if self.encoder.family.differenced:
            return np.sort(np.concatenate([points, points + 1]))
        return points

    @property
    def symbols(self) -> tuple[Symbol, ...]:
        family = self.encoder.family
        places = reversed(range(self.configuration.length))
        digits = [self.code // family.base**place % family.base for place in places]
        return tuple(
            None if digit == family.base - 1 else divmod(digit, family.slope_alphabet)
            for digit in digits
        )

    @property
    def zone(self) -> int:
        return self.code // self.encoder.family.base**self.configuration.length

    @property
    def detail(self) -> str:
        """The short form, such as `w16 d2 BB,AB`: a letter for each mean bin and slope bin."""
        family = self.encoder.family
        alphabets = [family.mean_alphabet, family.slope_alphabet][: 1 + (family.slope_alphabet > 1)]
        letters = ",".join(
            "?" if symbol is None else "".join(map(_letter, symbol, alphabets))
            for symbol in self.symbols
        )
        kind = "" if family.slope_alphabet > 1 else f"{family.kind}{family.mean_alphabet} "
        zone = f" z{self.zone + 1}/{family.zones}" if family.zones > 1 else ""
        return f"{kind}w{self.configuration.window} d{self.configuration.dilation} {letters}{zone}"

    @property
    def name(self) -> str:
        """The column's unique name."""
        return f"s{self.signal} {self.detail}"

    def describe(self, signal_name: str | None = None) -> str:
        """For instance "Current falls, then rises, over 32 steps"."""
        subject = f"Signal {self.signal}" if signal_name is None else signal_name
        return f"{subject} {self.phrase}"

    @property
    def phrase(self) -> str:
        """The description without the signal's name."""
        family, symbols = self.encoder.family, self.symbols
        present = [symbol for symbol in symbols if symbol is not None]
        steps = "1 step" if self.span == 1 else f"{self.span:,} steps"
        if not present:
            text = f"is missing for {steps}"
        elif family.normalised:
            moves = self._moves(present)
            text = f"{moves}{',' * (',' in moves)} over {steps}"
        else:
            text = self._ranges([mean for mean, _ in present], steps)
        if present and len(present) < len(symbols):
            text += ", with a gap"
        return text + _where(self.zone, family.zones)

    def _moves(self, symbols: list[tuple[int, int]]) -> str:
        family = self.encoder.family
        verbs = _BENDS if family.differenced else _MOVES
        means = [mean for mean, _ in symbols]
        # With an even alphabet the bin above 0 holds the flat fields too, so it counts as level.
        slopes = [int(np.sign(slope - family.slope_alphabet // 2)) for _, slope in symbols]
        jumps = [int(np.sign(after - before)) for before, after in pairwise(means)]
        path = [move for pair in zip(slopes, [*jumps, 0], strict=True) for move in pair]
        # Fine detail first; where that is too much to read, the course of the means alone.
        turns = _turns(path)
        if len(turns) > MOST_MOVES and any(jumps):
            turns = _turns(jumps)
        if len(turns) > MOST_MOVES:
            peaks = sum(pair == (1, -1) for pair in pairwise(turns))
            return f"{verbs[turns[0]]}, then swings {'once' if peaks == 1 else f'{peaks} times'}"
        if turns:
            return ", then ".join(verbs[turn] for turn in turns)
        if len(symbols) > 1:
            return verbs[0]
        return "has no overall trend" if family.slope_alphabet > 1 else "has readings"

    def _ranges(self, means: list[int], steps: str) -> str:
        ranges = [_between(self.encoder.cuts, mean) for mean, _ in groupby(means)]
        if self.encoder.family.differenced:
            return f"has a change per step of {', then '.join(ranges)}, over {steps}"
        if self.span == 1:
            return f"reads {ranges[0]}"
        if len(ranges) == 1:
            return f"averages {ranges[0]} for {steps}"
        return f"averages {', then '.join(ranges)}, over {steps}"

    def __str__(self) -> str:
        return self.describe()

    def __repr__(self) -> str:
        return f"Word({self.column}, {self.name!r})"


def _letter(index: int, alphabet: int) -> str:
    return ascii_uppercase[index] if alphabet <= len(ascii_uppercase) else f"[{index + 1}]"


def _turns(moves: list[int]) -> list[int]:
    return [move for move, _ in groupby(move for move in moves if move)]


def _between(cuts: tuple[float, ...], index: int) -> str:
    if not cuts:
        return "any value"
    edges = cuts[max(index - 1, 0) : index + 1]
    # The fewest digits, from three, that tell a cut from its neighbours.
    near = cuts[max(index - 2, 0) : index + 2]
    digits = next((d for d in range(3, 17) if len({f"{c:.{d}g}" for c in near}) == len(near)), 17)
    texts = [f"{float(f'{edge:.{digits}g}'):,.{max(digits, 9)}g}" for edge in edges]
    texts = [text.replace("-", "−") for text in texts]
    if len(texts) == 2:
        return f"{texts[0]} to {texts[1]}"
    return f"less than {texts[0]}" if index == 0 else f"more than {texts[0]}"


def _where(zone: int, zones: int) -> str:
    if zones == 1:
        return ""
    if zones <= 3:
        return ", " + ("early" if zone == 0 else "late" if zone == zones - 1 else "midway")
    return f", in part {zone + 1} of {zones}"
