"""One tab's work, and which key its changes go to.

Each tab has a session of its own. It changes kept work in place only if its browser started that
work and no other tab shows it. Otherwise it goes on in a copy, under a new key.
"""

from __future__ import annotations

import hashlib
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from weakref import ref

from borf_core.errors import DataError
from dashboard.work.jobs import Job
from dashboard.work.kept.keeper import Keeper, Kept
from dashboard.work.kept.store import Summary, is_key
from dashboard.work.kept.work import Work
from dashboard.work.run import Run
from dashboard.work.session import Session

BRIEF_WRITE = 0.25  # seconds that a page waits, so that it can tell of a failure at once


@dataclass(eq=False)
class Tab:
    """A session, and the kept work that it stands for.

    Attributes:
        browser: the secret that all tabs of one browser share.
        is_open: whether the tab is still connected.
        release: frees all that the server holds for a tab that is not.
        is_blank: it has neither kept any work nor been asked to open any.
    """

    keeper: Keeper
    browser: str
    is_open: Callable[[], bool] = lambda: True
    release: Callable[[], None] = lambda: None
    is_blank: bool = field(default=True, init=False)
    session: Session = field(init=False)
    kept: Kept | None = field(init=False)
    _seen: Work = field(init=False)
    _changes: int = field(init=False)

    def __post_init__(self) -> None:
        with self.keeper.lock:
            self._start(Session(), None)
            self.keeper.tabs.add(self)

    @property
    def owner(self) -> str:
        """What the disk knows the browser by."""
        return hashlib.sha256(self.browser.encode()).hexdigest()

    @property
    def key(self) -> str | None:
        return None if self.kept is None or self.kept.removed else self.kept.key

    def open(self, key: str) -> None:
        """Show the work under `key`. Raises `DataError`, and changes nothing, if there is none."""
        self.is_blank = False
        if not is_key(key):
            raise DataError("This address is incomplete or mistyped. Copy the whole link again.")
        kept = self.keeper.find(key)
        if kept is None:
            raise DataError(
                "There is no work at this address. It may have been deleted, or have expired: "
                f"work is kept for {self.keeper.store.policy.period} after its last use."
            )
        with self.keeper.lock:
            self._start(kept.work.settled().session(), kept)
        # Even if the run has new series: an upload is kept before it is read, so they may be old.
        with suppress(DataError):  # the New data page says why
            self.session.read_new_data()
        release_closed_tabs(self.keeper)

    def keep(self) -> bool:
        """Pass on what has changed in the session. Returns whether that took a copy."""
        with self.keeper.lock:
            work, kept = Work.of(self.session), self.kept
            if work.is_empty:
                return False
            # A training's end is no change: every tab that shares it comes to the same result.
            changed = work != self._seen and work.settled() != self._seen.settled()
            is_new, self._seen = kept is None or work.piece != self._seen.piece, work
            copied = False
            if kept is None or is_new:
                kept = self._keep_anew()
            else:
                self.keeper.notice_removal(kept)
                if kept.removed:
                    return False
                if kept.changes != self._changes or (changed and not self._may_change(kept)):
                    kept, copied = self._keep_anew(), True
                elif changed:
                    self.keeper.change(kept, work)
                    self._changes = kept.changes
                else:
                    kept.work = work  # the same, with the explainers and readings made since
                    self.keeper.store.touch(kept.key)
                    return False
        kept.written.wait(BRIEF_WRITE)
        return copied

    def keep_again(self) -> None:
        """After a failed write, or after the work was removed while this tab showed it."""
        if self.kept is not None:
            if self.kept.removed:
                self._keep_anew()
            else:
                self.keeper.save(self.kept)
            self.kept.written.wait(BRIEF_WRITE)

    def delete(self, key: str) -> None:
        """For everyone. If this tab shows that work, it starts afresh."""
        trainings = [kept.work.training for kept in self.keeper.all_open() if kept.key == key]
        self.keeper.delete(key)
        if self.kept is not None and self.kept.key == key:
            self._start(Session(), None)
        for training in filter(None, trainings):
            self._stop(training.job, unless_for=self.keeper.all_open())

    def recent(self, most: int) -> list[Summary]:
        """The work that this browser started."""
        return self.keeper.store.recent(self.owner, most)

    def _start(self, session: Session, kept: Kept | None) -> None:
        session.give_up = partial(_give_up_for, ref(self))  # a cycle would outlive the tab
        self.session, self.kept, self._seen = session, kept, Work.of(session)
        self._changes = 0 if kept is None else kept.changes

    def _keep_anew(self) -> Kept:
        self.is_blank = False
        self.kept, self._changes = self.keeper.add(self._seen, self.owner), 0
        return self.kept

    def _others(self) -> list[Tab]:
        return [tab for tab in self.keeper.tabs if tab is not self and tab.is_open()]

    def _may_change(self, kept: Kept) -> bool:
        return kept.owner == self.owner and all(tab.kept is not kept for tab in self._others())

    def _give_up(self, job: Job[Run]) -> None:
        theirs = [kept for kept in self.keeper.all_open() if kept.owner != self.owner]
        self._stop(job, unless_for=theirs)

    def _stop(self, job: Job[Run], unless_for: list[Kept]) -> None:
        """It goes on if another tab, or any of this work, still waits for it."""
        with self.keeper.lock:
            trainings = [tab.session.training for tab in self._others()]
            trainings += [kept.work.training for kept in unless_for if not kept.removed]
            if all(training is None or training.job is not job for training in trainings):
                job.cancel()


def release_closed_tabs(keeper: Keeper) -> None:
    """Free those whose work can be opened again by its address, or has been removed."""
    with keeper.lock:
        tabs = list(keeper.tabs)
        shown = {tab.kept for tab in tabs if tab.is_open()}
        closed = [
            tab
            for tab in tabs
            if not tab.is_open()
            and (kept := tab.kept) is not None
            and (kept.is_safe or kept.removed or kept in shown)
        ]
        for tab in closed:
            keeper.tabs.discard(tab)
            tab.release()
        keeper.released += len(closed)


def _give_up_for(tab: ref[Tab], job: Job[Run]) -> None:
    if (alive := tab()) is not None:
        alive._give_up(job)
