"""Words over pairs of signals challenge the best model that reads each signal alone.

The best of thousands of correlations follows even random targets, and would still seem to when a
series is left out afterwards. So each fold picks its own pairs without the series that it scores.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from borf_core.models.auto.comparison import SURE_MARGIN, Candidate, Choice, compare
from borf_core.models.auto.features import Features
from borf_core.models.auto.gram import centred_gram
from borf_core.models.auto.ingredients import Ingredient, Mix, shared_settings
from borf_core.models.auto.pair_search import PairSearch
from borf_core.models.auto.selection import FIRST_PENALTY, fit_ridge, mixed_gram, tuned
from borf_core.models.calibration import class_scores
from borf_core.models.problem import Problem
from borf_core.models.summary import Trial
from borf_core.parallel import map_threads
from borf_core.progress import Progress, silent
from borf_core.scoring.schemes import Split
from borf_core.transform.family import Family
from borf_core.transform.grid import powers_of_two
from borf_core.transform.pairs import Pair

PICKING_FOLDS = 4
SUMMED = ("shape", "level", "pace")  # the families that are also counted over sums
PRODUCT_BINS = 8
ROUNDING = 1e-9  # a smaller difference in mistakes is a tie
STAGE = "Trying pairs of signals"
BROAD = "{}, and pairs of signals"
# Shares of the variance: the words of single signals, of sums, and of products.
CHALLENGERS = {
    BROAD: (0.6, 0.3, 0.1),
    "{}, and how signals move together": (0.5, 0.0, 0.5),
    "How signals move together, alone": (0.0, 0.0, 1.0),
}


def try_pairs(
    problem: Problem,
    stock: dict[str, Ingredient],
    grams: dict[str, np.ndarray],
    choice: Choice,
    progress: Progress,
) -> tuple[Choice, dict[str, Ingredient], dict[str, Features]]:
    """The choice with pairs in the running, and the pair ingredients that its winner reads."""
    held = choice.winner
    if len(problem.series.signals) < 2 or not grams or not len(problem.scored):
        return choice, {}, {}
    if problem.n_classes and not _mistakes(problem, held).any():
        return choice, {}, {}
    progress(STAGE, 0.0)
    search, folds = PairSearch.of(problem), problem.folds(PICKING_FOLDS)
    picks = search.products([np.arange(len(problem.y)), *(seen for seen, _ in folds)])
    if not picks[0]:  # the final model would have no products, so no fold is scored with any
        picks = [()] * len(picks)
    sums = search.sums() if held.mix else ()  # trees that won alone have no mix to join
    summed = {f"{n} of sums": replace(stock[n], pairs=sums) for n in SUMMED if n in grams}
    offered = summed | {pair.code: _product(problem, pair) for pick in picks for pair in pick}
    features, pair_grams = _count(problem, offered, progress)

    def evenly(names: Iterable[str]) -> Mix:
        return {name: 1.0 for name in names if name in features}

    def challenger(name: str) -> Candidate | None:
        shares = CHALLENGERS[name]
        parts = [(held.mix, evenly(summed), evenly(p.code for p in pick)) for pick in picks]
        mixes = [_mixed(own, shares) for own in parts]
        if not evenly(mixes[0]) or (shares[0] and not held.mix):
            return None
        tried = _cross_fitted(problem, grams | pair_grams, mixes, folds, held, name)
        return _with_trees_of(held, tried) if shares[0] else tried

    results = zip(
        CHALLENGERS, map_threads(challenger, list(CHALLENGERS), problem.n_jobs), strict=True
    )
    tried = {name: each for name, each in results if each}
    fewer = [
        each
        for name, each in tried.items()
        if not problem.n_classes or _errs_less(problem, each, held, bold=name != BROAD)
    ]
    winner = compare(problem, [held, *fewer]).winner
    choice = _after(choice, compare(problem, [held, *tried.values()]).trials, winner)
    kept = [name for name in features if name in winner.mix]
    return choice, {name: offered[name] for name in kept}, {name: features[name] for name in kept}


def _errs_less(problem: Problem, challenger: Candidate, held: Candidate, bold: bool) -> bool:
    """Whether it makes fewer mistakes: squared error also falls when right answers grow surer.

    A `bold` mix gives up much for a few products, so its gain must be more than chance. If
    each change were as likely to go the other way, their sum's standard error would be their norm.
    """
    changes = _mistakes(problem, challenger) - _mistakes(problem, held)
    margin = SURE_MARGIN if bold else 0.0
    return bool(changes.sum() + margin * np.linalg.norm(changes) < -ROUNDING)


def _mistakes(problem: Problem, candidate: Candidate) -> np.ndarray:
    """For each scored series that is put in a wrong class, its share of its own class; else 0."""
    y, weights = problem.y[problem.scored], problem.weights[problem.scored]
    usual = np.average(problem.targets, axis=0, weights=problem.weights)
    wrong = class_scores(candidate.left_out[problem.scored] - usual).argmax(axis=1) != y
    return wrong * weights / np.bincount(y, weights)[y]


def _cross_fitted(
    problem: Problem,
    grams: dict[str, np.ndarray],
    mixes: list[Mix],
    folds: list[Split],
    held: Candidate,
    name: str,
) -> Candidate:
    """Ridge on the first of `mixes`, with each fold's series scored under that fold's own."""
    tried = tuned(problem, grams, name.format(held.name), mixes[0], held.penalty or FIRST_PENALTY)
    left_out = tried.left_out.copy()
    for (_, scored), mix in zip(folds, mixes[1:], strict=True):
        if mix != tried.mix:
            gram = mixed_gram(grams, mix) if mix else np.zeros((len(left_out),) * 2)
            left_out[scored] = fit_ridge(problem, gram, tried.penalty).left_out[scored]
    return replace(tried, left_out=left_out)


def _with_trees_of(held: Candidate, tried: Candidate) -> Candidate:
    """`held`, with `tried` for its ridge part."""
    if not (held.ridge and held.tree_share):
        return tried
    left_out = held.left_out + (1 - held.tree_share) * (tried.left_out - held.ridge.left_out)
    return replace(tried, left_out=left_out, tree_share=held.tree_share, forest=held.forest)


def _product(problem: Problem, pair: Pair) -> Ingredient:
    """How high the product averages, over stretches of every length."""
    kind = "pace" if pair.blend == "steps" else "level"
    windows = powers_of_two(1, int(problem.series.lengths.max()))
    family = Family(kind, PRODUCT_BINS, 1, 0, windows, (1,), (1, 2))
    return Ingredient(replace(family, **shared_settings(problem)), pairs=(pair,))


def _count(
    problem: Problem, offered: dict[str, Ingredient], progress: Progress
) -> tuple[dict[str, Features], dict[str, np.ndarray]]:
    """The ingredients that fit the series and have words that vary, and their Gram matrices."""

    def count(ingredient: Ingredient) -> tuple[Features, np.ndarray] | None:
        longest = max((pair.lengths(problem.series).max() for pair in ingredient.pairs), default=0)
        if not ingredient.family.grid(int(longest)):
            return None
        family = Features.count(ingredient, problem.series, 1, silent)
        return (family, centred_gram([(family, 1.0)], 1, silent)) if family.scales.any() else None

    features, grams = {}, {}
    results = map_threads(count, list(offered.values()), problem.n_jobs)
    for number, (name, result) in enumerate(zip(offered, results, strict=True), 1):
        progress(STAGE, number / (len(offered) + 1))
        if result:
            features[name], grams[name] = result
    return features, grams


def _mixed(parts: tuple[Mix, ...], shares: tuple[float, ...]) -> Mix:
    mix = {
        name: share * own / sum(part.values())
        for part, share in zip(parts, shares, strict=True)
        for name, own in part.items()
        if share
    }
    return {name: share / sum(mix.values()) for name, share in mix.items()}


def _after(first: Choice, second: tuple[Trial, ...], winner: Candidate) -> Choice:
    """One account of two rounds. The first round's winner led the second."""
    held, *others = second
    trials = tuple(replace(t, chosen=t.name == winner.name) for t in (*first.trials, *others))
    if winner is first.winner:
        tried = " Words over pairs of signals were tried, and were not surely better."
        return replace(first, trials=trials, reason=first.reason + tried * bool(others))
    chosen = next(trial for trial in trials if trial.chosen)
    reason = (
        f"“{chosen.name}” cut the error of the best model that reads each signal alone, "
        f"“{held.name}”, from {held.error:.4g} to {chosen.error:.4g}, which is more than chance."
    )
    return replace(first, winner=winner, trials=trials, reason=reason)
