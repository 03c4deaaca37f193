"""A target that follows the order of the file, in series that do so too.

Order alone proves nothing, since many files are merely sorted by their target. It is a shortcut
where the series also carry their place in the file, which a random split then lets the model read.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from borf_core.scoring import metrics
from borf_core.scoring.schemes import codes
from borf_core.scoring.scores import Shortcut
from borf_core.scoring.shortcuts.exam import Exam
from borf_core.scoring.splits import scheme_of

LEAST_SERIES = 16
LEAST_GAIN = 0.4  # from chance to perfect, of answering with the previous series' target
DRIFT_SHARE = 0.6  # of the step from one class to the next that the drift within them explains
DRIFT_CORRELATION = 0.5  # of a series' place in its class with its place along that step
DRIFT_SIGMAS = 4.0  # by which that correlation must stand out from luck
SAME_STEP = 1e-6  # relative: steps of a row number differ by rounding alone
NEIGHBOURS_NEARER = 0.75  # the share of series nearer their neighbour than a peer in target


def file_order(exam: Exam) -> Iterator[Shortcut]:
    data, task, outlines = exam.given.data, exam.evaluation.task, exam.given.outlines
    if exam.evaluation.method == "test file" or scheme_of(data).kind != "random":
        return
    y = np.asarray(data.y)
    if len(y) < LEAST_SERIES or metrics.gain(y[1:], y[:-1], task) < LEAST_GAIN:
        return
    if task == "regression" and np.allclose(np.diff(y), y[1] - y[0], rtol=SAME_STEP, atol=0):
        yield Shortcut(
            "order",
            "The file's order alone gives the target away: it moves by the same step from each "
            "series to the next. Check that it is not a row number, and that the series do not "
            "merely drift while they are recorded.",
        )
    elif task == "classification" and _is_drift(outlines, codes(y)):
        yield Shortcut(
            "order",
            "The file's order alone gives the class away, and the series drift through the file by "
            "about as much as the classes differ. The model may have learnt when a series was "
            "recorded. Record the classes in mixed order, or test on another session.",
        )
    elif _neighbours_are_alike(outlines, codes(y) if task == "classification" else y):
        yield Shortcut(
            "order",
            "The file's order alone gives much of the target away: neighbours have similar "
            "targets, and look more alike than other such series. A random split puts them on "
            "both sides. Name a group, or test on a later period.",
        )


def _is_drift(outlines: np.ndarray, classes: np.ndarray) -> bool:
    """Whether the series run on from one block of a class into the next, rather than jump."""
    edges = np.r_[0, np.flatnonzero(np.diff(classes)) + 1, len(classes)]
    blocks = [np.arange(start, stop) for start, stop in pairwise(edges)]
    places, heights = [], []
    for before, after in pairwise(blocks):
        step = outlines[after].mean(axis=0) - outlines[before].mean(axis=0)
        if not step.any():
            continue
        # Scaled so that the two blocks' centres lie 1 apart, both in place and in height.
        for block in (before, after):
            places.append((block - block.mean()) / (after.mean() - before.mean()))
            height = outlines[block] @ step / (step @ step)
            heights.append(height - height.mean())
    if not places:
        return False
    place, height = np.concatenate(places), np.concatenate(heights)
    together, scale = place @ height, np.sqrt((place @ place) * (height @ height))
    # A correlation r of n points has t ≈ r √(n / (1 − r²)). This is that, solved for r.
    least = max(DRIFT_CORRELATION, DRIFT_SIGMAS / np.sqrt(len(classes) + DRIFT_SIGMAS**2))
    return bool(together > DRIFT_SHARE * (place @ place) and together > least * scale)


def _neighbours_are_alike(outlines: np.ndarray, y: np.ndarray) -> bool:
    """Whether series are nearer the next in the file than the next in order of target."""
    if _is_sorted(y):
        return False
    order = np.lexsort((np.random.default_rng(0).permutation(len(y)), y))
    rows, peers = order[:-1], order[1:]
    apart = (rows < len(y) - 1) & (np.abs(rows - peers) > 1)
    rows, peers = rows[apart], peers[apart]
    to_next, to_peer = (
        np.linalg.norm(outlines[rows] - outlines[o], axis=1) for o in (rows + 1, peers)
    )
    return len(rows) >= LEAST_SERIES and bool(np.mean(to_next < to_peer) >= NEIGHBOURS_NEARER)


def _is_sorted(y: np.ndarray) -> bool:
    """Whether each target has one run of rows, and numbers only rise or only fall."""
    moves, fewest = np.sign(np.diff(y)), len(np.unique(y)) - 1
    in_runs = np.count_nonzero(moves) == fewest
    return bool(in_runs and (y.dtype.kind != "f" or abs(moves.sum()) == fewest))
