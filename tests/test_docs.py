"""The examples in README.md and docs/ are run: each page from top to bottom, in a new folder."""

import re
import shlex
from importlib import import_module
from pathlib import Path

import pytest

from dashboard.cli import main

ROOT = Path(__file__).parent.parent
BLOCK = re.compile(r"^```(python|sh|bash)\n(.*?)^```$", re.MULTILINE | re.DOTALL)
COMMAND = re.compile(r"^borf ((?:fit|predict|explain) .*)$", re.MULTILINE)


def examples(page):
    """Each Python block, and each `borf` command that ends by itself."""
    text = page.read_text(encoding="utf-8")
    for block in BLOCK.finditer(text):
        if block[1] == "python":
            padding = "\n" * text.count("\n", 0, block.start(2))  # for a traceback's line numbers
            yield compile(padding + block[2], str(page), "exec")
        else:
            lines = COMMAND.findall(block[2].replace("\\\n", " "))
            yield from (shlex.split(line, comments=True) for line in lines)


PAGES = [
    page for page in sorted([*ROOT.glob("*.md"), *ROOT.glob("docs/*.md")]) if any(examples(page))
]


def test_the_examples_are_found():
    kinds = {type(example).__name__ for example in examples(ROOT / "docs" / "python-and-cli.md")}
    assert kinds == {"code", "list"}


@pytest.mark.parametrize("package", ["borf_core", "explain", "sample_data"])
def test_the_listed_names_are_exactly_the_public_ones(package):
    page = (ROOT / "docs" / "python-and-cli.md").read_text(encoding="utf-8")
    cells = re.findall(rf"^\| `{package}` \| (`.*?`) \|", page, re.MULTILINE)
    module = import_module(package)
    assert sorted(re.findall(r"\w+", " ".join(cells))) == sorted(module.__all__)
    assert all(getattr(module, name) for name in module.__all__)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_examples_run(page, tmp_path, monkeypatch):
    (tmp_path / "sample_data").symlink_to(ROOT / "sample_data")
    monkeypatch.chdir(tmp_path)
    # An example may show a figure, but a test opens no window.
    monkeypatch.setenv("MPLBACKEND", "agg")
    monkeypatch.setattr("plotly.io.show", lambda figure, *_, **__: figure.to_json())
    names = {"__name__": "__main__"}
    for example in examples(page):
        if isinstance(example, list):
            assert main(example) == 0, example
        else:
            exec(example, names)
