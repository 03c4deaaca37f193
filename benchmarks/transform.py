"""`fit_transform` on random walks, beside fast-borf and beside itself under harder conditions.

python -m benchmarks.transform
"""

from __future__ import annotations

import multiprocessing
import time
import timeit
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import Any

import fast_borf
import numpy as np
import psutil

from borf_core import BORF

SHAPES = [(1000, 1, 128), (500, 1, 1024), (100, 5, 1440)]
ROUNDS, REPEATS = 2, 3
LEAST_SECONDS = 1.0  # a turn: the system can keep two threads on one core for many short runs


def walks(shape: tuple[int, ...], missing: float = 0.0) -> np.ndarray:
    rng = np.random.default_rng(0)
    return np.where(rng.random(shape) < missing, np.nan, rng.normal(size=shape).cumsum(axis=-1))


def like_peer(X: np.ndarray, n_jobs: int = 1) -> Any:
    return BORF(3, 1, 0, word_lengths=[2, 4, 8], n_jobs=n_jobs).fit_transform(X)


def race(**runs: Callable[[], Any]) -> tuple[dict[str, float], dict[str, Any]]:
    """The best seconds and the result of each run. Taking turns evens out a noisy machine."""
    results = {name: run() for name, run in runs.items()}  # compiles
    seconds = dict.fromkeys(runs, np.inf)
    for _ in range(ROUNDS):
        for name, run in runs.items():
            times = timeit.repeat(run, number=1, repeat=REPEATS)
            while sum(times) < LEAST_SECONDS:
                times.append(timeit.timeit(run, number=1))
            seconds[name] = min(seconds[name], *times)
    return seconds, results


def against_peer() -> None:
    print(
        "| series × signals × length | fast-borf, s | same settings | 1d-SAX | two threads ", end=""
    )
    print("| 10% missing, time a count |\n|---|--:|--:|--:|--:|--:|")
    for shape in SHAPES:
        X = walks(shape)
        seconds, counts = race(
            peer=partial(fast_borf.BORF(n_jobs=1).fit_transform, X),
            ours=partial(like_peer, X),
            slopes=partial(BORF(n_jobs=1).fit_transform, X),
            threads=partial(like_peer, X, 2),
            gaps=partial(like_peer, walks(shape, 0.1)),
        )
        if counts["ours"].astype(np.int64).sum() != counts["peer"].sum():
            raise SystemExit("The two transforms did not count the same number of windows.")
        per_count = {name: seconds[name] / counts[name].nnz for name in ("ours", "gaps")}
        print(
            f"| {' × '.join(map(str, shape))} | {seconds['peer']:.2f} "
            f"| {seconds['peer'] / seconds['ours']:.1f}× "
            f"| {seconds['peer'] / seconds['slopes']:.1f}× "
            f"| {seconds['ours'] / seconds['threads']:.2f}× "
            f"| {per_count['gaps'] / per_count['ours']:.2f}× |"
        )


def added_memory(shape: tuple[int, ...]) -> int:
    """How far one transform raises the peak resident memory. Needs a process of its own."""
    like_peer(walks((2, 1, 64)))
    X = np.random.default_rng(0).normal(size=shape)
    np.cumsum(X, axis=-1, out=X)
    process = psutil.Process()
    before = peak = process.memory_info().rss
    with ThreadPoolExecutor(1) as pool:
        work = pool.submit(like_peer, X)
        while not work.done():
            time.sleep(0.001)
            peak = max(peak, process.memory_info().rss)
    return peak - before


def peak_bytes(X: np.ndarray) -> int:
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        return pool.apply(added_memory, (X.shape,))


def growth() -> None:
    data = {
        "500 × 1 × 1024": walks((500, 1, 1024)),
        "ten times the series": walks((5000, 1, 1024)),
        "ten times the length": walks((500, 1, 10240)),
    }
    seconds, counts = race(**{name: partial(like_peer, X) for name, X in data.items()})
    per_window = {
        name: np.array([seconds[name], peak_bytes(X)]) / counts[name].data.sum(dtype=float)
        for name, X in data.items()
    }
    base_name, base = next(iter(per_window.items()))
    print(f"\n| against {base_name} | time a window | memory a window |\n|---|--:|--:|")
    for name, cost in list(per_window.items())[1:]:
        print(f"| {name} | {cost[0] / base[0]:.2f}× | {cost[1] / base[1]:.2f}× |")


if __name__ == "__main__":
    against_peer()
    growth()
