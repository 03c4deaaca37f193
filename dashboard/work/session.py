"""All that one user has: files, settings, a training under way, a model. No Streamlit here."""

from __future__ import annotations

import gc
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any, NamedTuple
from uuid import uuid4

from borf_core.data import Dataset, read_like
from borf_core.data.dataset import Names
from borf_core.errors import DataError
from dashboard.work.inputs import Inputs, Understood, understand
from dashboard.work.jobs import CancelledError, Job
from dashboard.work.run import Pool, Run, Selection
from dashboard.work.run_copy import copy_of
from dashboard.work.training import Estimate, Settings, estimate, train

NEW_DATA = "New data"


def new_id() -> str:
    return uuid4().hex


class Request(NamedTuple):
    """Everything that decides what a training gives."""

    inputs: Inputs
    settings: Settings


@dataclass(frozen=True)
class Training:
    """A job under way, what it was asked, and for which piece of work. Tabs may share one."""

    job: Job[Run]
    request: Request
    piece: str
    run_id: str = field(default_factory=new_id)


class Session:
    """The work in one tab.

    Attributes:
        piece: names this piece of work. Other data, or a saved model, starts another.
        new_data: series to predict. They outlive the model, and are read again for the next.
        run_id, run_piece: which model `run` holds, and in which piece of work it was made.
        trained_for: what gave the run; None for a saved model.
        kept_for: the request under which the user wants to see the run all the same.
        training: the job under way, if any.
        outcome: how the last training ended, if it ended without a model.
        give_up: is called with a job whose result this session no longer wants.
    """

    def __init__(self) -> None:
        self.piece = new_id()
        self.inputs = Inputs()
        self.settings = Settings()
        self.new_data: Inputs | None = None
        self.run: Run | None = None
        self.run_id = self.run_piece = ""
        self.selection: Selection | None = None
        self.training: Training | None = None
        self.outcome: Exception | None = None
        self.trained_for: Request | None = None
        self.kept_for: Request | None = None
        self.give_up: Callable[[Job[Run]], None] = Job.cancel
        self.last_understood: Understood | None = None
        self._new_data_read: tuple[str, Inputs] | None = None
        self._estimate: tuple[Request, Estimate] | None = None

    @property
    def request(self) -> Request:
        return Request(self.inputs, self.settings)

    @property
    def understood(self) -> Understood:
        """The reading of the current files, made on first use."""
        last = self.last_understood
        if last is None and "signals" in self.inputs.keywords:  # to learn which were left out
            last = understand(self.inputs.corrected("signals", None))
        if last is None or last.inputs != self.inputs:
            last = self.last_understood = understand(self.inputs, last)
        return last

    @property
    def ready(self) -> bool:
        """Whether there is data to train on."""
        return bool(self.inputs.files) and self.understood.trainable is not None

    @property
    def stale(self) -> bool:
        """Whether the run is hidden: it is not up to date, and the user has not asked for it."""
        return not self.up_to_date and self.kept_for != self.request

    @property
    def up_to_date(self) -> bool:
        """Whether the run was made with the current data and settings."""
        return self.trained_for == self.request

    @property
    def is_training(self) -> bool:
        """Whether a model for the current data and settings is on its way."""
        return self.training is not None and self.training.request == self.request

    def choose_data(self, inputs: Inputs) -> None:
        """Start afresh with other data. Settings made for the old data go, but for the recipe."""
        self.piece, self.new_data = new_id(), None
        self.change_inputs(inputs)
        self.reset_settings()

    def change_inputs(self, inputs: Inputs) -> None:
        if inputs.test != self.inputs.test:
            self.settings = replace(self.settings, method=None)
        self.inputs, self.outcome = inputs, None

    def correct(self, keyword: str, value: Any) -> None:
        self.change_inputs(self.inputs.corrected(keyword, value))

    def change_settings(self, **arguments: Any) -> None:
        """Set the estimator's arguments; None is the default."""
        merged = self.settings.arguments | arguments
        given = {name: value for name, value in merged.items() if value is not None}
        self.settings, self.outcome = replace(self.settings, arguments=given), None

    def reset_settings(self) -> None:
        recipe = self.settings.arguments.get("recipe")
        self.settings = Settings()
        self.change_settings(recipe=recipe)

    def trainable(self) -> tuple[Dataset, Dataset | None]:
        """The data and its test file."""
        understood = self.understood
        if understood.trainable is None:
            raise DataError("There is nothing to train on yet. The Data page says why.")
        return understood.trainable, understood.test

    def read_new_data(self) -> Pool | None:
        """The new series, as one of the run's pools. Raises `DataError` if they do not suit it."""
        run, inputs = self.run, self.new_data
        if run is None or inputs is None:
            return None
        if self._new_data_read != (run.key, inputs) or NEW_DATA not in run.pools:
            files = [upload.open() for upload in inputs.files]
            pool = run.add_pool(NEW_DATA, read_like(files, run.train, **inputs.keywords))
            self._new_data_read = run.key, inputs
            chosen = self.selection
            if chosen is not None and chosen.pool.name == NEW_DATA:
                same = chosen.pool.data.ids == pool.data.ids
                self.selection = Selection(pool, chosen.row if same else 0)
        return run.pools[NEW_DATA]

    def estimate(self) -> Estimate:
        """The cost of training now. A refusal is not remembered, since memory may be freed."""
        if (
            self._estimate is None
            or self._estimate[0] != self.request
            or not self._estimate[1].fits
        ):
            self._estimate = self.request, estimate(*self.trainable(), self.settings)
        return self._estimate[1]

    def start_training(self) -> None:
        if self.training is not None:
            self.give_up(self.training.job)
        if self.run is not None:
            gc.collect()  # what the model before it left in reference cycles
        job = Job(partial(train, *self.trainable(), self.settings))
        self.training = Training(job, self.request, self.piece)
        self.outcome = None

    def cancel_training(self) -> None:
        if self.training is not None:
            self.give_up(self.training.job)
            self._end_without_a_model(self.training, CancelledError())

    def collect_training(self) -> bool:
        """Take over the result of a training that has ended. Returns whether it gave a model."""
        training = self.training
        if training is None or not training.job.wait(0):
            return False
        if training.job.result is None:
            self._end_without_a_model(training, training.job.error)
            return False
        run, before = copy_of(training.job.result), self.run
        if before is not None and before.names_version and self.run_piece == training.piece:
            run.rename(_names_that_still_hold(before.train, run.train))
        self.adopt(run, training.request)
        self.run_id, self.run_piece = training.run_id, training.piece
        return True

    def adopt(self, run: Run, request: Request | None = None) -> None:
        """Show `run`. A saved model has no `request`."""
        if self.training is not None:
            self.give_up(self.training.job)
        self.run, self.trained_for, self.kept_for = run, request, None
        if request is None:
            self.piece = new_id()
            self.keep_run()
        self.run_id, self.run_piece = new_id(), self.piece
        self.selection = Selection(next(iter(run.pools.values())))
        self.training = self.outcome = None

    def keep_run(self) -> None:
        """Show the run, although it was not trained on the current data and settings."""
        self.kept_for = self.request

    def _end_without_a_model(self, training: Training, why: Exception | None) -> None:
        self.training, self.outcome, self._estimate = None, why, None
        # Not a model of earlier data, unasked: this work's link would then lead to that data.
        if training.request == self.request and self.run_piece == self.piece:
            self.keep_run()


def _names_that_still_hold(old: Dataset, new: Dataset) -> Names:
    """The user's names for `old`, after the same files have been read in another way."""
    names = replace(old.names, signals=new.names.signals | old.names.signals)
    if old.target_name != new.target_name:
        names = replace(names, classes=new.names.classes, target=new.names.target)
    steps = [(data.time_name, data.reading.get("resample")) for data in (old, new)]
    if steps[0] != steps[1]:
        own = new.names
        names = replace(names, axis=own.axis, spacing=own.spacing, start=own.start)
    return names
