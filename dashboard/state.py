"""What one browser session owns. Streamlit drops widget state on a page change; this stays.

A page that shows results starts with `run = require_run()` and reads `selection()`.
"""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from functools import partial
from typing import TYPE_CHECKING, Any

import streamlit as st
from streamlit.runtime import Runtime
from streamlit.runtime.scriptrunner import get_script_run_ctx

from borf_core.data.dataset import Dataset
from borf_core.errors import DataError
from borf_core.scoring.scores import Evaluation
from dashboard.views.guard import guarded
from dashboard.work.kept.housekeeping import keeper_for
from dashboard.work.kept.policy import Policy
from dashboard.work.kept.store import is_key, new_key
from dashboard.work.kept.tab import Tab
from dashboard.work.run import Pool, Run, Selection
from dashboard.work.session import Session
from explain.language.text import markdown_text

if TYPE_CHECKING:
    from borf_core.models.estimators import BORFModel

COOKIE = "borf_browser"
ASKED = "asked_address"  # in the session's state: an address that is yet to be followed


def session() -> Session:
    if (own := tab()) is not None:
        st.session_state.session = own.session
    elif "session" not in st.session_state:
        st.session_state.session = Session()
    return st.session_state.session


def tab() -> Tab | None:
    """What keeps this session's work. None where nothing is kept."""
    if "tab" not in st.session_state:
        policy = None
        with suppress(DataError):  # the notice under the menu says what is wrong
            policy = Policy.from_environment()
        st.session_state.tab = policy and _new_tab(policy)
    return st.session_state.tab


def forget_choices() -> None:
    """After turning to other work: drop all that the pages hold of the earlier one."""
    for name in set(st.session_state) - {"tab", ASKED}:
        del st.session_state[name]


def _new_tab(policy: Policy) -> Tab:
    context, runtime = get_script_run_ctx(), Runtime.instance()
    assert context is not None
    cookie, session_id = st.context.cookies.get(COOKIE), context.session_id

    def release() -> None:
        stopped: Any = runtime.stopped  # a future, and the public way to the server's own thread
        stopped.get_loop().call_soon_threadsafe(runtime.close_session, session_id)

    browser = str(cookie) if is_key(cookie) else new_key()
    return Tab(keeper_for(policy), browser, partial(runtime.is_active_session, session_id), release)


def require_run() -> Run:
    """The current run. Without one, or if it is stale, say what to do next and stop the page."""
    run = current_run()
    if run is None:
        if not session().ready:
            st.page_link(page("data"), label="Go to Data", icon=":material/arrow_forward:")
        elif not session().is_training:
            st.button("Train", type="primary", on_click=guarded(session().start_training))
        st.stop()
    if run.evaluation is not None and run.evaluation.warning:
        st.warning(
            f"**Weak model.** {markdown_text(run.evaluation.verdict)} What follows shows what it "
            "does, not what matters in the data.",
            icon=":material/warning:",
        )
    elif run.evaluation is not None and run.evaluation.shortcuts:
        st.caption(
            ":orange-badge[:material/warning: Doubtful score] The model may owe its score to a "
            "shortcut. The Model page says which."
        )
    return run


def current_run() -> Run | None:
    """The run, if it may be shown. Otherwise say why there is none."""
    current = session()
    if current.run is not None and not current.stale:
        if current.inputs.files and not current.up_to_date:
            st.caption(
                ":orange-badge[:material/history: Earlier model] Trained on "
                f"{markdown_text(current.run.train.source)}. Other data or settings are now chosen."
            )
        return current.run
    if current.training is not None:
        st.info("The model is being trained. This page will fill in when it is done.")
    elif current.run is not None:
        st.info("The data or the settings have changed. Train again to see their results.")
        st.button(
            "Show the previous model", icon=":material/history:", on_click=guarded(current.keep_run)
        )
    else:
        advice = "Press Train." if current.ready else "Start on the Data page."
        st.info(f"There is no model yet. {advice}")
    return None


def selection() -> Selection:
    """What the pages show; change its fields freely. Call it after `require_run`."""
    chosen = session().selection
    assert chosen is not None
    return chosen


def adopt_model(model: BORFModel, train: Dataset, evaluation: Evaluation | None = None) -> None:
    """Make a saved model the current one."""
    session().adopt(Run(model, train, evaluation))


def set_threshold(threshold: float) -> None:
    """Move the current model's threshold. The chosen series stays chosen."""
    run, chosen = session().run, selection()
    assert run is not None
    run.set_threshold(threshold)
    session().selection = Selection(run.pools[chosen.pool.name], chosen.row)


def open_in_explain(pool: Pool, rows: Sequence[int], title: str = "", at: int = 0) -> None:
    """Go to Explain at `rows[at]`. With a `title`, it offers just those series."""
    among = tuple(int(row) for row in rows) if title else ()
    session().selection = Selection(pool, int(rows[at]), among, title)
    st.switch_page(page("explain"))


def page(name: str) -> str:
    """A page, for `st.switch_page` and `st.page_link`."""
    return f"app_pages/{name}.py"
