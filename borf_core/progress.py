"""Telling the caller how far a long job has come."""

from __future__ import annotations

from collections.abc import Callable

Progress = Callable[[str, float], None]
"""Called on the caller's thread with the stage in plain words and the share done, from 0 to 1.

An exception raised in it stops the job, which is how a job is cancelled.
"""


def silent(stage: str, done: float) -> None:
    """Report nothing."""


def part_of(progress: Progress, start: float, end: float) -> Progress:
    """The reporter for a step that takes the whole job from `start` to `end`."""
    return lambda stage, done: progress(stage, start + (end - start) * done)
