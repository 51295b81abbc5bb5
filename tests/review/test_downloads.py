"""What the page gives is what its command line gives."""

import io
import shlex
import zipfile
from pathlib import Path
from urllib.parse import unquote

import pytest

from tests.cli.running import here
from tests.music import midi
from tests.review.client import band


def downloaded(answer):
    name = unquote(answer.headers["File-Name"])
    if not name.endswith(".zip"):
        return {name: answer.data}
    archive = zipfile.ZipFile(io.BytesIO(answer.data))
    return {name: archive.read(name) for name in archive.namelist()}


@pytest.mark.parametrize(
    ("name", "format", "parts"),
    [("it's $a café.kar", "musicxml", True), ("-x.mid", "ly", False), ("info", "mxl", False)],
)
def test_the_command_line_gives_the_same_bytes(client, tmp_path, monkeypatch, name, format, parts):
    client.open(band(title=None), name)
    client.set(transpose="-m3", chords=True, composer="--A & B", paper="letter")
    client.change("tracks", track="2", setting="instrument", value="Clarinet in B♭")
    client.change("correct", notes=[client.notes[0].id], kind="remove", value="")
    monkeypatch.chdir(tmp_path)
    for file, data in (
        {name: band(title=None)} | downloaded(client.fetch("download/corrections"))
    ).items():
        Path(file).write_bytes(data)
    Path("out").mkdir()
    words = [*shlex.split(client.state["command"])[1:], "--format", format, *["--parts"] * parts]
    assert here(*words, "-o", "out").status == 0
    written = {path.name: path.read_bytes() for path in Path("out").iterdir()}
    assert len(written) == 1 + 3 * parts
    assert downloaded(client.fetch(f"download/{format}{'?parts' * parts}")) == written


@pytest.mark.parametrize("name", ["../../up.mid", "C:\\Music\\up.mid", "/up.mid"])
def test_a_name_is_no_path(client, name):
    assert client.open(midi("C4 D4"), name)["name"] == "up.mid"
    assert list(downloaded(client.fetch("download/ly"))) == ["up.ly"]


def test_an_unknown_format_is_refused(client):
    client.open(midi("C4 D4"))
    assert "there is no format 'mid'" in client.fetch("download/mid").json["error"]
