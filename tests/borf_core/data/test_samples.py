import re

import numpy as np
import pytest

from borf_core.data import check_trainable, read_dataset, read_like
from sample_data import SAMPLES

EXPECTED = {
    "gunpoint": (50, 150, 1, "classification"),
    "vowels": (270, 370, 12, "classification"),
    "power": (373, 347, 5, "regression"),
    "motif": (160, 0, 3, "classification"),
}


@pytest.mark.parametrize("sample", SAMPLES, ids=lambda sample: sample.key)
def test_sample_reads_with_no_hints(sample):
    train = read_dataset(sample.train)
    check_trainable(train)
    tested = len(read_like(sample.test, train).y) if sample.test else 0
    assert (len(train), tested, len(train.signal_names), train.task) == EXPECTED[sample.key]


def test_samples_are_small():
    assert sum(file.stat().st_size for file in SAMPLES[0].train.parent.glob("*.csv")) < 8e6


def test_the_motif_is_where_its_name_says():
    data = read_dataset(next(sample.train for sample in SAMPLES if sample.generated))
    assert np.isnan(data.X).any()
    for row in np.flatnonzero(data.y == "faulty"):
        first, last = map(int, re.search(r"in B at (\d+)-(\d+)", data.ids[row]).groups())
        inside = slice(first, last + 1)
        assert np.nanstd(data.X[row, 1, inside]) > 1 > np.nanstd(np.delete(data.X[row, 1], inside))
