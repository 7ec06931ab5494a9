import hashlib
import socket
import threading
import time
from contextlib import suppress
from email.utils import formatdate
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest

from clrp.catalogue.download import download
from clrp.catalogue.entries import Entry

DATA = b"1 1\n" * 100


@pytest.fixture
def server(monkeypatch):
    """A server on loopback that answers each request as the next word of `server.script` says."""
    monkeypatch.delenv("CLRP_MIRROR", raising=False)
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    over = threading.Event()

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            http.paths.append(self.path)
            behaviour = http.script.pop(0)
            if behaviour == "silent":
                over.wait(10)
                return
            if behaviour.startswith("drip"):
                with suppress(OSError):
                    self.wfile.write(b"HTTP/1.0 200 OK\r\n" + b"\r\n" * (behaviour == "drip body"))
                    while not over.wait(0.02):
                        self.wfile.write(b"x")
                return
            self.send_response(int(behaviour) if behaviour.isdigit() else 200)
            self.send_header("Retry-After", http.retry_after)
            if behaviour != "unannounced":
                self.send_header("Content-Length", str(len(DATA)))
            self.end_headers()
            self.wfile.write({"cut": DATA[:10], "wrong": DATA[::-1]}.get(behaviour, DATA))

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as http:
        http.retry_after = ""
        http.paths, http.url = [], f"http://127.0.0.1:{http.server_port}"
        threading.Thread(target=http.serve_forever, args=(0.01,), daemon=True).start()
        yield http
        over.set()
        http.shutdown()


def entry(url):
    return Entry(
        "a", "set", 1, 1, None, "set/a.dat", hashlib.sha256(DATA).hexdigest(), f"{url}/a.dat"
    )


def test_a_download_is_retried_until_it_is_whole(server, tmp_path):
    server.script = ["503", "cut", "ok"]
    download(entry(server.url), tmp_path / "a.dat", pause=0)
    assert [file.read_bytes() for file in tmp_path.iterdir()] == [DATA]


@pytest.mark.parametrize(
    ("behaviour", "cause", "requests"),
    [
        ("404", "HTTP 404", 1),
        ("cut", "was cut", 3),
        ("wrong", "SHA-256", 3),
        ("silent", "timed out", 3),
    ],
)
def test_a_failed_download_names_its_cause_and_leaves_no_file(
    server, tmp_path, behaviour, cause, requests
):
    server.script = [behaviour] * 3
    with pytest.raises(ConnectionError, match=cause):
        download(
            entry(server.url),
            tmp_path / "a.dat",
            pause=0,
            timeout=0.5 if behaviour == "silent" else 30,
        )
    assert len(server.paths) == requests
    assert list(tmp_path.iterdir()) == []


@pytest.mark.usefixtures("server")
def test_offline_the_message_names_the_url_and_the_mirror(tmp_path):
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        url = f"http://127.0.0.1:{deaf.getsockname()[1]}"
        with pytest.raises(ConnectionError, match=rf"{url}/a\.dat.*CLRP_MIRROR"):
            download(entry(url), tmp_path / "a.dat", pause=0)


def test_a_mirror_url_replaces_the_address(server, tmp_path, monkeypatch):
    server.script = ["ok"]
    monkeypatch.setenv("CLRP_MIRROR", f"{server.url}/mirror/")
    download(entry(server.url), tmp_path / "a.dat")
    assert server.paths == ["/mirror/set/a.dat"]


def test_a_mirror_folder_is_checked_too(server, tmp_path, monkeypatch):
    source = tmp_path / "my mirror/set/a.dat"
    source.parent.mkdir(parents=True)
    monkeypatch.setenv("CLRP_MIRROR", str(tmp_path / "my mirror"))
    source.write_bytes(b"other")
    with pytest.raises(ConnectionError, match="SHA-256"):
        download(entry(server.url), tmp_path / "a.dat")
    source.write_bytes(DATA)
    download(entry(server.url), tmp_path / "a.dat")
    assert (tmp_path / "a.dat").read_bytes() == DATA


@pytest.mark.parametrize("behaviour", ["drip headers", "drip body"])
def test_a_server_that_drips_meets_the_deadline(server, tmp_path, behaviour):
    server.script = [behaviour]
    with pytest.raises(ConnectionError, match=r"not done within 0\.3 s"):
        download(entry(server.url), tmp_path / "a.dat", deadline=0.3)


@pytest.mark.parametrize(("form", "wait"), [("100", 100), ("date", 100), ("soon", 0)])
def test_retry_after_is_honoured(server, tmp_path, monkeypatch, form, wait):
    waits = []
    monkeypatch.setattr(time, "sleep", waits.append)
    server.script = ["429", "ok"]
    server.retry_after = formatdate(time.time() + 100, usegmt=True) if form == "date" else form
    download(entry(server.url), tmp_path / "a.dat", pause=0)
    assert waits == [pytest.approx(wait, rel=0.5)]


def test_a_wait_past_the_deadline_is_left_to_the_user(server, tmp_path):
    server.script, server.retry_after = ["503"], "3600"
    with pytest.raises(ConnectionError, match="try again in 3600 s"):
        download(entry(server.url), tmp_path / "a.dat")


@pytest.mark.parametrize("behaviour", ["ok", "unannounced"])
def test_a_body_that_is_too_large_is_asked_for_once(server, tmp_path, monkeypatch, behaviour):
    monkeypatch.setattr("clrp.catalogue.download._MOST_BYTES", 100)
    server.script = [behaviour] * 3
    with pytest.raises(ConnectionError, match="too large"):
        download(entry(server.url), tmp_path / "a.dat", pause=0)
    assert len(server.paths) == 1
