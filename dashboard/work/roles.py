"""Giving a column another role, as keywords of the reader. No Streamlit here."""

from __future__ import annotations

from dataclasses import replace
from itertools import groupby, pairwise

from borf_core.data import Preview
from borf_core.data.headings import is_period
from borf_core.data.messages import as_list
from dashboard.work.inputs import Inputs

SIGNAL, LEFT_OUT = "signal", "left out"
KEYWORDS = {
    "target": "target",
    "time": "time",
    "id": "series_id",
    "group": "group",
    "signal names": "signal_column",
}


def possible_roles(found: Preview, at: int) -> list[str]:
    """The roles that the reader can give the column at this position, its own among them."""
    layout, role = found.reading.get("layout"), found.roles[at]
    roles = [SIGNAL, *KEYWORDS, LEFT_OUT]
    barred = set()
    if layout == "wide":
        barred = {"time"} if found.kinds[at] == "number" else {"time", SIGNAL}
    if role == SIGNAL and found.roles.count(SIGNAL) == 1:
        barred.add(LEFT_OUT)
    if found.label_columns:
        barred.add("target")
    if layout == "transposed":
        barred = set(roles) - ({"time", SIGNAL} if role == "time" else {"time"})
    elif found.reading.get("signal_column") and role in (SIGNAL, LEFT_OUT):
        barred |= {SIGNAL, LEFT_OUT}  # `signals` then names rows, not columns
    return [other for other in roles if other == role or other not in barred]


def with_role(inputs: Inputs, found: Preview, column: str, role: str) -> Inputs:
    """The column gives up its roles for this one. Signals that the user chose stay chosen."""

    def holders(job: str) -> list[str]:
        if job == "group":  # an id may be the group as well
            return as_list(found.reading.get("group"))
        return [name for name, has in zip(found.columns, found.roles, strict=True) if has == job]

    changed = inputs
    for job, keyword in KEYWORDS.items():
        others = [name for name in holders(job) if name != column]
        if job == role:
            joins = job == "id" or (job == "time" and _completes_time(found, others))
            names = [name for name in found.columns if name == column or (joins and name in others)]
        elif column in holders(job):
            names = others
        else:
            continue
        changed = changed.corrected(keyword, names if len(names) > 1 else next(iter(names), False))
    is_stacked = found.reading.get("signal_column") or role == "signal names"
    if is_stacked or found.reading.get("layout") == "transposed":
        return changed
    if role not in (SIGNAL, LEFT_OUT) and "signals" not in inputs.keywords:
        return changed
    kept = set(holders(SIGNAL)) - {column} | ({column} if role == SIGNAL else set())
    signals = [name for name in found.columns if name in kept]
    if not signals:
        return changed.corrected("signals", None)
    return replace(changed, keywords=changed.keywords | {"signals": signals})


def _completes_time(found: Preview, others: list[str]) -> bool:
    """A date takes a time of day beside it, and a year its month. Any other time is replaced."""
    is_date = len(others) == 1 and found.kinds[found.columns.index(others[0])] == "date"
    if is_date:
        cells = (row[found.columns.index(others[0])] for row in found.rows)
        return not all(":" in cell and len(cell.split()) > 1 for cell in cells)
    return bool(others) and all(map(is_period, others))


def folded(roles: list[str], room: int, wanted: set[int]) -> list[range]:
    """The columns in about `room` parts: single ones, and stretches to show as one.

    Both ends of each run of one role stand alone, as that is where a wrong guess shows.
    """
    alone, at = set(wanted), 0
    for _, run in groupby(roles):
        size = len(list(run))
        alone |= {at, at + size - 1}
        at += size
    if len(alone) > 3 * room:  # roles that change all the time
        ends = sorted(alone)
        alone = {*ends[:room], *ends[-room:], *wanted}

    def parts() -> list[range]:
        edges = sorted({0, len(roles), *alone, *(j + 1 for j in alone)})
        return [range(start, stop) for start, stop in pairwise(edges)]

    for j in range(len(roles)):
        if len(parts()) >= room:
            break
        alone.add(j)
    return parts()
