"""A look at a file for someone who is about to correct its reading."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from typing import Any

from borf_core.data.columns.chosen import named_by_user
from borf_core.data.columns.sentinels import sentinel_text, suggest_sentinels
from borf_core.data.dataset import Dataset
from borf_core.data.files.sources import Source
from borf_core.data.layouts.labels import read_labels
from borf_core.data.messages import AmbiguousData, Notes
from borf_core.data.request import MIN_POINTS, Request
from borf_core.data.roles.assign import assign_roles
from borf_core.data.roles.detect import with_layout
from borf_core.data.roles.result import Roles
from borf_core.data.stages import Progress, interpreting, load
from borf_core.data.tables.formats import sheet_names
from borf_core.data.tables.table import Table
from borf_core.errors import DataError

_ROWS = 10
_MOST_QUESTIONS = 6


@dataclass(frozen=True, eq=False)
class Preview:
    """As much as could be understood. Either `dataset` or `error` is set.

    Attributes:
        dataset: what `read_dataset` returns for the same arguments.
        error: what it raises. An `AmbiguousData` names the keyword that settles it.
        reading: the keywords given or settled up to that point.
        columns: the names of the table's columns. Empty for .ts and relational .arff.
        kinds: for each column, "number", "date", "text" or "empty".
        roles: for each column, "time", "id", "group", "target", "signal", "signal names" or
            "left out"; "" where that is not settled. After a question they are a proposal.
        targets: what `target` and `group` may name besides the columns: parts of file names,
            header rows, and what is left of each log.
        rows: the first rows, as written.
        label_columns: the columns of the labels file, which may be `target` and `group`.
        sheets: the sheets of a workbook.
        sentinels: values that may mean missing, to offer for `missing`.
        uneven: whether sampling is uneven, so that `resample` is worth offering.
    """

    dataset: Dataset | None = None
    error: DataError | None = None
    reading: dict[str, Any] = field(default_factory=dict)
    columns: list[str] = field(default_factory=list)
    kinds: list[str] = field(default_factory=list)
    roles: list[str] = field(default_factory=list)
    targets: list[str] = field(default_factory=list)
    rows: list[list[str]] = field(default_factory=list)
    label_columns: list[str] = field(default_factory=list)
    sheets: list[str] = field(default_factory=list)
    sentinels: list[float] = field(default_factory=list)
    uneven: bool = False


def preview(source: Source, *, labels: Source | None = None, **keywords: Any) -> Preview:
    """Read as `read_dataset` does, in one pass, but return what was found instead of raising."""
    found: dict[str, Any] = {}
    reached, loaded = [Progress(Request())], None
    try:
        reached.append(Progress(Request.of(**keywords)))
        loaded = load(source, labels, reached[-1].request)
        reached.append(Progress(loaded.request))
        found["sheets"] = sheet_names(loaded.files[0])
        if loaded.labels is not None:
            columns = read_labels(loaded.labels, [], loaded.request).columns
            found["label_columns"] = [column.name for column in columns]
        for progress in interpreting(loaded, loaded.request):
            reached.append(progress)
    except DataError as error:
        found["error"] = error
    last = reached[-1]
    reading = last.request.keywords() if last.dataset is None else last.dataset.reading
    if loaded is not None and isinstance(table := loaded.content_for(loaded.request), Table):
        roles, in_doubt = (last.roles, []) if last.roles else _proposal(table, last.request)
        found |= _describe(table)
        found["roles"] = _role_names(table, roles, Request.of(**reading), in_doubt)
        offers = [title for title, cells in loaded.path_parts.items() if len(set(cells)) > 1]
        offers += roles.offers if roles else []
        found["targets"] = [name for name in offers if table.get(name) is None]
    return Preview(last.dataset, **found, reading=reading, uneven=last.uneven)


def _proposal(table: Table, request: Request) -> tuple[Roles | None, list[Any]]:
    """The roles if each question had its first answer, and the columns that were asked about."""
    in_doubt: list[Any] = []
    for _ in range(_MOST_QUESTIONS):
        try:
            return assign_roles(table, with_layout(table, request), Notes()), in_doubt
        except AmbiguousData as doubt:
            in_doubt += (
                doubt.choices if doubt.keyword in ("target", "time", "signal_column") else []
            )
            answer: dict[str, Any] = {doubt.keyword: next(iter(doubt.choices), None)}
            if doubt.keyword in ("window", "series_id") or answer == {"layout": "log"}:
                answer = {"window": MIN_POINTS}
            elif doubt.keyword == "target":
                answer = {"target": False}
            elif doubt.keyword not in vars(request) or doubt.keyword == "layout":
                break
            request = replace(request, **answer)
        except DataError:
            break
    return None, in_doubt


def _role_names(
    table: Table, roles: Roles | None, request: Request, in_doubt: list[Any]
) -> list[str]:
    chosen = {
        "signal": roles.signals if roles else named_by_user(table, request, "signals"),
        "group": named_by_user(table, request, "group"),
        "signal names": [roles.stacked]
        if roles
        else named_by_user(table, request, "signal_column"),
        "time": roles.time if roles else named_by_user(table, request, "time"),
        "id": roles.ids if roles else named_by_user(table, request, "series_id"),
        "target": [roles.target] if roles else named_by_user(table, request, "target"),
    }
    if request.layout == "transposed":  # there these are rows
        del chosen["id"], chosen["target"], chosen["group"]
    names = {c.name: role for role, columns in chosen.items() for c in columns if c is not None}
    names |= {name: "" for name in in_doubt if isinstance(name, str)}
    return [names.get(column.name, "left out" if roles else "") for column in table.columns]


def _describe(table: Table) -> dict[str, Any]:
    columns = table.columns
    first_cells = [
        column.cells.slice(0, _ROWS).cast("string").fill_null("").to_pylist() for column in columns
    ]
    declared = {str(value) for value in columns[0].missing}
    suspects = suggest_sentinels(column.numbers for column in columns if column.kind == "number")
    return {
        "columns": [column.name for column in columns],
        "kinds": [column.kind for column in columns],
        "rows": [list(row) for row in zip(*first_cells, strict=True)],
        "sentinels": [v for v in suspects if not {str(v), sentinel_text(v)} & declared],
    }
