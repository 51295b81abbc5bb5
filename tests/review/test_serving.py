"""The command, and the guards of the server that it starts on 127.0.0.1."""

import http.client
import json
import signal
import socket
import threading
import webbrowser
from urllib.parse import urlsplit

import psutil
import pytest

from benchmarks.serving import serving
from midi2score import review
from midi2score.model.limits import MOST_BYTES
from midi2score.review.server import Server
from tests.cli.running import here
from tests.review.client import minuet


@pytest.fixture(scope="module")
def served(tmp_path_factory):
    folder = tmp_path_factory.mktemp("served")
    (folder / "in.mid").write_bytes(minuet())
    with serving(folder / "store", folder / "in.mid") as served:
        yield served


def ask(served, path, method="GET", body=None, **headers):
    """In the path and the headers, TOKEN and PORT stand for the server's own."""
    address = urlsplit(served.address)
    headers = {name: value.replace("PORT", str(address.port)) for name, value in headers.items()}
    connection = http.client.HTTPConnection("127.0.0.1", address.port, timeout=120)
    try:
        connection.request(method, path.replace("/TOKEN/", address.path), body, headers)
        answer = connection.getresponse()
        return answer.status, answer.read(), answer.headers
    finally:
        connection.close()


def test_it_opens_the_file_and_listens_on_this_computer_alone(served):
    assert json.loads(ask(served, "/TOKEN/state")[1])["title"] == "Minuet"
    sockets = psutil.Process(served.process.pid).net_connections()
    assert [one.laddr.ip for one in sockets if one.status == "LISTEN"] == ["127.0.0.1"]


@pytest.mark.parametrize(
    ("status", "path", "method", "headers"),
    [
        (200, "/TOKEN/", "GET", {}),
        (200, "/TOKEN/state", "GET", {"Host": "localhost:PORT"}),
        (403, "/", "GET", {}),
        (403, "/state", "GET", {}),
        (403, "/wrong/state", "GET", {}),
        (403, "/%C3%A9/main.js", "GET", {}),
        (403, "/TOKEN/state", "GET", {"Host": "site.invalid:PORT"}),
        (403, "/TOKEN/state", "GET", {"Host": "127.0.0.1"}),
        (403, "/TOKEN/state", "GET", {"Origin": "http://site.invalid"}),
        (403, "/TOKEN/open?name=a.mid", "POST", {}),
        (403, "/TOKEN/open?name=a.mid", "POST", {"Origin": "null"}),
        (403, "/TOKEN/open?name=a.mid", "POST", {"Origin": "http://127.0.0.1"}),
        (422, "/TOKEN/open?name=a.mid", "POST", {"Origin": "http://127.0.0.1:PORT"}),
        (404, "/TOKEN/../server.py", "GET", {}),
        (404, "/TOKEN/..%2Fserver.py", "GET", {}),
        (404, "/TOKEN/fonts/99", "GET", {}),
    ],
)
def test_who_is_let_in(served, status, path, method, headers):
    given, body, answered = ask(served, path, method, **headers)
    assert given == status
    assert "default-src 'none'" in answered["Content-Security-Policy"]
    assert urlsplit(served.address).path.strip("/").encode() not in body


def test_an_upload_has_the_limit_of_the_command_line(served):
    data, origin = bytes(MOST_BYTES + 1), "http://127.0.0.1:PORT"
    answer = ask(served, "/TOKEN/open?name=big.mid", "POST", data, Origin=origin)[1]
    assert json.loads(answer) == {"error": "big.mid: the file is larger than the limit of 32 MB"}
    too_long = {"Content-Length": str(2 * MOST_BYTES), "Origin": origin}
    assert ask(served, "/TOKEN/open?name=big.mid", "POST", **too_long)[0] == 413
    assert (
        f"MOST_BYTES = {MOST_BYTES >> 20} * 2 ** 20".encode() in ask(served, "/TOKEN/files.js")[1]
    )


def test_ctrl_c_ends_it_and_its_children(served, tmp_path):
    with serving(tmp_path) as other:
        assert urlsplit(other.address).path != urlsplit(served.address).path
        assert ask(other, "/TOKEN/state")[0] == 200
        children = psutil.Process(other.process.pid).children()
        other.process.send_signal(signal.SIGTERM)  # which the command takes as Ctrl-C
        assert other.process.wait(60) == 0
    assert children
    assert not any(child.is_running() for child in children)


def test_it_opens_the_browser_at_the_address_that_it_prints(monkeypatch, tmp_path, capsys):
    opened, done = [], threading.Event()
    monkeypatch.setenv("MIDI2SCORE_REVIEWS", str(tmp_path))
    monkeypatch.setattr(webbrowser, "open", lambda address: (opened.append(address), done.set()))
    monkeypatch.setattr(Server, "run", lambda _: done.wait(60))
    assert here("review").status == 0
    assert opened == capsys.readouterr().out.split()


def test_a_port_that_is_taken_is_one_line(monkeypatch, tmp_path):
    monkeypatch.setenv("MIDI2SCORE_REVIEWS", str(tmp_path))
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        status, (line,) = here("review", "--no-browser", "--port", port)
    assert (status, line.partition(" (")[0]) == (1, f"midi2score: port {port} cannot be used")


def test_a_missing_file_is_one_line(tmp_path):
    status, (line,) = here("review", "--no-browser", tmp_path / "gone.mid")
    assert status == 1
    assert "gone.mid: cannot be read" in line


def test_a_missing_extra_is_one_line(monkeypatch):
    monkeypatch.setattr(review, "find_spec", lambda name: None)
    status, (line,) = here("review", "--no-browser")
    assert status == 1
    assert line.endswith('pip install ".[review]"')
