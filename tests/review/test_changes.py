"""Options and corrections, as the server takes them."""

import mido
import pytest
from lxml import etree

from midi2score import pipeline
from midi2score.model.signatures import QUARTER
from midi2score.review.upload import Upload
from tests.music import SATB, line, midi, text
from tests.review.client import band, minuet
from tests.voices.test_part import random_piano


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
    assert (state["guesses"]["key"]["chosen"], client.said) == (
        "E minor",
        ["Key of E minor", "Key of A major"],
    )
    assert state["staves"][0]["keys"] == [[0, "E minor"], [3, "A major"]]
    client.set(key=None)
    assert client.said == ["Key of A major"]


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
    assert client.set(melody_track="ch2")["staves"][0]["part"] == "Acoustic Guitar"
    client.set(melody_track=None)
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


def test_one_action_is_one_row_and_is_taken_back_alone(client):
    client.open(minuet())
    client.change("correct", notes=[client.note(n).id for n in ("A3", "B3")], kind="hand", value="")
    client.correct("A4", "remove")
    rows = client.correct("B4", "remove")["corrections"]
    assert [(row["bars"], len(row["notes"])) for row in rows] == [([1], 1), ([1], 1), ([1, 2], 2)]
    state = client.change("take-back", id=rows[0]["id"])
    assert state["corrections"] == rows[1:] and state["change"]["removed"] == rows[:1]
    assert "already" in client.change("take-back", id=rows[0]["id"])["error"]
    client.change("undo")
    assert client.change("undo")["undone"] == rows[1:2]


@pytest.mark.parametrize(
    ("name", "there", "back"),
    [
        ("C4", ("hand", ""), ("hand", "")),
        ("F♯5", ("name", ""), ("name", "")),
        ("A3", ("value", "1/8"), ("value", "1/4")),
        ("A3", ("move", "later"), ("move", "earlier")),
        ("A4", ("grace", ""), ("no-grace", "")),
        ("A4", ("voice", "2"), ("voice", "1")),
        ("F♯5", ("bar", ""), ("no-bar", "")),
        ("G5", ("key", "D major"), ("key", "G major")),
    ],
)
def test_doing_the_opposite_cancels_it(client, name, there, back):
    first, note = client.open(minuet()), client.note(name).id
    for (kind, value), rows in ((there, 1), (back, 0)):
        state = client.change("correct", notes=[note], kind=kind, value=value)
        assert len(state["corrections"]) == rows
    assert state["notes"] == first["notes"]


def test_the_returns_of_a_figure_are_offered_and_not_changed(client):
    client.open(minuet(times=3))
    returns = [note.id for note in client.notes if note.name == "A3"]
    state = client.correct("A3", "hand")
    assert (state["offer"], state["change"]["bars"]) == (returns[1:], [0])
    state = client.change("accept", notes=returns[2:])
    assert (state["offer"], state["change"]["bars"]) == (returns[1:2], [8])
    assert [note.staff for note in client.notes if note.name == "A3"] == [0, 1, 0]
    assert client.change("undo")["offer"] == returns[1:]
    assert client.change("undo")["offer"] == []


def test_what_is_right_is_no_longer_in_doubt_and_keeps_its_name_in_another_key(client):
    doubts = client.open(midi(random_piano(1, 60)))["doubts"]
    doubt = next(doubt for doubt in doubts if doubt["kind"] == "name")
    before = [note for note in client.notes if note.id in doubt["notes"]]
    state = client.change("correct", notes=doubt["notes"], kind="confirm", value="")
    assert client.said == ["This is right"]
    assert not [one for one in state["doubts"] if set(one["notes"]) & set(doubt["notes"])]
    for key in ("C# major", "Cb major"):
        client.set(key=key)
        assert [note for note in client.notes if note.id in doubt["notes"]] == before


def test_halving_the_values_halves_the_corrected_ones(client):
    client.open(minuet())
    client.correct("A3", "value", "1/8")
    client.set(note_values="halved")
    assert (client.said, client.note("A3").value) == (["Value: 16th note"], "16th note")


def test_rows_name_notes_keys_and_chords_as_they_are_printed(client):
    client.open(minuet())
    client.set(transpose="M2")
    client.correct("G♯5", "name")
    client.correct("A5", "key", "E major")
    state = client.change("chords", notes=[client.notes[0].id], texts={"0": "Amaj7/C#"})
    assert client.said == ["Chord: Amaj7/C#", "Named A♭", "Key of E major"]
    assert state["texts"]["chords"] == [[0, "Amaj7/C#"]]
    assert client.set(transpose=None)["texts"]["chords"] == [[0, "Gmaj7/B"]]


def sung(client):
    score = etree.fromstring(client.fetch("download/musicxml").data)
    return [
        f"{lyric.get('number')}:{lyric.findtext('text')}:{lyric.findtext('syllabic')}"
        for lyric in score.iter("lyric")
        if lyric.findtext("text")
    ]


def test_verses_are_pasted_and_a_syllable_is_mended(client):
    client.open(midi("C5:1 D5 E5 F5 | G5:4", programs=[53]))
    first, second = ([note.id] for note in client.notes[:2])
    client.change("words", notes=first, verse=0, text="1. Ky - ri-e _ <i>\n2. Lord")
    assert sung(client) == ["1:Ky:begin", "2:Lord:single", "1:ri:middle", "1:e:end", "1:<i>:single"]
    client.change("words", notes=second, verse=0, text="ry")
    assert sung(client)[2:4] == ["1:ry:end", "1:e:single"]
    assert (
        "only 4 notes" in client.change("words", notes=second, verse=0, text="a b c d e")["error"]
    )


def test_a_syllable_that_is_typed_as_the_file_has_it_leaves_no_row(client):
    tune = [*line("C5:2 D5"), text(0, "lyrics", "Good "), text(2, "lyrics", "nite ")]
    client.open(midi(tune, programs=[53]))
    for word, rows in (("night", ["Words: night"]), ("", ["Words: none"]), ("nite", [])):
        client.change("words", notes=[client.note("D5").id], verse=0, text=word)
        assert (client.said, len(sung(client))) == (rows, 1 + bool(word))


def test_chords_and_sections_are_added_changed_and_removed(client):
    client.open(midi([*line("C5:4 | D5:4"), text(0, "marker", "Intro")]))
    first, second = ([note.id] for note in client.notes)
    client.change("chords", notes=first, texts={"0": "C", f"{2 * QUARTER}": "A♭7"})
    client.change("chords", notes=second, texts={f"{-2 * QUARTER}": "Am"})
    client.change("sections", notes=first, texts={"0": ""})
    state = client.change("sections", notes=second, texts={"0": "Verse"})
    assert state["texts"]["chords"] == [[0, "C"], [2 * QUARTER, "Am"]]
    assert state["texts"]["sections"] == [[4 * QUARTER, "Verse"]]
    assert "give a chord" in client.change("chords", notes=first, texts={"0": "Hm"})["error"]
    client.change("chords", notes=first, texts={"0": "", f"{2 * QUARTER}": ""})
    assert client.said == ["Section: none", "Section: Verse"]


def test_a_syllable_of_one_singer_is_mended_alone_and_keeps_its_verse_s_number(client):
    voices = "E5:1 D5 C5 D5", "G4:1 G4 E4 G4", "C4:1 B3 G3 B3", "C3:1 G2 C3 G2"
    client.open(midi(*voices, programs=[52] * 4, names=["Soprano", "Alto", "Tenor", "Bass"]))
    client.set(verses=["1. one two three four", "2. five six sev-en"], choir="open")
    before, alto = sung(client), client.note("G4").id
    assert [alto, 1, "five"] in client.state["texts"]["lyrics"]
    client.change("words", notes=[alto], verse=1, text="nine")
    differ = [pair for pair in zip(before, sung(client), strict=True) if pair[0] != pair[1]]
    assert differ == [("2:2. five:single", "2:2. nine:single")]


def test_typed_words_are_stacked_when_their_music_is_folded_into_a_repeat(client):
    tune = " | ".join(f"{name}:4" for name in ["C5", "D5", "E5", "F5", "G5", "A5", "B4", "C5"])
    client.open(midi(f"{tune} | {tune}", programs=[53]))
    words = "a b c d e f g h i j k l m n o p"
    client.change("words", notes=[client.notes[0].id], verse=0, text=words)
    assert len(client.set(repeats=True)["bars"]) == 8
    assert sorted(one.split(":")[1][-1] for one in sung(client)) == words.split()


def test_a_row_that_is_undone_still_has_its_name_and_key_as_they_would_be_printed(client):
    client.open(minuet())
    client.set(transpose="M2")
    client.correct("G♯5", "name")
    client.correct("A5", "key", "E major")
    client.change("undo")
    assert [row["words"] for row in client.change("undo")["undone"]] == [
        "Named A♭",
        "Key of E major",
    ]


def test_doubling_takes_back_halving(client):
    client.open(minuet())
    client.set(note_values="halved")
    assert client.set(note_values="file")["options"] == {}


def test_singers_who_share_a_staff_keep_their_voices(client):
    client.open(midi(*SATB, programs=[52] * 4))
    before = client.set(choir="closed")
    upper = [note.id for note in client.notes if note.staff == 0]
    assert (
        "share a staff" in client.change("correct", notes=upper, kind="voice", value="2")["error"]
    )
    assert client.state == before


def test_a_pickup_replaces_a_corrected_barline_at_the_opening(client):
    client.open(minuet())
    assert client.correct("G4", "bar")["corrected"] == ["pickup"]
    state = client.set(pickup="1/2")
    assert (state["guesses"]["pickup"]["chosen"], client.said) == ("1/2", [])


def test_a_change_reports_what_was_asked_and_not_what_is_left_of_other_rows(client):
    client.open(minuet())
    both = [client.note(name).id for name in ("A3", "B3")]
    client.change("correct", notes=both, kind="hand", value="")
    change = client.correct("B3", "hand")["change"]
    assert (change["added"], [row["notes"] for row in change["removed"]]) == ([], [both[1:]])
    client.change("correct", notes=both, kind="confirm", value="")
    change = client.correct("A3", "remove")["change"]
    assert ([row["words"] for row in change["added"]], change["removed"]) == (["Not a note"], [])


def test_what_is_right_may_be_printed_as_a_lead_sheet(client):
    client.open(minuet())
    client.correct("D5", "confirm")
    state = client.set(lead_sheet=True)
    assert (state["corrections"][0]["unmet"], state["warnings"]) == ("", [])


def test_a_barline_at_a_moved_note_stands_where_that_note_now_is(client):
    client.open(minuet())
    client.correct("A4", "move", "+1/8")
    state, note = client.correct("A4", "bar"), client.note("A4")
    assert note.onset == state["bars"][note.bar]["downbeat"]
    assert [row["unmet"] for row in state["corrections"]] == ["", ""]
    client.correct("F♯5", "move", "+1/16")
    assert "has been moved" in client.correct("F♯5", "bar")["error"]


def test_moving_a_note_off_its_corrected_barline_says_so(client):
    client.open(minuet())
    client.correct("A3", "bar")
    assert client.correct("A3", "move", "later")["corrections"][0]["unmet"].endswith(
        "moves the note"
    )
