import numpy as np
import pandas as pd
import pytest

from borf_core.data import AmbiguousData
from tests.borf_core.data.files import assert_series, noise, noted, read, walks, wide_frame

VALUES = walks(12, 16)
X = VALUES[:, None]
CLASSES = ["a", "b", "c"] * 4
IDS = [f"r{n}" for n in range(12)]


def bare(*columns, **keywords):
    return pd.DataFrame(np.column_stack(columns)).to_csv(header=False, index=False, **keywords)


@pytest.mark.parametrize("labels", [CLASSES, [1, 2, 3] * 4, [-1, 1] * 6])
@pytest.mark.parametrize("first", [True, False])
def test_label_at_either_end_without_a_header(labels, first):
    column = np.array(labels, dtype=object)
    data = read(bare(column, VALUES) if first else bare(VALUES, column))
    assert_series(data.X, X)
    assert (data.task, list(data.y)) == ("classification", [str(label) for label in labels])


def test_label_written_as_a_float_after_zero_padding():
    padded = np.c_[VALUES, np.zeros((12, 3))]
    data = read(bare(padded, np.zeros(12), float_format="%.18e"))
    assert_series(data.X, padded[:, None])
    assert list(data.y) == ["0"] * 12


def test_label_among_integer_counts():
    counts = np.random.default_rng(0).integers(0, 900, (12, 16))
    data = read(bare([1, 2] * 6, counts, sep="\t"))
    assert_series(data.X, counts[:, None])


def test_unnamed_quantity_is_told_from_the_series():
    data = read(bare(VALUES, 500.5 + 7 * noise(12)))
    assert data.task == "regression"
    assert_series(data.X, X)


def test_unlabelled_values_keep_every_column():
    data = read(bare(VALUES))
    assert (data.y, data.task) == (None, None)
    assert_series(data.X, X)


def test_id_first_and_label_last_without_a_header():
    data = read(bare(np.arange(12, dtype=object) * 3 + 100, VALUES, np.array([0, 1] * 6, object)))
    assert_series(data.X, X)
    assert (data.ids[1], data.y[1]) == ("103", "1")


def test_ragged_rows_that_end_in_their_label():
    data = read("1.5,2,3,4,5,6,up\n2.5,1,3,4,down\n1.5,7,3,4,9,up\n")
    assert_series(data.X, [[[1.5, 2, 3, 4, 5, 6]], [[2.5, 1, 3, 4]], [[1.5, 7, 3, 4, 9]]])
    assert list(data.y) == ["up", "down", "up"]


def test_pandas_numbered_header_with_index_and_label():
    data = read(pd.DataFrame(VALUES).assign(last=[0, 1] * 6).set_axis(range(17), axis=1).to_csv())
    assert_series(data.X, X)
    assert list(data.y) == ["0", "1"] * 6


def test_descriptive_columns_stay_out():
    dates = pd.date_range("2024-01-01", periods=12)
    frame = wide_frame(VALUES, id=IDS, date=dates, age=range(30, 42), label=CLASSES)
    data = read(frame.to_csv())
    assert_series(data.X, X)
    assert (data.ids, list(data.y)) == (IDS, CLASSES)
    assert noted(data, "'date', 'age'")


def test_text_id_first_and_y_last():
    data = read(wide_frame(VALUES, "X", Unnamed=IDS).assign(y=[1, 4, 5] * 4))
    assert (data.ids, data.target_name, data.task) == (IDS, "y", "classification")


def test_lone_quantity_beside_the_series_is_the_target():
    data = read(wide_frame(VALUES, "wl", Brix=noise(12) + 15))
    assert (data.target_name, data.task, data.X.shape) == ("Brix", "regression", (12, 1, 16))


def test_two_possible_targets_are_asked_about():
    frame = wide_frame(VALUES, fat=noise(12), water=noise(12, seed=1))
    with pytest.raises(AmbiguousData) as caught:
        read(frame)
    assert (caught.value.keyword, caught.value.choices) == ("target", ["fat", "water"])
    assert_series(read(frame, target=" FAT").X, X)
    assert read(frame, target=False).y is None


@pytest.mark.parametrize("form", ["{}", "{} nm", "wl_{}"])
@pytest.mark.parametrize("axis", [np.arange(16) * 2.5 + 900, 4000 - np.arange(16) * 4])
def test_numeric_headers_are_the_axis(form, axis):
    frame = pd.DataFrame(VALUES, index=CLASSES, columns=[form.format(at) for at in axis])
    data = read(frame.to_csv())
    assert_series(data.X, X)
    np.testing.assert_array_equal(data.times[0], axis)
    assert list(data.y) == CLASSES


def test_numeric_header_alone():
    data = read(pd.DataFrame(noise(12, 16), columns=np.arange(16) * 0.25 - 1))
    assert (len(data), data.times[0][0]) == (12, -1)


def test_dates_as_headers():
    days = pd.date_range("2024-01-25", periods=16)
    data = read(pd.DataFrame(VALUES, columns=days.strftime("%m/%d/%Y")).assign(label=CLASSES))
    np.testing.assert_array_equal(data.times[0], days.to_numpy())


def test_months_as_headers():
    months = pd.date_range("2024", periods=12, freq="MS").strftime("%b")
    data = read(pd.DataFrame(VALUES[:, :12], columns=months).assign(label=CLASSES))
    assert_series(data.X, X[..., :12])


def test_alphabetical_columns_are_put_in_order():
    frame = wide_frame(VALUES, label=CLASSES)
    assert_series(read(frame[sorted(frame)]).X, X)


@pytest.mark.parametrize(
    ("form", "signals"),
    [
        ("{s}_{t}", ["acc_x", "acc_y"]),
        ("{s}_t{t}", ["ch1", "ch2"]),
        ("{s}[{t}]", ["x", "y"]),
        ("{t}_{s}", ["flow", "heat"]),
        ("{s}.{t}", ["ch1", "ch2"]),
    ],
)
def test_column_groups_are_signals(form, signals):
    both = noise(12, 2, 16)
    columns = {
        form.format(s=s, t=t): both[:, k, t] for t in range(16) for k, s in enumerate(signals)
    }
    frame = pd.DataFrame(columns).assign(label=CLASSES)
    data = read(frame)
    assert data.signal_names == signals
    assert_series(data.X, both)
    assert_series(read(frame, signals=signals[1]).X, both[:, 1:])


def test_one_row_for_each_id_and_signal():
    ids, labels = np.repeat(IDS[:6], 2), np.repeat(CLASSES[:6], 2)
    frame = wide_frame(VALUES, id=ids, channel=["x", "y"] * 6, label=labels)
    data = read(frame)
    assert_series(data.X, VALUES.reshape(6, 2, 16))
    assert (data.ids, data.signal_names, list(data.y)) == (IDS[:6], ["x", "y"], CLASSES[:6])


def test_trailing_cells_are_padding_and_inner_ones_gaps():
    data = read("label,t0,t1,t2,t3,t4\na,1,,3,4,\nb,1,2,3,4,5\n")
    assert_series(data.X, [[[1, np.nan, 3, 4]], [[1, 2, 3, 4, 5]]])
    assert [len(axis) for axis in data.times] == [4, 5]


def test_repeated_subject_is_a_group_not_a_long_table():
    data = read(wide_frame(VALUES, "X", subject=np.repeat([1, 2, 3], 4), label=["a", "b"] * 6))
    assert_series(data.X, X)
    assert list(data.groups) == list("111122223333")


def test_days_of_a_store_by_the_hour():
    days = np.tile(pd.date_range("2024-01-01", periods=6), 2)
    data = read(wide_frame(noise(12, 24), "h", store=np.repeat(["A", "B"], 6), date=days))
    assert (data.X.shape, data.ids[0]) == ((12, 1, 24), "A / 2024-01-01")


def test_transposed_with_index_and_wavelengths():
    axis = np.arange(16) * 3.5 + 900.25
    frame = pd.DataFrame(VALUES.T)
    frame.insert(0, "Wavelength (nm)", axis)
    data = read(frame.to_csv())
    assert_series(data.X, X)
    np.testing.assert_array_equal(data.times[3], axis)
    assert (data.y, data.time_name) == (None, "Wavelength (nm)")


@pytest.mark.parametrize("labels", [CLASSES, ["1", "2"] * 6])
@pytest.mark.parametrize("at", [1, 17])
def test_transposed_with_a_row_of_labels(labels, at):
    lines = pd.DataFrame(VALUES.T, columns=IDS).to_csv(index_label="time").splitlines()
    lines.insert(at, ",".join(["label", *labels]))
    data = read("\n".join(lines))
    assert_series(data.X, X)
    assert (data.ids, list(data.y)) == (IDS, labels)


def test_transposed_with_a_labels_file():
    frame = pd.DataFrame(VALUES.T, columns=list("ABCDEFGHIJKL")).rename_axis("time").reset_index()
    data = read(frame, labels=pd.DataFrame({"name": list("LKJIHGFEDCBA"), "kind": CLASSES}))
    assert list(data.y) == CLASSES[::-1]


def test_columns_named_series_are_series():
    assert_series(read(wide_frame(VALUES.T, "series_")).X, X)


@pytest.mark.parametrize("header", [True, False])
def test_series_that_run_down_unnamed_columns_are_asked_about(header):
    values = walks(20, 300)
    text = pd.DataFrame(values.T).to_csv(index=False, header=header)
    with pytest.raises(AmbiguousData, match="transposed"):
        read(text)
    assert_series(read(text, layout="transposed").X, values[:, None])


def test_headers_with_a_sign_and_a_unit():
    axis = np.arange(16) * 10 - 45
    data = read(pd.DataFrame(VALUES, columns=[f"{at}ms" for at in axis]).assign(label=CLASSES))
    assert_series(data.X, X)
    assert list(data.times[0]) == list(axis)


@pytest.mark.parametrize(
    "frame",
    [
        wide_frame(VALUES, "V").assign(V16=CLASSES),
        pd.DataFrame(VALUES, columns=list("KLMNOPQRSTUVWXYZ")).assign(label=CLASSES),
        pd.DataFrame({"ecg": [str(row.tolist()) for row in VALUES], "label": CLASSES}),
    ],
    ids=["numbered label", "lettered columns", "lists in cells"],
)
def test_other_headers(frame):
    data = read(frame)
    assert_series(data.X, X)
    assert list(data.y) == CLASSES


def test_labels_in_row_order():
    assert list(read(bare(VALUES, sep=" "), labels="\n".join(CLASSES)).y) == CLASSES
