"""Are counterfactuals valid, small, quick and no trick?

    python -m benchmarks.counterfactuals FOLDER

For a seeded sample of each set's test series, the wanted class is the runner-up. Beside ours runs
Native Guide (Delaney, Greene and Keane 2021), written from its description: the most influential
stretch of the nearest training series of the wanted class is copied in, and grown until the answer
changes. Its weights come from our whole map, where the paper's come from a network's class
activation map. It stops just over the boundary and blends nothing, which favours it.

Two classifiers that read the raw points, and know nothing of our model, judge whether a change
moves the series towards the wanted class. Sets of numbers are only timed, on the default range.
"""

from __future__ import annotations

import argparse
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from sklearn.ensemble import ExtraTreesClassifier
from sklearn.linear_model import LogisticRegression
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

from benchmarks.archive import read_set, set_names
from borf_core import Dataset
from borf_core.scoring.evaluation import new_model
from explain import Explainer
from explain.reasons.reference import runner_up
from explain.sampling import spread_over
from explain.what_if.donors import stretched_to
from explain.what_if.rescoring import Series

MOST_TRAINING, EXPLAINED = 1500, 20
AT_ONCE = 16  # widths that Native Guide tries in one call of the model
Method = Callable[[Series, Any], Series]


class RawPoints:
    """Series as rows of equal length, with a gap filled by the training mean at that point."""

    def __init__(self, explainer: Explainer) -> None:
        self._lengths = np.median(explainer.training.lengths, axis=0).astype(int)
        rows = self._rows([explainer.training[row] for row in range(len(explainer.training))])
        self._usual = np.nanmean(rows, axis=0)
        self.training = np.where(np.isnan(rows), self._usual, rows)

    def of(self, *series: Series) -> np.ndarray:
        rows = self._rows(list(series))
        return np.where(np.isnan(rows), self._usual, rows)

    def _rows(self, series: list[Series]) -> np.ndarray:
        return np.array([np.hstack(list(map(stretched_to, one, self._lengths))) for one in series])


def native_guide(explainer: Explainer, raw: RawPoints) -> Method:
    answers = explainer.answers(explainer.attribution.training_scores)
    explainer.whole_map()

    def change(series: Series, to: Any) -> Series:
        rows = np.flatnonzero(answers == to)
        if len(rows) == 0:
            return series
        row = rows[np.square(raw.training[rows] - raw.of(series)).sum(axis=1).argmin()]
        guide = list(map(stretched_to, explainer.training[row], map(len, series)))
        weights = np.sum(explainer.explain(guide, to, "whole").saliency, axis=0)
        running = np.concatenate([[0], np.cumsum(weights)])

        def swapped(width: int) -> np.ndarray:
            start, version = np.argmax(running[width:] - running[:-width]), np.array(series)
            version[:, start : start + width] = np.array(guide)[:, start : start + width]
            return version

        for first in range(1, len(running), AT_ONCE):
            versions = np.array([swapped(w) for w in range(first, len(running))[:AT_ONCE]])
            if (valid := explainer.model.predict(versions) == to).any():
                return list(versions[valid.argmax()])
        return guide

    return change


def on_set(explainer: Explainer, test: Dataset, explained: int) -> Iterator[dict[str, Any]]:
    """A record for each method and series."""
    model, classes = explainer.model, explainer.classes
    tested = model._series(test.X)
    sample = [tested[row] for row in np.random.default_rng(0).permutation(len(test))[:explained]]
    explainer.counterfactual(sample[0])  # compiling is not timed
    if classes is None:
        for series in sample:
            other, seconds = _timed(explainer.counterfactual, series)
            yield {"method": "ours", "valid": other.found, "changed": other.share, "s": seconds}
        return
    raw = RawPoints(explainer)
    judges = {
        "forest agrees": ExtraTreesClassifier(300, random_state=0),
        "logistic agrees": make_pipeline(StandardScaler(), LogisticRegression(max_iter=1000)),
    }
    for judge in judges.values():
        judge.fit(raw.training, explainer.targets)
    methods: dict[str, Method] = {
        "ours": lambda series, to: explainer.counterfactual(series, to).series,
        "Native Guide": native_guide(explainer, raw),
    }
    for series in sample:
        scores = model._scores([series])[0]
        said = explainer.answer(scores)
        to = runner_up(classes, scores, said)
        for name, method in methods.items():
            other, seconds = _timed(method, series, to)
            same = np.isclose(np.hstack(series), np.hstack(other), rtol=0, atol=0, equal_nan=True)
            record = {"method": name, "valid": model.predict([other])[0] == to}
            record |= {"changed": 1 - same.mean(), "s": seconds}
            for title, judge in judges.items():
                chances = judge.predict_proba(raw.of(series, other))
                leads = chances[:, classes.index(to)] - chances[:, classes.index(said)]
                record[title] = leads[1] > leads[0]
            yield record


def _timed(method: Callable[..., Any], *arguments: Any) -> tuple[Any, float]:
    start = time.process_time()
    return method(*arguments), time.process_time() - start


def summary(records: pd.DataFrame, by: list[str]) -> str:
    """Means, but the median of the CPU seconds."""
    figures = records.columns.difference(["set", "kind", "method"], sort=False)
    groups = records.astype(dict.fromkeys(figures, float)).groupby(by, sort=False)
    table = groups.agg(dict.fromkeys(figures, "mean") | {"s": "median"})
    return table.assign(series=groups.size()).round(3).to_string()


def kind_of(train: Dataset) -> str:
    if train.task == "regression":
        return "number"
    return "one signal" if len(train.signal_names) == 1 else "several"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="of archive sets")
    parser.add_argument("--sets", nargs="+", help="by default all")
    parser.add_argument("--series", type=int, default=EXPLAINED, help="to explain in each set")
    parser.add_argument("--keep", type=Path, help="a CSV of records, to go on from and add to")
    arguments = parser.parse_args()
    kept = arguments.keep
    records = pd.read_csv(kept) if kept and kept.exists() else pd.DataFrame({"set": []})
    for name in arguments.sets or set_names(arguments.folder):
        if name in set(records["set"]):
            continue
        train, test = read_set(arguments.folder, name)
        train = train.subset(spread_over(train.y, MOST_TRAINING))
        explainer = Explainer(new_model(train.task, n_jobs=1).fit(train.X, train.y), train)
        new = pd.DataFrame(on_set(explainer, test, arguments.series))
        new = new.assign(set=name, kind=kind_of(train))
        records = pd.concat([records, new]) if len(records) else new
        if kept:
            records.to_csv(kept, index=False)
    for by in (["set", "method"], ["kind", "method"], ["method"]):
        print(summary(records, by), end="\n\n")


if __name__ == "__main__":
    main()
