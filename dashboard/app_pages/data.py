"""Choose the data and see how it was read."""

import streamlit as st

st.title("Data")
