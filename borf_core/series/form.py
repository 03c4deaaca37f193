"""The form that the training series came in, and how later columns are matched to it."""

from __future__ import annotations

import inspect
import re
import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, time, timedelta
from numbers import Real
from typing import Any

NAMES_SHOWN = 4
TOO_NARROW = 0.5  # of the shortest training series: a table with fewer columns hardly holds steps
_LIBRARIES = ("borf_core.", "explain.", "sklearn.")  # a warning points past these, at the caller
_NUMBER = re.compile(r"[-+]?\d+(?:[.,]\d+)?")


@dataclass(frozen=True)
class Form:
    """What a model remembers of its training input. The defaults stand for "not known".

    Attributes:
        shortest: the steps in the shortest training series.
        n_features: the size of X's second axis, steps or signals, where it had one.
        columns: the labels of a table's columns, as text.
        named: whether those labels were text already, as scikit-learn wants of names.
        columns_are_signals: rather than steps.
    """

    n_signals: int
    shortest: int = 0
    n_features: int | None = None
    columns: tuple[str, ...] = ()
    named: bool = False
    columns_are_signals: bool = False


def column_order(labels: Sequence[Any], known: tuple[str, ...], source: str) -> list[int] | None:
    """The positions of the `known` names, if `labels` are those names in another order.

    Otherwise None: columns count by position, with a warning where the names speak against it.
    """
    names = tuple(map(str, labels))
    unnamed = list(labels) == list(range(len(labels)))
    if names == known or not known or unnamed:
        return None
    places = {name: place for place, name in enumerate(names)}
    if len(places) == len(names) == len(known) and places.keys() == set(known):
        return [places[name] for name in known]
    moved = [
        name
        for place, name in enumerate(known)
        if name in places and names[place : place + 1] != (name,)
    ]
    if moved:
        doubt(
            f"These columns stand elsewhere than in {source}, and others differ: {listed(moved)}. "
            f"Columns count by position here. To match them by name, pass exactly {listed(known)}."
        )
    elif names[: len(known)] == known and not look_like_steps(names):
        doubt(
            f"These columns were not in {source}, and are read as part of the series: "
            f"{listed(names[len(known) :])}. Leave ids and labels out."
        )
    return None


def look_like_steps(labels: Sequence[Any]) -> bool:
    """Whether labels are numbers, times, or one name with numbers in it, such as t0, t1, t2."""
    if all(isinstance(label, Real | date | time | timedelta) for label in labels):
        return True
    return len({_NUMBER.sub("0", str(label)) for label in labels}) == 1 < len(labels)


def listed(labels: Sequence[Any]) -> str:
    shown = ", ".join(f'"{label}"' for label in labels[:NAMES_SHOWN])
    return shown + (f" and {len(labels) - NAMES_SHOWN:,} more" if len(labels) > NAMES_SHOWN else "")


def doubt(message: str) -> None:
    """Warn of a reading that may not be the one meant."""
    level, frame = 1, inspect.currentframe()
    while frame and frame.f_globals.get("__name__", "").startswith(_LIBRARIES):
        level, frame = level + 1, frame.f_back
    warnings.warn(message, UserWarning, stacklevel=level)
