"""CSV and its relatives to a Table."""

from __future__ import annotations

import csv
import io
import re
from collections import Counter
from itertools import islice

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv as arrow_csv

from borf_core.data.cells import kind_of, settle_decimal
from borf_core.data.header import COMMENT_MARKS, Head, find_head
from borf_core.data.options import Options
from borf_core.data.sources import check_cells
from borf_core.data.table import Table, build_table
from borf_core.errors import DataError

HEAD_ROWS = 200
_DELIMITERS = ("\t", ";", "|", ",", " ")
_SAMPLE_BYTES = 400_000


def read_delimited(name: str, text: bytes, options: Options) -> Table:
    if declared := re.match(rb'"?sep=([ -~\t])"?\n', text):  # Excel's hint
        options.delimiter = options.delimiter or declared[1].decode()
        text = text[declared.end() - 1 :]
    if re.match(rb'\s*(?:\{\s*"|\[\s*[\[{]|<[?!a-z]+[ >])', text):
        raise DataError(f"{name} holds JSON or markup, not a table. Save it as CSV.")
    delimiter = options.delimiter = options.delimiter or _find_delimiter(_first_lines(text, 0))
    if delimiter == " ":
        text = b"\n".join(b" ".join(line.split()) for line in text.split(b"\n"))
    elif delimiter != ";" and text[:_SAMPLE_BYTES].count(b";\n") > len(_first_lines(text, 0)) / 2:
        text = text.replace(b";\n", b"\n").removesuffix(b";")
    lines = _first_lines(text, options.skip_rows or 0)
    rows, line_after = _split(lines, delimiter)
    head = find_head(rows, options)
    first_line = line_after[head.first_row - 1] if head.first_row else 0
    body = text[sum(len(line.encode()) for line in lines[:first_line]) :]
    lengths = Counter(len(row) for row in rows[head.first_row :] if any(row))
    width = max(lengths, key=lambda length: (lengths[length], length), default=1)
    line_count = body.count(b"\n") + 1
    check_cells(body.count(delimiter.encode()) + line_count, name)
    if width > 1 and sum(lengths.values()) - lengths[width] <= (line_count <= len(lines)):
        body = _without_cut_off(body, width, head.first_row + line_count, options)
    arrays = _read_even(body, width, delimiter) or _read_ragged(name, body, head, options)
    numbers = head.first_row + 1 + np.arange(len(arrays[0]) if arrays else 0)
    settle_decimal(sample_cells(arrays), name, options)
    return build_table(name, head, arrays, numbers, options)


def sample_cells(arrays: list[pa.ChunkedArray]) -> list[str]:
    """A few cells with a point or comma from each column, and a few as they come."""
    cells: list[str] = []
    for array in arrays[:: len(arrays) // 60 + 1]:
        if pa.types.is_string(array.type):
            marked = array.slice(0, 20_000)
            marked = marked.filter(pc.match_substring_regex(marked, "[.,]"))
            spread = marked.take(np.arange(0, len(marked), len(marked) // 50 + 1))
            cells += spread.to_pylist() + array.slice(0, 20).to_pylist()
    return [cell.strip() for cell in cells if cell]


def _first_lines(text: bytes, skipped: int) -> list[str]:
    lines, size = [], 0
    for line in islice(io.BytesIO(text), skipped + HEAD_ROWS):
        lines.append(line.decode())
        size += len(line)
        if size > _SAMPLE_BYTES and len(lines) > skipped + 20:
            break
    return lines


def _split(lines: list[str], delimiter: str) -> tuple[list[list[str]], list[int]]:
    """Trimmed cells by row, and the line after each row: quoted cells may span lines."""
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    rows, line_after = [], []
    try:
        for row in reader:
            rows.append([cell.strip() for cell in row])
            line_after.append(reader.line_num)
    except csv.Error:  # a line that this delimiter leaves as one huge cell
        pass
    return rows, line_after


def _find_delimiter(lines: list[str]) -> str:
    """The delimiter that leaves the most text in numbers and dates."""
    lines = [line for line in lines if line.strip()]
    lines = [line for line in lines if not line.startswith(COMMENT_MARKS)] or lines
    body = [line[:1000].rstrip("\n") + "\n" for line in lines[len(lines) // 2 :][-20:]]

    def merit(delimiter: str) -> tuple[float, bool]:
        rows = _split(body, delimiter)[0]
        if sum(len(row) > 1 for row in rows) <= len(rows) / 2:
            return -1, False
        cells = [cell for row in rows for cell in row]
        junk = sum(len(cell) for cell in cells if kind_of(cell) == "text")
        return round(1 - junk / sum(map(len, body)), 2), len({len(row) for row in rows}) == 1

    merits = {delimiter: merit(delimiter) for delimiter in _DELIMITERS}
    if any(merits[delimiter][1] for delimiter in _DELIMITERS[:-1]):
        # Spaces also stand inside labels and dates, so they have to win clearly.
        merits[" "] = merits[" "][0] - 0.3, False
    best = max(_DELIMITERS, key=merits.__getitem__)
    one_named_column = best not in lines[0] and all(kind_of(b.strip()) == "number" for b in body)
    return ";" if merits[best][0] < 0 or (one_named_column and best in ", ") else best


def _without_cut_off(body: bytes, width: int, last_row: int, options: Options) -> bytes:
    start = body.rfind(b"\n") + 1
    rows = _split([body[start:].decode()], options.delimiter or ",")[0]
    if start and rows and any(rows[0]) and (len(rows[0]) < width or body[start:].count(b'"') % 2):
        options.note(f"Dropped 1 row, as the last line is cut off: row {last_row}.")
        return body[:start]
    return body


def _read_even(body: bytes, width: int, delimiter: str) -> list[pa.ChunkedArray] | None:
    """The columns, if every row has `width` cells."""
    has_quotes = b'"' in body
    if has_quotes and (body.count(b'"') % 2 or f'{delimiter} "'.encode() in body):
        return None
    titles = [str(j) for j in range(width)]
    try:
        table = arrow_csv.read_csv(
            pa.BufferReader(body),
            arrow_csv.ReadOptions(
                column_names=titles, block_size=min(max(width, 40) * 100_000, 2**30)
            ),
            arrow_csv.ParseOptions(
                delimiter=delimiter, newlines_in_values=has_quotes, ignore_empty_lines=False
            ),
            arrow_csv.ConvertOptions(
                check_utf8=False,
                column_types=dict.fromkeys(titles, pa.string()),
                null_values=[""],
                strings_can_be_null=True,
            ),
        )
    except pa.ArrowInvalid:
        return None
    return list(table.columns)


def _read_ragged(name: str, body: bytes, head: Head, options: Options) -> list[pa.ChunkedArray]:
    text = io.StringIO(body.decode())
    reader = csv.reader(text, delimiter=options.delimiter or ",", skipinitialspace=True)
    rows: list[list[str]] = []
    try:
        for row in reader:
            # An unclosed quote swallows the rows below it.
            if reader.line_num > len(rows) + 1 and body.count(b'"') % 2:
                raise csv.Error
            rows.append(row)
    except csv.Error as error:
        raise DataError(
            f"{name}, row {head.first_row + len(rows) + 1} has a quote that is never closed, or "
            "an overlong cell. Correct the row, or set the delimiter."
        ) from error
    return to_columns(name, rows, len(head.names or []))


def to_columns(name: str, rows: list[list[str]], width: int) -> list[pa.ChunkedArray]:
    """Rows of any lengths as at least `width` columns, padded with nulls."""
    lengths = np.array([len(row) for row in rows], dtype=np.int64)
    width = max(width, int(lengths.max(initial=0)))
    check_cells(width * len(rows), name)
    flat = pa.array([cell or None for row in rows for cell in row] + [None], pa.string())
    starts = np.cumsum(lengths) - lengths
    return [
        pa.chunked_array([flat.take(np.where(j < lengths, starts + j, len(flat) - 1))])
        for j in range(width)
    ]
