"""How often noise is warned of, and whether real data sets are left in peace.

python -m benchmarks.honesty noise [--sets 100] [--sizes 40 120]
python -m benchmarks.honesty archive FOLDER [--only NAME ...] [--without-test-file]
"""

from __future__ import annotations

import argparse
from pathlib import Path

import numpy as np

from benchmarks.archive import read_set, set_names
from borf_core import Dataset
from borf_core.data.dataset import Task
from borf_core.scoring.evaluation import new_model, train_and_evaluate
from borf_core.scoring.metrics import format_interval, format_metric, gain
from borf_core.scoring.scores import Evaluation

LENGTH = 48
TASKS: tuple[Task, ...] = ("classification", "regression")


def noise(task: Task, size: int, seed: int) -> Dataset:
    """White noise or random walks by turns, with targets that have nothing to do with them."""
    rng = np.random.default_rng([size, seed])
    X = rng.normal(size=(size, 1, LENGTH))
    labels = np.resize(np.array(list("aabb" if seed % 4 < 2 else "aabbc")), size)
    y = rng.permutation(labels) if task == "classification" else rng.normal(size=size)
    return Dataset(X.cumsum(axis=2) if seed % 2 else X, y, list(map(str, range(size))), ["x"], task)


def evaluate(data: Dataset, test: Dataset | None = None) -> Evaluation:
    return train_and_evaluate(new_model(data.task), data, test).evaluation


def report_noise(options: argparse.Namespace) -> None:
    print("| noise | series | scored by | sets | warned of | with a shortcut |")
    print("|---|--:|---|--:|--:|--:|")
    for task in options.tasks:
        for size in options.sizes:
            found = [evaluate(noise(task, size, seed)) for seed in range(options.sets)]
            warned = np.mean([bool(one.warning) for one in found])
            shortcuts = sum(bool(one.shortcuts) for one in found)
            cells = [task, size, found[0].method, len(found), f"{warned:.1%}", shortcuts]
            print(f"| {' | '.join(map(str, cells))} |", flush=True)


def report_archive(options: argparse.Namespace) -> None:
    """`gain` is the way from chance (0) to perfect (1), so that a wrong warning stands out."""
    print("| set | scored | score | likely | gain | warned | shortcuts |")
    print("|---|--:|--:|--:|--:|---|---|")
    for name in options.only or set_names(options.folder):
        train, test = read_set(options.folder, name)
        found = evaluate(train, None if options.without_test_file else test)
        metric, value = next(iter(found.metrics.items()))
        cells = [
            name,
            len(found.ids),
            format_metric(metric, value),
            format_interval(metric, found.intervals[metric]),
            f"{gain(found.actual, found.predicted, found.task):.2f}",
            "yes" * bool(found.warning),
            ", ".join(shortcut.kind for shortcut in found.shortcuts),
        ]
        print(f"| {' | '.join(map(str, cells))} |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parts = parser.add_subparsers(required=True)
    of_noise = parts.add_parser("noise")
    of_noise.add_argument("--sets", type=int, default=100)
    of_noise.add_argument("--sizes", type=int, nargs="+", default=[40, 120])
    of_noise.add_argument("--tasks", choices=TASKS, nargs="+", default=TASKS)
    of_noise.set_defaults(report=report_noise)
    of_archive = parts.add_parser("archive")
    of_archive.add_argument("folder", type=Path)
    of_archive.add_argument("--only", nargs="+", metavar="NAME")
    of_archive.add_argument("--without-test-file", action="store_true")
    of_archive.set_defaults(report=report_archive)
    options = parser.parse_args()
    options.report(options)


if __name__ == "__main__":
    main()
