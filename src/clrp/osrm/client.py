"""One request to OSRM's HTTP API, and a clear message for each way in which it can fail."""

import json
import re
from collections.abc import Callable, Iterable, Iterator
from itertools import chain
from multiprocessing.pool import ThreadPool
from threading import Event
from typing import Any, TypeVar
from urllib.parse import unquote

import urllib3
from urllib3.exceptions import HTTPError, LocationParseError, MaxRetryError, ProtocolError

from clrp.model.arguments import Numbers
from clrp.model.errors import InputError

DEFAULT_TIMEOUT = 60.0
_IN_FLIGHT = 2
"""One request is being answered while the reply to another is read."""
_WORTH_RETRYING = 408, 429, 500, 502, 503, 504
_TOO_LONG = 413, 414, 431
_ALWAYS_TAKEN = 1024
"""Bytes of a request."""
_ADDRESS = "give the server's address alone, as in http://127.0.0.1:5000"
_CODES = {
    "InvalidUrl": f"it cannot read the request: {_ADDRESS}",
    "InvalidService": f"it does not have this service: {_ADDRESS}",
    "InvalidVersion": "it does not speak version 1 of the API: clrp needs OSRM 5.23 or later",
    "InvalidOptions": "it refuses the request's options or coordinates",
    "InvalidQuery": "it does not know the request's options: clrp needs OSRM 5.23 or later",
    "InvalidValue": "it refuses a value in the request",
    "NoSegment": "it has no road near a site: is its map of the right region?",
    "TooBig": "it takes too few sites at once: raise its --max-table-size or --max-viaroute-size",
    "NoTable": "it finds no route between the sites: is its map of the right region?",
    "NoRoute": "it finds no route between the sites",
    "NotImplemented": "it cannot give distances in a table: clrp needs OSRM 5.23 or later",
    "DisabledDataset": "it runs without data that this needs: drop --disable-feature-dataset",
}

Item = TypeVar("Item")
Result = TypeVar("Result")


class RefusalError(InputError):
    """The server is there, and has said no with one of its codes."""

    def __init__(self, server: str, code: str, message: str, point: Numbers | None = None) -> None:
        cause = _CODES.get(code, "it refuses the request")
        said = f"{code[:40]}: {message[:200]}" if message else code[:40]
        super().__init__(f"OSRM at {server}: {cause} (it says {said!r})")
        self.server, self.code, self.point = server, code, point
        """`point` is the one that it has no road for."""


class Server:
    """It follows no redirect and uses no proxy: the sites go to this address alone."""

    def __init__(self, url: str, timeout: float = DEFAULT_TIMEOUT, pause: float = 0.5) -> None:
        """`timeout` is the longest silence, and `pause` the first between two attempts."""
        try:
            parts = urllib3.util.parse_url(url.strip())
        except LocationParseError:
            parts = urllib3.util.Url()
        if parts.scheme not in ("http", "https") or not parts.host:
            raise InputError(f"--osrm needs an address such as http://127.0.0.1:5000, not {url!r}")
        if not 0 < timeout < 1e6:
            raise InputError(f"the time-out must be a number of seconds above 0, not {timeout:g}")
        self.name = parts._replace(auth=None, query=None, fragment=None).url.rstrip("/")
        """Without any password or key."""
        self._key, self._timeout = parts.query, timeout
        retries = urllib3.Retry(
            3,
            redirect=False,
            status_forcelist=_WORTH_RETRYING,
            backoff_factor=pause,
            raise_on_status=False,
            retry_after_max=round(timeout + 1),
        )
        self._pool = urllib3.PoolManager(
            headers=urllib3.make_headers(
                user_agent="clrp", basic_auth=parts.auth and unquote(parts.auth)
            ),
            maxsize=_IN_FLIGHT,
            retries=retries,
            timeout=timeout,
        )

    def ask(
        self, service: str, points: Numbers, read: Callable[[Any], Result], **options: str
    ) -> Result:
        """Points are (longitude, latitude). `read` takes from the reply what is wanted."""
        places = ";".join(f"{(x + 180) % 360 - 180:.6f},{y:.6f}" for x, y in points.tolist())
        query = [f"{name}={value}" for name, value in options.items()]
        query += filter(None, ["generate_hints=false", self._key])
        try:
            url = f"{self.name}/{service}/v1/driving/{places}?{'&'.join(query)}"
            response = self._pool.request("GET", url, redirect=False)
        except HTTPError as fault:
            # OSRM limits a request's length too, and past that it hangs up with no status.
            if len(url) > _ALWAYS_TAKEN and isinstance(
                getattr(fault, "reason", fault), ProtocolError
            ):
                raise RefusalError(self.name, "TooBig", "it hangs up on a long request") from None
            raise ConnectionError(f"OSRM at {self.name}: {self._cause(fault)}") from None
        if response.status in _TOO_LONG:
            raise RefusalError(self.name, "TooBig", f"HTTP {response.status}")
        if response.status in _WORTH_RETRYING:
            status = f"HTTP {response.status} {response.reason}"
            raise ConnectionError(f"OSRM at {self.name}: it is busy or failing ({status})")
        try:
            reply = json.loads(response.data)
            if reply["code"] != "Ok":
                code, message = reply["code"][:], str(reply.get("message", ""))
                at = re.search(r"coordinate (\d+)", message) if code == "NoSegment" else None
                raise RefusalError(self.name, code, message, points[int(at[1])] if at else None)
            return read(reply)
        except RefusalError:
            raise
        except (ValueError, TypeError, LookupError, RecursionError):
            raise InputError(f"{self.name} {_strangeness(response)}") from None

    def _cause(self, fault: HTTPError) -> str:
        cause = fault.reason if isinstance(fault, MaxRetryError) and fault.reason else fault
        # The library's own messages quote the request, and so the sites.
        if isinstance(cause, urllib3.exceptions.NewConnectionError):
            reason = getattr(cause.__cause__, "strerror", None) or "no connection"
            return f"it cannot be reached ({reason.lower()}): is it running?"
        if isinstance(cause, urllib3.exceptions.TimeoutError):
            return f"it gave no answer within {self._timeout:g} s, in several attempts"
        if isinstance(cause, urllib3.exceptions.SSLError):
            return f"there is no secure connection to it ({str(cause)[:200]})"
        return "it broke off its answer, or does not speak HTTP"


def _strangeness(response: urllib3.BaseHTTPResponse) -> str:
    status = f"HTTP {response.status} {response.reason}"
    if target := response.get_redirect_location():
        host = "/".join(target.split("/")[:3])[:100]
        return f"redirects to {host!r}, and the sites go only to the address that you give"
    if response.status in (401, 403):
        return f"refuses access ({status})"
    start = response.data[:60].decode(errors="replace")
    return f"does not answer as OSRM does ({status}, {start!r}): {_ADDRESS}"


def in_turn(task: Callable[[Item], Result], items: Iterable[Item]) -> Iterator[Result]:
    """A few requests at a time. A failure waits for those in flight, and Ctrl-C for none."""
    stopped, pool = Event(), ThreadPool(_IN_FLIGHT)  # whose threads hold up no exit

    def attempt(item: Item) -> list[Result]:
        try:
            return [] if stopped.is_set() else [task(item)]
        except Exception:
            stopped.set()
            raise

    results = pool.imap(attempt, items)
    pool.close()
    try:
        yield from chain.from_iterable(results)
    except Exception:
        pool.join()
        raise
    finally:
        stopped.set()
