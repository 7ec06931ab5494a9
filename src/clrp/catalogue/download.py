"""Fetch a catalogue instance. Only bytes with the right SHA-256 reach their place."""

import hashlib
import os
import threading
import time
from concurrent.futures import Future
from contextlib import suppress
from email.utils import parsedate_to_datetime
from http.client import HTTPException
from pathlib import Path
from urllib.error import HTTPError
from urllib.parse import quote
from urllib.request import urlopen

from clrp.catalogue.entries import Entry
from clrp.formats.text import replacing

_MOST_BYTES = 2**28
_WORTH_RETRYING = {408, 429, 500, 502, 503, 504}


class _FetchError(Exception):
    def __init__(self, cause: str, *, final: bool = False, retry_after: float = 0) -> None:
        super().__init__(cause)
        self.final, self.retry_after = final, retry_after


def download(
    entry: Entry,
    target: Path,
    *,
    timeout: float = 30,
    attempts: int = 3,
    pause: float = 1,
    deadline: float = 300,
) -> None:
    """Raises `ConnectionError` with the address and the cause.

    `timeout` is the longest silence, and `deadline` the seconds for all attempts and pauses.
    """
    source, end, cause = _source(entry), time.monotonic() + deadline, ""
    for attempt in range(1, attempts + 1):
        try:
            data = _fetch_by(end, source, entry.sha256, timeout)
        except TimeoutError:
            cause = f"it was not done within {deadline:g} s"
            break
        except _FetchError as fault:
            cause, wait = str(fault), max(fault.retry_after, pause * (2**attempt - 1))
            if fault.final or attempt == attempts or source.startswith("file:"):
                break
            if time.monotonic() + wait >= end:
                cause += f"; try again in {wait:.0f} s"
                break
            time.sleep(wait)
        else:
            with replacing(target) as partial:
                partial.write_bytes(data)
            return
    raise ConnectionError(
        f"cannot download {source} ({cause}); "
        f"set CLRP_MIRROR to a folder or URL that has {entry.path} below it"
    )


def _fetch_by(end: float, source: str, sha256: str, timeout: float) -> bytes:
    """A socket's time-out holds for one read, and headers can drip too: so wait on a thread."""
    outcome: Future[bytes] = Future()

    def fetch() -> None:
        try:
            outcome.set_result(_fetch(end, source, sha256, timeout))
        except Exception as fault:
            outcome.set_exception(fault)

    threading.Thread(target=fetch, daemon=True).start()
    return outcome.result(end - time.monotonic())


def _fetch(end: float, source: str, sha256: str, timeout: float) -> bytes:
    data = bytearray()
    try:
        with urlopen(source, timeout=timeout) as response:
            announced = int(response.headers.get("Content-Length", 0))
            while max(announced, len(data)) <= _MOST_BYTES and time.monotonic() < end:
                if not (piece := response.read1(2**16)):
                    break
                data += piece
    except HTTPError as fault:
        raise _FetchError(
            f"HTTP {fault.code} {fault.reason}",
            final=fault.code not in _WORTH_RETRYING,
            retry_after=_seconds(fault.headers.get("Retry-After", "")),
        ) from None
    except (OSError, HTTPException, ValueError) as fault:
        raise _FetchError(str(getattr(fault, "reason", fault))) from None
    if time.monotonic() >= end:
        raise TimeoutError
    if max(announced, len(data)) > _MOST_BYTES:
        raise _FetchError(f"it is too large: over {_MOST_BYTES:,} bytes", final=True)
    if (found := hashlib.sha256(data).hexdigest()) == sha256:
        return bytes(data)
    if len(data) < announced:
        raise _FetchError(f"the connection was cut after {len(data)} of {announced} bytes")
    raise _FetchError(f"its SHA-256 checksum is {found}, not {sha256}")


def _seconds(retry_after: str) -> float:
    """The header holds seconds or a date. One that holds neither asks for nothing."""
    with suppress(ValueError, OverflowError):
        if retry_after.strip().isdecimal():
            return float(retry_after)
        return parsedate_to_datetime(retry_after).timestamp() - time.time()
    return 0


def _source(entry: Entry) -> str:
    mirror = os.environ.get("CLRP_MIRROR")
    if not mirror:
        return entry.url
    if "://" in mirror:
        return f"{mirror.rstrip('/')}/{quote(entry.path)}"
    return (Path(mirror).expanduser() / entry.path).resolve().as_uri()
