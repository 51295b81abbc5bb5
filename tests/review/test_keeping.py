"""A user's corrections are never lost."""

import pytest

from tests.review.client import band, minuet


@pytest.fixture
def corrected(client):
    client.open(minuet())
    client.set(tempo="60")
    client.correct("A4", "remove")
    return client


def test_they_outlive_a_bad_file(corrected):
    before = corrected.state
    assert corrected.open(b"MThd", "bad.mid")["error"].startswith("bad.mid: ")
    assert corrected.state == before


def test_they_outlive_another_file_and_can_still_be_undone(corrected):
    assert corrected.open(band())["corrections"] == []
    corrected.open(minuet(), "renamed.mid")
    assert corrected.said == ["Not a note"]
    assert corrected.change("undo")["corrections"] == []


def test_they_outlive_the_server(corrected, start):
    later = start()
    state = later.open(minuet())
    assert (later.said, state["options"]) == (["Not a note"], {"tempo": "60"})
    assert state["warnings"] == corrected.state["warnings"]


def test_two_servers_keep_both_their_work(corrected, start, tmp_path):
    second = start()
    second.open(minuet())
    second.correct("F♯5", "name")
    assert not list(tmp_path.glob("store/*.backup*"))
    warning = corrected.correct("G5", "remove")["warnings"][0]
    (backup,) = tmp_path.glob("store/*.backup1.txt")
    assert backup.name in warning
    assert "name Gb" in backup.read_text()


@pytest.mark.parametrize(
    ("pattern", "text", "said"),
    [
        ("*.txt", "midi2score corrections, version 99\n", []),
        ("*.json", "{", ["Not a note"]),
        ("*.json", '{"beats": "beats.txt"}', ["Not a note"]),
        ("*.json", '{"melody_track": "9"}', ["Not a note"]),
    ],
)
def test_what_cannot_be_used_is_reported_and_kept(corrected, start, tmp_path, pattern, text, said):
    (saved,) = tmp_path.glob(f"store/{pattern}")
    saved.write_text(text)
    later = start()
    warning = later.open(minuet())["warnings"][0]
    assert "cannot be used" in warning
    assert later.said == said
    later.set(key="D")
    assert text in [path.read_text() for path in tmp_path.glob("store/*.backup1.*")]


def test_a_store_that_cannot_be_written_is_a_warning(start, tmp_path):
    (tmp_path / "file").touch()
    client = start(tmp_path / "file" / "store")
    client.open(minuet())
    warning = client.correct("A4", "remove")["warnings"][0]
    assert "download your corrections" in warning
    assert b"A4: remove" in client.fetch("download/corrections").data


def test_a_file_of_corrections_adds_to_those_that_there_are(corrected):
    file = corrected.fetch("download/corrections").data
    corrected.change("reset")
    corrected.correct("F♯5", "name")
    corrected.merge(file)
    assert corrected.said == ["Not a note", "Named G♭"]


def test_corrections_for_another_file_are_refused(corrected):
    file = corrected.fetch("download/corrections").data
    before = corrected.open(band())
    assert corrected.merge(file)["error"].startswith("given.txt: the corrections are for another")
    assert "first line" in corrected.merge(b"a shopping list")["error"]
    assert corrected.state == before
