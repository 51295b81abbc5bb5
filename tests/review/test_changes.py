"""Options and corrections, as the server takes them."""

import mido
import pytest

from midi2score import pipeline
from midi2score.review.upload import Upload
from tests.music import midi
from tests.review.client import band, minuet


def test_a_note_is_described_as_it_is_printed(client):
    state = client.open(minuet())
    note = client.note("F♯5")
    assert (note.value, state["bars"][note.bar]["number"]) == ("eighth note", 3)
    assert state["staves"][note.staff]["hand"] == "right"
    assert state["staves"][client.note("B3").staff]["hand"] == "left"
    assert len(client.notes) == 21


def test_tied_notes_and_tablature_are_listed_once(client):
    client.open(midi("E3:3 G3:2 B3:3", programs=[25]))
    state = client.set(tab=True)
    assert [note.name for note in client.notes] == ["E3", "G3", "B3"]
    assert len(state["staves"]) == 1


def test_each_kind_of_correction_changes_the_score(client):
    client.open(minuet())
    client.correct("F♯5", "name")
    client.correct("C4", "hand")
    client.correct("A3", "value", "1/8")
    client.correct("G5", "key", "D major")
    state = client.correct("A4", "remove")
    assert client.note("G♭5")
    assert client.note("C4").staff == 0
    assert client.note("A3").value == "eighth note"
    assert state["staves"][0]["keys"] == [[0, "G major"], [3, "D major"]]
    assert "A4" not in [note.name for note in client.notes]
    assert [(entry["bar"], entry["words"]) for entry in state["corrections"]] == [
        (1, "Not a note"),
        (1, "Value: eighth note"),
        (3, "To the right hand"),
        (3, "Named G♭"),
        (4, "Key of D major"),
    ]
    assert [entry["unmet"] for entry in state["corrections"]] == [""] * 5


def test_a_barline_and_a_metre_hold_from_the_first_note_of_a_passage(client):
    client.open(minuet(times=2))
    passage = [note.id for note in client.notes if note.bar == 4]
    state = client.change("correct", notes=passage, kind="metre", value="2/4")
    assert [bar["metre"] for bar in state["bars"]] == ["3/4"] * 4 + ["2/4"] * 6
    assert [entry["notes"] for entry in state["corrections"]] == [passage[:1]]
    client.change("undo")
    state, note = client.correct("G5", "no-bar"), client.note("G5")
    assert note.onset != state["bars"][note.bar]["downbeat"]
    state, note = client.correct("F♯5", "bar"), client.note("F♯5")
    assert note.onset == state["bars"][note.bar]["downbeat"]


def test_the_newer_of_two_keys_for_one_bar_stays(client):
    client.open(minuet())
    client.correct("F♯5", "key", "A major")
    client.correct("E5", "key", "D major")
    assert client.said == ["Key of D major"]


def test_the_panel_replaces_a_correction_of_the_opening_key_and_no_other(client):
    client.open(minuet())
    client.correct("G5", "key", "A major")
    assert client.correct("D5", "key", "D major")["corrected"] == ["key"]
    state = client.set(key="E minor")
    assert (state["guesses"]["key"]["chosen"], client.said) == ("E minor", ["Key of A major"])


def test_undo_and_redo_walk_through_options_and_corrections(client):
    client.open(minuet())
    client.set(key="D major")
    client.correct("A4", "remove")
    assert client.change("reset")["options"] == {}
    assert client.change("undo")["redo"]
    assert client.said == ["Not a note"]
    assert client.change("undo")["options"] == {"key": "D major"}
    first = client.change("undo")
    assert (first["options"], first["undo"]) == ({}, False)
    assert client.change("undo") == first
    assert client.change("redo")["options"] == {"key": "D major"}
    assert not client.set(tempo="60")["redo"]


def test_one_correction_is_taken_back(client):
    client.open(minuet())
    removed = client.correct("A4", "remove")["corrections"][0]
    client.correct("F♯5", "name")
    client.change("withdraw", notes=removed["notes"], kind="remove")
    assert client.note("A4")
    assert client.said == ["Named G♭"]


def test_only_the_stages_that_a_correction_touches_are_run(client, monkeypatch):
    client.open(minuet())
    monkeypatch.setattr(pipeline, "find_rhythm", None)
    assert "error" not in client.correct("F♯5", "name")
    assert "internal error" in client.correct("A4", "bar")["error"]


def test_tracks_are_set_up_and_left_out(client):
    assert [row["name"] for row in client.open(band())["tracks"]] == ["Flute", "Guitar", "Bass"]
    client.change("tracks", track="2", setting="instrument", value="drums")
    assert client.state["staves"][-1]["drums"]
    assert client.state["tracks"][0]["settings"] == {"instrument": "drums"}
    client.change("tracks", track="2", setting="instrument", value="Violin")
    state = client.change("tracks", track="3", setting="keep", value="no")
    assert [(row["found"], row["kept"]) for row in state["tracks"]][:2] == [
        ("Violin", True),
        ("", False),
    ]
    assert state["parts"] == 2
    state = client.change("tracks", track="3", setting="keep", value="")
    assert state["command"] == "midi2score in.mid --track-option 2:instrument=Violin"


def test_one_track_of_several_channels_is_listed_by_channel(client, tmp_path):
    (tmp_path / "in.mid").write_bytes(band())
    file = mido.MidiFile(tmp_path / "in.mid")
    file.tracks, file.type = [mido.merge_tracks(file.tracks)], 0
    file.save(tmp_path / "in.mid")
    state = client.open((tmp_path / "in.mid").read_bytes())
    assert [row["id"] for row in state["tracks"]] == ["ch1", "ch2", "ch3"]
    assert client.change("tracks", track="ch3", setting="keep", value="no")["parts"] == 2


@pytest.mark.parametrize(
    ("action", "fields", "words"),
    [
        ("options", {"options": {"tempo": "fast"}}, "beats a minute"),
        ("options", {"options": {"pickup": "3/4", "time_signature": "2/4"}}, "shorter than a bar"),
        ("options", {"options": {"beats": "beats.txt"}}, "no option 'beats'"),
        ("options", {"options": {"corrections": "in.txt"}}, "no option 'corrections'"),
        ("options", {"options": {"key": {"1": "G"}}}, "as text"),
        ("options", {"options": {"track_options": "2:grid=8"}}, "as text"),
        ("options", {"options": []}, "lacks its options"),
        ("tracks", {"track": "2", "setting": "instrument", "value": "xyzzy"}, "unknown instrument"),
        ("tracks", {"track": "2", "setting": "keep", "value": "no"}, "no notes"),
        ("correct", {"notes": ["12"], "kind": "bar", "value": ""}, "no such note"),
        ("correct", {"notes": [12], "kind": "bar", "value": ""}, "names no notes"),
        ("correct", {"notes": ["9" * 5000], "kind": "bar", "value": ""}, "names no notes"),
    ],
)
def test_a_refused_change_changes_nothing(client, action, fields, words):
    before = client.open(minuet())
    assert words in client.change(action, **fields)["error"]
    assert client.state == before


def test_a_tab_that_shows_another_file_changes_nothing(client):
    old = client.open(minuet())
    new = client.open(band())
    answer = client.ask("POST", f"pieces/{old['piece']}/options", json={"options": {"key": "D"}})
    assert answer.status_code == 409
    assert client.ask("GET", f"revisions/{old['revision']}/download/ly").status_code == 409
    assert client.state == new


def test_a_bad_file_on_the_command_line_is_shown_on_the_page(start):
    client = start(first=Upload("bad.mid", b"not MIDI"))
    assert client.state["problem"].startswith("bad.mid: ")
    assert "problem" not in client.open(minuet())
