"""A counterfactual in the user's names and units. All text is plain and unescaped."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from explain.language.axis import Axis
from explain.language.terms import Terms
from explain.language.text import percent, plain_number, shorten, with_unit
from explain.narrative import EVEN
from explain.reasons.stretches import Stretch
from explain.reasons.wording import Wording
from explain.what_if.differences import Difference
from explain.what_if.goal import Goal

if TYPE_CHECKING:
    from explain.explainer import Explainer
    from explain.what_if.counterfactual import Change

NOT_ADVICE = "This is what would change the model's answer, not advice about the world."
IN_A_LINE = 2  # changes that one sentence names
DIGITS = range(3, 16)


@dataclass(frozen=True, eq=False)
class Sentences:
    explainer: Explainer
    axis: Axis
    goal: Goal

    @property
    def terms(self) -> Terms:
        return self.explainer.terms

    @property
    def wanted(self) -> str:
        """Such as "“Normal”" or "1.2 kW or less"."""
        if self.goal.number is not None:
            return self.terms.quoted((self.explainer.classes or [])[self.goal.number])
        low, high = (_exactly(end) for end in (self.goal.low, self.goal.high))
        unit = self.terms.target_unit
        if np.isinf(self.goal.low):
            return f"{with_unit(high, unit)} or less"
        if np.isinf(self.goal.high):
            return f"{with_unit(low, unit)} or more"
        return with_unit(f"{low} to {high}", unit)

    def answer(self, scores: np.ndarray) -> str:
        """Such as "“Normal” (72% sure)" or "1.15 kW"."""
        classes, model = self.explainer.classes, self.explainer.model
        prediction = self.explainer.answer(scores)
        if classes is None:
            return self.terms.target_amount(prediction, self._like(prediction))
        place = classes.index(prediction)
        chance, threshold = percent(self._chance(scores, place)), getattr(model, "threshold_", EVEN)
        if threshold == EVEN:
            return f"{self.terms.quoted(prediction)} ({chance} sure)"
        needed = percent(threshold if place else 1 - threshold)
        return f"{self.terms.quoted(prediction)} ({chance} likely; {needed} is enough)"

    def change(self, stretch: Stretch, length: int, found: Difference | None) -> tuple[str, str]:
        """What is different, and the figures: "Lead II peaks higher from …", "it reaches …"."""
        if found is None:
            place = "" if stretch.width == length else " " + self.axis.stretch(*stretch[1:])
            return f"{self.terms.short_signal(stretch.signal)} takes another shape{place}", ""
        words, was = Wording(found.measurement, self.terms, self.axis), found.before
        does = words.compared(found.after, (was, was), found.peaked)
        return f"{words.signal} {does}{words.place}", " instead of ".join(
            words.stated(found.after, (was, was))
        )

    def donors(self, sources: Sequence[tuple[int, int]]) -> str:
        """Each is a training row, and how many steps later its stretch was put."""
        names = []
        for row, moved in dict.fromkeys(sources):
            move = f" (moved {self.axis.duration(moved)} {'later' if moved > 0 else 'earlier'})"
            names.append(shorten(self.explainer.ids[row]) + move * bool(moved))
        return f"as in {training_series(names)}"

    def found(
        self, before: np.ndarray, after: np.ndarray, changes: Sequence[Change], figures: bool
    ) -> str:
        """With the measurements' `figures`, or as the one line."""
        if not changes:
            return f"The answer is already {self.answer(before)}."
        outcome = f"The answer becomes {self.answer(after)}"
        if self.goal.number is None:
            target = self.terms.short_target
            way = "rises" if after[0] > before[0] else "falls"
            outcome = f"Predicted {target} {way} from {self.answer(before)} to {self.answer(after)}"
        in_full = figures and len(changes) <= IN_A_LINE
        donors = self.donors([(change.donor, change.moved * in_full) for change in changes])
        parts = [c.headline + f" ({c.figures})" * bool(figures and c.figures) for c in changes]
        if len(changes) <= IN_A_LINE:
            if len({change.signal for change in changes}) == 1:
                name = self.terms.short_signal(changes[0].signal)
                parts[1:] = [part.removeprefix(f"{name} ") for part in parts[1:]]
            return f"{outcome} if {_listed(parts)}, {donors}."
        chief = _listed(parts[: IN_A_LINE if figures else 1])
        return f"{outcome} if {len(changes)} stretches are {donors}. Above all, {chief}."

    def missed(self, before: np.ndarray, after: np.ndarray, share: float, limit: str) -> str:
        """How close it came. `limit` says what narrowed the search."""
        none = f"No {limit} that makes the answer {self.wanted}."
        if not share:
            return f"{none} Nothing that was tried came any closer."
        closest = f"The closest changes {percent(share)} of the points, and takes"
        if self.goal.number is None:
            return f"{none} {closest} it from {self.answer(before)} to {self.answer(after)}."
        old, new = (percent(self._chance(one, self.goal.number)) for one in (before, after))
        return f"{none} {closest} {self.wanted} from {old} to {new} likely."

    def _like(self, prediction: float) -> float | None:
        """For enough digits that a prediction does not print on the wrong side of an end."""
        apart = min(abs(prediction - end) for end in (self.goal.low, self.goal.high))
        return 100 * apart if 0 < 100 * apart < abs(prediction) else None

    def _chance(self, scores: np.ndarray, place: int) -> float:
        return float(self.explainer.model._probabilities(scores[None])[0, place])


def training_series(names: Sequence[str]) -> str:
    said = all(name.lower().startswith("train") for name in names)  # ids such as "train 135"
    return f"{'' if said else 'training '}series {_listed(names)}"


def _listed(parts: Sequence[str]) -> str:
    return parts[0] if len(parts) == 1 else f"{', '.join(parts[:-1])} and {parts[-1]}"


def _exactly(value: float) -> str:
    """A number of the user's own, with all of its digits."""
    digits = next((n for n in DIGITS if float(f"{value:.{n}g}") == value), DIGITS[0])
    return plain_number(value, digits=digits)
