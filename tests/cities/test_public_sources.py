import csv
import hashlib
import re
import socket
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest

from tndp.cities.rome import FILES
from tndp.errors import TndpError
from tndp.io import sources

BODY = b"stop;name\n" * 1000


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.asked.append(self.path)
        if self.path == "/missing":
            return self.send_error(404)
        self.send_response(200)
        if self.path != "/unannounced":
            self.send_header("Content-Length", str(len(BODY)))
        self.end_headers()
        self.wfile.write({"/good": BODY, "/wrong": BODY.upper()}.get(self.path, BODY[:100]))

    def log_message(self, *args):
        pass


@pytest.fixture
def asked(tmp_path, monkeypatch):
    """Points the table of sources at loopback servers; the list of paths that they were asked for."""
    server = ThreadingHTTPServer(("127.0.0.1", 0), Handler)
    with server, socket.socket() as silent, socket.socket() as refusing:
        server.asked = []
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        silent.bind(("127.0.0.1", 0))
        silent.listen()
        refusing.bind(("127.0.0.1", 0))
        ports = dict.fromkeys(["good", "truncated", "unannounced", "wrong", "missing"], server.server_port)
        ports |= {"silent": silent.getsockname()[1], "refusing": refusing.getsockname()[1]}
        digest = hashlib.sha256(BODY).hexdigest()
        rows = [f"city/{name},http://127.0.0.1:{port}/{name},{digest},us,CC0" for name, port in ports.items()]
        (tmp_path / "sources.csv").write_text("\n".join(["file,url,sha256,credit,licence", *rows]))
        monkeypatch.setattr(sources, "SOURCES", tmp_path / "sources.csv")
        monkeypatch.setenv("no_proxy", "*")
        monkeypatch.delenv("TNDP_DATA", raising=False)
        yield server.asked
        server.shutdown()


def put(path, content):
    path.parent.mkdir(parents=True)
    path.write_bytes(content)
    return path


def test_a_good_file_is_downloaded_once(asked, tmp_path):
    path = sources.locate("city/good", tmp_path)
    assert not path.exists() and not asked
    assert sources.fetch("city/good", tmp_path) == sources.fetch("city/good", tmp_path) == path
    assert path.read_bytes() == BODY
    assert asked == ["/good"]


@pytest.mark.parametrize(
    ("name", "reason"),
    [
        ("truncated", "9900 more expected"),
        ("unannounced", "SHA256"),
        ("wrong", "SHA256"),
        ("missing", "Not Found"),
        ("silent", "timed out"),
        ("refusing", "refused|timed out"),
    ],
)
def test_a_failed_download_says_why_and_leaves_nothing(asked, tmp_path, monkeypatch, name, reason):
    if name in ("silent", "refusing"):
        monkeypatch.setattr(sources, "TIMEOUT_SECONDS", 0.2)
    with pytest.raises(TndpError, match=f"city/{name}.*({reason}).*TNDP_DATA"):
        sources.fetch(f"city/{name}", tmp_path)
    assert not list((tmp_path / "city").iterdir())


def test_a_damaged_cache_is_repaired(asked, tmp_path):
    put(tmp_path / "city/good", BODY[:5])
    assert sources.fetch("city/good", tmp_path).read_bytes() == BODY


def test_the_data_folder_comes_first(asked, tmp_path, monkeypatch):
    monkeypatch.setenv("TNDP_DATA", str(tmp_path / "data"))
    local = put(tmp_path / "data/city/wrong", BODY)
    assert sources.fetch("city/wrong", tmp_path) == sources.locate("city/wrong", tmp_path) == local
    assert not asked
    assert sources.fetch("city/good", tmp_path) == tmp_path / "city/good"


def test_a_changed_file_in_the_data_folder_is_refused_and_left_alone(asked, tmp_path, monkeypatch):
    monkeypatch.setenv("TNDP_DATA", str(tmp_path / "data"))
    local = put(tmp_path / "data/city/good", b"edited")
    with pytest.raises(TndpError, match="SHA-256"):
        sources.fetch("city/good", tmp_path)
    assert local.read_bytes() == b"edited" and not asked


def test_an_unknown_file_is_a_clear_error(asked, tmp_path):
    with pytest.raises(TndpError, match="not a known public file"):
        sources.fetch("city/other", tmp_path)


def test_every_address_is_pinned_and_credited():
    rows = list(csv.DictReader(sources.SOURCES.read_text().splitlines()))
    assert set(FILES) <= {row["file"] for row in rows}
    for row in rows:
        assert re.fullmatch(r"https://.*/[0-9a-f]{40}/.*", row["url"])
        assert re.fullmatch(r"[0-9a-f]{64}", row["sha256"])
        assert row["credit"] and row["licence"]
