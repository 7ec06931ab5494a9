"""Fonts for a user's text in a picture."""

from contextlib import suppress

import matplotlib as mpl
from matplotlib import font_manager

from clrp.model.errors import listed, warn


def fonts_for(texts: list[str]) -> tuple[list[str], list[str]]:
    """The usual font with any installed ones that the texts need, and the texts they still lack."""
    families = list(mpl.rcParams["font.family"])
    wanted = {ord(char) for text in texts for char in text if not char.isascii()}
    if wanted:
        usual = font_manager.findfont(font_manager.FontProperties())
        wanted -= font_manager.get_font(usual).get_charmap().keys()
    for font in font_manager.fontManager.ttflist if wanted else ():
        # The last resort has a box for every character.
        if (
            wanted
            and font.style == "normal"
            and "lastresort" not in font.name.lower().replace(" ", "")
        ):
            with suppress(OSError, RuntimeError):
                if held := wanted & font_manager.get_font(font.fname).get_charmap().keys():
                    families.append(font.name)
                    wanted -= held
    lacking = [text for text in texts if wanted.intersection(map(ord, text))]
    if lacking:
        warn(
            f"no installed font has the glyphs for {listed(lacking)}, so the picture shows boxes: "
            "install one such as Noto Sans CJK, or export the map as .html"
        )
    return families, lacking
