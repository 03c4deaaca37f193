"""One Plotly figure a module."""
