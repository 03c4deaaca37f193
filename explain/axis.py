"""Speaking of places in a series in the user's own terms."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from borf_core.errors import DataError

DAY = np.timedelta64(1, "D")
# The largest unit that a series spans several of is the one to count in.
_SECONDS = {"days": 86400, "hours": 3600, "minutes": 60, "seconds": 1, "milliseconds": 0.001}


def checked_axis(time: Any, length: int) -> np.ndarray:
    """A read-only axis for `length` points: `time`, or the steps where it is None."""
    axis = np.arange(length) if time is None else np.array(time)
    if axis.ndim != 1 or len(axis) < length or axis.dtype.kind not in "iufM":
        raise DataError(
            f"time must hold a number or a datetime64 for each of the series' {length} points, "
            f"but it holds {axis.size} of type {axis.dtype}. Leave it out to count in steps."
        )
    axis.flags.writeable = False
    return axis[:length]


def moment(time: np.ndarray, step: int) -> str:
    """One place on the axis, with no more detail than tells it from the others."""
    if time.dtype.kind != "M":
        gaps = np.abs(np.diff(time))
        finest = gaps[gaps > 0].min(initial=1)
        decimals = 1 - int(np.floor(np.log10(finest)))
        grouping = "," if abs(time[step]) >= 1e4 else ""
        return f"{time[step]:{grouping}.{decimals}f}".rstrip("0").rstrip(".")
    stamp = pd.Timestamp(time[step])

    def whole(unit: str) -> bool:
        return bool((time == time.astype(f"datetime64[{unit}]")).all())

    if whole("D"):
        return f"{stamp:%Y-%m-%d}"
    clock = f"{stamp:%H:%M:%S.%f}"[: 5 if whole("m") else 8 if whole("s") else 12]
    return clock if time[-1] - time[0] < DAY else f"{stamp:%Y-%m-%d} {clock}"


def stretch_text(time: np.ndarray, time_name: str, start: int, stop: int) -> str:
    """Such as "from 18:20 to 21:05" or "from wavelength 1200 to 1350"."""
    name = "" if time.dtype.kind == "M" else f"{time_name} "
    if stop - start == 1:
        return f"at {name}{moment(time, start)}"
    return f"from {name}{moment(time, start)} to {moment(time, stop - 1)}"


def nearest_step(time: np.ndarray, place: str | float) -> int:
    """The step closest to a number, a date or a time of day, typed or picked on a plot."""
    text = str(place).strip()
    try:
        if time.dtype.kind != "M":
            distances = np.abs(time - float(text.replace(",", "").replace("−", "-")))
        else:
            only_clock = ":" in text[:3]
            day = f"{pd.Timestamp(time[0]):%Y-%m-%d} " if only_clock else ""
            wanted = pd.Timestamp(day + text).tz_localize(None).to_datetime64()
            if only_clock and wanted < time[0] and wanted + DAY <= time[-1]:
                wanted += DAY  # the series runs past midnight
            distances = np.abs((time - wanted) / np.timedelta64(1, "s"))
        if not np.isfinite(distances).any():
            raise ValueError(text)
    except (ValueError, TypeError, OverflowError) as error:
        raise DataError(
            f"“{text}” is not a place on this axis, which runs from {moment(time, 0)} to "
            f"{moment(time, len(time) - 1)}. Write it in the same way."
        ) from error
    return int(np.nanargmin(distances))


def common_axis(times: Sequence[np.ndarray], time_name: str) -> tuple[np.ndarray, str]:
    """An axis, and its name, on which all of these series can be drawn together."""
    longest = max(times, key=len)
    if all(np.array_equal(time, longest[: len(time)]) for time in times):
        return longest, time_name
    elapsed = longest - longest[0]
    if longest.dtype.kind != "M":
        if all(np.allclose(time - time[:1], elapsed[: len(time)]) for time in times):
            return elapsed, f"{time_name} from the start"
    elif all(np.array_equal(time - time[:1], elapsed[: len(time)]) for time in times):
        seconds = elapsed / np.timedelta64(1, "s")
        for name, unit in _SECONDS.items():
            if seconds[-1] >= 3 * unit:
                return seconds / unit, f"{name} from the start"
    return np.arange(len(longest)), "step"
