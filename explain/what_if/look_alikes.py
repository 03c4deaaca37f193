"""The training series most like a given one: with its answer, and with the wanted answer."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from borf_core.progress import Progress, silent
from explain.language.text import shorten
from explain.narrative import quoted
from explain.what_if.rescoring import batch_of
from explain.what_if.sentences import Sentences

if TYPE_CHECKING:
    from explain.explanation import Explanation


class LookAlike(NamedTuple):
    row: int
    text: str


def look_alikes(
    why: Explanation, wanted: Sentences, progress: Progress = silent
) -> list[LookAlike]:
    """One of each group that has any. The series itself, if it was trained on, is passed over."""
    explainer, goal = why.explainer, wanted.goal
    values = explainer.attribution.training_scores[:, 0]
    values = values if explainer.targets is None else explainer.targets
    if explainer.classes is None:
        inside = np.flatnonzero((goal.low <= values) & (values <= goal.high))
        groups = [("Of all", np.arange(len(values))), (f"With {wanted.wanted}", inside)]
    else:
        labels = dict.fromkeys([why.prediction, explainer.classes[goal.number or 0]])
        groups = [(quoted(why, label), explainer.members(label)) for label in labels]
    found, space = [], explainer.word_space(progress)
    for title, rows in groups:
        ranked = space.nearest(batch_of([why.series]), rows).tolist()
        row = next((row for row in ranked if not _is_itself(why, row)), None)
        if row is not None:
            text = f"{title}: series {shorten(explainer.ids[row])}"
            if explainer.classes is None:
                text += f" ({explainer.terms.target_amount(values[row])})"
            found.append(LookAlike(row, text))
    return found


def _is_itself(why: Explanation, row: int) -> bool:
    pairs = zip(why.series, why.explainer.training[row], strict=True)
    return all(np.array_equal(own, other, equal_nan=True) for own, other in pairs)
