"""Whether the errors of predicted numbers lean one way: everywhere, for a time, or in one group."""

from __future__ import annotations

from collections.abc import Callable, Iterator

import numpy as np

from borf_core.scoring.by_class import share_of
from borf_core.scoring.scores import Evaluation

LEAST_LEAN = 0.3  # the mean error, as a share of the RMSE
LEAST_GROUP_LEAN = 0.75
LUCK = 0.01  # the chance that any group's errors fall so one-sidedly by themselves


def leaning(evaluation: Evaluation, amount: Callable[[float], str] = "{:.3g}".format) -> str:
    """A sentence or two on how the errors lean, or nothing. `amount` writes a size of error."""
    errors = evaluation.predicted - evaluation.actual
    rmse = evaluation.metrics["RMSE"]

    def leans(among: np.ndarray) -> bool:
        lean = errors[among].mean()
        share = share_of(evaluation, errors * lean > 0, among)
        return bool(abs(lean) > LEAST_LEAN * rmse and share and share.interval[0] > 0.5)

    def told(among: np.ndarray, which: str) -> str:
        lean = errors[among].mean()
        return (
            f"too {'high' if lean > 0 else 'low'} for {np.sum(errors[among] * lean > 0):,} of the "
            f"{among.sum():,} {which}, and by {amount(abs(lean))} on average"
        )

    if leans(everything := np.ones(len(errors), bool)):
        drift = " The signals or the target may have drifted since training."
        is_later = evaluation.moments is not None and evaluation.method != "cross-validation"
        return f"The model predicts {told(everything, 'scored series')}.{drift * is_later}"
    if parts := [told(among, which) for among, which in _halves(evaluation) if leans(among)]:
        return f"The model predicts {'; and '.join(parts)}."
    if (group := _most_leaning_group(evaluation, errors, rmse)) is not None:
        among = np.asarray(evaluation.groups == group)
        which = f'series of {evaluation.group_name} "{group}"'
        return f"The model predicts {told(among, which)}."
    return ""


def _halves(evaluation: Evaluation) -> Iterator[tuple[np.ndarray, str]]:
    if evaluation.moments is not None:
        late = evaluation.moments >= np.sort(evaluation.moments)[len(evaluation.moments) // 2]
        if not late.all():
            yield ~late, "earlier series"
            yield late, "later series"


def _most_leaning_group(evaluation: Evaluation, errors: np.ndarray, rmse: float) -> object:
    from scipy.special import bdtrc

    if evaluation.groups is None:
        return None
    names, groups = np.unique(evaluation.groups, return_inverse=True)
    sizes = np.bincount(groups)
    leans = np.bincount(groups, errors) / sizes
    agreeing = np.bincount(groups, errors * leans[groups] > 0).astype(np.intp)
    # A sign test in each group, times two for either side and times the groups tried.
    luck = 2 * len(names) * bdtrc(agreeing - 1, sizes, 0.5)
    found = (luck < LUCK) & (np.abs(leans) > LEAST_GROUP_LEAN * rmse)
    return names[np.argmax(np.abs(leans) * found)] if found.any() else None
