"""The same series, groups or days in training and in scoring."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from borf_core.scoring import metrics
from borf_core.scoring.scores import Shortcut
from borf_core.scoring.shortcuts.exam import Exam
from borf_core.scoring.splits import group_name

MOST_LOOKED_AT = 1000  # scored series
DISTANCES_AT_ONCE = 2**22
LEAST_COPIED = 0.02  # a smaller share of the scored series hardly moves the score
LEAST_NEARLY_COPIED = 0.2  # clean measurements give a few look-alikes honestly
MANY_COPIED = 0.2  # from this share, copies are warned of even where the rest score as well
MANY_NEARLY_COPIED = 0.5
LEAST_FLATTERY = 0.03  # of the way from chance to perfect
ROUNDING = 1e-3  # an exact copy may differ by this share of the series' standard deviation
NOISE = 0.1  # and a near one by this
STANDS_OUT = 0.1  # if it is also this many times as far away as the usual look-alike
LOOK_ALIKES = 0.1  # the share of training series that are nearer than the usual look-alike
LEAST_REST = 10  # series, to be worth a score of their own
LEAST_SHARED_GROUPS, LEAST_SHARED_DAYS = 0.02, 0.2  # of the test series


def copies(exam: Exam) -> Iterator[Shortcut]:
    result = exam.evaluation
    total = len(result.ids)
    looked_at = np.unique(np.linspace(0, total - 1, MOST_LOOKED_AT).round().astype(np.intp))
    exact, near = {}, {}
    for learnt, answered in exam.splits:
        for row, twin, stands_out in _nearest(exam, np.intersect1d(answered, looked_at), learnt):
            difference = _difference(exam.scored.series[row], exam.given.series[twin])
            if difference <= ROUNDING:
                exact[row] = near[row] = twin
            elif difference <= NOISE and stands_out:
                near[row] = twin
    is_near = len(near) > len(exact) and len(near) >= LEAST_NEARLY_COPIED * len(looked_at)
    found = near if is_near else exact
    if len(found) < LEAST_COPIED * len(looked_at):
        return
    first, rest = min(found), np.setdiff1d(looked_at, list(found))
    among = f"{len(looked_at):,} scored series{' looked at' * (len(looked_at) < total)}"
    text = (
        f"{len(found):,} of {among} {'has' if len(found) == 1 else 'have'} a {'near ' * is_near}"
        f'copy among the training series, such as "{result.ids[first]}" (there '
        f'"{exam.given.data.ids[found[first]]}").'
    )
    if len(rest) >= LEAST_REST:
        sides = [
            (result.actual[rows], result.predicted[rows], result.task) for rows in (looked_at, rest)
        ]
        name, value = next(iter(metrics.score(*sides[1]).items()))
        has_threshold = result.classes is not None and len(result.classes) == 2  # it may be moved
        text += f" On the other {len(rest):,}, {name} is {metrics.format_metric(name, value)}"
        text += " as trained." if has_threshold else "."
        flattery = metrics.gain(*sides[0]) - metrics.gain(*sides[1])
        are_many = max(len(exact) / MANY_COPIED, len(near) / MANY_NEARLY_COPIED) >= len(looked_at)
        if flattery < LEAST_FLATTERY and not are_many:
            yield Shortcut("harmless copies", text)
            return
    yield Shortcut("copies", f"{text} Remove the copies, or give them the same group.")


def shared_groups(exam: Exam) -> Iterator[Shortcut]:
    given, scored = exam.given.data, exam.scored.data
    if exam.evaluation.method != "test file" or given.groups is None or scored.groups is None:
        return
    shared = np.isin(scored.groups.astype(str), given.groups.astype(str))
    if shared.mean() >= LEAST_SHARED_GROUPS:
        group = group_name(given)
        yield Shortcut(
            "groups",
            f"For {shared.sum():,} of the {len(scored):,} test series, the training file has the "
            f'same {group}, such as "{scored.groups[shared][0]}". The score may not hold for a new '
            f"{group}. Leave the test file out to have the data split by {group}.",
        )


def shared_days(exam: Exam) -> Iterator[Shortcut]:
    given, scored = exam.given.data, exam.scored.data
    if exam.evaluation.method != "test file" or given.spans is None or given.groups is not None:
        return
    if not (given.times and scored.times and given.times[0].dtype.kind == "M"):
        return
    if scored.times[0].dtype.kind == "M":
        shared = np.isin([time[0] for time in scored.times], np.concatenate(given.times))
        if shared.mean() >= LEAST_SHARED_DAYS:
            yield Shortcut(
                "days",
                f"{shared.sum():,} of the {len(scored):,} test series start at a time that the "
                "training file covers too, so the model may know them by their day. Test on a "
                "later period.",
            )


def _nearest(exam: Exam, rows: np.ndarray, learnt: np.ndarray) -> Iterator[tuple[int, int, bool]]:
    """Each row, the training series nearest to it, and whether that one stands out."""
    known = exam.given.outlines[learnt]
    sizes, usual = np.sum(known**2, axis=1), max(int(LOOK_ALIKES * len(known)), 1) % len(known)
    for part in np.array_split(rows, len(rows) * len(known) // DISTANCES_AT_ONCE + 1):
        asked = exam.scored.outlines[part]
        squares = np.sum(asked**2, axis=1)[:, None] + sizes - 2 * asked @ known.T
        stands_out = squares.min(axis=1) < STANDS_OUT**2 * np.partition(squares, usual)[:, usual]
        twins = learnt[squares.argmin(axis=1)]
        yield from zip(part.tolist(), twins.tolist(), stands_out.tolist(), strict=True)


def _difference(ours: list[np.ndarray], theirs: list[np.ndarray]) -> float:
    """In standard deviations, for the signal that differs most. Flat series are nobody's copy."""
    found = []
    for one, other in zip(ours, theirs, strict=True):
        if not np.array_equal(np.isnan(one), np.isnan(other)):
            return np.inf
        one, other = one[~np.isnan(one)], other[~np.isnan(other)]
        if len(one) and np.ptp(one):
            found.append(
                np.sqrt(np.mean(((one - other) / np.ptp(one)) ** 2)) / np.std(one / np.ptp(one))
            )
        elif not np.array_equal(one, other):
            return np.inf
    return float(max(found, default=np.inf))
