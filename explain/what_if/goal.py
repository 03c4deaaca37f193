"""The answer that is wanted, and how far a series' scores are from it."""

from __future__ import annotations

from dataclasses import dataclass, replace
from numbers import Real
from typing import TYPE_CHECKING, Any

import numpy as np

from borf_core.models.calibration import class_scores
from explain.question import class_number
from explain.reasons.reference import runner_up

if TYPE_CHECKING:
    from explain.explainer import Explainer

CLEAR_ODDS = 2  # of the wanted class against the next, counted from the threshold
OF_USUAL_LEAD = 0.5  # a model that is never so sure is asked for this much of its usual lead
# How far inside a range is clearly inside: the smaller of these shares of σ and of its width.
OF_SPREAD, OF_WIDTH = 0.1, 0.25
LEAST_MOVE = 0.5  # σ of the training predictions, where no range is given
FEWEST_DONORS = 4


@dataclass(frozen=True)
class Goal:
    """Class number `number`, or else a prediction from `low` to `high`.

    Attributes:
        margin: the lead at which the answer is clear, and not just over the boundary.
    """

    number: int | None = None
    low: float = -np.inf
    high: float = np.inf
    margin: float = 0.0

    def lead(self, scores: np.ndarray) -> np.ndarray:
        """For (series, outputs) `scores`: above 0 where the answer is the wanted one."""
        if self.number is None:
            return np.minimum(scores[:, 0] - self.low, self.high - scores[:, 0])
        each = class_scores(scores)
        return each[:, self.number] - np.delete(each, self.number, axis=1).max(axis=1)

    def reached(self, scores: np.ndarray) -> bool:
        """By one series. A tie between classes goes as it does in `predict`."""
        if self.number is None:
            return bool(self.low <= scores[0] <= self.high)
        return bool(class_scores(scores[None]).argmax() == self.number)

    def pull(self, scores: np.ndarray, start: np.ndarray) -> np.ndarray:
        """Like `lead`, but a series beyond a range, as seen from `start`, counts for more."""
        if self.number is not None:
            return self.lead(scores)
        return scores[:, 0] - self.low if start[0] < self.low else self.high - scores[:, 0]


def goal_for(explainer: Explainer, scores: np.ndarray, to: Any) -> Goal:
    """From the user's `to`, for a series with these scores."""
    classes, training = explainer.classes, explainer.attribution.training_scores
    if classes is None:
        low, high = usual_range(explainer, float(scores[0])) if to is None else _range(to)
        return Goal(None, low, high, min(OF_SPREAD * training.std(), OF_WIDTH * (high - low)))
    label = runner_up(classes, scores, explainer.answer(scores)) if to is None else to
    goal = Goal(class_number(classes, label))
    leads, clear = goal.lead(training), np.log(CLEAR_ODDS) / explainer.model.sharpness_
    usual = np.median(leads[leads > 0]) if (leads > 0).any() else np.inf
    return replace(goal, margin=float(min(clear, OF_USUAL_LEAD * usual)))


def usual_range(explainer: Explainer, prediction: float) -> tuple[float, float]:
    """The other side of the average prediction, from a round number that is not too near."""
    training = explainer.attribution.training_scores
    average, spread = float(training.mean()), float(training.std()) or abs(prediction) or 1.0
    way = -1 if prediction >= average else 1
    bound = prediction + way * max(abs(prediction - average), LEAST_MOVE * spread)
    bound = round(bound, 1 - int(np.floor(np.log10(spread))))
    return (bound, np.inf) if way > 0 else (-np.inf, bound)


def eligible(explainer: Explainer, goal: Goal, start: np.ndarray) -> np.ndarray:
    """The training series to borrow from: those that have the wanted answer.

    They have it by their label and by the model, where any do. For a range that few lie in, those
    beyond it join them, or else the nearest to it.
    """
    scores = explainer.attribution.training_scores
    rows = np.flatnonzero(goal.lead(scores) > 0)
    if explainer.classes is not None:
        members = explainer.members(explainer.classes[goal.number or 0])
        both = np.intersect1d(rows, members)
        return both if len(both) else members
    if len(rows) >= FEWEST_DONORS:
        return rows
    pulls = goal.pull(scores, start)
    return np.sort(np.argsort(-pulls, kind="stable")[: max(FEWEST_DONORS, (pulls > 0).sum())])


def _range(to: Any) -> tuple[float, float]:
    ends = list(to) if np.iterable(to) and not isinstance(to, str) else []
    if len(ends) != 2 or not all(end is None or isinstance(end, Real) for end in ends):
        raise ValueError(
            f"This model predicts a number, so `to` must be a range (low, high), not {to!r}. "
            "None leaves an end open."
        )
    low = -np.inf if ends[0] is None else float(ends[0])
    high = np.inf if ends[1] is None else float(ends[1])
    if not low < high or (low, high) == (-np.inf, np.inf):
        raise ValueError(
            f"The wanted range runs from {low:g} to {high:g}. Give at least one end, and put the "
            "low end below the high one."
        )
    return low, high
