"""The lines of Python that do what the app did."""

from __future__ import annotations

from typing import Any

from borf_core.scoring.evaluation import FOLDS, settings_for
from borf_core.scoring.scores import Evaluation
from borf_core.scoring.two_classes import EVEN
from dashboard.work.inputs import FORMAT, Inputs, Uploads


def training_code(inputs: Inputs, arguments: dict[str, Any], evaluation: Evaluation) -> str:
    """Gives the same `model`, and in `predicted` the answers behind the scores."""
    estimator = "BORFRegressor" if evaluation.task == "regression" else "BORFClassifier"
    imports = [f"from borf_core import {estimator}, read_dataset", "from explain import Explainer"]
    lines, source, test_source = [], _paths(inputs.files), _paths(inputs.test)
    if sample := inputs.sample:
        imports.append("from sample_data import SAMPLES")
        lines.append(f"sample = next(s for s in SAMPLES if s.key == {sample.key!r})")
        shipped = Inputs.of_sample(sample)
        source = "sample.train"
        test_source = "sample.test" if inputs.test == shipped.test else test_source
    read = _call("read_dataset", source, *_labels(inputs.labels), **inputs.keywords)
    unfitted = _call(estimator, **settings_for(evaluation.task, arguments))

    def fitted(data: str) -> str:
        fit = f"{unfitted}.fit({data}.X, {data}.y, groups={data}.groups, spans={data}.spans)"
        return fit + f".with_threshold({evaluation.threshold})" * (evaluation.threshold != EVEN)

    fit = f"model = {fitted('train')}"

    if evaluation.method == "cross-validation":
        imports.append("from borf_core import folds")
        lines += [
            f"train = {read}",
            fit,
            "predicted = train.y.copy()  # each series, by a model that has not seen it",
            f"for seen, unseen in folds(train, {FOLDS}):",
            "    part = train.subset(seen)",
            f"    fold = {fitted('part')}",
            "    predicted[unseen] = fold.predict(train.subset(unseen).X)",
        ]
        return _script(imports, lines, "train")
    if evaluation.method == "hold-out":
        imports.append("from borf_core import holdout")
        lines += [f"data = {read}", "train, test = map(data.subset, holdout(data))"]
    else:
        imports.append("from borf_core import read_like")
        form = {name: value for name, value in inputs.keywords.items() if name in FORMAT}
        read_test = _call("read_like", test_source, "train", *_labels(inputs.test_labels), **form)
        lines += [f"train = {read}", f"test = {read_test}"]
    return _script(imports, [*lines, fit, "predicted = model.predict(test.X)"], "test")


def loading_code(model_file: str) -> str:
    imports = ["from borf_core import load_model", "from explain import Explainer"]
    return _script(imports, [f"model, train = load_model({model_file!r})"], "train")


def _script(imports: list[str], lines: list[str], explained: str) -> str:
    ending = [f"why = Explainer(model, train).explain({explained}.X[0])", "print(why.in_words())"]
    return "\n".join([*sorted(imports), "", *lines, *ending])


def _call(function: str, *code: str, **values: Any) -> str:
    return f"{function}({', '.join([*code, *(f'{k}={v!r}' for k, v in values.items())])})"


def _paths(uploads: Uploads) -> str:
    names = [upload.name for upload in uploads]
    return repr(names[0] if len(names) == 1 else names)


def _labels(uploads: Uploads) -> list[str]:
    return [f"labels={_paths(uploads)}"] if uploads else []
