"""Starting a training, watching it, and hearing how it ended."""

from __future__ import annotations

from typing import Any

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from dashboard.jobs import CancelledError
from dashboard.session import Session
from dashboard.views.settings import NAMES, describe
from explain.text import markdown_text

POLL_SECONDS = 0.25


def train_button(session: Session, controls: DeltaGenerator, notices: DeltaGenerator) -> None:
    """The button and the estimate go in `controls`; why it cannot be pressed, in `notices`."""
    try:
        with notices, st.spinner("Estimating time and memory"):
            estimate = session.estimate()
    except ValueError as error:
        notices.error(markdown_text(error), icon=":material/error:")
        estimate = None
    controls.button(
        "Train",
        type="secondary" if session.up_to_date else "primary",
        icon=":material/play_arrow:",
        disabled=estimate is None or not estimate.fits or session.is_training,
        on_click=session.start_training,
    )
    if estimate is None:
        return
    if estimate.fits:
        controls.container(height=38, border=False, vertical_alignment="center").caption(
            str(estimate)
        )
    elif estimate.lighter is None:
        notices.error(
            f"{estimate} Close other programs, or use fewer series or signals.",
            icon=":material/memory:",
        )
    else:
        changes = "; ".join(
            f"{NAMES.get(name, name).lower()} {describe(value)}"
            for name, value in estimate.lighter.items()
        )
        notices.warning(
            f"{estimate} It would fit with {changes}, perhaps at some cost in accuracy.",
            icon=":material/memory:",
        )
        notices.button(
            "Train with these lighter settings",
            type="primary",
            on_click=_train_with,
            args=(session, estimate.lighter),
        )


def paper_recipe_button(session: Session) -> None:
    """One click to the other recipe."""
    is_paper = session.settings.arguments.get("recipe") == "paper"
    st.button(
        f"Train with the {'automatic' if is_paper else 'paper’s'} recipe instead",
        key="other_recipe",
        on_click=_train_with,
        args=(session, {"recipe": None if is_paper else "paper"}),
    )


def show_outcome(session: Session) -> None:
    """Why the last training gave no model."""
    outcome, kept = session.outcome, " The previous model is kept." if session.run else ""
    if outcome is None:
        return
    if isinstance(outcome, CancelledError):
        st.toast(f"Training was cancelled.{kept}")
        session.outcome = None
        return
    if isinstance(outcome, ValueError):
        cause = markdown_text(outcome)
    elif isinstance(outcome, MemoryError):
        cause = "Memory ran out. Try a larger stride or fewer dilations, under Advanced."
    else:
        cause = "The fault is the app's; its terminal has the details. The other recipe may work."
    with st.container(horizontal=True, vertical_alignment="center"):
        st.error(f"Training stopped. {cause}{kept}", icon=":material/error:")
        st.button("Dismiss", on_click=lambda: setattr(session, "outcome", None))


@st.fragment(run_every=POLL_SECONDS)
def show_progress(session: Session) -> None:
    training = session.training
    if training is None or training.job.wait(0):
        st.rerun()
    job = training.job
    with st.container(horizontal=True, vertical_alignment="center", border=True):
        st.progress(job.done, f"{markdown_text(job.stage)} · {job.done:.0%}")
        st.button("Cancel", key="cancel_training", on_click=session.cancel_training)


def _train_with(session: Session, arguments: dict[str, Any]) -> None:
    session.change_settings(**arguments)
    session.start_training()
