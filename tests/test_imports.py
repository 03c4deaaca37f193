"""Imports run one way: dashboard, then explain, then borf_core."""

import ast
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parent.parent
FORBIDDEN = {
    "borf_core": {"dashboard", "explain", "plotly", "shap", "streamlit"},
    "explain": {"dashboard", "streamlit"},
    "sample_data": {"dashboard", "explain", "streamlit"},
}


def imported_packages(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name.split(".")[0] for alias in node.names)
        elif isinstance(node, ast.ImportFrom) and node.level == 0:
            yield node.module.split(".")[0]


@pytest.mark.parametrize("package", FORBIDDEN)
def test_no_import_points_upwards(package):
    imports = {path: set(imported_packages(path)) for path in (ROOT / package).rglob("*.py")}
    assert imports
    assert {
        path: bad for path, names in imports.items() if (bad := names & FORBIDDEN[package])
    } == {}


def test_the_first_page_does_not_wait_for_the_slow_libraries():
    code = f"""
import sys
from streamlit.testing.v1 import AppTest
from dashboard import warmup

warmup.start = lambda: None
app = AppTest.from_file({str(ROOT / "dashboard" / "app.py")!r}, default_timeout=60).run()
assert app.button(key="sample_gunpoint").click().run().metric
print(*{{"lightgbm", "numba", "scipy", "shap", "sklearn"}} & set(sys.modules))
"""
    done = subprocess.run([sys.executable, "-c", code], cwd=ROOT, capture_output=True, text=True)
    assert (done.returncode, done.stdout.strip()) == (0, ""), done.stderr
