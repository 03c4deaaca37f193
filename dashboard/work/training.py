"""From data and settings to a run, with an estimate first. Nothing here needs Streamlit."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from typing import Any

from borf_core.data.dataset import Dataset
from borf_core.errors import DataError
from borf_core.progress import Progress, part_of
from borf_core.scoring.evaluation import choose_method, new_model, plan_fits, train_and_evaluate
from borf_core.scoring.scores import Method
from dashboard import warmup
from dashboard.work.jobs import MemoryQueue
from dashboard.work.run import Run

BRIEF = 8  # seconds
EXPLAINER_SHARE = 0.08  # of the progress bar

_memory = MemoryQueue()


class TooLargeError(DataError):
    """Training would not fit in memory."""


@dataclass(frozen=True)
class Settings:
    """The estimator's arguments that differ from their defaults, and how to score it."""

    arguments: dict[str, Any] = field(default_factory=dict)
    method: Method | None = None


@dataclass(frozen=True)
class Estimate:
    """What training would cost. Where it does not fit, `lighter` holds arguments that would."""

    seconds: float
    peak_bytes: float
    available_bytes: float
    fits: bool
    lighter: dict[str, Any] | None

    def __str__(self) -> str:
        needed, free = _memory_size(self.peak_bytes), _memory_size(self.available_bytes)
        if math.isinf(self.peak_bytes):
            return "Training would give more word counts than one table can hold."
        if self.fits:
            return f"Training takes {_duration(self.seconds)} and needs {needed} of memory."
        return f"Training would need {needed} of memory, but only {free} is free."


def estimate(data: Dataset, test: Dataset | None, settings: Settings) -> Estimate:
    """Raises `ValueError` for settings that do not suit the data."""
    warmup.wait_for_imports()
    from borf_core.models.cost import estimate_cost, lighter_settings

    plan = plan_fits(data, settings.method or choose_method(data, test))
    largest = plan[-1][0]
    part = data if len(largest) == len(data) else data.subset(largest)
    model = new_model(data.task, **settings.arguments)
    cost = estimate_cost(model, part.X, part.y)
    seconds = cost.seconds * sum(len(rows) for rows, _ in plan) / len(largest)
    lighter = None if cost.fits else lighter_settings(model, part.X, part.y)
    return Estimate(seconds, cost.peak_bytes, cost.available_bytes, cost.fits, lighter)


def train(data: Dataset, test: Dataset | None, settings: Settings, progress: Progress) -> Run:
    """A run that is ready to explain its first series."""
    progress("Getting ready", 0.0)
    cost = estimate(data, test, settings)
    if not cost.fits:
        raise TooLargeError(str(cost))

    def report(stage: str, done: float) -> None:
        progress(
            f"{stage} ({_duration(cost.seconds)} in all)" if cost.seconds >= BRIEF else stage, done
        )

    with _memory.turn(cost.peak_bytes, cost.available_bytes, progress):
        trained = train_and_evaluate(
            new_model(data.task, **settings.arguments),
            data,
            test,
            method=settings.method,
            progress=part_of(report, 0, 1 - EXPLAINER_SHARE),
        )
        run = Run.from_training(trained)
        first = next(iter(run.pools.values())).fitted_for(0)
        explaining = part_of(report, 1 - EXPLAINER_SHARE, 1)
        first.build_explainer(part_of(explaining, 0, 0.5)).whole_map(part_of(explaining, 0.5, 1))
    return run


def _duration(seconds: float) -> str:
    if seconds < BRIEF:
        return "a few seconds"
    if seconds < 90:
        return f"about {round(seconds, -1):.0f} seconds"
    return (
        f"about {seconds / 60:.0f} minutes"
        if seconds < 5400
        else f"about {seconds / 3600:.0f} hours"
    )


def _memory_size(size: float) -> str:
    return f"about {max(size / 1e9, 0.1):,.1f} GB"
