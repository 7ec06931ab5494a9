"""Labels that stay inside a picture and clear of each other."""

import textwrap
from itertools import product

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backend_bases import RendererBase
from matplotlib.collections import PathCollection
from matplotlib.text import Annotation
from matplotlib.transforms import Bbox

from clrp.outputs.style import literal

_SIDES = (1, 1), (-1, 1), (1, -1), (-1, -1), (1, 0), (-1, 0), (0, 1), (0, -1)
_GAPS = 6, 18
_MARKER = 4
"""Half the side of a marker. It and the gaps are in points."""


def wrapped(text: str, width: int, most_lines: int = 3) -> str:
    """A user's text on short lines."""
    lines = textwrap.wrap(text, width)
    return literal("\n".join(lines[:most_lines]) + "…" * (len(lines) > most_lines))


class LabelPlacer(Artist):
    """Moves each label to a free side of its point. Only when a figure is drawn is its size known.

    Earlier labels choose first, and cover as few points as they can.
    An `optional` one is hidden if it finds no room.
    """

    def __init__(self, axes: Axes, needed: list[Annotation], optional: list[Annotation]) -> None:
        super().__init__()
        self.frame, self.needed, self.optional = axes, needed, optional
        for artist in self, *needed, *optional:
            artist.set_in_layout(False)

    def draw(self, renderer: RendererBase) -> None:
        labels, (low, high) = self.needed + self.optional, self.frame.bbox.get_points()
        point = float(renderer.points_to_pixels(1))  # type: ignore[arg-type]
        anchors = [self.frame.transData.transform(label.xy) for label in labels]
        taken = [Bbox([anchor, anchor]).padded(_MARKER * point) for anchor in anchors]
        marks = [c.get_offsets() for c in self.frame.collections if isinstance(c, PathCollection)]
        dots = self.frame.transData.transform(np.vstack([np.empty((0, 2)), *marks]))
        for label, anchor in zip(labels, anchors, strict=True):
            label.set(visible=True, horizontalalignment="center", verticalalignment="center")
            half = np.divide(label.get_window_extent(renderer).size, 2) + point
            options = []
            for gap, side in product(_GAPS, _SIDES):
                middle = anchor + np.multiply(side, half + (gap - 1) * point)
                middle = np.clip(middle, low + half, high - half)
                box = Bbox([middle - half, middle + half])
                options.append(((box.count_overlaps(taken), gap, box.count_contains(dots)), box))
            (clashes, *_), box = min(options, key=lambda option: option[0])
            if label in self.optional and clashes:
                label.set_visible(False)
            else:
                label.xyann = tuple((box.get_points().mean(axis=0) - anchor) / point)
                taken.append(box)
