"""`fit_transform` on random walks, beside fast-borf and beside itself under harder conditions.

python -m benchmarks.transform
"""

from __future__ import annotations

import time
import tracemalloc
from collections.abc import Callable
from functools import partial
from typing import Any

import fast_borf
import numpy as np

from borf_core import BORF

SHAPES = [(1000, 1, 128), (500, 1, 1024), (100, 5, 1440)]
ROUNDS = 5


def walks(shape: tuple[int, ...], missing: float = 0.0) -> np.ndarray:
    rng = np.random.default_rng(0)
    return np.where(rng.random(shape) < missing, np.nan, rng.normal(size=shape).cumsum(axis=-1))


def like_peer(X: np.ndarray, n_jobs: int = 1) -> Any:
    return BORF(3, 1, 0, word_lengths=[2, 4, 8], n_jobs=n_jobs).fit_transform(X)


def race(**runs: Callable[[], Any]) -> tuple[dict[str, float], dict[str, Any]]:
    """Median seconds and the result of each run. They take turns, after one turn to compile."""
    results = {name: run() for name, run in runs.items()}
    times: dict[str, list[float]] = {name: [] for name in runs}
    for _ in range(ROUNDS):
        for name, run in runs.items():
            start = time.perf_counter()
            run()
            times[name].append(time.perf_counter() - start)
    return {name: float(np.median(taken)) for name, taken in times.items()}, results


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


def peak_bytes(X: np.ndarray) -> int:
    """The most memory reserved at once, whether or not it is touched."""
    tracemalloc.start()
    like_peer(X)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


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
