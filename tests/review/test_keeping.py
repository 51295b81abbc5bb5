"""A user's corrections are never lost."""

import io

import pytest

import midi2score
from midi2score.review.upload import Upload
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


def saved_by_release_2(store, data, corrections, options):
    store.mkdir(exist_ok=True)
    piece = Upload("", data).checksum
    (store / f"{piece}.corrections.txt").write_text(corrections)
    (store / f"{piece}.options.json").write_text(options)


OLD = """midi2score corrections, version 1
track 2, tick 2520, channel 1, A4: remove
track 2, tick 3360, channel 1, A3: hand right
"""


def test_a_folder_of_release_2_opens_whole_and_becomes_one_file(start, tmp_path):
    saved_by_release_2(tmp_path / "store", minuet(times=2), OLD, '{"tempo": "60", "tab": true}')
    for step, options in enumerate([{"tempo": "60", "tab": True}, {"tab": True}]):
        client = start()
        state = client.open(minuet(times=2))
        assert client.said == ["Not a note", "To the right hand, with its returns"]
        assert [note.staff for note in client.notes if note.name == "A3"] == [0, 0]
        assert state["options"] == options
        client.set(tempo=None, title=str(step) if step else None)
    assert not list(tmp_path.glob("store/*.backup*"))


def test_values_that_release_2_did_not_halve_stay_whole(client, tmp_path):
    options = '{"timing": "free", "note_values": "halved"}'
    saved_by_release_2(tmp_path / "store", minuet(), OLD, options)
    assert client.open(minuet())["options"] == {"timing": "free"}


@pytest.mark.parametrize(
    ("corrections", "options", "rows"),
    [
        ("midi2score corrections, version 99\n", "{}", 0),
        (OLD, "{", 2),
        (OLD, '{"beats": "beats.txt"}', 2),
        (OLD, '{"melody_track": "9"}', 2),
        (OLD.replace("version 1", 'version 2\nset melody_track "9"'), "{}", 2),
    ],
)
def test_what_cannot_be_used_is_reported_and_kept(client, tmp_path, corrections, options, rows):
    saved_by_release_2(tmp_path / "store", minuet(), corrections, options)
    assert "cannot be used" in client.open(minuet())["warnings"][0]
    assert len(client.said) == rows
    client.set(key="D")
    kept = [path.read_text() for path in tmp_path.glob("store/*") if path.suffix != ".db"]
    assert options in kept and (corrections in kept or corrections == OLD)


def test_a_draft_that_a_killed_server_left_goes(start, tmp_path):
    (tmp_path / "store").mkdir()
    (tmp_path / "store/.midi2score-0123456789abcdef.part").touch()
    start()
    assert not list(tmp_path.glob("store/*"))


def test_the_one_file_gives_the_same_score_anywhere(corrected, start, tmp_path):
    corrected.set(transpose="-m3", title="Mine # 1")
    corrected.change("words", notes=[corrected.notes[0].id], verse=0, text="la la")
    file, score = (corrected.fetch(f"download/{what}").data for what in ("corrections", "musicxml"))
    elsewhere = start(tmp_path / "elsewhere")
    elsewhere.open(minuet())
    elsewhere.merge(file)
    assert elsewhere.fetch("download/musicxml").data == score
    midi2score.convert(minuet(), written := io.BytesIO(), corrections=file)
    assert written.getvalue() == score


def test_a_store_that_cannot_be_written_is_a_warning(start, tmp_path):
    (tmp_path / "file").touch()
    client = start(tmp_path / "file" / "store")
    client.open(minuet())
    state = client.correct("A4", "remove")
    assert "download your corrections" in state["warnings"][0] and not state["saved"]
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
