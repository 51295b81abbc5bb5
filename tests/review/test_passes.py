"""What is said of a printed note is said of each time that it is played."""

import pytest

from tests.music import midi

STRAIN = "C5:1 D5 E5 F5 | G5:2 E5 | A5:1 G5 F5 E5 | D5:4 | E5:2 C5 | A4:4 | B4:2 D5 | C5:4"


@pytest.fixture
def folded(client):
    client.open(midi(f"{STRAIN} | {STRAIN} | C6:2 B5 | D6:4", programs=[73], metre="4/4", key="C"))
    assert len(client.set(repeats=True)["bars"]) == 10
    return client


@pytest.mark.parametrize("bars", [None, "2-9"])
@pytest.mark.parametrize(
    ("kind", "value"), [("remove", ""), ("value", "1/8"), ("move", "later"), ("grace", "")]
)
def test_the_repeat_stays_and_no_other_bar_changes(folded, kind, value, bars):
    count = len(folded.set(bars=bars)["bars"])
    state = folded.correct("A5", kind, value)
    (row,) = state["corrections"]
    assert len(state["bars"]) == count
    assert [state["bars"][bar]["number"] for bar in state["change"]["bars"]] == [3]
    assert (row["bars"], row["count"], len(row["notes"])) == ([3], 1, 2)


def test_the_opposite_cancels_it_in_every_pass(folded):
    folded.correct("A5", "value", "1/8")
    assert folded.correct("A5", "value", "1/4")["corrections"] == []


def test_a_note_that_is_removed_after_the_repeat_has_its_printed_bar(folded):
    assert folded.correct("B5", "remove")["corrections"][0]["bars"] == [9]


def test_a_chord_symbol_is_there_in_each_pass_when_they_are_written_out(folded):
    folded.change("chords", notes=[folded.note("A5").id], texts={"0": "F"})
    assert [name for _, name in folded.set(repeats=None)["texts"]["chords"]] == ["F", "F"]


@pytest.mark.parametrize(("riff", "bars"), [("C5:1 E5 G5 A5", 1), ("C5:2 E5 | G5:2 A5", 2)])
def test_bar_repeats_stay_and_their_notes_cannot_be_selected(client, riff, bars):
    client.open(midi(f"{riff} | " * 4 + "D5:4", programs=[73], metre="4/4", key="C"))
    client.set(bar_repeats=True)
    assert [note.name for note in client.notes] == ["C5", "E5", "G5", "A5", "D5"]
    (row,) = client.correct("A5", "remove")["corrections"]
    assert [note.name for note in client.notes] == ["C5", "E5", "G5", "D5"]
    assert row["bars"] == [bars, 2 * bars, 3 * bars, 4 * bars]
    assert client.state["warnings"] == []
