"""Change a stretch of a series, and see the new answer and map beside the old."""

import streamlit as st

from dashboard.state import require_run, selection
from dashboard.views.answer import effect_text, prediction_text
from dashboard.views.charts import show_chart
from dashboard.views.choices import choices, explanation
from dashboard.views.edit_form import current_edit, edited_series, masks, show_edit_form
from dashboard.views.series_picker import pick_series
from explain.figures.comparison import comparison
from explain.figures.signal_panel import signals_by_importance
from explain.text import markdown_text, number, shorten

SIGNALS = 3  # the edited one, then the most important

run = require_run()
with st.container(horizontal=True, vertical_alignment="bottom"):
    with st.container(gap="xxsmall"):
        st.header("What if it were different?", anchor=False)
        st.caption("Drag across the signal to choose a stretch, or type its ends.")
    pick_series(run, filters=False)
before = explanation()
edit = current_edit(before)
with st.container(border=True, gap="xsmall"):
    show_edit_form(before, edit)

after = before.explainer.explain(
    edited_series(before, edit),
    before.label,
    choices().scaling,
    against=before.against,
    time=before.time if selection().pool.data.times else None,
)
change = after.output - before.output
like = max(abs(change), abs(before.output) / 10) or None
outcome = (
    f"The {markdown_text(shorten(before.question.output_name, 80))} goes from "
    f"{number(before.output, like=like)} to **{number(after.output, like=like)}** "
    f"({effect_text(change, like)})."
)
if before.label is not None:
    verb = "stays" if after.prediction == before.prediction else "**changes** to"
    outcome = f"The prediction {verb} **{markdown_text(shorten(after.prediction))}**. {outcome}"
with st.container(key="outcome"):
    st.markdown(outcome)
for warning in dict.fromkeys(before.warnings + after.warnings):
    st.warning(markdown_text(warning), icon=":material/warning:")

signals = list(dict.fromkeys([edit.signal, *signals_by_importance(before)]))[:SIGNALS]
titles = (f"As it is: {prediction_text(before)}", f"Changed: {prediction_text(after)}")
figure = comparison(before, after, titles, signals, masks(before, edit))
show_chart(figure, "before_after", ". ".join(titles))
