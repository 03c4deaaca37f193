"""Files saved by the first release, from generated data, must give the same answers for ever."""

import json
from pathlib import Path

import numpy as np
import pytest

from borf_core.models.model_file import read_model_file
from explain import Explainer

FOLDER = Path(__file__).parent / "version_1"
KINDS = [
    f"{recipe}_{task}_{model}"
    for recipe in ("paper", "auto")
    for task in ("classifier", "regressor")
    for model in ("linear", "lightgbm")
] + ["auto_regressor_both", "every_family_classifier_both"]


def answers(saved, series):
    """What is pinned: predictions, and the explanation of the first series."""
    model, train, evaluation = saved
    why = Explainer(model, train).explain(series[0])
    strongest = int(np.abs(why.shap_values).argmax())
    (pattern,) = why.patterns([model.word(strongest)])
    predict = getattr(model, "predict_proba", model.predict)
    return {
        "predictions": predict(series).ravel().tolist(),
        "sum": [why.base_value, why.contained_total, why.absent_total, why.output],
        "saliency": np.concatenate(why.saliency).tolist(),
        "shape": pattern.shape.tolist(),
        "metrics": evaluation.metrics,
        "names": [str(why.label), *train.ids[:2], *train.signal_names, train.reading["layout"]],
    }


@pytest.mark.parametrize("kind", KINDS)
def test_the_answers_have_not_changed(kind):
    series = json.loads((FOLDER / "series.json").read_text())
    expected = json.loads((FOLDER / f"{kind}.json").read_text())
    found = answers(read_model_file(FOLDER / f"{kind}.borf"), series)
    assert found.pop("names") == expected.pop("names")
    assert found.keys() == expected.keys()
    for name, values in expected.items():
        assert found[name] == pytest.approx(values, rel=1e-9, abs=1e-12), name
