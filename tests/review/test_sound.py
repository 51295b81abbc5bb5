"""What is played, and where the cursor is."""

import pytest
from pytest import approx

from tests.music import SATB, Note, control, line, midi
from tests.review.client import band


def heard(client, mode):
    """The start, length and pitch of each note."""
    return [tuple(note[:3]) for note in client.fetch("sound").json[mode]["notes"]]


def test_the_performance_keeps_its_timing_and_the_score_evens_it(client):
    onsets = [0, 1.03, 1.98, 3.02]
    client.open(midi([Note(onset, 0.9, 60 + n) for n, onset in enumerate(onsets)], tempo=60))
    client.set(timing="grid", transpose="M2", grid="4")
    performed, written = heard(client, "performed"), heard(client, "written")
    assert [note[0] for note in performed] == approx(onsets, abs=0.002)
    assert [note[0] for note in written] == [0, 1, 2, 3]
    assert (performed[0][2], written[0][2]) == (60, 62)
    steps = client.fetch("sound").json["performed"]["steps"]
    assert [step[0] for step in steps] == approx(onsets, abs=0.002)
    assert [step[2] for step in steps] == [note.id for note in client.notes]


def test_the_score_follows_its_tempo_marks(client):
    client.open(midi("C4:4 D4 E4 F4 G4 A4 B4 C5", tempo={0: 60, 16: 120}))
    assert [note[0] for note in heard(client, "written")] == [0, 4, 8, 12, 16, 18, 20, 22]


def test_swing_is_written_straight_and_played_swung(client):
    client.open(midi("C4:2/3 D4:1/3 E4:2/3 F4:1/3 " * 8, tempo=60))
    client.set(swing="on")
    assert client.notes[1].value == "eighth note"
    assert [note[0] for note in heard(client, "written")[:3]] == [0, 0.667, 1]


@pytest.mark.parametrize("mode", ["performed", "written"])
def test_the_pedal_holds_notes(client, mode):
    pedal = [control(0.1, 64, 127), control(3.99, 64, 0)]
    client.open(midi([*line("C4:1 E4 G4 C5 | D4 F4 A4 D5"), *pedal], tempo=60))
    lengths = [note[1] for note in heard(client, mode)]
    assert (lengths[0], lengths[4]) == (approx(4, abs=0.1), approx(1, abs=0.1))


def test_repeats_are_played_out_and_the_cursor_goes_back(client):
    body = "C4:1 D4 E4 F4 | G4 A4 B4 C5 | E5 D5 C5 B4 | A4 F4 D4 B3 | "
    body += "C4 E4 G4 E4 | F4 A4 C5 A4 | D4:2 G4"
    client.open(midi(f"{body} | G4:4 | {body} | C4:4", tempo=60))
    played_out, bars = heard(client, "written"), len(client.state["bars"])
    assert len(client.set(repeats=True)["bars"]) < bars
    assert heard(client, "written") == played_out
    for mode in ("performed", "written"):
        steps = client.fetch("sound").json[mode]["steps"]
        assert [step[0] for step in steps if step[2] == client.notes[0].id] == [0, 32]


@pytest.mark.parametrize("mode", ["performed", "written"])
def test_only_an_excerpt_s_bars_are_played(client, mode):
    client.open(midi("C4:4 | D4 | E4 | F4 | G4", tempo=60, metre="4/4"))
    client.set(bars="3-4")
    assert [note[2] for note in heard(client, mode)] == [64, 65]


def test_a_lead_sheet_keeps_its_place_among_the_parts(client):
    client.open(band())
    client.set(melody_track="3")
    sound = client.fetch("sound").json
    assert {sound["parts"][int(note[4])]["name"] for note in sound["written"]["notes"]} == {
        "Guitar"
    }
    assert len({note[4] for note in sound["performed"]["notes"]}) == 3


def test_the_metronome_stresses_the_barline_after_a_pickup(client):
    client.open(midi("G4:1 | C5 D5 E5 | F5:3", metre="3/4", tempo=60))
    client.set(pickup="1/4")
    assert client.fetch("sound").json["written"]["beats"][:3] == [[0, False], [1, True], [2, False]]


def test_singers_who_share_a_staff_can_be_heard_alone(client):
    client.open(midi(*SATB, programs=[0] * 4))
    client.set(choir="closed")
    notes = client.fetch("sound").json["written"]["notes"]
    assert [note[2] for note in notes if note[4] == 1] == [note.pitch for note in line(SATB[1])]
