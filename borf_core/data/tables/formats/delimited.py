"""CSV and its relatives to a Table."""

from __future__ import annotations

import csv
import io
import re
from collections import Counter
from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv as arrow_csv

from borf_core.data import headings
from borf_core.data.files import sources
from borf_core.data.tables import extent
from borf_core.data.tables.body import Body, Row
from borf_core.data.tables.building import build_table, to_columns
from borf_core.data.tables.cells import MISSING, number_pattern, settle_decimal
from borf_core.data.tables.form import Form
from borf_core.data.tables.formats.lines import (
    find_core,
    find_delimiter,
    find_footer,
    first_lines,
    split,
)
from borf_core.data.tables.header import Head, find_head
from borf_core.data.tables.table import Table
from borf_core.errors import DataError

_LARGE_BYTES = 2_000_000  # from here on, plain columns are parsed straight to numbers
_MOST_TYPED = 2000  # columns
_PROBED_ROWS, _PROBED_COLUMNS = 20, 60
_PROBED_MARKS, _CELLS_A_COLUMN = 5000, 50
_DECIMAL_SHARE = 0.25  # of a column's first cells, this many distinct decimals show measurements
_BLOCK_BYTES_A_COLUMN, _NARROWEST_BLOCK = 50_000, 40  # Arrow is slow on many blocks of few rows
_MOST_LIST_COLUMNS = 100
_MISSING_SPELLINGS = [case(word) for word in MISSING for case in (str, str.upper, str.title)]


def read_delimited(name: str, text: bytes, form: Form) -> Table:
    text, form = _tidied(name, text, form)
    delimiter = str(form.delimiter)
    head, body, sample, start = _find_head(text, form)
    lengths = Counter(map(len, sample))
    width = max(lengths, key=lambda length: (lengths[length], length), default=1)
    if len(text) > sources.MAX_CELLS:  # a shorter text has fewer cells
        sources.check_cells(text.count(delimiter.encode()) + text.count(b"\n"), name)
    end, footer = find_footer(text, start, delimiter, body, head)
    cut_off = []
    if not footer and len({len(row) for row in sample[:-1]}) == 1:
        end = _end_before_cut_off(text, width, delimiter)
        if end < len(text):
            last = text.count(b"\n") + 1
            cut_off.append(f"Dropped 1 row, as the last line is cut off: row {last}.")
    data = memoryview(text)[start:end]
    quotes = text.count(b'"', start, end) if b'"' in text else 0
    arrays = None
    if quotes % 2 == 0 and not (quotes and f'{delimiter} "'.encode() in text):
        is_large = len(data) > _LARGE_BYTES and width < _MOST_TYPED
        typed = _plainly_measured(sample, head, form) if is_large else set()
        arrays = _read_even(data, width, delimiter, bool(quotes), typed)
    arrays = arrays or _read_ragged(name, bytes(data), head, form)
    numbers = head.first_row + 1 + np.arange(len(arrays[0]) if arrays else 0)
    first_rows = sample[: min(_PROBED_ROWS, len(numbers))]
    first_cells = [cell for row in first_rows for cell in row[:_PROBED_COLUMNS]]
    if delimiter != "," or quotes:  # or else no cell has a comma
        first_cells = sample_cells(arrays) + first_cells
    form = replace(form, decimal=settle_decimal(first_cells, name, form))
    table = build_table(name, head, arrays, numbers, form, footer)
    return _with_lists_spread(replace(table, notes=(*table.notes, *cut_off)))


def _find_head(text: bytes, form: Form) -> tuple[Head, Body, list[Row], int]:
    """The head, the look of the data, its first rows, and the byte at which they start."""
    delimiter, skipped = str(form.delimiter), form.skip_rows or 0
    lines = first_lines(text, skipped)
    rows, line_after = split(lines, delimiter)
    core, above_core = find_core(text, sum(len(line.encode()) for line in lines[:skipped]))
    first = rows if form.skip_rows is None else extent.first_table(rows[skipped:])
    is_chosen = len(first) < len(rows) - skipped
    body, is_far = extent.find_body(first, [] if is_chosen else split(core, delimiter)[0])
    if is_far and form.skip_rows is None:
        lines = first_lines(text, above_core)
        rows, line_after = split(lines, delimiter)
    head = find_head(rows, body, form)
    first_line = line_after[head.first_row - 1] if head.first_row else 0
    sample = [row for row in rows[head.first_row :][: extent.HEAD_ROWS] if any(row)]
    return head, body, sample, sum(len(line.encode()) for line in lines[:first_line])


def _tidied(name: str, text: bytes, form: Form) -> tuple[bytes, Form]:
    """The text with one character between cells, and the form with that character."""
    if declared := re.match(rb'"?sep=([ -~\t])"?\n', text):  # Excel's hint
        form = replace(form, delimiter=form.delimiter or declared[1].decode())
        text = text[declared.end() - 1 :]
    if text.startswith(b"```"):  # pasted with its code fence
        text = re.sub(rb"(?m)^```.*", b"", text)
    if re.match(rb"\s*<(?:\?xml|!(?i:doctype)|html)", text):
        raise DataError(f"{name} holds markup, not a table. Save it as CSV.")
    lines = first_lines(text, form.skip_rows or 0)
    form = replace(form, delimiter=form.delimiter or find_delimiter(text, lines))
    if form.delimiter == " ":
        return b"\n".join(b" ".join(line.split()) for line in text.split(b"\n")), form
    if form.delimiter != ";" and sum(line.endswith(";\n") for line in lines) > len(lines) / 2:
        text = text.replace(b";\n", b"\n").removesuffix(b";")
        if b";" in text:  # the mark ends a record, even where the line break was lost
            text = _with_lines_parted(text, str(form.delimiter).encode(), lines[-1].encode())
        return text, form
    return text, form


def _with_lines_parted(text: bytes, delimiter: bytes, usual: bytes) -> bytes:
    def parted(line: bytes) -> bytes:
        records = line.split(b";")
        are_whole = all(record.count(delimiter) >= usual.count(delimiter) for record in records)
        return b"\n".join(records) if are_whole else line

    return b"\n".join(parted(line) if b";" in line else line for line in text.split(b"\n"))


def sample_cells(arrays: list[pa.ChunkedArray]) -> list[str]:
    """A few cells with a point or comma from each column, and a few as they come."""
    cells: list[str] = []
    for array in arrays[:: len(arrays) // _PROBED_COLUMNS + 1]:
        if pa.types.is_string(array.type):
            marked = array.slice(0, _PROBED_MARKS)
            marked = marked.filter(pc.match_substring_regex(marked, "[.,]"))
            spread = marked.take(np.arange(0, len(marked), len(marked) // _CELLS_A_COLUMN + 1))
            cells += spread.to_pylist() + array.slice(0, _PROBED_ROWS).to_pylist()
    return [cell.strip() for cell in cells if cell]


def _end_before_cut_off(text: bytes, width: int, delimiter: str) -> int:
    start = text.rfind(b"\n") + 1
    last = text[start:].decode()
    rows = split([last], delimiter)[0]
    if rows and any(rows[0]) and (len(rows[0]) < width or last.count('"') % 2):
        return start
    return len(text)


def _plainly_measured(sample: list[Row], head: Head, form: Form) -> set[int]:
    """Columns of varied decimals. Nobody needs them as written, so they can skip being text."""
    measured = set()
    titles = head.names or []
    for j, column in enumerate(zip(*sample[:_CELLS_A_COLUMN], strict=False)):
        decimals = {cell for cell in column if re.fullmatch(r"-?\d+\.\d+(?:[eE][-+]?\d+)?", cell)}
        is_clear = not all(re.fullmatch(number_pattern(","), cell) for cell in decimals)
        has_job = j == 0 or (j < len(titles) and headings.has_known_job(titles[j]))
        if len(decimals) > _DECIMAL_SHARE * len(column) and is_clear and not has_job:
            measured.add(j)
    return measured if form.decimal != "," else set()


def _read_even(
    body: memoryview, width: int, delimiter: str, has_quotes: bool, typed: set[int]
) -> list[pa.ChunkedArray] | None:
    """The columns, if every row has `width` cells: `typed` ones as numbers, if they all are."""
    types = {str(j): pa.float64() if j in typed else pa.string() for j in range(width)}
    try:
        table = arrow_csv.read_csv(
            pa.BufferReader(body),
            arrow_csv.ReadOptions(
                use_threads=len(body) > _LARGE_BYTES,
                column_names=list(types),
                block_size=min(max(width, _NARROWEST_BLOCK) * _BLOCK_BYTES_A_COLUMN, 2**30),
            ),
            arrow_csv.ParseOptions(
                delimiter=delimiter, newlines_in_values=has_quotes, ignore_empty_lines=False
            ),
            arrow_csv.ConvertOptions(
                check_utf8=False,
                column_types=types,
                null_values=_MISSING_SPELLINGS if typed else [""],
                strings_can_be_null=not typed,
            ),
        )
    except pa.ArrowInvalid:
        return _read_even(body, width, delimiter, has_quotes, set()) if typed else None
    return list(table.columns)


def _read_ragged(name: str, body: bytes, head: Head, form: Form) -> list[pa.ChunkedArray]:
    text, has_odd_quote = io.StringIO(body.decode()), body.count(b'"') % 2
    reader = csv.reader(text, delimiter=form.delimiter or ",", skipinitialspace=True)
    rows: list[Row] = []
    try:
        for row in reader:
            # An unclosed quote swallows the rows below it.
            if reader.line_num > len(rows) + 1 and has_odd_quote:
                raise csv.Error
            rows.append(row)
    except csv.Error as error:
        raise DataError(
            f"{name}, row {head.first_row + len(rows) + 1} has a quote that is never closed, or "
            "an overlong cell. Correct the row, or set the delimiter."
        ) from error
    return to_columns(name, rows, len(head.names or []))


def _with_lists_spread(table: Table) -> Table:
    """Cells that hold a whole signal, as in "[0.1, 0.2, …]", as numbered columns."""
    if len(table.columns) > _MOST_LIST_COLUMNS:
        return table
    columns = []
    for column in table.columns:
        if not re.fullmatch(r"\[\s*(?:[-+.\w]+[,\s]+){3}[^\[\]]+\]", column.cell(0)):
            columns.append(column)
            continue
        rows = [text.strip("[]").replace(",", " ").split() for text in column.text.to_pylist()]
        columns += [
            replace(column, name=f"{column.name}_{j}", cells=cells, decimal=".", named=True)
            for j, cells in enumerate(to_columns(table.name, rows, 1))
        ]
    is_same = len(columns) == len(table.columns)
    return table if is_same else replace(table, columns=columns, head_rows=())
