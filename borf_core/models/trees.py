"""Fitting LightGBM to word counts."""

from __future__ import annotations

import re
from typing import TYPE_CHECKING, Any

import numpy as np
from scipy import sparse

from borf_core.models.boosting import ONE_THREAD, import_lightgbm
from borf_core.models.problem import SEED
from borf_core.models.scorers import TreeScorer
from borf_core.progress import Progress

if TYPE_CHECKING:
    import lightgbm

DEFAULT_LEAF = 20  # LightGBM's own least number of series in a leaf
FEWEST_LEAVES = 5  # on small data, a leaf shrinks until the series can fill so many
DEFAULT_ROUNDS = 100
FAR_FROM_ZERO = 1e4  # standard deviations: further out, LightGBM's float32 blurs the targets


def leaf_size(n_series: int) -> int:
    """LightGBM's default, less on small data, where it would leave no room for a split."""
    return int(np.clip(n_series // FEWEST_LEAVES, 1, DEFAULT_LEAF))


def fit_trees(
    counts: sparse.csr_matrix,
    y: np.ndarray,
    n_classes: int,
    progress: Progress,
    rounds: int = DEFAULT_ROUNDS,
    weights: np.ndarray | None = None,
    **settings: Any,
) -> TreeScorer:
    """LightGBM with its defaults, but for `settings` and those that make it repeatable."""
    library = import_lightgbm("A model of trees")
    settings = {
        "objective": {0: "regression", 2: "binary"}.get(n_classes, "multiclass"),
        "num_class": n_classes if n_classes > 2 else 1,
        "min_data_in_leaf": leaf_size(len(y)),
        "deterministic": True,
        "force_col_wise": True,
        "seed": SEED,
        "verbosity": -1,
        **settings,
        **ONE_THREAD,
    }
    # A word in fewer series than fill a leaf can never be split on.
    support = np.bincount(counts.indices, minlength=counts.shape[1])
    columns = np.flatnonzero(support >= min(settings["min_data_in_leaf"], support.max()))
    is_forest = settings.get("boosting") == "rf"  # its trees without a split say 0, not the mean
    is_far = not n_classes and abs(y.mean()) > FAR_FROM_ZERO * y.std()
    centre = np.average(y, weights=weights) if is_forest or is_far else 0
    progress("Growing trees", 0.0)
    booster = library.train(
        settings,
        library.Dataset(counts[:, columns], y - centre, weight=weights),
        rounds,
        callbacks=[lambda state: progress("Growing trees", (state.iteration + 1) / rounds)],
    )
    if is_forest:  # as a plain sum of trees, which is what is scored, explained and saved
        text = booster.model_to_string().replace("average_output\n", "", 1)
        booster = library.Booster(model_str=text)
        shrink(booster, 1 / booster.num_trees())
    if centre:
        for tree, leaf in _leaves(booster, n_trees=1):
            booster.set_leaf_output(tree, leaf, booster.get_leaf_output(tree, leaf) + centre)
    return TreeScorer(booster, columns)


def shrink(booster: lightgbm.Booster, share: float) -> None:
    """Multiply every output by `share`, in place."""
    for tree, leaf in _leaves(booster) if share < 1 else ():
        booster.set_leaf_output(tree, leaf, booster.get_leaf_output(tree, leaf) * share)


def _leaves(booster: lightgbm.Booster, n_trees: int | None = None) -> list[tuple[int, int]]:
    sizes = re.findall(r"^num_leaves=(\d+)$", booster.model_to_string(), re.MULTILINE)[:n_trees]
    return [(tree, leaf) for tree, size in enumerate(sizes) for leaf in range(int(size))]
