"""What a fitted model says about itself."""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(frozen=True)
class Trial:
    """One candidate that the recipe tried, with its error on training series it had not seen."""

    name: str
    error: float
    chosen: bool


@dataclass(frozen=True)
class Summary:
    """Plain-text facts about a fitted model.

    Attributes:
        model: the kind of model, such as "ridge regression".
        families: the kinds of word that it reads.
        notes: every departure from the recipe's usual settings.
        trials: the candidates tried; none where the recipe is fixed.
        error_name: what `Trial.error` measures. Lower is better.
        reason: why the chosen candidate won.
    """

    model: str
    families: tuple[str, ...]
    notes: tuple[str, ...] = ()
    trials: tuple[Trial, ...] = ()
    error_name: str = ""
    reason: str = ""
