"""Ridge regression with an unpenalised intercept, on several targets at once."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import linalg, sparse
from scipy.sparse.linalg import LinearOperator, cg

from borf_core.parallel import map_threads
from borf_core.progress import Progress

PENALTIES = 10.0 ** np.arange(-3, 4.5, 0.5)  # for features of total variance 1
ITERATIVE_TOLERANCE = 1e-3
MOST_ITERATIONS = 200


class LeftOut(NamedTuple):
    """The best penalty, and each row's prediction by the model fitted to all the others."""

    penalty: float
    predictions: np.ndarray


def leave_one_out(gram: np.ndarray, targets: np.ndarray) -> LeftOut:
    """Try every penalty in closed form, from one decomposition of the centred `gram`."""
    n = len(gram)
    # Lifting the constant direction above all others sets it apart: it is the intercept's.
    spectrum, vectors = np.linalg.eigh(gram + (2 * np.trace(gram) + 1) / n)
    spectrum, vectors = np.maximum(spectrum[:-1], 0), vectors[:, :-1]
    projected, squares = vectors.T @ (targets - targets.mean(axis=0)), vectors**2

    def residuals(penalty: float) -> np.ndarray:
        inverse = 1 / (spectrum + penalty)
        return vectors @ (projected * inverse[:, None]) / (squares @ inverse)[:, None]

    best = min(PENALTIES, key=lambda penalty: np.sum(residuals(penalty) ** 2))
    return LeftOut(float(best), targets - residuals(best))


def solve_dual(gram: np.ndarray, targets: np.ndarray, penalty: float) -> np.ndarray:
    """Row weights A such that the features' weights are `features.T @ A`. Overwrites `gram`."""
    gram.flat[:: len(gram) + 1] += penalty
    factor = linalg.cho_factor(gram.T, overwrite_a=True, check_finite=False)
    dual = linalg.cho_solve(factor, targets - targets.mean(axis=0), check_finite=False)
    return dual - dual.mean(axis=0)


def solve_iteratively(
    blocks: Sequence[sparse.csr_matrix],
    targets: np.ndarray,
    penalty: float,
    n_jobs: int | None,
    progress: Progress,
) -> np.ndarray:
    """The features' weights by conjugate gradients, for rows too many for a Gram matrix.

    `blocks` are consecutive rows of the features. Stopping early only shrinks the weights more.
    """
    shape = (blocks[0].shape[1], targets.shape[1])
    ends = np.cumsum([block.shape[0] for block in blocks])[:-1]
    unit = targets.std() or 1.0  # float32 products would overflow or vanish on extreme targets

    def gather(rows: np.ndarray) -> np.ndarray:
        centred = np.split((rows - rows.mean(axis=0)).astype(np.float32), ends)
        total = np.zeros(shape)
        for part in map_threads(lambda k: blocks[k].T @ centred[k], range(len(blocks)), n_jobs):
            total += part
        return total.ravel()

    def apply(flat: np.ndarray) -> np.ndarray:
        weights = flat.reshape(shape).astype(np.float32)
        rows = np.concatenate(list(map_threads(lambda block: block @ weights, blocks, n_jobs)))
        return gather(rows.astype(np.float64)) + penalty * flat

    steps = iter(range(1, MOST_ITERATIONS + 1))
    weights, _ = cg(
        LinearOperator((shape[0] * shape[1],) * 2, apply, dtype=np.float64),
        gather(targets / unit),
        rtol=ITERATIVE_TOLERANCE,
        maxiter=MOST_ITERATIONS,
        callback=lambda _: progress("Fitting the model", next(steps) / MOST_ITERATIONS),
    )
    return weights.reshape(shape) * unit
