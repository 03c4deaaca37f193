"""Each layout in docs/data.md reads as the line under it says."""

import re
from pathlib import Path

import pytest

from borf_core.data import read_dataset

PAGE = (Path(__file__).parents[3] / "docs" / "data.md").read_text(encoding="utf-8")
EXAMPLES = re.findall(
    r"```csv\n([^`]*)```\n\n`(read_dataset\([^`]*)` gives (\d+) series × (\d+) signals? × (\d+)",
    PAGE,
)


def test_every_example_is_found():
    assert len(EXAMPLES) == PAGE.count("```csv") > 0


@pytest.mark.parametrize("example", EXAMPLES, ids=lambda example: example[0].split()[0])
def test_example(example, tmp_path, monkeypatch):
    text, call, *shape = example
    monkeypatch.chdir(tmp_path)
    Path("data.csv").write_text(text, encoding="utf-8")
    data = eval(call, {"read_dataset": read_dataset})
    assert data.X.shape == tuple(map(int, shape))
