"""The families of words that the auto recipe counts, and the mixes of them that it tries."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from borf_core.models.problem import Problem
from borf_core.transform.family import Family
from borf_core.transform.grid import default_dilations, powers_of_two
from borf_core.transform.pairs import Pair

COUNT_BUDGET = 2**26  # the most non-zero counts that one family may be able to give
SHAPE_SETTINGS = ("mean_alphabet", "slope_alphabet", "std_threshold", "word_lengths")
FLAT_BELOW = 0.05  # the `std_threshold` of the normalised families
LONGEST_TIMED = 16  # points in the window of a timed level word
FEWEST_WINDOWS = 16  # a stride stops widening at about so many to a signal
STRIDE_GROWTH = 0.25  # at each widening, so that it overshoots the budget by little


@dataclass(frozen=True)
class Ingredient:
    """A family as a model sees it.

    Attributes:
        damped: whether a linear model reads arcsinh of the counts. Plain counts of fine level
            words add up to totals, such as the energy of a day.
        ladder: whether neighbouring levels share their weights, as `ladders.py` describes.
        thinned: whether dilations or windows were left out to keep within `COUNT_BUDGET`.
        pairs: what the family is counted over, in place of every signal.
    """

    family: Family
    damped: bool = True
    ladder: bool = False
    thinned: bool = False
    pairs: tuple[Pair, ...] = ()


Mix = dict[str, float]  # each ingredient's share of the total variance, in any unit

EVERYTHING: Mix = {"shape": 1.0, "fine shape": 0.5, "level": 1.0, "change": 1.0, "pace": 0.5}
TOTALS: Mix = {"level totals": 1.0, "pace totals": 1.0}
REACHED: Mix = {"levels reached": 1.0}
EMPHASIS = 4.0


def mixes(classifying: bool) -> dict[str, Mix]:
    """The candidates by name. The first is the default, which the others must beat."""
    default = EVERYTHING if classifying else EVERYTHING | TOTALS | REACHED
    named = {"All words": default}
    for kind in ("shape", "level", "change", "pace"):
        own = {name: share for name, share in default.items() if kind in name}
        named[f"{kind.capitalize()} words alone"] = own
        named[f"All words, mostly {kind}"] = default | {n: s * EMPHASIS for n, s in own.items()}
    named["All words, and when levels occur"] = default | {"timed level": 1.0}
    named["All words, and when levels and shapes occur"] = default | {
        "timed level": 1.0,
        "timed shape": 1.0,
    }
    if not classifying:
        named["Time spent at each level"] = {"level totals": 1.0}
        named["Time spent at each level and pace"] = TOTALS
        named["Levels reached"] = REACHED
        named["Levels reached, and time spent at each level and pace"] = TOTALS | REACHED
    return named


def ingredients(problem: Problem) -> dict[str, Ingredient]:
    """Every ingredient that fits the series, with the user's settings, within the budget."""
    lengths = problem.series.lengths
    longest = int(lengths.max())
    from_two, from_one = powers_of_two(2, max(longest, 2)), powers_of_two(1, max(longest, 1))
    short = tuple(window for window in from_one if window <= LONGEST_TIMED)

    def undilated(kind: str, bins: int, windows: tuple[int, ...], zones: int = 1) -> Family:
        return Family(kind, bins, 1, 0, windows, (1,), (1,), zones=zones)

    stock = {
        "shape": Ingredient(Family("shape", 2, 3, FLAT_BELOW)),
        "fine shape": Ingredient(Family("shape", 6, 1, FLAT_BELOW, word_lengths=(2, 4))),
        "timed shape": Ingredient(Family("shape", 2, 3, FLAT_BELOW, word_lengths=(2, 4), zones=4)),
        "level": Ingredient(Family("level", 8, 1, 0, from_two, word_lengths=(1, 2))),
        "timed level": Ingredient(undilated("level", 6, short, zones=12)),
        "change": Ingredient(Family("change", 3, 1, FLAT_BELOW, word_lengths=(2, 4, 8))),
        "pace": Ingredient(Family("pace", 4, 1, 0, from_two, word_lengths=(1, 2, 4))),
    }
    if not problem.n_classes:
        for kind in ("level", "pace"):
            totals = undilated(kind, 32, from_one)
            stock[f"{kind} totals"] = Ingredient(totals, damped=False, ladder=True)
        stock["levels reached"] = Ingredient(undilated("level", 24, from_one), ladder=True)
    if {"mean_alphabet", "slope_alphabet"} & problem.settings.keys():
        del stock["fine shape"]  # it differs from "shape" in its alphabets alone

    chosen = {}
    for name, ingredient in stock.items():
        is_shape = ingredient.family.kind == "shape"
        settings = problem.settings if is_shape else shared_settings(problem)
        family = replace(ingredient.family, **settings)
        if family.grid(longest):
            thin = _thin(family, lengths, "stride" not in settings)
            chosen[name] = replace(ingredient, family=thin, thinned=thin != family)
    return chosen


def shared_settings(problem: Problem) -> dict[str, Any]:
    """The user's settings that hold for every family."""
    return {name: value for name, value in problem.settings.items() if name not in SHAPE_SETTINGS}


def most_counts(family: Family, lengths: np.ndarray) -> int:
    """The most non-zero counts that signals of `lengths` can give."""
    distinct, repeats = np.unique(lengths, return_counts=True)
    grid = family.grid(int(distinct[-1]))
    words = [family.zones * (family.base - 1) ** c.length for c in grid]
    return int(repeats @ np.minimum(family.window_counts(grid, distinct), words).sum(axis=1))


def _thin(family: Family, lengths: np.ndarray, may_stride: bool) -> Family:
    """Drop every second default dilation, then widen the stride, until the budget holds."""
    longest = int(lengths.max())
    if lengths.sum() * len(family.grid(longest)) <= COUNT_BUDGET:
        return family
    if family.dilations is None and most_counts(family, lengths) > COUNT_BUDGET:
        family = replace(family, dilations=default_dilations(longest)[::2])
    while may_stride and family.stride < longest // FEWEST_WINDOWS:
        if most_counts(family, lengths) <= COUNT_BUDGET:
            break
        # By an even step: odd strides visit every phase of a power-of-two dilation.
        step = 2 * (1 + int(STRIDE_GROWTH * family.stride / 2))
        family = replace(family, stride=family.stride + step)
    return family
