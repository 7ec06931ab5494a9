"""The look that all figures share."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import matplotlib as mpl
from matplotlib.figure import Figure

from clrp.formats.text import replacing

# Okabe and Ito's palette for colour-blind readers, less its yellow, which vanishes on white.
COLOURS = "#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000"


@contextmanager
def figure_style() -> Iterator[None]:
    settings = {
        "font.size": 9,
        "axes.titlesize": 10,
        "axes.spines.top": False,
        "axes.spines.right": False,
        "grid.color": "#e6e6e6",
        "legend.frameon": False,
        "pdf.fonttype": 42,  # publishers reject Type 3 fonts
        "savefig.dpi": 170,
    }
    with mpl.rc_context(settings):  # type: ignore[arg-type]
        yield


def literal(text: str) -> str:
    """A user's text, which matplotlib must not typeset as mathematics or hide from a legend."""
    return text.replace("$", r"\$").replace("_", "\u200b_", text.startswith("_"))


def save_figure(figure: Figure, path: Path) -> None:
    with replacing(path) as partial, figure_style():
        figure.savefig(partial)
