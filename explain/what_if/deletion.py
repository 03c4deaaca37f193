"""Can the map be trusted? Delete what it points at, and see whether the output follows."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy import stats

from borf_core.progress import Progress, silent
from borf_core.series import SeriesBatch, check_series
from explain.attribution import mixed
from explain.explanation import Explanation
from explain.what_if import edits
from explain.what_if.rescoring import Series

STRETCHES = 20  # a signal
SHARES = np.array([0.0, 0.05, 0.1, 0.2, 0.3, 0.5])  # of the points, deleted
RANDOM_ORDERS = 3
ORDERS = ("most salient first", "random order", "least salient first")
REPLACEMENTS = ("a straight line", "another series")
DOUBT = 0.05  # the chance, one-sided, of so large a lead over random order by luck
SEED = 0


@dataclass(frozen=True, eq=False)
class DeletionTest:
    """How far the output fell as more and more of each series was deleted.

    Attributes:
        falls: (series, REPLACEMENTS, ORDERS, SHARES). For a number, a fall is a move back
            towards the base value.
    """

    falls: np.ndarray

    @property
    def areas(self) -> np.ndarray:
        """(series, REPLACEMENTS, ORDERS): the mean height of each curve."""
        return mean_fall(self.falls)

    @property
    def leads(self) -> np.ndarray:
        """(series, REPLACEMENTS): how much further the map's order fell than random order."""
        return self.areas[..., 0] - self.areas[..., 1]

    @property
    def grade(self) -> Literal["good", "mixed", "bad"]:
        if self.leads.mean() <= 0:
            return "bad"
        return "good" if all(map(_clearly_positive, self.leads.T)) else "mixed"

    @property
    def verdict(self) -> str:
        wins = np.count_nonzero(self.leads.mean(axis=1) > 0)
        tally = f"The map beat random order on {wins} of {len(self.falls)} series."
        if self.grade == "good":
            return (
                "Deleting what the map points at undid the answer clearly faster than deleting at "
                f"random, with both kinds of replacement. {tally}"
            )
        if self.grade == "bad":
            return (
                "Deleting what the map points at did no more than deleting at random. "
                f"{tally} Do not read meaning into where the colour is; the words and their "
                "effects still add up to the output."
            )
        clear = [n for n, x in zip(REPLACEMENTS, self.leads.T, strict=True) if _clearly_positive(x)]
        extent = (
            f"clearly so only when stretches were replaced by {clear[0]}"
            if clear
            else "by so little, or on so few series, that it could be luck"
        )
        return f"The map did better than random order, but {extent}. {tally}"


def deletion_test(explanations: Sequence[Explanation], progress: Progress = silent) -> DeletionTest:
    """Test the maps of `explanations`, each against the model that it explains."""
    if not explanations:
        raise ValueError("The deletion test needs at least one explanation.")
    falls = []
    for number, why in enumerate(explanations):
        progress("Deleting stretches", number / len(explanations))
        rng = np.random.default_rng([SEED, number])
        sign = why.sides.sign

        def score(versions: SeriesBatch, why: Explanation = why, sign: int = sign) -> np.ndarray:
            return sign * outputs_of(why, versions)

        strengths = stretch_means([sign * values for values in why.saliency])
        shuffles = [rng.random(len(strengths)) for _ in range(RANDOM_ORDERS)]
        donor = why.explainer.training[donor_row(why, sign, rng)]
        curves = falls_of(score, why.series, [strengths, -strengths, *shuffles], donor)
        falls.append(np.stack([curves[:, 0], curves[:, 2:].mean(axis=1), curves[:, 1]], axis=1))
    return DeletionTest(np.array(falls))


def outputs_of(why: Explanation, versions: SeriesBatch) -> np.ndarray:
    """The output that `why` explains, for other series."""
    return mixed(why.explainer.model._scores(versions), why.question.mix)


def donor_row(why: Explanation, sign: int, rng: np.random.Generator) -> int:
    """A training series from the other side of the mean output: a like one would change nothing."""
    outputs = sign * mixed(why.explainer.attribution.training_scores, why.question.mix)
    return int(rng.choice(np.flatnonzero(outputs <= max(outputs.mean(), outputs.min()))))


def stretch_numbers(series: Series) -> list[np.ndarray]:
    """For each signal, the stretch of each point. They are numbered on through the signals."""
    counts = [min(STRETCHES, len(signal)) for signal in series]
    return [
        first + np.arange(len(signal)) * count // max(len(signal), 1)
        for signal, count, first in zip(series, counts, np.cumsum([0, *counts]), strict=False)
    ]


def stretch_means(maps: Series) -> np.ndarray:
    numbers = np.concatenate(stretch_numbers(maps))
    return np.bincount(numbers, np.concatenate(maps)) / np.bincount(numbers)


def falls_of(
    score: Callable[[SeriesBatch], np.ndarray],
    series: Series,
    priorities: Sequence[np.ndarray],
    donor: Series,
) -> np.ndarray:
    """(REPLACEMENTS, priorities, SHARES) falls in `score`; a higher priority is deleted sooner."""
    numbers = stretch_numbers(series)
    sizes = np.bincount(np.concatenate(numbers))
    masks = []
    for priority in priorities:
        order = np.argsort(-priority, kind="stable")
        middles = np.empty(len(order))
        middles[order] = (np.cumsum(sizes[order]) - sizes[order] / 2) / sizes.sum()
        masks += [[(middles <= share)[own] for own in numbers] for share in SHARES[1:]]
    versions = [list(series)]
    for line in (True, False):
        versions += [
            [
                edits.bridge(signal, chosen)
                if line or len(other) == 0
                else edits.replace(signal, chosen, other)
                for signal, chosen, other in zip(series, mask, donor, strict=True)
            ]
            for mask in masks
        ]
    scores = score(check_series(versions))
    falls = (scores[0] - scores[1:]).reshape(len(REPLACEMENTS), len(priorities), -1)
    return np.pad(falls, [(0, 0), (0, 0), (1, 0)])


def mean_fall(falls: np.ndarray) -> np.ndarray:
    """The mean height of curves over `SHARES`, which is their last axis."""
    return np.trapezoid(falls, SHARES) / SHARES[-1]


def _clearly_positive(leads: np.ndarray) -> bool:
    """A one-sided t-test."""
    if len(leads) < 3:
        return False
    margin = stats.t.ppf(1 - DOUBT, len(leads) - 1) * leads.std(ddof=1) / np.sqrt(len(leads))
    return bool(leads.mean() > margin)
