import csv
import io

import numpy as np
import pandas as pd
import pytest

from explain.exports import predictions_table, write_csv
from tests.generated import bumps


def written(table):
    file = io.BytesIO()
    write_csv(table, file)
    return file.getvalue()


def cells(table):
    return list(csv.reader(io.StringIO(written(table).decode("utf-8-sig"), newline="")))


@pytest.mark.parametrize("dtype", [object, "string", "category"])
def test_formulas_become_text_and_everything_else_stays(dtype):
    formulas = ["=SUM(A1)", "+A1", "-1+2", "@x", "\tx", " =1", "＝1"]
    plain = ["-1", "+2.5e3", "007", "<b>x</b>", "$a_b$", 'a,"b"\n=c', "é😀"]
    table = pd.DataFrame({"id": pd.Series([*formulas, *plain, None], dtype=dtype), "value": -1.5})
    expected = [*(f"'{text}" for text in formulas), *plain, ""]
    assert cells(table) == [["id", "value"], *([text, "-1.5"] for text in expected)]


def test_numbers_survive_to_the_last_digit():
    values = np.append(np.random.default_rng(0).normal(size=50) * 1e-7, np.nan)
    _, *rows = cells(pd.DataFrame({"step": range(51), "value": values}))
    np.testing.assert_equal([float(value or "nan") for _, value in rows], values)


def test_predictions_have_only_the_columns_that_apply():
    data = bumps(2)
    table = predictions_table(data, data.y[::-1], np.array([0.5, 1.0]), [("Odd.", "Short."), ()])
    assert cells(table) == [
        ["id", "predicted", "probability", "actual", "warning"],
        ["run 0", "bump", "0.5", "flat", "Odd. Short."],
        ["run 1", "flat", "1.0", "bump", ""],
    ]
    numbers = bumps(2, labels=None)
    assert list(predictions_table(numbers, numbers.y, None)) == ["id", "predicted", "actual"]
