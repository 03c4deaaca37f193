"""The quick helpers behind every measurement, against the plain way."""

from itertools import pairwise

import numpy as np
import pytest

from borf_core.series import PackedSignal
from explain.reasons.cuts import Cut, mean, median, quantiles


@pytest.mark.parametrize("lengths", [[1, 1, 1], [10, 10, 10], [10, 7, 1]])
def test_a_cut_is_the_same_share_of_each_row(lengths):
    rng = np.random.default_rng(0)
    rows, chosen = [rng.normal(size=length) for length in lengths], np.array([2, 0, 1, 0])
    for first, last in np.sort(rng.integers(0, 21, (50, 2))) / 20:
        cut = Cut.of(PackedSignal.of(rows), chosen, first, last)
        for values, size, row in zip(cut.values, cut.sizes, chosen, strict=True):
            start = min(round(first * lengths[row]), lengths[row] - 1)
            expected = rows[row][start : max(round(last * lengths[row]), start + 1)]
            assert values[:size].tolist() == expected.tolist()
            assert np.isnan(values[size:]).all()


@pytest.mark.parametrize("n_cells", [1, 4, 25])
def test_a_cell_is_the_mean_of_its_part_of_a_row(n_cells):
    rng = np.random.default_rng(0)
    rows = [np.where(rng.random(n) < 0.2, np.nan, rng.normal(size=n)) for n in (10, 0, 17, 1, 9)]
    cells = Cut.of(PackedSignal.of(rows), np.arange(5), 0, 1).in_cells(n_cells)
    for row, found in zip(rows, cells, strict=True):
        edges = len(row) * np.arange(n_cells + 1) // n_cells
        expected = [mean(row[start : max(stop, start + 1)]) for start, stop in pairwise(edges)]
        assert found == pytest.approx(expected, nan_ok=True)


@pytest.mark.parametrize("missing", [0, 0.3])
def test_the_statistics_are_numpys(missing):
    rng = np.random.default_rng(0)
    values = np.where(rng.random((12, 9)) < missing, np.nan, rng.normal(size=(12, 9)))
    for axis in (0, 1):
        assert mean(values, axis) == pytest.approx(np.nanmean(values, axis))
    assert quantiles(values, [0.1, 0.9]) == pytest.approx(np.nanquantile(values, [0.1, 0.9], 0))
    for part in (*values, *values.T):
        assert median(part) == pytest.approx(np.nanmedian(part))


def test_of_nothing_they_are_nan():
    for nothing in (np.zeros(0), np.full(3, np.nan)):
        assert np.isnan([mean(nothing), median(nothing)]).all()
