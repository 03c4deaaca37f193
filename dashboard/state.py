"""What one browser session owns. Streamlit drops widget state on a page change; this stays.

A page that shows results starts with `run = require_run()` and reads `selection()`.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import streamlit as st

from borf_core.data.dataset import Dataset
from borf_core.models.evaluation import Evaluation
from dashboard.run import Pool, Run, Selection

if TYPE_CHECKING:
    from borf_core.models.estimators import BORFModel


@dataclass
class Session:
    run: Run | None = None
    selection: Selection | None = None

    def adopt(self, run: Run) -> None:
        self.run, self.selection = run, Selection(next(iter(run.pools.values())))


def session() -> Session:
    if "session" not in st.session_state:
        st.session_state.session = Session()
    return st.session_state.session


def require_run() -> Run:
    """The current run. Without one, say what to do next and stop the page."""
    run = session().run
    if run is None:
        st.info("There is no model yet. Choose your data first.")
        st.page_link(page("data"), label="Go to Data")
        st.stop()
    return run


def selection() -> Selection:
    """What the pages show; change its fields freely. Call it after `require_run`."""
    chosen = session().selection
    assert chosen is not None
    return chosen


def adopt_model(model: BORFModel, train: Dataset, evaluation: Evaluation | None = None) -> None:
    """Make a saved model the current one."""
    session().adopt(Run(model, train, evaluation))


def open_in_explain(pool: Pool, rows: Sequence[int], title: str = "") -> None:
    """Go to Explain at the first of `rows`. With a `title`, it offers just those series."""
    among = tuple(int(row) for row in rows) if title else ()
    session().selection = Selection(pool, int(rows[0]), among, title)
    st.switch_page(page("explain"))


def page(name: str) -> str:
    """A page, for `st.switch_page` and `st.page_link`."""
    return f"app_pages/{name}.py"


def is_dark() -> bool:
    return st.context.theme.type == "dark"
