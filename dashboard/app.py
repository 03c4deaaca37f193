"""The dashboard. Start it with `streamlit run dashboard/app.py`."""

import sys
from pathlib import Path

# Streamlit puts only this folder on the path, and a plain checkout has not been installed.
ROOT = str(Path(__file__).resolve().parent.parent)
if ROOT not in sys.path:
    sys.path.insert(0, ROOT)

from dashboard.frame import show_app  # noqa: E402

show_app()
