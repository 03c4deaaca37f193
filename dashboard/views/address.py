"""The page's address: the key of the work, and what is chosen in it.

It is read when a tab arrives and after Back or Forward. At any other time the session is right
and the address follows, since Streamlit empties it at each change of page.
"""

from __future__ import annotations

from pathlib import Path
from typing import Any

import streamlit as st
from streamlit.runtime.scriptrunner import get_script_run_ctx

from borf_core.errors import DataError
from dashboard.state import ASKED, COOKIE, forget_choices, session, tab
from dashboard.views.explaining.choices import ALL, CHOSEN, choices, series_choices
from dashboard.work.run import Run, Selection
from explain.language.text import markdown_text, shorten

WORK = "work"
MOST_AMONG = 500  # series of one choice that an address lists; proxies refuse long ones
SCALINGS = ("whole", "word", "paper")  # as in explain.maps, which is too slow to import here
POSITIVE = "positive_class"  # in the session's state: the class that the Model page looks for

_SCRIPT = Path(__file__).with_suffix(".js").read_text(encoding="utf-8")

Query = dict[str, str]


def follow_address() -> None:
    """Open what a new address names. Raises `DataError` if that cannot be done."""
    context = get_script_run_ctx()
    if ASKED not in st.session_state or (context and context.is_history_navigation):
        st.session_state[ASKED] = st.query_params.to_dict()
    # It waits in the session, because a click during a slow opening starts the script again.
    query, own = st.session_state[ASKED], tab()
    if WORK not in query:
        return
    try:
        if own is None:
            raise DataError("This address names kept work, but this app is set to keep none.")
        if query[WORK] != own.key:
            with st.spinner("Opening your work"):
                own.open(query[WORK])
            forget_choices()
    except DataError:
        st.session_state[ASKED] = {}
        raise
    if (run := session().run) is not None:
        _choose(run, query)
    st.session_state[ASKED] = {}


def write_address() -> None:
    own, query = tab(), {}
    if own is not None and own.key is not None:
        query = {WORK: own.key, **_chosen()}
    if st.query_params.to_dict() != query:
        st.query_params.from_dict(query)
    if own is not None:
        work = "kept" if query else "unknown" if own.is_blank else "gone"
        call = f'followAddress("{COOKIE}={own.browser}", "{work}");'
        script = f'<span class="unseen"></span><script>{_SCRIPT}{call}</script>'
        st.html(script, unsafe_allow_javascript=True)


def _chosen() -> Query:
    """Only what differs from the defaults. Classes go by their number, from 0."""
    run, chosen = session().run, session().selection
    if run is None or chosen is None or session().stale:
        return {}
    classes, kept, own, word = _classes(run), choices(), series_choices(), chosen.word
    is_listed = 0 < len(chosen.among) <= MOST_AMONG
    is_the_answer = any(why.prediction == own.label for why in own.explanations.values())
    is_usual_word = word is not None and word[0] is chosen.fitted
    is_final_word = word is not None and word[0] is run.fitted and not is_usual_word

    def number(label: Any) -> int | None:
        return classes.index(label) if label in classes else None

    query = {
        "from": None if chosen.pool.name == next(iter(run.pools)) else chosen.pool.name,
        "series": chosen.id,
        "row": None if chosen.pool.data.ids.index(chosen.id) == chosen.row else chosen.row,
        "show": None if kept.show == ALL else kept.show,
        "among": ".".join(map(str, chosen.among)) if is_listed else None,
        "as": chosen.among_title if is_listed else None,
        "class": None if is_the_answer else number(own.label),
        "against": number(own.against) if len(classes) > 2 else None,
        "map": None if kept.scaling == SCALINGS[0] else kept.scaling,
        "word": word[1] if word and is_usual_word else None,
        "final_word": word[1] if word and is_final_word else None,
        "look_for": number(st.session_state.get(POSITIVE)),
    }
    return {name: str(value) for name, value in query.items() if value is not None}


def _choose(run: Run, query: Query) -> None:
    """Anyone may have typed it, so what does not fit the run is passed over."""
    pool = run.pools.get(query.get("from", next(iter(run.pools))))
    if "series" not in query:
        return
    if pool is None or query["series"] not in pool.data.ids:
        name = markdown_text(shorten(query["series"]))
        st.toast(f"The series “{name}” is not here, so another shows.", duration="long")
        return
    ids, classes = pool.data.ids, _classes(run)
    row = _below(query.get("row"), len(ids))
    if row is None or ids[row] != query["series"]:
        row = ids.index(query["series"])
    listed = [_below(text, len(ids)) for text in query.get("among", "").split(".")]
    among = tuple(dict.fromkeys(one for one in listed if one is not None))
    chosen = session().selection = Selection(pool, row, among, query.get("as", ""))
    for name, fitted in {"word": chosen.fitted, "final_word": run.fitted}.items():
        if (column := _below(query.get(name), fitted.model.bag_.n_words)) is not None:
            chosen.word = fitted, column

    def label(name: str, known: list[Any]) -> Any:
        number = _below(query.get(name), len(classes))
        return classes[number] if number is not None and classes[number] in known else None

    kept, own = choices(), series_choices()
    kept.show = query.get("show", ALL)  # the picker drops one that it does not offer
    kept.show = ALL if kept.show == CHOSEN and row not in among else kept.show
    kept.scaling = query["map"] if query.get("map") in SCALINGS else kept.scaling
    known = list(getattr(chosen.fitted.model, "classes_", ()))  # a fold may lack a class
    own.label, own.against = label("class", known), label("against", known)
    st.session_state[POSITIVE] = label("look_for", classes)


def _classes(run: Run) -> list[Any]:
    model: Any = run.model
    return model.classes_.tolist() if hasattr(model, "classes_") else []


def _below(text: str | None, limit: int) -> int | None:
    """The whole number in `text`, if it is one from 0 up to, but not including, `limit`."""
    try:
        number = int(text or "")
    except ValueError:
        return None
    return number if 0 <= number < limit else None
