"""What the model relies on across many series."""

import streamlit as st

from dashboard.state import require_run, selection
from dashboard.views.charts import progress_bar, show_chart
from dashboard.views.word_list import word_clicks
from explain.figures.importance import importance
from explain.figures.saliency_heatmap import saliency_heatmap
from explain.figures.top_words import top_words
from explain.text import markdown_text, percent

run = require_run()
st.header("What the model relies on", anchor=False)

with progress_bar() as progress:
    summary, pool = run.overview(selection().pool, progress)
count, total = len(summary.rows), len(pool.data)
part = f"all {count:,}" if count == total else f"{count:,} of the {total:,}"
st.caption(f"From the explanations of {part} series in “{markdown_text(pool.name)}”.")

groups = {
    "By signal": summary.by_signal,
    "By time scale": summary.by_scale,
    "By kind of word": summary.by_family,
}
for column, (title, values) in zip(st.columns(3), groups.items(), strict=True):
    with column.container(border=True, gap="xxsmall"):
        st.markdown(f"**{title}**")
        bars = importance(values, rows=max(map(len, groups.values())))
        show_chart(bars, title, f"Share of the effect {title.lower()}")

with st.container(horizontal=True, vertical_alignment="center"):
    st.subheader("Where it looks", anchor=False, width="content")
    signal = summary.signals[0]
    if len(summary.signals) > 1:
        signal = st.selectbox(
            "Signal",
            summary.signals,
            format_func=summary.signal_names.__getitem__,
            label_visibility="collapsed",
            width=240,
        )
show_chart(saliency_heatmap(summary, signal), "heatmap", "Saliency by series and time")

st.subheader("The words it relies on most", anchor=False)
if summary.top_words:
    st.caption(
        f"These carry {percent(min(summary.covered, 1))} of the effect of all {summary.n_words:,} "
        "words; their near-duplicates are left out. Click a shape to look closer."
    )
    clicks = word_clicks("top_words", final_model=True)
    show_chart(top_words(summary), "top_words", "The shapes of the top words", **clicks)
else:
    st.info("No word has any effect: the model gives every series the same answer.")
