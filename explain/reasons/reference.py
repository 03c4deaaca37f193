"""The training series that an answer is set against."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from borf_core.models.calibration import class_scores
from explain.attribution import Mix
from explain.question import same_class
from explain.reasons.cuts import USUAL, Cut, mean, quantiles
from explain.reasons.measures import deviations
from explain.sampling import spread_over

if TYPE_CHECKING:
    from explain.explainer import Explainer
    from explain.explanation import Explanation

MOST_ROWS = 500  # of a larger group, a seeded sample gives the usual range
BAND_CELLS, BAND_ROWS = 360, 200
LINED_UP = 0.12  # of a signal's variance in time, that the group's mean course must hold


class Group(NamedTuple):
    """Training series of one class, or on one side of the mean prediction.

    Attributes:
        name: to follow "most" or "a typical": "“Normal” series", or "series with low Fat".
    """

    rows: np.ndarray
    name: str


class Sides(NamedTuple):
    """The answer's own group and its reference. `sign` turns the map so that support is up."""

    own: Group
    reference: Group
    sign: int
    mix: Mix

    def reversed(self) -> Sides:
        return Sides(self.reference, self.own, -self.sign, _times(self.mix, -1))


def sides_of(why: Explanation) -> Sides:
    explainer = why.explainer
    if why.label is None:
        sign = 1 if why.output >= why.base_value else -1
        own, other = (number_group(explainer, way, why.base_value) for way in (sign, -sign))
        return Sides(own, other, sign, _times(why.question.mix, sign))
    return Sides(
        class_group(explainer, why.label), class_group(explainer, why.rival), 1, why.question.mix
    )


def runner_up(classes: list[Any], scores: np.ndarray, label: Any) -> Any:
    """The class with the highest score, but for `label`."""
    order = np.argsort(-class_scores(scores[None])[0], kind="stable")
    return next(classes[number] for number in order if classes[number] != label)


def set_against(classes: list[Any], scores: np.ndarray, answer: Any, actual: Any) -> Any:
    """The right class after a mistake, and otherwise the runner-up."""
    right = (label for label in classes if label != answer and same_class(actual, label))
    return next(right, runner_up(classes, scores, answer))


def class_group(explainer: Explainer, label: Any) -> Group:
    return Group(_some(explainer.members(label)), f"{explainer.terms.quoted(label)} series")


def number_group(explainer: Explainer, way: int, base: float) -> Group:
    rows = np.flatnonzero(way * (explainer.attribution.training_scores[:, 0] - base) > 0)
    target = explainer.terms.short_target
    return Group(_some(rows), f"series with {'high' if way > 0 else 'low'} {target}")


class Backdrop(NamedTuple):
    """What a signal is drawn over. Places are shares of its length.

    Attributes:
        band: the usual low and high, where the group's series line up in time.
        example: a typical training series, for where they do not.
    """

    band: np.ndarray | None
    example: int


def backdrop(explainer: Explainer, sides: Sides, signal: int, length: int) -> Backdrop | None:
    """Of the reference. Series line up if those of either side share a course."""
    if len(sides.reference.rows) == 0 or length == 0:
        return None
    rows, own = (
        group.rows[spread_over(group.rows, BAND_ROWS)] for group in (sides.reference, sides.own)
    )
    cells, own_cells = (
        Cut.of(explainer.training.signals[signal], some, 0, 1).in_cells(min(length, BAND_CELLS))
        for some in (rows, own)
    )
    lined_up = len(rows) > 2 and (_share_a_course(cells) or _share_a_course(own_cells))
    scores = explainer.attribution.training_scores[rows]
    typical = np.argmin(np.square(scores - np.median(scores, axis=0)).sum(axis=1))
    return Backdrop(quantiles(cells, USUAL) if lined_up else None, int(rows[typical]))


def _share_a_course(cells: np.ndarray) -> bool:
    courses = deviations(cells)
    # The mean of n unrelated courses still holds 1/n of their variance.
    least = (LINED_UP + 1 / max(len(cells), 1)) * mean(courses.ravel() ** 2)
    return bool(mean(mean(courses, 0) ** 2) >= least)


def _some(rows: np.ndarray) -> np.ndarray:
    return rows[spread_over(np.zeros(len(rows)), MOST_ROWS)]


def _times(mix: Mix, factor: int) -> Mix:
    return {output: factor * weight for output, weight in mix.items()}
