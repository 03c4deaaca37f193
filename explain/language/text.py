"""Users' text stays text, and numbers read well. The one place that knows how."""

from __future__ import annotations

import math
import re

# Plotly decodes only a few named entities, but every numbered one. Besides tags, it reads
# `$…$` as LaTeX and `%{…}` as a template field.
_PLOTLY = {ord(mark): f"&#{ord(mark)};" for mark in "&<>$%{}"}
_PUNCTUATION = re.compile(r"[!-/:-@\[-`{-~]")
# Streamlit finds links, `:emoji:` codes and arrows after escapes are gone; a joiner hides them.
_FOUND_LATER = re.compile(r"(?<=:)(?=\S)|(?<=@)|(?<=www)(?=\.)|(?<=[-<>~])(?=[-=>])", re.IGNORECASE)
_WORD_JOINER = "\u2060"


def plotly_text(text: object) -> str:
    """`text` as Plotly must be given it to show it literally, in any title, tick or hover."""
    return _one_line(text).translate(_PLOTLY)


def markdown_text(text: object) -> str:
    """`text` as Streamlit must be given it to show it literally, in any Markdown or label."""
    return _PUNCTUATION.sub(r"\\\g<0>", _FOUND_LATER.sub(_WORD_JOINER, _one_line(text)))


def shorten(text: object, limit: int = 28) -> str:
    """At most `limit` characters, cut in the middle: names often differ only at their end."""
    line = _one_line(text)
    tail = (limit - 1) // 3
    return line if len(line) <= limit else f"{line[: limit - 1 - tail]}…{line[len(line) - tail :]}"


def number(
    value: float, *, signed: bool = False, like: float | None = None, digits: int = 3
) -> str:
    """A few significant digits and no lost whole ones: 1,460, 12.3 or −0.00412.

    With `like`, as many decimals as that number would get, so that a sum's terms line up.
    """
    if not math.isfinite(value):
        return "n/a"
    size = abs(like or value)
    decimals = max(0, digits - 1 - math.floor(math.log10(size))) if size else 0
    plain = decimals < 9 and size < 1e15
    text = f"{abs(value):,.{decimals}f}" if plain else f"{abs(value):.{digits}g}"
    if not text.strip("0."):
        return text
    return ("−" if value < 0 else "+" if signed else "") + text


def opening(name: str) -> str:
    """`name` at the start of a sentence. Its own capitals are a spelling, and stay.

    >>> opening("fat in %"), opening("pH of the soil")
    ('Fat in %', 'pH of the soil')
    """
    return name[:1].upper() + name[1:] if name.partition(" ")[0].islower() else name


def plain_number(
    value: float, *, signed: bool = False, like: float | None = None, digits: int = 3
) -> str:
    """`number` as it is said: 0.9 and 4, not 0.900 and 4.00."""
    text = number(value, signed=signed, like=like, digits=digits)
    return text.rstrip("0").rstrip(".") if "." in text and "e" not in text else text


def with_unit(amount: str, unit: str) -> str:
    return f"{amount}{'' if unit in ('', '%', '°', '‰') else ' '}{unit}"


def percent(share: float) -> str:
    """A share of 1, never rounded to nothing or to everything."""
    if 0 < share < 0.001:
        return "under 0.1%"
    if 0.995 <= share < 1:
        return "over 99%"
    return f"{share:.1%}" if 0 < share < 0.0995 else f"{share:.0%}"


def times(count: float) -> str:
    """How often, such as "once" or "2.5 times"."""
    if count in (0, 1):
        return "once" if count else "never"
    return f"{count:,.0f} times" if count >= 10 else f"{count:.2g} times"


def _one_line(text: object) -> str:
    return re.sub(r"[\r\n\t\f\v]+", " ", str(text)).strip()
