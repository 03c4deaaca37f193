"""Tidy tables and shap's own object lose nothing of the sum."""

import matplotlib
import numpy as np
import pytest
import shap
from matplotlib import pyplot

from tests.explain.cases import case


@pytest.fixture(scope="module")
def why():
    data, explainer = case("multiclass", "paper", "linear", ragged=True)
    return explainer.explain(data.X[5], time=data.times[5])


def test_the_table_of_points_has_the_users_names_and_axis(why):
    points = why.to_frame()
    voltage = points[points["signal"] == "Voltage"]

    assert points["saliency"].sum() == pytest.approx(why.contained_total)
    assert np.array_equal(voltage["value"], why.series[1], equal_nan=True)
    assert np.array_equal(voltage["time"], voltage["step"] / 2)


def test_the_table_of_words_adds_up_to_both_totals(why):
    totals = why.to_frame("words", top=None).groupby("contained")["shap_value"].sum()

    assert totals.tolist() == pytest.approx([why.absent_total, why.contained_total])
    assert why.to_frame("words", top=3)["shap_value"].abs().is_monotonic_decreasing
    with pytest.raises(ValueError, match="top must be"):
        why.to_frame("words", top=-1)
    with pytest.raises(ValueError, match='"points" or "words"'):
        why.to_frame("rows")


@pytest.mark.parametrize("plot", [shap.plots.waterfall, shap.plots.bar])
def test_shaps_own_plots_draw_it(why, plot):
    matplotlib.use("agg")
    converted = why.to_shap(top=20)
    plot(converted, show=False)
    labels = " ".join(label.get_text() for label in pyplot.gcf().axes[0].get_yticklabels())
    pyplot.close("all")

    assert converted.base_values + converted.values.sum() == pytest.approx(why.output)
    assert converted.feature_names[0] in labels
