"""How long does another explanation take? `python -m benchmarks.explaining FOLDER NAME`.

The targets, on the household power showcase, are 0.3 s for the whole map and its reasons, and
1 s from a click to the drawn map. Beside them stands fast-borf's explainer on its own
ridge model: the map and the absent words' importance, without averaged shapes.
"""

from __future__ import annotations

import argparse
import time
from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from benchmarks.archive import read_set
from borf_core import Dataset
from borf_core.scoring.evaluation import new_model
from explain import Explainer
from tests import browser

REPEATS = 10
PEER_TRAINING = 200  # series: its explainer's time does not include training

# Seconds until the new map has been painted, and until the script has ended too.
CLICK_NEXT = """async () => {
    const app = document.querySelector('[data-testid="stApp"]');
    const line = () => document.querySelector('.st-key-map .js-line')?.getAttribute('d');
    const before = line(), start = performance.now();
    const until = async done => {
        while (!done()) {
            if (performance.now() > start + 60000) throw new Error('The map was not redrawn.');
            await new Promise(requestAnimationFrame);
        }
        await new Promise(requestAnimationFrame);
        return (performance.now() - start) / 1000;
    };
    [...document.querySelectorAll('.st-key-next_series button')].find(b => b.offsetParent).click();
    return [
        await until(() => line() && line() !== before),
        await until(() => app.dataset.testScriptState === 'notRunning'),
    ];
}"""


def seconds(work: Callable[[Any], Any], items: Iterable[Any]) -> list[float]:
    """The time for each item but the first, which compiles and imports."""
    times = []
    for item in items:
        start = time.perf_counter()
        work(item)
        times.append(time.perf_counter() - start)
    return times[1:]


def map_and_reasons(explainer: Explainer, series: Any) -> None:
    explainer.explain(series, scaling="whole").reasons()


def explain_with_patterns(explainer: Explainer, series: Any) -> None:
    why = explainer.explain(series, scaling="whole")
    for signal in range(len(why.series)):
        why.absent_patterns(3, signal)
    why.contained_patterns(5)
    why.in_words()


def peer_seconds(train: Dataset, X: np.ndarray) -> list[float]:
    from fast_borf import BORF
    from fast_borf.xai import BagOfReceptiveFields
    from sklearn.linear_model import Ridge

    borf, part = BORF(n_jobs=-1), train.subset(range(min(len(train), PEER_TRAINING)))
    counts = borf.fit_transform(part.X).astype(float)
    weights, mean = Ridge().fit(counts, part.y).coef_, np.asarray(counts.mean(axis=0))

    def explain(series: np.ndarray) -> None:
        fields = BagOfReceptiveFields(borf).build(series[None], task="regression")
        fields.add_feature_importance((fields.X_transformed_.toarray() - mean) * weights)
        fields.map_contained_feature_importance_to_saliency()
        fields.map_notcontained_feature_importance()

    return seconds(explain, X)


def click_seconds(files: list[Path]) -> np.ndarray:
    with browser.running_app() as server, browser.running_chromium() as chromium:
        page = browser.new_page(chromium)
        page.goto(server.url)
        browser.upload(page, *files)
        page.get_by_role("button", name="Train and explain").click()
        browser.wait_for_page(page, "explain", 600_000)
        browser.wait_for_explanation(page)
        return np.array([page.evaluate(CLICK_NEXT) for _ in range(REPEATS + 1)][1:]).T


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="archive sets")
    parser.add_argument("name", help="a regression set of equal lengths")
    parser.add_argument("--recipes", nargs="*", default=["auto"], choices=["auto", "paper"])
    options = parser.parse_args()
    train, test = read_set(options.folder, options.name)
    X = test.X[np.random.default_rng(0).permutation(len(test))[: REPEATS + 1]]
    times = {"fast-borf, no shapes": peer_seconds(train, X)}
    for recipe in options.recipes:
        explainer = Explainer(new_model(train.task, recipe=recipe).fit(train.X, train.y), train)
        times[f"{recipe}, map and reasons"] = seconds(partial(map_and_reasons, explainer), X)
        times[f"{recipe}, with patterns"] = seconds(partial(explain_with_patterns, explainer), X)
    files = sorted(options.folder.rglob(f"{options.name}_T*"), reverse=True)
    times["auto, click to map"], times["auto, click to what-if line"] = click_seconds(files)
    table = pd.DataFrame(times).agg(["median", "max"]).T
    table["fast-borf ÷ this"] = table["median"].iloc[0] / table["median"]
    print(f"Seconds, over {REPEATS} series:", table.round(3).to_string(), sep="\n")


if __name__ == "__main__":
    main()
