import numpy as np
import pandas as pd
import pytest

from borf_core.data import read_like
from borf_core.errors import DataError
from tests.borf_core.data.files import (
    assert_series,
    log_frame,
    long_frame,
    noise,
    read,
    upload,
    wide_frame,
)

X = noise(4, 2, 6)
LABELS = ["a", "b"] * 2
FRAME = long_frame(X, labels=LABELS)


def test_signals_are_matched_by_name_in_any_order_and_layout():
    reordered = FRAME[["label", "heat", "flow", "time", "id"]].rename(columns=str.upper)
    wide = pd.concat(
        [wide_frame(X[:, 1], "heat_", label=LABELS), wide_frame(X[:, 0], "flow_")], axis=1
    )
    for content in (reordered, wide, FRAME.melt(["id", "time", "label"], ["heat", "flow"])):
        test = read_like(upload(content), read(FRAME))
        assert_series(test.X, X)
        assert (test.signal_names, list(test.y)) == (["flow", "heat"], LABELS)


def test_other_signals_are_refused():
    with pytest.raises(DataError, match=r"lacks signals.*'heat'"):
        read_like(upload(FRAME.rename(columns={"heat": "cold"})), read(FRAME))


def test_another_column_is_not_taken_for_the_absent_target():
    train = read(wide_frame(X[:, 0], fat=noise(4), water=noise(4)), target="fat")
    assert read_like(upload(wide_frame(X[:, 0], water=noise(4))), train).y is None


def test_one_series_without_an_id():
    new = read_like(upload(FRAME[:6].drop(columns=["id", "label"])), read(FRAME))
    assert_series(new.X, X[:1])


def test_without_a_header_the_width_says_whether_labels_are_there():
    counts = np.random.default_rng(0).integers(0, 3, (4, 6))

    def text(values):
        return pd.DataFrame(values).to_csv(header=False, index=False)

    labelled = text(np.c_[[1, 2, 1, 2], counts])
    train = read(labelled, target="first")
    for content, has_target in ((labelled, True), (text(counts), False)):
        new = read_like(upload(content), train)
        assert_series(new.X, counts[:, None])
        assert (new.y is not None) == has_target


def test_a_log_is_cut_the_same_way():
    train = read(log_frame(), target="power", window="1D", summary="sum", missing=-200)
    frame = log_frame(48)
    frame.loc[0, "volt"] = -200
    test = read_like(upload(frame), train)
    assert list(test.y) == list(train.y[:2])
    assert np.isnan(test.X[0, 0, 0])
    assert read_like(upload(frame.drop(columns="power")), train).X.shape == (2, 1, 24)


def test_training_file_settles_unclear_dates_and_the_task():
    def dated(days):
        return FRAME.assign(time=[f"{day:02}/02/2024" for day in days] * 4, label=1)

    train = read(dated(range(10, 16)), task="regression")
    test = read_like(upload(dated(range(1, 7))), train)
    assert (str(test.times[0][0])[:10], test.task) == ("2024-02-01", "regression")
