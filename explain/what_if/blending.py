"""Joining a donor's stretch to a series, so that the joints are not themselves a pattern.

Left free, a search finds that a few points from a much higher donor make a spike, and that the
model minds spikes. The donor has no such spike. So a joint may climb and bend only as the real
signals do. What it cannot take up is removed by lining the stretch up in level at that end.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from explain.what_if.rescoring import Series

LONGEST_FADE = 1 / 3  # of a stretch, at each end
ORDINARY = 0.9  # the quantile of real steps and bends that a joint may reach


class Joints(NamedTuple):
    """The largest step and the largest bend (second difference) that are ordinary in a signal."""

    step: float
    bend: float

    @classmethod
    def of(cls, signals: Series) -> Joints:
        sizes = [np.abs(np.concatenate([np.diff(one, n) for one in signals])) for n in (1, 2)]
        known = [size[~np.isnan(size)] for size in sizes]
        return cls(*(float(np.quantile(size, ORDINARY)) if len(size) else 0.0 for size in known))

    def heights(self, longest: int) -> np.ndarray:
        """What a fade over 1 to `longest` points can take up: those of half a cosine wave.

        At r radians a point, a wave of height h has steps of up to about h/2 · sin r, and bends of
        up to about h/2 · sin² r.
        """
        rates = np.pi / np.arange(2, longest + 2)
        return 2 * np.minimum(self.step / np.sin(rates), self.bend / np.sin(rates) ** 2)


def blended(
    own: np.ndarray, other: np.ndarray, joined: tuple[bool, bool], joints: Joints
) -> np.ndarray:
    """`other` in the place of `own`. `joined` says which of the two ends meet the series.

    Where either has a gap, `other` is taken as it is.
    """
    apart = (own - other)[~np.isnan(own - other)]
    if len(apart) == 0 or not any(joined):
        return other
    heights = joints.heights(max(int(LONGEST_FADE * len(own)), 1))
    ends = apart[[0, -1]]
    excess = np.where(joined, ends - np.clip(ends, -heights[-1], heights[-1]), 0)
    other = other + np.linspace(excess[0], excess[1], len(own))
    steps, share = np.arange(1, len(own) + 1), np.ones(len(own))
    for end, way, meets in zip(ends, (1, -1), joined, strict=True):
        if meets:
            fade = 1 + min(int(np.searchsorted(heights, abs(end))), len(heights) - 1)
            share *= np.sin(np.minimum(steps[::way] / (fade + 1), 1) * np.pi / 2) ** 2
    return np.where(np.isnan(own), other, own + share * (other - own))
