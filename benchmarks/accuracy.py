"""Both recipes on a folder of archive sets, beside the published figures.

python -m benchmarks.accuracy FOLDER [--recipes auto paper] [--only NAME ...]
"""

from __future__ import annotations

import argparse
import sys
from pathlib import Path

import numpy as np
import pandas as pd
from sklearn.metrics import accuracy_score, root_mean_squared_error

from benchmarks.archive import published, read_set, set_names
from borf_core import BORFClassifier, BORFRegressor, Dataset

CLASS_PEER, NUMBER_PEER = "MiniROCKET", "DrCIF"


def score(train: Dataset, test: Dataset, recipes: list[str]) -> dict[str, float]:
    """Test accuracy, or test RMSE beside that of predicting the training mean."""
    if train.task == "classification":
        estimator, metric, scores = BORFClassifier, accuracy_score, {}
    else:
        estimator, metric = BORFRegressor, root_mean_squared_error
        scores = {"mean": metric(test.y, np.full(len(test), np.mean(train.y)))}
    for recipe in recipes:
        scores[recipe] = metric(test.y, estimator(recipe).fit(train.X, train.y).predict(test.X))
    return scores


def print_table(title: str, table: pd.DataFrame, form: str) -> None:
    table = table.dropna(axis=1, how="all")
    print(f"\n{title}\n\n| set | {' | '.join(table.columns)} |\n|---|{'--:|' * table.shape[1]}")
    for name, row in table.iterrows():
        print(f"| {name} | {' | '.join('' if pd.isna(v) else format(v, form) for v in row)} |")


def report_classes(table: pd.DataFrame) -> None:
    compared = table.reindex(columns=[CLASS_PEER])[CLASS_PEER].notna()
    for title, part in (("with", table[compared]), ("without", table[~compared])):
        if len(part):
            part = pd.concat([part, part.mean(skipna=False).to_frame("**mean**").T])
            print_table(
                f"Accuracy, {len(part) - 1} sets {title} a {CLASS_PEER} figure", part, ".3f"
            )


def report_numbers(table: pd.DataFrame) -> None:
    print_table("RMSE", table, ".4g")
    if NUMBER_PEER in table and table[NUMBER_PEER].notna().any():
        ratios = table.div(table[NUMBER_PEER], axis=0).dropna(how="all")
        means = np.exp(np.log(ratios).mean(skipna=False)).to_frame("geometric mean").T
        print_table(f"RMSE as a ratio to {NUMBER_PEER}'s, over {len(ratios)} sets", means, ".3f")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--recipes", nargs="+", default=["auto", "paper"])
    parser.add_argument("--only", nargs="+", metavar="NAME")
    options = parser.parse_args()

    results: dict[str | None, dict[str, dict[str, float]]] = {}
    for name in options.only or set_names(options.folder):
        train, test = read_set(options.folder, name)
        scores = results.setdefault(train.task, {})[name] = score(train, test, options.recipes)
        print(name, *(f"{key} {value:.4g}" for key, value in scores.items()), file=sys.stderr)
    for task, rows in results.items():
        table = pd.DataFrame(rows).T.join(published(options.folder))
        (report_classes if task == "classification" else report_numbers)(table)


if __name__ == "__main__":
    main()
