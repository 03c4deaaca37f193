from dataclasses import replace

import numpy as np

from borf_core.scoring.scores import Evaluation
from explain.figures.data_preview import data_preview_figure
from explain.figures.scores.confusion import MOST_CLASSES, OTHERS, confusion_cells, confusion_figure
from explain.figures.scores.predicted_actual import MOST_POINTS, drawn_rows, predicted_actual_figure
from tests.generated import AWKWARD, bumps


def scored(actual, predicted):
    ids = [f"{AWKWARD[1]} {row}" for row in range(len(actual))]
    arrays = np.array(actual), np.array(predicted)
    return Evaluation("classification", "hold-out", "", ids, *arrays, None, {}, {}, "", "")


def test_each_series_lies_in_the_cell_that_counts_it():
    evaluation = scored(["c10", "c2", "c2", "c2"], ["c10", "c10", "c10", "c2"])
    names, cells = confusion_cells(evaluation)
    points = confusion_figure(evaluation).data[-1]
    assert names == ["c2", "c10"]
    assert [names[points.y[cell]] for cell in cells] == evaluation.actual.tolist()
    assert [names[points.x[cell]] for cell in cells] == evaluation.predicted.tolist()
    assert points.text == ("1", "2", "", "1")


def test_many_classes_keep_those_with_mistakes():
    labels = [str(number) for number in range(100)]
    names, cells = confusion_cells(scored(labels, [*labels[:-1], "98"]))
    assert (len(names), names[-3:]) == (MOST_CLASSES, ["98", "99", OTHERS])
    assert divmod(cells[-1], MOST_CLASSES) == (names.index("99"), names.index("98"))


def test_thinning_keeps_the_worst_miss():
    actual = np.arange(20_000.0)
    evaluation = scored(actual, actual + 9 * (actual == 12_345))
    rows = drawn_rows(evaluation)
    assert 12_345 in rows
    assert len(rows) <= MOST_POINTS
    np.testing.assert_array_equal(predicted_actual_figure(evaluation).data[0].x, actual[rows])


def test_days_are_laid_over_each_other():
    hours = np.datetime64("2024-03-01T00") + np.arange(4 * 32).reshape(4, 32)
    figure = data_preview_figure(replace(bumps(4), times=list(hours)), [0])
    assert all(trace.x.tolist() == list(range(32)) for trace in figure.data)
    assert figure.layout.xaxis.title.text == "time from the start (hours)"


def test_users_text_stays_text():
    data = replace(bumps(labels=AWKWARD), signal_names=AWKWARD[1:], target_name=AWKWARD[1])
    figures = (
        confusion_figure(scored(AWKWARD, AWKWARD)),
        predicted_actual_figure(scored([1.0], [2.0]), AWKWARD[2]),
        data_preview_figure(data, [0, 1]),
    )
    for figure in figures:
        assert not any(text in str(figure.to_dict()) for text in AWKWARD[1:])
