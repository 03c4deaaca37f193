"""The model's settings."""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
import streamlit as st

from borf_core.scoring.evaluation import choose_method
from borf_core.scoring.scores import Method
from dashboard.views.binding import bound
from dashboard.views.guard import guarded
from dashboard.work.session import Session

RECIPES = {"auto": "Automatic recipe", "paper": "Paper's recipe"}
MODELS = {"linear": "Linear", "lightgbm": "LightGBM (trees)"}
AIMS = {"auto": "As the recipe says", "none": "Most answers right", "balanced": "Find rare classes"}
UNEVEN = 1.5  # the ratio of class sizes from which the aim makes a difference worth asking about
WHOLE_NUMBERS = r"^[\s,]*([1-9][0-9]{0,8}([\s,]+|$))*$"
LISTS = {
    "window_sizes": ("Window sizes", "How many points a word covers, such as 8, 16, 32."),
    "dilations": ("Dilations", "How far apart those points lie, such as 1, 2, 4."),
    "word_lengths": ("Word lengths", "Into how many segments a window is cut, such as 2, 4, 8."),
}
NUMBERS: dict[str, tuple[str, str, Any]] = {
    "stride": ("Stride", "Steps from one window to the next. More is faster and lighter.", 1),
    "mean_alphabet": ("Heights", "How many heights a segment can have: mean_alphabet.", 1),
    "slope_alphabet": ("Slopes", "How many slopes a segment can have: slope_alphabet.", 1),
    "std_threshold": (
        "Flat below",
        "A window that varies less than this share of its signal counts as flat: std_threshold.",
        0.0,
    ),
}
NAMES = {name: entry[0] for name, entry in (LISTS | NUMBERS).items()}


def recipe_switch(session: Session) -> None:
    st.segmented_control(
        "Recipe",
        RECIPES,
        required=True,
        format_func=RECIPES.__getitem__,
        label_visibility="collapsed",
        **bound(
            "recipe",
            session.settings.arguments.get("recipe", "auto"),
            lambda recipe: session.change_settings(recipe=None if recipe == "auto" else recipe),
        ),
    )


def advanced_settings(session: Session) -> None:
    def setting(name: str, shown: Any, parse: Callable[[Any], Any] | None = None) -> dict[str, Any]:
        def store(value: Any) -> None:
            session.change_settings(**{name: parse(value) if parse else value})

        return {"placeholder": "as the recipe says", **bound(f"setting_{name}", shown, store)}

    arguments = session.settings.arguments
    _aim(session)
    with st.expander("Advanced", icon=":material/tune:"):
        st.caption(
            "The model counts words: small patterns in windows of each signal. The automatic "
            "recipe tries several kinds of word and model on the training data and keeps the best. "
            "The paper's is the published BORF method, unchanged. What you set here overrides both."
        )
        cells = iter([cell for _ in range(3) for cell in st.columns(3)])
        with next(cells):
            _scoring(session)
        next(cells).selectbox(
            "Model",
            MODELS,
            index=None,
            format_func=MODELS.__getitem__,
            **setting("model", arguments.get("model")),
        )
        for name, (label, about) in LISTS.items():
            next(cells).text_input(
                label,
                help=about,
                validate=(WHOLE_NUMBERS, "Give whole numbers above 0, with commas between them."),
                **setting(name, describe(arguments.get(name, "")), _whole_numbers),
            )
        for name, (label, about, least) in NUMBERS.items():
            next(cells).number_input(
                label, min_value=least, value=None, help=about, **setting(name, arguments.get(name))
            )
        st.button("Back to the defaults", on_click=guarded(session.reset_settings))


def describe(value: Any) -> str:
    """A setting's value as the user would type it."""
    return ", ".join(map(str, value)) if isinstance(value, list | tuple) else str(value)


def _aim(session: Session) -> None:
    """Offered where some class is rare, and wherever it has been set."""
    data, chosen = session.trainable()[0], session.settings.arguments.get("class_weight")
    if data.task != "classification" or data.y is None:
        return
    sizes = np.unique(data.y, return_counts=True)[1]
    if sizes.max() < UNEVEN * sizes.min() and not chosen:
        return
    st.segmented_control(
        f"The smallest class has {sizes.min():,} series, and the largest {sizes.max():,}. "
        "What matters more?",
        AIMS,
        required=True,
        format_func=AIMS.__getitem__,
        help="To find more of a rare class, a model must name it more often, and so raises more "
        "false alarms. Left to itself, the automatic recipe leans that way only as far as it pays "
        "on training series that it left out; the paper's does not lean.",
        **bound(
            "aim",
            chosen or "auto",
            lambda aim: session.change_settings(class_weight=None if aim == "auto" else aim),
        ),
    )


def _scoring(session: Session) -> None:
    data, test = session.trainable()
    usual = choose_method(data, test)

    def store(method: Method) -> None:
        session.settings = replace(session.settings, method=None if method == usual else method)

    st.selectbox(
        "Scoring",
        ["test file"] * (test is not None) + ["hold-out", "cross-validation"],
        format_func=str.capitalize,
        help="A hold-out sets some series aside and never trains on them. Cross-validation "
        "scores every series and then trains on all, which takes several times as long.",
        **bound("scoring", session.settings.method or usual, store),
    )


def _whole_numbers(text: str) -> list[int] | None:
    return [int(digits) for digits in re.findall("[0-9]+", text)] or None
