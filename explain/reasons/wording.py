"""A measurement in the user's names and units."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from explain.language.axis import Axis
from explain.language.terms import Terms
from explain.language.text import number, plain_number, times, with_unit
from explain.reasons.measures import Measurement

FLAT = 0.25  # of the other side's rise or bow: less than this is none to speak of
DECIMALS_FOR = 100  # times a difference: numbers get the decimals that show it

# What a series does when its measurement is higher, and when it is lower.
_COMPARED = {
    "level": ("is higher", "is lower"),
    "peak": ("peaks higher", "peaks lower"),
    "dip": ("dips less deeply", "dips deeper"),
    "swing": ("varies more widely", "varies less"),
    "timing": ("{turns} later", "{turns} earlier"),
    "steepness": ("{moves} more steeply", "{moves} less steeply"),
    "period": ("oscillates more slowly", "oscillates faster"),
    "noise": ("is noisier", "is smoother"),
    "repeats": ("{turns} more often", "{turns} less often"),
    "gap": ("has more readings missing", "has fewer readings missing"),
}
# The same for a series whose highest or lowest value is no peak or dip.
_WITHOUT_A_TURN = {"peak": ("goes higher", "stays lower"), "dip": ("stays higher", "goes lower")}
# For a measurement with a sign: what it does upwards and downwards, and with neither.
_SIGNED = {
    "trend": ("rises", "falls", "is flatter"),
    "curve": ("bulges", "sags", "is straighter"),
}
_VALUE = {
    "level": "it averages {}",
    "peak": "it reaches {}",
    "dip": "its lowest is {}",
    "swing": "its standard deviation is {}",
    "trend": "it changes by {}",
    "curve": "it bows by {}",
    "timing": "at {}",
    "steepness": "by up to {} in {duration}",
    "period": "once every {}",
    "noise": "it jitters by {} from point to point",
    "repeats": "{} {beyond}",
    "gap": "{} of them",
}
_NOUNS = {
    "level": "mean",
    "peak": "highest value",
    "dip": "lowest value",
    "swing": "standard deviation",
    "trend": "rise (+) or fall (−)",
    "curve": "bulge (+) or sag (−)",
    "timing": "place of the {turn}",
    "steepness": "fastest {move}",
    "period": "period",
    "noise": "noise",
    "repeats": "number of {turn}s",
    "gap": "share of missing readings",
}


@dataclass(frozen=True, eq=False)
class Wording:
    """The parts of a sentence on one measurement. All text is plain and unescaped."""

    measurement: Measurement
    terms: Terms
    axis: Axis

    @property
    def signal(self) -> str:
        return self.terms.short_signal(self.measurement.stretch.signal)

    @property
    def place(self) -> str:
        """With a space before it; nothing for a signal as a whole."""
        stretch = self.measurement.stretch
        if stretch.width == self.measurement.length:
            return " overall" if self.measurement.kind in ("level", "trend", "curve") else ""
        return " " + self.axis.stretch(stretch.start, stretch.stop)

    @property
    def noun(self) -> str:
        """Such as "highest value"."""
        if self.measurement.partner is not None:
            return f"{'delay' if self.measurement.steps else 'correlation'} with {self._partner}"
        return self._filled(_NOUNS[self.measurement.kind])

    def compared(self, value: float, other: tuple[float, float], peaked: bool = True) -> str:
        """What a series with `value` does, beside those in the range `other`: "peaks higher"."""
        kind, higher = self.measurement.kind, value > sum(other) / 2
        if kind == "together":
            return self._together(value, higher)
        if kind in _SIGNED:
            return _signed(_SIGNED[kind], value, other)
        if kind in ("peak", "dip") and not peaked:
            return _WITHOUT_A_TURN[kind][not higher]
        if kind == "steepness" and value <= 0:
            return self._filled("never {moves}")
        return self._filled(_COMPARED[kind][not higher])

    def followed(self, rises: bool, negative: bool) -> str:
        """What a number does as the measurement grows: "rises with the mean of Current"."""
        kind, noun = self.measurement.kind, self.noun
        if kind == "timing":
            way = "higher" if rises else "lower"
            return f"is {way} the later {self.signal} {self._filled('{turns}')}{self.place}"
        if kind in _SIGNED:
            noun, rises = _SIGNED[kind][negative].removesuffix("s"), rises != negative
        of = f"{self.signal}'s {noun}" if kind == "together" else f"the {noun} of {self.signal}"
        return f"{'rises' if rises else 'falls'} with {of}{self.place}"

    def in_units(self, values: np.ndarray) -> tuple[np.ndarray, str]:
        """Measurements as a plot shows them, and their unit."""
        how = self.measurement
        if how.kind == "timing" and self.axis.values.dtype.kind != "M":
            steps = np.arange(len(self.axis.values))
            return np.interp(values, steps, self.axis.values), self.axis.unit or self.axis.name
        if how.kind in ("timing", "period") or (how.kind == "together" and how.steps):
            return self.axis.elapsed(values)
        return values * (100 if how.kind == "gap" else 1), self.unit

    def stated(self, value: float, other: tuple[float, float]) -> tuple[str, str]:
        """Such as "it averages 0.9 mV" and "1.4 to 2.2 mV"."""
        own, theirs = self.amounts(value, other)
        if self.measurement.kind == "together":
            what = (
                "the correlation of their changes"
                if self.measurement.differenced
                else "their correlation"
            )
            return (f"by {own}" if self.measurement.steps else f"{what} is {own}"), theirs
        if self.measurement.kind == "steepness" and value <= 0:
            return self._filled("its fastest {move} in {duration} is {}", own), theirs
        return self._filled(_VALUE[self.measurement.kind], own), theirs

    def amounts(self, value: float, other: tuple[float, float]) -> tuple[str, str]:
        """The value and the range, with the digits that show it to be outside."""
        kind, (low, high) = self.measurement.kind, other
        if kind == "timing":
            return self.axis.at(round(value)), self._between_steps(round(low), round(high))
        if kind == "period":
            return self.axis.duration(value), _range(*map(self.axis.duration, other))
        if kind == "together" and self.measurement.steps:
            way = 1 if value > 0 or (value == 0 and low + high > 0) else -1
            spans = [_lag(self.axis, lag) for lag in sorted([way * low, way * high])]
            return self.axis.duration(value), _range(*spans)
        if kind == "repeats":
            # A lone count, such as a median, can lie half way between two.
            ends = other if low == high else (np.floor(low + 0.5), np.ceil(high - 0.5))
            return times(value), _range(*map(plain_number, ends))
        scale = 100 if kind == "gap" else 1
        numbers = [scale * one for one in (value, low, high)]
        apart = min(abs(numbers[0] - end) for end in numbers[1:])
        apart = min(apart, max(numbers[2] - numbers[1], apart / 10))
        like = min(
            max(map(abs, numbers)) * (10 if kind in ("gap", "together") else 1),
            DECIMALS_FOR * apart or np.inf,
        )
        texts = [number(one, like=like or None, signed=kind in _SIGNED) for one in numbers]
        texts = [text if text.strip("0.") else "0" for text in texts]
        return with_unit(texts[0], self.unit), with_unit(_range(*texts[1:]), self.unit)

    @property
    def unit(self) -> str:
        """That of the measurements which are not times."""
        own = self.terms.unit(self.measurement.stretch.signal)
        return {"gap": "%", "together": "", "repeats": ""}.get(self.measurement.kind, own)

    @property
    def _partner(self) -> str:
        return self.terms.short_signal(self.measurement.partner or 0)

    def _together(self, value: float, higher: bool) -> str:
        if self.measurement.steps:
            way = "keeps in step with" if value == 0 else "leads" if value > 0 else "follows"
            return f"{way} {self._partner}"
        delay, partner = self.measurement.delay, self._partner
        if delay:
            partner += f" {self.axis.duration(delay)} {'later' if delay > 0 else 'earlier'}"
        if abs(value) < FLAT:
            return f"does not move with {partner}"
        more = "more" if higher == (value > 0) else "less"
        return f"moves {more} {'closely with' if value > 0 else 'opposite to'} {partner}"

    def _between_steps(self, first: int, last: int) -> str:
        return self.axis.at(first) if first == last else self.axis.extent(first, last + 1)

    def _filled(self, text: str, *values: str) -> str:
        how, up = self.measurement, self.measurement.way > 0
        turn, move = ("peak", "rise") if up else ("dip", "fall")
        level = self.terms.amount(how.stretch.signal, how.levels[1], like=_like(*how.levels))
        return text.format(
            *values,
            turn=turn,
            turns=turn + "s",
            move=move,
            moves=move + "s",
            duration=self.axis.duration(how.steps),
            beyond=f"{'above' if up else 'below'} {level}",
        )


def _like(back: float, beyond: float) -> float | None:
    return 40 * abs(beyond - back) or None


def _signed(verbs: tuple[str, str, str], value: float, other: tuple[float, float]) -> str:
    middle, verb = float(np.mean(other)), verbs[value < 0]
    if abs(value) < FLAT * abs(middle):
        return verbs[2]
    if min(value * end for end in other) > 0:
        return f"{verb} {'more' if abs(value) > abs(middle) else 'less'}"
    return verb


def _lag(axis: Axis, steps: float) -> str:
    """A duration with its sign: "about −3 hours"."""
    _, about, size = axis.duration(steps).rpartition("about ")
    return f"{about}{'−' if steps < 0 else ''}{size}"


def _range(low: str, high: str) -> str:
    """Without saying twice what both ends share: "about 3 to 5 hours"."""
    if low == high:
        return low
    high = high.removeprefix("about ")
    unit, other = (end.partition(" ")[2] for end in (low.removeprefix("about "), high))
    return f"{low.removesuffix(' ' + unit) if other in (unit, unit + 's') else low} to {high}"
