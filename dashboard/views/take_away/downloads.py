"""The model, the report and the tables, each behind its button."""

from __future__ import annotations

from collections.abc import Callable, Hashable
from typing import Any

import streamlit as st

from borf_core.progress import Progress
from dashboard.state import selection, session
from dashboard.views.charts import progress_bar
from dashboard.views.explaining.choices import choices, explanation, series_choices
from dashboard.views.explaining.series_picker import LISTED, MAPS
from dashboard.work import export_files
from dashboard.work.reproduce import loading_code, training_code
from dashboard.work.run import Pool, Run
from explain.report import MOST_CASES

_TYPES = {"borf": "application/zip", "html": "text/html", "csv": "text/csv"}


def python_code(run: Run) -> str:
    """Where the files and settings behind the run are no longer at hand, its saved model is."""
    current = session()
    if run.evaluation is not None and run.scored is not None and current.up_to_date:
        return training_code(current.inputs, current.settings.arguments, run.evaluation)
    return loading_code(f"{export_files.file_stem(run)}.borf")


def offer_model(run: Run) -> None:
    with st.container(border=True, horizontal=True, vertical_alignment="center"):
        st.markdown(
            "**The model.** Open it again on the Data page, in Python or with `borf predict`.  \n"
            f":orange[:material/lock:] **The file contains your {len(run.train):,} training "
            "series**, which explanations need. Share it as you would the data.",
            width="stretch",
        )
        _download(
            run, "Download the model", ".borf", lambda: export_files.model_file(run), "primary"
        )


def pick_series(run: Run) -> tuple[Pool, list[int]]:
    """At first, the series that Explain shows."""
    chosen, names = selection(), list(run.pools)
    with st.container(horizontal=True):
        name = st.selectbox("From", names, names.index(chosen.pool.name), width=170)
        pool = run.pools[name]
        first = chosen.row if pool is chosen.pool else 0
        rows = st.multiselect(
            "Series to explain",
            range(len(pool.data))[max(first - LISTED // 2, 0) :][:LISTED],
            [first],
            format_func=pool.data.ids.__getitem__,
            max_selections=MOST_CASES,
            key=f"export_rows_{run.key}_{id(pool)}",
        )
    return pool, rows


def offer_report(run: Run, pool: Pool, rows: list[int], code: str) -> None:
    st.markdown(
        "**A report.** The verdict, the findings and these explanations, then scores, data and "
        "settings, on one page that opens offline."
    )
    chosen, scaling, asked = selection(), choices().scaling, series_choices()

    def build(progress: Progress) -> bytes:
        explanations = {
            row: explanation()  # with the class and contrast that the user chose for it
            if (pool, row) == (chosen.pool, chosen.row)
            else pool.explain(row, scaling)
            for row in rows
        }
        return export_files.report_file(run, pool, explanations, code, progress)

    explanation()  # settles `asked.label`
    recipe = (pool, tuple(rows), scaling, chosen.row, asked.label, asked.against)
    if report := _prepared(run, "Make the report", recipe, build):
        _download(run, "Download the report", "_report.html", lambda: report, "primary")


def offer_predictions(run: Run, pool: Pool) -> None:
    def content() -> bytes:
        return export_files.csv_file(run.predictions(pool))

    st.markdown(f"**Predictions, as CSV.** A row for each of the {len(pool.data):,} series.")
    _download(run, "Download the predictions", "_predictions.csv", content)


def offer_tables(run: Run, pool: Pool, rows: list[int]) -> None:
    count = len(pool.data)
    st.markdown("**Explanations, as CSV.** Each point's saliency, and the top words' effects.")
    with st.container(horizontal=True, vertical_alignment="center"):
        scaling = st.selectbox(
            "Saliency",
            list(MAPS),
            index=list(MAPS).index("word"),  # as in the command line's tables
            format_func=MAPS.__getitem__,
            label_visibility="collapsed",
            width=170,
        )
        everything = st.toggle(f"For all {count:,} series")
    wanted = range(count) if everything else tuple(rows)
    tables = _prepared(
        run,
        "Make the tables",
        (pool, wanted, scaling),
        lambda progress: export_files.explanation_tables(pool, wanted, scaling, progress),
        disabled=not wanted,
    )
    if tables:
        with st.container(horizontal=True):
            _download(
                run, "Saliency", "_saliency.csv", lambda: export_files.csv_file(tables.points)
            )
            _download(run, "Words", "_words.csv", lambda: export_files.csv_file(tables.words))
            _download(run, "Totals", "_totals.csv", lambda: export_files.csv_file(tables.totals))


def _prepared(
    run: Run, label: str, recipe: Hashable, build: Callable[[Progress], Any], disabled: bool = False
) -> Any:
    """What `build` gave for this `recipe`, or else a button that runs it. One result is kept."""
    kept: dict[Hashable, Any] = run.remember(label, dict)
    if recipe in kept:
        return kept[recipe]
    slot = st.empty()
    if slot.button(label, disabled=disabled):
        kept.clear()
        slot.button("Cancel")  # any click ends this run of the page, and the work with it
        with progress_bar() as progress:
            kept[recipe] = build(progress)
        slot.empty()
    return kept.get(recipe)


def _download(
    run: Run, label: str, ending: str, content: Callable[[], bytes], kind: Any = "secondary"
) -> None:
    st.download_button(
        label,
        content,
        export_files.file_stem(run) + ending,
        _TYPES[ending.rpartition(".")[2]],
        on_click="ignore",
        type=kind,
        icon=":material/download:",
    )
