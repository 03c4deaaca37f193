"""Where data comes from: an upload or a sample, and a labels or test file beside it."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

import streamlit as st

from dashboard.views.binding import drop_zone
from dashboard.views.data import saved_model
from dashboard.views.guard import guarded
from dashboard.work.inputs import Inputs, Uploads
from dashboard.work.session import Session
from explain.language.text import markdown_text, shorten
from sample_data import SAMPLES, Sample

COMPANIONS = {
    "labels": ("Labels file", "Where the targets are in a file of their own, joined by id."),
    "test": ("Test file", "Series to score the model on. It is read like the training file."),
    "test_labels": ("Labels of the test file", "Where its targets are in a file of their own."),
}


def upload_data(session: Session) -> None:
    def take(uploads: Uploads) -> None:
        if any(map(saved_model.is_saved_model, uploads)):
            saved_model.keep_for_opening(uploads)
        else:
            session.choose_data(Inputs.of_uploads(uploads))

    drop_zone("Upload your time series", "upload", take)
    saved_model.open_if_dropped()
    st.caption(
        "CSV, text, Excel, Parquet, JSON, NumPy, MATLAB, WAV, EDF, WFDB, .ts or .arff; one file, "
        "many, or a zip. There is no need to reshape it. A saved model (.borf) opens here too."
    )


def sample_cards(session: Session) -> None:
    def choose(sample: Sample) -> None:
        session.choose_data(Inputs.of_sample(sample))

    for column, sample in zip(st.columns(len(SAMPLES)), SAMPLES, strict=True):
        with column.container(border=True, height="stretch", vertical_alignment="distribute"):
            badge = " :gray-badge[generated]" if sample.generated else ""
            st.markdown(f"**{sample.title}**{badge}\n\n{sample.blurb}")
            st.button(
                "Use this sample",
                key=f"sample_{sample.key}",
                on_click=guarded(choose),
                args=(sample,),
                width="stretch",
            )


def companion_files(session: Session) -> None:
    def store(place: str, uploads: Uploads) -> None:
        inputs = replace(session.inputs, **{place: uploads})  # type: ignore[arg-type]
        session.change_inputs(inputs.corrected("classes", None) if place == "labels" else inputs)

    for column, (place, (label, about)) in zip(st.columns(3), COMPANIONS.items(), strict=True):
        with column:
            if uploads := getattr(session.inputs, place):
                st.markdown(f"{label}: **{file_names(uploads)}**")
                st.button(
                    "Remove", key=f"remove_{place}", on_click=guarded(store), args=(place, ())
                )
            elif place != "test_labels" or session.inputs.test:
                drop_zone(label, f"upload_{place}", partial(store, place), help=about)


def describe_files(inputs: Inputs) -> str:
    """Which file is what, as Markdown."""
    parts = [f"**{file_names(inputs.files)}**"]
    if inputs.labels:
        parts.append(f"labels from **{file_names(inputs.labels)}**")
    if inputs.test:
        parts.append(f"tested on **{file_names(inputs.test)}**")
        if inputs.test_labels:
            parts.append(f"its labels from **{file_names(inputs.test_labels)}**")
    return " · ".join(parts)


def file_names(uploads: Uploads) -> str:
    if len(uploads) == 1:
        return markdown_text(shorten(uploads[0].name, 48))
    return f"{len(uploads):,} files"
