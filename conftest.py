"""What the examples in docstrings may take for granted."""

import numpy as np
import pytest


@pytest.fixture(autouse=True, scope="session")
def _numpy_in_examples(doctest_namespace):
    doctest_namespace["np"] = np
