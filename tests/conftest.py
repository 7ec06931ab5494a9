import json
import os
import re
import shutil
import socket
import subprocess
import sys
import threading
import time
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import pytest
from helpers import EXAMPLE, MONACO_MAP, ROOT

from clrp.cli.main import main

os.environ["PATH"] = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"


@pytest.fixture
def clrp(capsys, tmp_path, monkeypatch):
    """Run the command in a scratch folder. Returns its status, output and messages."""
    monkeypatch.chdir(tmp_path)

    def run(*words):
        status = main([str(word) for word in words])
        return status, *capsys.readouterr()

    return run


@pytest.fixture
def network(tmp_path):
    """A copy of the example to spoil."""
    return shutil.copytree(EXAMPLE, tmp_path / "network")


@pytest.fixture
def page():
    """A tab of a real browser. A script error, or a request to a server, fails the test."""
    if not (chromium := shutil.which("chromium") or shutil.which("chromium-browser")):
        pytest.skip("needs Chromium")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        tab = playwright.chromium.launch(executable_path=chromium).new_page()
        faults = []
        tab.on("pageerror", lambda error: faults.append(error))
        tab.on("dialog", lambda dialog: faults.append(dialog.dismiss() or "a dialog"))
        tab.route(
            re.compile("^http"), lambda route: (faults.append(route.request.url), route.abort())
        )
        yield tab
    assert faults == []


@pytest.fixture(scope="session")
def osrm(tmp_path_factory):
    """The address of a real server for Monaco, on loopback, with OSRM's default limits."""
    if not MONACO_MAP.exists():
        pytest.skip("needs the map of Monaco")
    engine = max(ROOT.glob(".venv/osrm-*[0-9]"), default=None)
    assert engine, "run `make test`, which installs OSRM"
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    words = ROOT / "envs/osrm.sh", engine, MONACO_MAP, tmp_path_factory.mktemp("osrm"), str(port)
    with subprocess.Popen(["bash", *words], stdout=subprocess.DEVNULL) as server:
        while socket.socket().connect_ex(("127.0.0.1", port)):
            assert server.poll() is None, "OSRM did not start"
            time.sleep(0.1)
        yield f"http://127.0.0.1:{port}"
        server.kill()


@pytest.fixture
def serve():
    """Start a server on loopback. `answer` gets a request's path, and returns status and body."""
    servers = []

    def start(answer, headers=()):
        class Handler(BaseHTTPRequestHandler):
            def do_GET(self):
                status, body = answer(self.path)
                self.send_response(status)
                for header in headers:
                    self.send_header(*header)
                self.end_headers()
                self.wfile.write(body if isinstance(body, bytes) else json.dumps(body).encode())

            def log_message(self, *_):
                pass

        servers.append(server := ThreadingHTTPServer(("127.0.0.1", 0), Handler))
        server.handle_error = lambda *_: None  # some tests hang up on purpose
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        return f"http://127.0.0.1:{server.server_port}"

    yield start
    for server in servers:
        server.shutdown()
        server.server_close()
