"""The first reason for each series' answer, for a table of predictions."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from borf_core.data.dataset import Dataset
from borf_core.progress import Progress
from borf_core.series import check_one_series
from explain.explainer import Explainer
from explain.explanation import Explanation
from explain.reasons.reference import set_against


def _explain_answer(explainer: Explainer, data: Dataset, row: int) -> Explanation:
    """As Explain does: against the right class if it is wrong, and else against the runner-up."""
    against: Any = None
    if explainer.classes is not None and len(explainer.classes) > 2:
        scores = explainer.model._scores(check_one_series(data.X[row]))[0]
        actual = None if data.y is None else data.y[row]
        against = set_against(explainer.classes, scores, explainer.answer(scores), actual)
    time = data.times[row] if data.times else None
    return explainer.explain(data.X[row], scaling="whole", against=against, time=time)


def first_reasons(
    explainer_for: Callable[[int], Explainer], data: Dataset, progress: Progress
) -> list[str]:
    """For each series, the strongest reason for its answer; empty where none holds."""
    texts = []
    for row in range(len(data)):
        progress("Finding reasons", row / len(data))
        reasons = _explain_answer(explainer_for(row), data, row).reasons(1)
        texts.append(reasons[0].text if reasons else "")
    return texts
