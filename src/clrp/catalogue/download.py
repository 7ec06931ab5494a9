"""Fetch a catalogue instance. Only bytes with the right SHA-256 reach their place."""

import hashlib
import os
import time
from http.client import HTTPException
from pathlib import Path
from urllib.error import HTTPError
from urllib.parse import quote
from urllib.request import urlopen

from clrp.catalogue.entries import Entry
from clrp.formats.text import replacing

_MOST_BYTES = 2**28
_WORTH_RETRYING = {408, 429, 500, 502, 503, 504}


def download(
    entry: Entry, target: Path, *, timeout: float = 30, attempts: int = 3, pause: float = 1
) -> None:
    """Raises `ConnectionError` with the address and the cause."""
    source, cause = _source(entry), ""
    for attempt in range(attempts):
        time.sleep(pause * (2**attempt - 1))
        try:
            with urlopen(source, timeout=timeout) as response:
                data = response.read(_MOST_BYTES)
                announced = int(response.headers.get("Content-Length", 0))
        except HTTPError as fault:
            cause = f"HTTP {fault.code} {fault.reason}"
            if fault.code not in _WORTH_RETRYING:
                break
        except (OSError, HTTPException, ValueError) as fault:
            cause = str(getattr(fault, "reason", fault))
        else:
            digest = hashlib.sha256(data).hexdigest()
            if digest == entry.sha256:
                with replacing(target) as partial:
                    partial.write_bytes(data)
                return
            cause = f"its SHA-256 checksum is {digest}, not {entry.sha256}"
            if len(data) < announced:
                cause = f"the connection was cut after {len(data)} of {announced} bytes"
        if source.startswith("file:"):
            break
    raise ConnectionError(
        f"cannot download {source} ({cause}); "
        f"set CLRP_MIRROR to a folder or URL that has {entry.path} below it"
    )


def _source(entry: Entry) -> str:
    mirror = os.environ.get("CLRP_MIRROR")
    if not mirror:
        return entry.url
    if "://" in mirror:
        return f"{mirror.rstrip('/')}/{quote(entry.path)}"
    return (Path(mirror).expanduser() / entry.path).resolve().as_uri()
