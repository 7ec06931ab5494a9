"""`clrp serve`.

OpenStreetMap gives tiles only to requests with a Referer, and a page that is opened as a file
cannot send one.
"""

from argparse import ArgumentParser, Namespace
from contextlib import suppress
from http import HTTPStatus
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

from clrp.formats.text import about
from clrp.model.errors import InputError

_HOSTS = "127.0.0.1", "localhost"


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("map", type=Path, help="an .html file from `clrp export`")
    parser.add_argument("--port", type=int, default=0, metavar="N", help="default: any free one")


def run(arguments: Namespace) -> None:
    with page_server(arguments.map, arguments.port) as server:
        print(
            f"Open http://{_HOSTS[0]}:{server.server_port}/ in a browser. Ctrl-C ends this.",
            flush=True,
        )
        with suppress(KeyboardInterrupt):
            server.serve_forever()


def page_server(page: Path, port: int) -> ThreadingHTTPServer:
    """It serves this one file, as it is at each request, and only to this computer."""
    with about(page):
        if page.suffix.lower() != ".html":
            raise InputError("is no map: write one with clrp export NETWORK PLAN --out map.html")
        page.read_bytes()
    if not 0 <= port < 2**16:
        raise InputError(f"--port takes 0 to 65535, not {port}")

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self) -> None:
            # Another host's name means a web site that has pointed its name at this computer.
            host = self.headers.get("Host", "").partition(":")[0]
            if host not in _HOSTS or self.path != "/" or not page.is_file():
                self.send_error(HTTPStatus.NOT_FOUND)
                return
            self.send_response(HTTPStatus.OK)
            self.send_header("Content-Type", "text/html; charset=utf-8")
            self.end_headers()
            with suppress(OSError):
                self.wfile.write(page.read_bytes())

        def log_message(self, *_: object) -> None:
            pass

    with about(f"port {port}"):
        return ThreadingHTTPServer((_HOSTS[0], port), Handler)
