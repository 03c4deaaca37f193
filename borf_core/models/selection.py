"""Choosing a mix of words and a model, by the error on series that were left out."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np
from scipy import sparse

from borf_core.models.features import Features
from borf_core.models.ingredients import Mix, mixes
from borf_core.models.problem import Problem, unseen_folds
from borf_core.models.ridge import leave_one_out
from borf_core.models.screening import fit_screened_trees
from borf_core.models.summary import Trial
from borf_core.parallel import map_threads
from borf_core.progress import Progress, part_of, silent

# A challenger must beat the default by this many standard errors of their difference. Taking the
# plain minimum over-selects, above all on a few dozen series.
# Squared errors of numbers have heavier tails, which already makes the test cautious.
CLASS_MARGIN, NUMBER_MARGIN = 2.0, 1.0
TREE_FOLDS = 4


@dataclass(frozen=True, eq=False)
class Candidate:
    """A model that could be fitted: ridge on `mix`, trees on every word, or the mean of both."""

    name: str
    left_out: np.ndarray  # (series, outputs) predictions, each made without that series
    mix: Mix = field(default_factory=dict)
    penalty: float = 0.0
    tree_share: float = 0.0


@dataclass(frozen=True, eq=False)
class Choice:
    winner: Candidate
    trials: tuple[Trial, ...] = ()
    error_name: str = ""
    reason: str = ""


def mixed_gram(grams: dict[str, np.ndarray], mix: Mix) -> np.ndarray:
    return sum((grams[name] * share for name, share in mix.items()), np.zeros(()))


def choose(
    problem: Problem,
    features: dict[str, Features],
    grams: dict[str, np.ndarray],
    progress: Progress,
) -> Choice:
    ridges = [] if problem.model == "lightgbm" else _ridges(problem, features, grams, progress)
    if not problem.uses_trees:
        return _compare(problem, ridges)
    trees = _trees(problem, list(features.values()), part_of(progress, 0.5, 1))
    if not ridges:
        return Choice(trees)
    best = _compare(problem, ridges).winner
    both = Candidate(
        f"{best.name}, averaged with LightGBM",
        (best.left_out + trees.left_out) / 2,
        best.mix,
        best.penalty,
        tree_share=0.5,
    )
    return _compare(problem, [*ridges, trees, both])


def _ridges(
    problem: Problem,
    features: dict[str, Features],
    grams: dict[str, np.ndarray],
    progress: Progress,
) -> list[Candidate]:
    varying = [name for name in features if features[name].scales.any()] or list(features)
    distinct: dict[str, Mix] = {}
    for name, wanted in mixes(problem.n_classes > 0).items():
        shares = {part: share for part, share in wanted.items() if part in varying}
        mix = {part: share / sum(shares.values()) for part, share in shares.items()}
        if mix and mix not in distinct.values():
            distinct[name] = mix

    def try_mix(name: str) -> Candidate:
        result = leave_one_out(mixed_gram(grams, distinct[name]), problem.targets)
        return Candidate(name, result.predictions, distinct[name], result.penalty)

    tried = []
    for candidate in map_threads(try_mix, list(distinct), problem.n_jobs):
        tried.append(candidate)
        progress("Trying mixes of words", 0.5 * len(tried) / len(distinct))
    return tried


def _trees(problem: Problem, features: list[Features], progress: Progress) -> Candidate:
    counts = sparse.hstack([family.counts for family in features], format="csr")
    folds = unseen_folds(problem, TREE_FOLDS)

    def score(fold: tuple[np.ndarray, np.ndarray]) -> np.ndarray:
        return fit_screened_trees(problem, features, fold[0], silent).scores(counts[fold[1]])

    left_out = np.zeros(problem.targets.shape)
    progress("Trying LightGBM", 0.0)
    for number, scores in enumerate(map_threads(score, folds, problem.n_jobs)):
        left_out[folds[number][1]] = scores
        progress("Trying LightGBM", (number + 1) / len(folds))
    return Candidate("LightGBM on the most telling words", left_out, tree_share=1.0)


def _compare(problem: Problem, candidates: list[Candidate]) -> Choice:
    targets = problem.targets
    losses = np.array([np.mean((c.left_out - targets) ** 2, axis=1) for c in candidates])
    changes = losses - losses[0]
    margin = CLASS_MARGIN if problem.n_classes else NUMBER_MARGIN
    cautious = changes.mean(axis=1) + margin * changes.std(axis=1) / np.sqrt(len(targets))
    winner = int(np.argmin(cautious))

    errors, error_name = np.sqrt(losses.mean(axis=1)), "RMSE on left-out series"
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
