"""Fit and predict with `recipe="auto"` beside aeon's MiniRocketClassifier, both on every core.

python -m benchmarks.fit_time FOLDER
"""

from __future__ import annotations

import argparse
import sys
import time
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from aeon.classification.convolution_based import MiniRocketClassifier

from benchmarks.archive import read_set, set_names
from borf_core import BORFClassifier


def seconds(model: Any, X: Any, y: Any, new: Any) -> float:
    start = time.perf_counter()
    model.fit(X, y).predict(new)
    return time.perf_counter() - start


def race(X: Any, y: Any, new: Any) -> dict[str, float]:
    peer = MiniRocketClassifier(n_jobs=-1, random_state=0)
    return {"peer": seconds(peer, X, y, new), "ours": seconds(BORFClassifier(), X, y, new)}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    folder = parser.parse_args().folder
    for signals in (1, 2):  # compile both sides
        noise = np.random.default_rng(0).normal(size=(40, signals, 200))
        race(noise, np.arange(40) % 2, noise)

    rows = {}
    for name in set_names(folder):
        train, test = read_set(folder, name)
        # The peer takes neither gaps nor unequal lengths.
        plain = all(isinstance(X, np.ndarray) and not np.isnan(X).any() for X in (train.X, test.X))
        if plain and train.task == "classification":
            rows[name] = race(train.X, train.y, test.X)
            print(name, *(f"{k} {v:.2f} s" for k, v in rows[name].items()), file=sys.stderr)
    table = pd.DataFrame(rows).T
    slowest = table["peer"].idxmax()
    print("| sets | auto, s | MiniRocket, s | ratio |\n|---|--:|--:|--:|")
    for title, part in ((f"all {len(table)}", table), (f"without {slowest}", table.drop(slowest))):
        ours, peer = part["ours"].sum(), part["peer"].sum()
        print(f"| {title} | {ours:.1f} | {peer:.1f} | {ours / peer:.2f} |")


if __name__ == "__main__":
    main()
