"""Telling which candidate is better on left-out series, by more than chance."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np
from scipy.special import ndtr, stdtrit

from borf_core.models.auto.ingredients import Mix
from borf_core.models.auto.ridge import Solution
from borf_core.models.problem import Problem
from borf_core.models.summary import Trial

# A challenger must beat the default by this many standard errors of their difference. Taking the
# plain minimum over-selects, above all on a few dozen series.
# Squared errors of numbers have heavier tails, which already makes the test cautious.
SURE_MARGIN, NUMBER_MARGIN = 2.0, 1.0


@dataclass(frozen=True, eq=False)
class Candidate:
    """A model that could be fitted: ridge on `mix`, trees on every word, or the mean of both."""

    name: str
    left_out: np.ndarray  # (series, outputs) predictions, each made without that series
    mix: Mix = field(default_factory=dict)
    penalty: float = 0.0
    tree_share: float = 0.0
    forest: bool = False  # whether its trees are a random forest, rather than boosted
    ridge: Solution | None = None  # its ridge part, if that was fitted to every series


@dataclass(frozen=True, eq=False)
class Choice:
    winner: Candidate
    trials: tuple[Trial, ...] = ()
    error_name: str = ""
    reason: str = ""


def losses_of(problem: Problem, left_out: np.ndarray) -> np.ndarray:
    """Each scored series' squared error, times its weight. A class's score cannot be too right."""
    rows = problem.scored
    errors = problem.targets[rows] - left_out[rows]
    if problem.n_classes:
        errors = np.maximum(errors * problem.targets[rows], 0)
    return np.mean(errors**2, axis=1) * problem.weights[rows]


def _doubt(problem: Problem, changes: np.ndarray, margin: float) -> np.ndarray:
    """How far chance may have moved the mean of each row of `changes`.

    Related series err together, so their deviations from the mean are summed into one unit first.
    The sum of all has the variance of a unit's total, times the units. Few units give a poor
    standard error, so `margin` becomes the quantile of Student's t with the same tail.
    """
    n_series = changes.shape[1]
    units = problem.apart.units[problem.scored] if problem.apart else np.arange(n_series)
    n_units = len(np.unique(units))
    if n_units < 2:
        return np.abs(changes.sum(axis=1))  # nothing is sure, so the default stays
    totals = np.array([np.bincount(units, row - row.mean()) for row in changes])
    errors = np.sqrt(np.sum(totals**2, axis=1) * n_units / (n_units - 1)) / n_series
    return errors * stdtrit(n_units - 1, ndtr(margin))


def compare(problem: Problem, candidates: list[Candidate], margin: float | None = None) -> Choice:
    """The first candidate, unless another beats it by `margin` standard errors."""
    margin = margin or (SURE_MARGIN if problem.n_classes else NUMBER_MARGIN)
    targets = problem.targets
    if not len(problem.scored):
        return Choice(candidates[0])
    losses = np.array([losses_of(problem, candidate.left_out) for candidate in candidates])
    changes = losses - losses[0]
    winner = int(np.argmin(changes.mean(axis=1) + _doubt(problem, changes, margin)))

    errors, error_name = np.sqrt(losses.mean(axis=1)), "RMSE on left-out series"
    if np.ptp(problem.weights):
        error_name = f"Weighted {error_name}"
    if problem.n_classes:
        errors /= np.sqrt(targets.var(axis=0).mean())
        error_name = "Score error on left-out series (0 is perfect, 1 is guessing)"
    trials = tuple(
        Trial(candidate.name, float(errors[number]), number == winner)
        for number, candidate in enumerate(candidates)
    )
    return Choice(candidates[winner], trials, error_name, _reason(trials, winner, len(targets)))


def _reason(trials: tuple[Trial, ...], winner: int, n_series: int) -> str:
    default, chosen = trials[0], trials[winner]
    lowest = min(trials, key=lambda trial: trial.error)
    if winner == 0:
        reason = f"“{default.name}” is the default, and nothing else beat it by more than chance."
    else:
        reason = (
            f"“{chosen.name}” cut the error of the default, “{default.name}”, from "
            f"{default.error:.4g} to {chosen.error:.4g}, which is more than chance."
        )
    if lowest.error < chosen.error:
        reason += f" “{lowest.name}” came out lower, but less surely so on {n_series:,} series."
    return reason
