"""Train, and see how good the model is and where it errs."""

import streamlit as st

from dashboard.state import current_run, page, session
from dashboard.views import results, settings
from dashboard.views.training import other_recipe_button, show_estimate, train_button

current = session()
header = st.container(horizontal=True, vertical_alignment="center")
header.title("Model", anchor=False)

with st.container():
    if current.ready:
        with header:
            settings.recipe_switch(current)
        with st.container():
            fits = show_estimate(current)
        with header:
            train_button(current, fits)
        settings.advanced_settings(current)

run = current_run()
if run is None:
    if not current.ready:
        st.page_link(page("data"), label="Go to Data", icon=":material/arrow_forward:")
    st.stop()

if run.evaluation is None:
    st.caption("This model was saved without its scores.")
    results.show_choice(run.model.summary_)
    st.stop()

results.show_scores(run.evaluation)
mistakes, choice = st.columns(2, gap="large")
with mistakes:
    results.show_mistakes(run, run.evaluation)
with choice:
    results.show_choice(run.model.summary_)
    if current.ready and current.up_to_date:
        other_recipe_button(current)
