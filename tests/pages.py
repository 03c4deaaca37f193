"""Running the app's pages without a browser."""

from pathlib import Path

from streamlit.testing.v1 import AppTest

from dashboard.state import page

APP = Path(__file__).resolve().parent.parent / "dashboard" / "app.py"
PATIENCE = 120  # seconds; a first run compiles the kernels


def open_app():
    return checked(AppTest.from_file(str(APP), default_timeout=PATIENCE).run())


def checked(app):
    """No exception got out, and the guard caught none."""
    assert not app.exception
    assert "fault" not in words(app.error)
    return app


def session_of(app):
    return app.session_state["session"]


def visit(app, name):
    return checked(app.switch_page(page(name)).run())


def upload(app, *files, label="Upload your time series"):
    """Each file is a path, or a name and its bytes."""
    uploader = next(widget for widget in app.file_uploader if widget.label == label)
    for file in files:
        uploader.upload(*((file.name, file.read_bytes()) if isinstance(file, Path) else file))
    return checked(uploader.run())


def button(app, label):
    return next(widget for widget in app.button if widget.label == label)


def press(app, label):
    return checked(button(app, label).click().run())


def finish_training(app):
    if training := session_of(app).training:
        assert training.job.wait(PATIENCE)
    return checked(app.run())


def metrics(app):
    return {metric.label: metric.value for metric in app.metric}


def words(elements):
    """Their Markdown, without its escapes."""
    return " ".join(element.value for element in elements).replace("\\", "").replace("\u2060", "")
