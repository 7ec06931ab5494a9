"""Bytes as text: the one place that decodes."""

import codecs
import re
import unicodedata
from typing import NamedTuple

from clrp.model.errors import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# Western European first: detection cannot tell code pages apart on a few accented letters.
_CODE_PAGES = ("cp1252", "cp1250", "cp932", "cp949", "gbk", "cp1251", "cp1253", "cp1254", "cp1257")
# Where each East Asian code page keeps its punctuation and its everyday characters.
_EVERYDAY = {
    "cp932": rb"[\x81-\x83\x88-\x9f\xe0-\xea][\x40-\xfc]",
    "cp949": rb"[\xa1\xa3\xb0-\xc8][\xa1-\xfe]",
    "gbk": rb"[\xa1\xa3\xb0-\xd7][\xa1-\xfe]",
}
_PUNCTUATION = re.compile(r"[‘’“”„–—…«»€°ºª´·\xa0]|(?<![^\W\d])[£¥§×½¼¾]|[®™©](?!\w)|(?<=m)[²³]")  # noqa: RUF001


class Decoded(NamedTuple):
    text: str
    """With `\\n` line ends and no byte-order mark."""
    encoding: str
    guessed: bool


def decode(data: bytes, encoding: str | None = None) -> Decoded:
    stated = next((name for mark, name in _MARKS if data.startswith(mark)), encoding)
    try:
        text = data.decode(name := stated or _detect(data))
    except (UnicodeError, LookupError) as fault:
        raise InputError(f"cannot be read as text: {fault}") from None
    text = text.lstrip("\ufeff").rstrip("\x1a\0")
    if "\0" in text:
        raise InputError("is not a text file")
    guessed = not stated and not name.startswith("utf")
    return Decoded(text.replace("\r\n", "\n").replace("\r", "\n"), name, guessed)


def _detect(data: bytes) -> str:
    head = data[:200]
    if head.count(0) > len(head) // 4:
        return "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    try:
        data.decode("utf-8")
    except UnicodeDecodeError as fault:
        # A code page would garble every accent of a file that is UTF-8 but for a stray byte.
        text = data.decode("utf-8", errors="replace")
        if len(text) - len(text.encode("ascii", errors="ignore")) > 2 * text.count("\ufffd"):
            line = data.count(b"\n", 0, fault.start) + 1
            raise InputError(
                f"is UTF-8 except in line {line}: mend that, or give --encoding"
            ) from None
        return _code_page(data)
    return "utf-8"


def _code_page(data: bytes) -> str:
    """The library's choice, unless that spells nonsense, as it often does in a short file."""
    from charset_normalizer import from_bytes

    words = b" ".join(line for line in data[:1_000_000].splitlines() if not line.isascii())
    matches = from_bytes(words, cp_isolation=list(_CODE_PAGES))
    least = min((match.chaos for match in matches), default=0.0)
    plausible = {
        name
        for match in matches
        if match.chaos <= least + 0.05
        for name in match.could_be_from_charset
    }
    best = matches.best()
    guess = "cp1252" if best is None or "cp1252" in plausible else best.encoding
    # Korean bytes are also everyday Chinese, and statistics need more than a few words.
    order = (guess, *_CODE_PAGES) if len(words) > 2000 else (*_CODE_PAGES[:5], guess, *_CODE_PAGES)
    return next((name for name in order if _spells_words(words, name)), guess)


def _spells_words(data: bytes, code_page: str) -> bool:
    try:
        text = data.decode(code_page)
    except UnicodeDecodeError:
        return False
    if everyday := _EVERYDAY.get(code_page):
        wide = [char.encode(code_page) for char in text if not char.isascii()]
        in_words = re.search(r"[^\x00-\x7f]{2}", text) is not None
        return in_words and sum(bool(re.fullmatch(everyday, c)) for c in wide) >= 0.9 * len(wide)
    words = re.findall(r"[A-Za-z\x80-\U0010ffff]+", _PUNCTUATION.sub(" ", text))
    foreign = [word for word in words if not word.isascii()]
    return sum(map(_is_word, foreign)) >= 0.9 * len(foreign)


def _is_word(word: str) -> bool:
    """Of letters of one script, in a usual case. A Latin word is not all accents."""
    scripts = {unicodedata.name(char, "?").split()[0] for char in word}
    if not word.isalpha() or len(scripts) > 1 or re.search("Ÿ", word[1:]):
        return False
    if scripts == {"LATIN"} and re.search(r"[^A-Za-z]{4}|^[^A-Za-z]{2,}$", word):
        return False
    return word.replace("ß", "").isupper() or not any(c.isupper() for c in word[1:] if c > "z")
