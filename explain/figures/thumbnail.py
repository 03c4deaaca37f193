"""A word's averaged shape, drawn small."""

from __future__ import annotations

from textwrap import wrap

import numpy as np

from borf_core.transform.words import Word
from explain.figures import palette
from explain.figures.panels import HIDDEN, Panels, padded_range
from explain.text import number, plotly_text
from explain.thinning import line_steps

POINTS = 64
LEAST_HEIGHT = 0.6  # in σ, each way: a flat word must look flat, not like its own noise


def outline(word: Word, shape: np.ndarray) -> tuple[np.ndarray, np.ndarray, tuple[float, float]]:
    """The steps and heights to draw, and a range for the heights.

    The steps that a change or pace word reads are added up, to give the course of the signal.
    """
    family, dilation = word.encoder.family, word.configuration.dilation
    if family.differenced:
        course = np.append(0, np.nancumsum(shape)) * dilation
        shape = np.where(np.append(False, np.isnan(shape)), np.nan, course)
        frame = np.zeros(1)
    elif family.normalised:
        frame = np.array([-LEAST_HEIGHT, LEAST_HEIGHT])
    else:  # on the scale of all the signal's levels, so that high looks high
        frame = np.array(word.encoder.cuts)
    steps = line_steps(shape, POINTS)
    return steps * dilation, shape[steps], padded_range(shape, frame, pad=0.2)


def draw_thumbnail(
    panels: Panels,
    across: tuple[float, float],
    down: tuple[float, float],
    word: Word,
    shape: np.ndarray,
    colour: str,
    hover: str,
) -> None:
    """`hover` is already escaped. Each point carries the word's column, for pages to read."""
    x, y, (low, high) = outline(word, shape)
    in_units = "" if np.isnan(y).all() else _in_units(word, y)
    if in_units:  # room for it, on the side away from the line
        above = np.nanmean(y) < (low + high) / 2
        low, high = (low, high + (high - low) * 0.4) if above else (low - (high - low) * 0.4, high)
    reach = [-0.08 * max(x[-1], 1), 1.08 * max(x[-1], 1)]
    axes = panels.panel(across, down, {**HIDDEN, "range": reach}, {**HIDDEN, "range": [low, high]})
    panels.backdrop(across, down)
    panels.add(
        axes,
        x=x,
        y=y,
        customdata=np.full(len(x), word.column).tolist(),
        mode="lines+markers",  # only markers can be clicked
        marker={"size": 5, "color": colour, "opacity": float(np.isfinite(y).sum() < 3)},
        line={"color": colour, "width": 2.4},
        hovertemplate=f"{hover}<extra></extra>",
    )
    middle = sum(across) / 2
    if np.isnan(y).all():
        panels.label("no readings", middle, sum(down) / 2, 11, xanchor="center")
    elif in_units:
        panels.label(in_units, middle, down[0] + 9 if above else down[1] - 9, 11, xanchor="center")


def wrapped(text: str, width: int, lines: int = 4) -> str:
    """`text`, escaped and broken into lines."""
    return "<br>".join(map(plotly_text, wrap(text, width, max_lines=lines, placeholder=" …")))


def thumbnail_svg(word: Word, shape: np.ndarray, colour: str) -> str:
    """The same outline as an image, for a row of a list."""
    x, y, limits = outline(word, shape)
    across, down = np.interp(x, [0, max(x[-1], 1)], [5, 67]), np.interp(y, limits, [32, 0])
    path, pen = "", "M"
    for right, below in zip(across, down, strict=True):
        if not np.isnan(below):
            path += f"{pen}{right:.1f} {below:.1f}h0"
        pen = "M" if np.isnan(below) else "L"
    return (
        '<svg xmlns="http://www.w3.org/2000/svg" width="72" height="32" viewBox="0 0 72 32">'
        f'<rect width="72" height="32" rx="5" fill="{palette.FAINT}"/>'
        f'<path d="{path}" fill="none" stroke="{colour}" stroke-width="2" stroke-linecap="round" '
        'stroke-linejoin="round"/></svg>'
    )


def _in_units(word: Word, heights: np.ndarray) -> str:
    """What a word that is not normalised amounts to, in the signal's units."""
    family, known = word.encoder.family, heights[~np.isnan(heights)]
    if family.normalised:
        return ""
    if family.differenced:
        return f"{number(known[-1], signed=True)} in all"
    parts = np.array_split(known, min(len({*word.symbols}), 2, len(known)))
    return "≈ " + " → ".join(number(part.mean()) for part in parts)
