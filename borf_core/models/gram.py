"""The inner products of all pairs of series, from sparse features."""

from __future__ import annotations

from functools import partial

import numpy as np
from scipy import sparse

from borf_core.compiling import kernel
from borf_core.parallel import map_threads
from borf_core.progress import Progress

COMMON_SHARE = 0.15  # a word in more of the series than this is faster multiplied densely
DENSE_CELLS = 2**23
TILE = 256  # rows a task; fixed, so that rounding does not depend on the threads


def centred_gram(features: sparse.csr_matrix, n_jobs: int | None, progress: Progress) -> np.ndarray:
    """`Z @ Z.T`, where Z is `features` less its column means."""
    n = features.shape[0]
    by_column = features.tocsc()
    common = np.diff(by_column.indptr) > COMMON_SHARE * n
    gram, tiles = np.zeros((n, n)), range(0, n, TILE)

    rare = by_column[:, ~common]
    add_rare = partial(_add_rare, _arrays(rare.tocsr()), _arrays(rare), gram)
    for done, _ in enumerate(map_threads(add_rare, tiles, n_jobs)):
        progress("Comparing series", 0.5 * done / len(tiles))

    columns, width = np.flatnonzero(common), max(1, DENSE_CELLS // n)
    for first in range(0, len(columns), width):
        progress("Comparing series", 0.5 + 0.5 * first / len(columns))
        dense = by_column[:, columns[first : first + width]].astype(np.float64).toarray()
        dense -= dense.mean(axis=0)  # early, so that large counts cost no precision
        list(map_threads(partial(_add_common, dense, gram), tiles, n_jobs))

    for first in tiles:
        square = gram[first : first + TILE, first : first + TILE]
        square[:] = np.triu(square) + np.triu(square, 1).T
        gram[first + TILE :, first : first + TILE] = gram[first : first + TILE, first + TILE :].T
    gram -= gram.mean(axis=0)
    gram -= gram.mean(axis=1, keepdims=True)
    return gram


def _arrays(matrix: sparse.spmatrix) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    return matrix.indptr, matrix.indices, matrix.data


def _add_common(dense: np.ndarray, gram: np.ndarray, first: int) -> None:
    gram[first : first + TILE, first:] += dense[first : first + TILE] @ dense[first:].T


@kernel
def _add_rare(
    by_row: tuple[np.ndarray, ...], by_column: tuple[np.ndarray, ...], gram: np.ndarray, first: int
) -> None:
    """Add one tile's share of the upper triangle."""
    row_starts, words, values = by_row
    word_starts, others, other_values = by_column
    for row in range(first, min(first + TILE, len(gram))):
        products = gram[row]
        for entry in range(row_starts[row], row_starts[row + 1]):
            value = np.float64(values[entry])
            at = word_starts[words[entry] + 1]
            while True:  # backwards through the word's series, which ends at this one
                at -= 1
                other = others[np.uint64(at)]
                products[np.uint64(other)] += value * other_values[np.uint64(at)]
                if other == row:
                    break
