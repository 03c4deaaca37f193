"""What would have to be different for another answer."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from borf_core.progress import Progress, silent
from explain.language.axis import Axis
from explain.reasons.stretches import Stretch
from explain.what_if.differences import difference
from explain.what_if.donors import Donor, donors_for
from explain.what_if.effort import effort_for
from explain.what_if.goal import Goal, goal_for
from explain.what_if.locks import free_steps
from explain.what_if.material import Material
from explain.what_if.plans import Patch
from explain.what_if.rescoring import Rescorer, Series
from explain.what_if.search import best_patches
from explain.what_if.sentences import NOT_ADVICE, Sentences

if TYPE_CHECKING:
    from explain.explainer import Explainer
    from explain.explanation import Explanation

FAR_LARGER = 4  # times the points of an earlier way: then other donors are tried in the same place


@dataclass(frozen=True)
class Change:
    """A stretch taken from a training series, lined up and blended in at its ends.

    Attributes:
        signal, start, stop: positions; `stop` is the step after the last.
        donor: the position of that series among the training series.
        moved: how many steps later the stretch stands here than in that series.
        kind: what is measured, as in a reason; "pattern" where no measurement fits.
        before, after: the measurement in this stretch. A "pattern" has neither.
        text: all of it in a sentence, in the user's names and units.
    """

    signal: int
    start: int
    stop: int
    donor: int
    moved: int
    kind: str
    before: float | None
    after: float | None
    text: str
    headline: str = field(repr=False)  # how `text` begins
    figures: str = field(repr=False)  # and how it goes on

    @property
    def stretch(self) -> Stretch:
        return Stretch(self.signal, self.start, self.stop)


@dataclass(frozen=True, eq=False)
class Counterfactual:
    """A small change that gives the wanted answer; or, if none was `found`, the closest one.

    Attributes:
        prediction: the model's own answer for `series`, the changed signals.
        changes: first the one without which the answer would fall back furthest.
        share: of all points, those that lie in a change.
        text: all of it in words; `headline` is the version for one line.
    """

    found: bool
    prediction: Any
    changes: tuple[Change, ...]
    share: float
    text: str
    headline: str = field(repr=False)
    series: tuple[np.ndarray, ...] = field(repr=False)
    original: tuple[np.ndarray, ...] = field(repr=False)
    sentences: Sentences = field(repr=False)

    def part_way(self, share: float) -> list[np.ndarray]:
        """From the original at 0 to `series` at 1. A gap opens or closes half way."""
        parts = []
        for old, new in zip(self.original, self.series, strict=True):
            mixed, nearer = old + share * (new - old), new if share >= 0.5 else old
            parts.append(np.where(np.isnan(mixed) | (share == 1), nearer, mixed))
        return parts


def wanted_class(why: Explanation) -> Any:
    """The other class of an explanation: its rival, or its own if that is not the answer."""
    return why.rival if why.label == why.prediction else why.label


class _Attempt(NamedTuple):
    patches: list[Patch]
    donors: list[Donor]
    series: Series
    scores: np.ndarray

    @property
    def points(self) -> int:
        return sum(patch.width for patch in self.patches)


def counterfactual_of(
    why: Explanation,
    to: Any = None,
    locked: Any = (),
    unlike: Sequence[Counterfactual] = (),
    progress: Progress = silent,
) -> Counterfactual:
    """Of an explained series, on its axis. By default towards the class that it is set against."""
    to = wanted_class(why) if to is None else to
    return counterfactual(why.explainer, why.series, to, locked, unlike, why.axis, progress)


def counterfactual(
    explainer: Explainer,
    series: Any,
    to: Any,
    locked: Any,
    unlike: Counterfactual | Sequence[Counterfactual],
    time: Any,
    progress: Progress,
) -> Counterfactual:
    """See `Explainer.counterfactual`."""
    batch = explainer.model._one_series(series)
    original, scores = batch[0], explainer.model._scores(batch)[0]
    goal = goal_for(explainer, scores, to)
    axis = time if isinstance(time, Axis) else explainer.terms.axis(time, int(batch.lengths.max()))
    sentences = Sentences(explainer, axis, goal)
    free = free_steps(original, locked, explainer.terms.signals, explainer.signal_names)
    earlier = [unlike] if isinstance(unlike, Counterfactual) else list(unlike)
    earlier = [way for way in earlier if way.changes]

    best = start = _Attempt([], [], original, scores)
    if not goal.reached(scores):
        best = _different(explainer, start, goal, free, earlier, progress)
    changes = tuple(_described(sentences, original, best, patch) for patch in best.patches)
    found, share = goal.reached(best.scores), best.points / int(batch.lengths.sum())
    if found:
        headline, text = (sentences.found(scores, best.scores, changes, f) for f in (False, True))
        text += f" {NOT_ADVICE}" * bool(changes)
    else:
        limit = "other " * bool(earlier) + "change was found"
        limit += " outside the locked parts" * (not all(mask.all() for mask in free))
        headline = text = sentences.missed(scores, best.scores, share, limit)
    prediction = explainer.answer(best.scores)
    signals = _frozen(best.series), _frozen(original)
    return Counterfactual(found, prediction, changes, share, text, headline, *signals, sentences)


def _different(
    explainer: Explainer,
    start: _Attempt,
    goal: Goal,
    free: list[np.ndarray],
    earlier: list[Counterfactual],
    progress: Progress,
) -> _Attempt:
    """In other places than the `earlier` ways; where that is too dear, from other donors."""
    changes = [change for way in earlier for change in way.changes]
    elsewhere = [mask.copy() for mask in free]
    for change in changes:
        change.stretch.of(elsewhere)[:] = False
    attempts = [_attempt(explainer, start, goal, elsewhere, [], progress)]
    most = FAR_LARGER * min((sum(c.stop - c.start for c in w.changes) for w in earlier), default=0)
    if earlier and not (goal.reached(attempts[0].scores) and attempts[0].points <= most):
        used = [change.donor for change in changes]
        attempts.append(_attempt(explainer, start, goal, free, used, progress))
    if reached := [attempt for attempt in attempts if goal.reached(attempt.scores)]:
        return min(reached, key=lambda attempt: attempt.points)
    return max(attempts, key=lambda attempt: goal.lead(attempt.scores[None])[0])


def _attempt(
    explainer: Explainer,
    start: _Attempt,
    goal: Goal,
    free: list[np.ndarray],
    used: list[int],
    progress: Progress,
) -> _Attempt:
    rescorer = Rescorer(explainer.model)
    effort = effort_for(rescorer, start.series)
    donors = donors_for(explainer, start.series, start.scores, goal, effort.donors, used)
    material = Material(start.series, donors, free, explainer.training)
    plan = best_patches(material, rescorer, goal, start.scores, effort, progress)
    series = material.patched(plan)
    return _Attempt(plan, donors, series, rescorer.whole([series])[0])


def _described(sentences: Sentences, before: Series, attempt: _Attempt, patch: Patch) -> Change:
    stretch, donor = Stretch(*patch[:3]), attempt.donors[patch.donor]
    length, found = len(before[patch.signal]), difference(before, attempt.series, stretch)
    source = donor.row, round(donor.move * length)
    headline, figures = sentences.change(stretch, length, found)
    text = f"{headline}{': ' * bool(figures)}{figures}, {sentences.donors([source])}."
    kind = found.measurement.kind if found else "pattern"
    old, new = (found.before, found.after) if found else (None, None)
    return Change(*stretch, *source, kind, old, new, text, headline, figures)


def _frozen(series: Series) -> tuple[np.ndarray, ...]:
    signals = tuple(values.copy() for values in series)
    for values in signals:
        values.flags.writeable = False
    return signals
