"""The user's vocabulary: what every sentence and figure calls things, and in which units."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from borf_core.data.dataset import Dataset, Name, Names
from borf_core.data.headings import are_stand_ins
from borf_core.natural import natural_key
from borf_core.units import is_unit, split_unit
from explain.language.axis import CLOCK, COUNTED, Axis, checked_axis, common_axis
from explain.language.text import number, plain_number, shorten, with_unit
from explain.language.time_units import time_unit

MOST_OF_A_DAY = 20  # hours that a column "hour" must cover, within 0 to 24, to be a clock
NAME_LENGTH = 48  # characters of a user's name, in a sentence
RANGE_DIGITS = 10  # a range's ends get the decimals of this many times its width


@dataclass(frozen=True, eq=False)
class Terms:
    """Names and units: the user's own, or else the file's. All text is plain and unescaped.

    Example:
        >>> data = Dataset(None, None, [], ["Lead II (mV)"], None, target_name="Fat [%]")
        >>> terms = Terms.of(data)
        >>> terms.signal(0), terms.amount(0, 1.4), terms.target_between(12.5, 14)
        ('Lead II', '1.4 mV', '12.5 to 14%')
    """

    names: Names
    _headers: tuple[str, ...]
    _target_header: str = "target"
    _time_header: str = "step"
    _time: np.ndarray | None = None  # of the longest training series
    lined_up: int = 0  # the length of every training signal, if they all share one axis
    _signals: tuple[Name, ...] = field(init=False)

    def __post_init__(self) -> None:
        pairs = zip(self._headers, _in_headers(self._headers), strict=True)
        signals = tuple(_chosen(self.names.signals.get(header), found) for header, found in pairs)
        object.__setattr__(self, "_signals", signals)

    @classmethod
    def of(cls, data: Dataset | None, signals: Sequence[str] = ()) -> Terms:
        """Those of the training data. Without a Dataset, only `signals` have names."""
        if data is None:
            return cls(Names(), tuple(signals))
        time = max(data.times, key=len) if data.times else None
        same_axis = time is None or all(np.array_equal(time, own) for own in data.times or ())
        length = data.X.shape[-1] if isinstance(data.X, np.ndarray) and same_axis else 0
        headers = tuple(data.signal_names)
        return cls(data.names, headers, data.target_name, data.time_name, time, length)

    def renamed(self, names: Names) -> Terms:
        return replace(self, names=names)

    @property
    def signals(self) -> list[str]:
        return [name.text for name in self._signals]

    def signal(self, k: int) -> str:
        """Without its unit: "Current"."""
        return self._signals[k].text

    def short_signal(self, k: int) -> str:
        return shorten(self.signal(k), NAME_LENGTH)

    def unit(self, k: int) -> str:
        return self._signals[k].unit

    def signal_title(self, k: int) -> str:
        """For a figure's axis: "Current (A)"."""
        return _titled(self._signals[k])

    def amount(
        self, k: int, value: float, like: float | None = None, *, signed: bool = False
    ) -> str:
        """Such as "0.9 mV". With `like`, as many decimals as that number would get."""
        return _amount(value, self.unit(k), like, signed)

    def label(self, label: Any) -> str:
        """A class's name."""
        return self.names.classes.get(str(label)) or str(label)

    def quoted(self, label: Any) -> str:
        """The same as it stands in a sentence."""
        return f"“{shorten(self.label(label), NAME_LENGTH)}”"

    def sorted(self, labels: Iterable[Any]) -> list[Any]:
        """The same labels, in the order to list them in: that of their names, 2 before 10."""
        return sorted(labels, key=lambda label: natural_key(self.label(label)))

    @property
    def target(self) -> str:
        """Without its unit: "Energy"."""
        return self._target.text

    @property
    def short_target(self) -> str:
        return shorten(self.target, NAME_LENGTH)

    @property
    def target_unit(self) -> str:
        return self._target.unit

    @property
    def target_title(self) -> str:
        return _titled(self._target)

    def target_amount(
        self, value: float, like: float | None = None, *, signed: bool = False
    ) -> str:
        return _amount(value, self.target_unit, like, signed)

    def target_between(self, low: float, high: float) -> str:
        """Such as "1.4 to 2.2 kW", with enough digits to tell the ends apart."""
        like = min(max(abs(low), abs(high)), RANGE_DIGITS * abs(high - low))
        ends = dict.fromkeys(plain_number(end, like=like) for end in (low, high))
        return with_unit(" to ".join(ends), self.target_unit)

    def axis(self, time: Any, length: int) -> Axis:
        """For a series of `length` points, with its own `time` from the file or None."""
        values, names = checked_axis(time, length), self.names
        # From the training axis, so that a short series does not read its axis in another way.
        found = _axis_in_header(self._time_header, values if self._time is None else self._time)
        if names.spacing is not None and values.dtype.kind != "M":
            values = checked_axis(names.start + names.spacing * _places(values), length)
        elif time is None and self._time is not None:
            return Axis(values)  # the name and the unit belong to numbers that were not given
        name = _chosen(names.axis, found)
        counts = found.text.lower() in {*COUNTED, "position"}
        rescaled = names.spacing is not None and not time_unit(found.text)
        if counts and name.text == found.text and (name.unit or rescaled):
            name = Name("time" if time_unit(name.unit) else "position", name.unit)
        return Axis(values, name.text, "" if values.dtype.kind == "M" else name.unit)

    def usual_axis(self) -> Axis:
        """The training series' axis, for spans that belong to no one series, such as a word's."""
        return self.axis(
            self._time, (self.lined_up or 2) if self._time is None else len(self._time)
        )

    def common_axis(self, axes: Sequence[Axis]) -> Axis:
        """One on which series with all of these axes can be drawn together."""
        first = axes[0]
        values, name = common_axis([axis.values for axis in axes], first.name)
        if name == "step":
            return Axis(values)
        if name == first.name:
            return Axis(values, name, first.unit)
        if first.values.dtype.kind == "M":
            return Axis(values, "time from the start", name.split()[0])
        if not first.unit and first.name.lower() in COUNTED:
            return Axis(values, name, f"{first.name.lower()}s")
        return Axis(values, name, first.unit)

    @property
    def _target(self) -> Name:
        return _chosen(self.names.target, Name(*split_unit(self._target_header)))


def _chosen(given: Name | None, found: Name) -> Name:
    return found if given is None else Name(given.text or found.text, given.unit)


def _titled(name: Name) -> str:
    if not name.unit or split_unit(name.text)[1] == name.unit:
        return name.text
    return f"{name.text} ({name.unit})"


def _in_headers(headers: tuple[str, ...]) -> list[Name]:
    if are_stand_ins(list(headers)):
        return [Name(header.capitalize()) for header in headers]
    found = [Name(*split_unit(header)) for header in headers]
    # "Current (A)" beside "Current (B)" names a phase; "Temp (°C)" beside "Temp (°F)" a unit.
    stems = Counter(name.text for name in found)
    lettered = Counter(_without_letter(header) for header in headers)
    for k, (header, name) in enumerate(zip(headers, found, strict=True)):
        if len(name.unit) == 1 and name.unit.isalpha() and lettered[_without_letter(header)] > 1:
            found[k] = Name(header)
        elif stems[name.text] > 1:
            found[k] = Name(header, name.unit)
    return found


def _without_letter(header: str) -> str:
    return header.rstrip(")] ")[:-1]


def _axis_in_header(header: str, values: np.ndarray) -> Name:
    if values.dtype.kind == "M":
        return Name(header)
    if header.lower().replace("_", " ") in ("hour", "hour of day", CLOCK) and _fills_a_day(values):
        return Name(CLOCK, "h")
    if header == "step" and len(values) > 1 and np.abs(np.diff(values)).min() != 1:
        return Name("position")  # bare numbers in a header, such as wavelengths
    if header.lower() in COUNTED:
        return Name(header)
    if len(header) > 1 and time_unit(header):
        return Name("time", header.lower())
    if len(header) > 1 and is_unit(header):
        return Name(header, header)
    return Name(*split_unit(header))


def _fills_a_day(hours: np.ndarray) -> bool:
    return bool(hours.min() >= 0 and hours.max() <= 24 and np.ptp(hours) >= MOST_OF_A_DAY)


def _places(values: np.ndarray) -> np.ndarray:
    """How many usual steps each point lies from the first, so that skipped ones stay skipped."""
    usual = np.median(np.diff(values)) if len(values) > 1 else 0
    return (values - values[0]) / usual if usual else np.arange(len(values), dtype=float)


def _amount(value: float, unit: str, like: float | None, signed: bool) -> str:
    write = plain_number if like is None else number
    return with_unit(write(value, signed=signed, like=like), unit)
